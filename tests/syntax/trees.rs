//! Arbitrary surface trees. They parse, but their names and shapes mean nothing.

use consort::unstable::logic::Label;
use consort::unstable::syntax::core::Test;
use consort::unstable::syntax::surface::*;
use consort::unstable::syntax::{Operator, Span};
use num_rational::BigRational;
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

const SPAN: Span = Span { start: 0, end: 0 };

fn expr(kind: ExprKind) -> Expr {
    Expr { span: SPAN, kind }
}

fn item(kind: ItemKind) -> Item {
    Item { span: SPAN, kind }
}

fn name() -> impl Strategy<Value = Name> + Clone {
    let names = ["x", "y_1", "$t", "ν", "iffy", "inner", "letter", "length", "type", "T", "integer", "_a"];
    select(names.to_vec()).prop_map(|text| Name { text: text.into(), span: SPAN })
}

fn mention() -> impl Strategy<Value = Mention> + Clone {
    (name(), select(vec![0, 0, 0, 1, 2])).prop_map(|(name, carets)| Mention { name, carets })
}

fn rational() -> impl Strategy<Value = BigRational> + Clone {
    (0..4, 1..4).prop_map(|(above, below): (i32, i32)| BigRational::new(above.into(), below.into()))
}

fn share() -> impl Strategy<Value = Share> + Clone {
    prop_oneof![
        rational().prop_map(Share::Exact),
        name().prop_map(Share::Parameter),
        Just(Share::Known(SPAN))
    ]
}

fn pattern() -> impl Strategy<Value = Pattern> {
    prop_oneof![name().prop_map(Pattern::Name), Just(Pattern::Discard(SPAN))].prop_recursive(
        2,
        6,
        3,
        |inner| vec(inner, 1..3).prop_map(|parts| Pattern::Tuple(SPAN, parts)),
    )
}

fn atom() -> BoxedStrategy<Expr> {
    use ExprKind::*;
    let constant = select(vec![Bool(true), Bool(false), Unit, Null, Input(None), Chosen, Fail]);
    prop_oneof![(-2..3_i64).prop_map(|n| Int(n.into())), mention().prop_map(Var), constant]
        .prop_map(expr)
        .boxed()
}

fn chain(inner: BoxedStrategy<Expr>) -> impl Strategy<Value = ExprKind> {
    use Operator::*;
    let links = |operators: &[Operator], most| vec((select(operators.to_vec()), inner.clone()), 1..=most);
    let links = prop_oneof![
        links(&[Or], 2),
        links(&[And], 2),
        links(&[Equal, NotEqual], 2),
        links(&[Less, AtMost, Greater, AtLeast], 1),
        links(&[Add, Subtract], 3),
        links(&[Multiply, Divide, Remainder], 3),
    ];
    (inner, links).prop_map(|(first, links)| ExprKind::Chain(Box::new(first), links))
}

fn formula() -> BoxedStrategy<Expr> {
    chain(atom()).prop_map(expr).boxed()
}

fn reading() -> impl Strategy<Value = Reading> {
    let answer = prop_oneof![name().prop_map(Answer::Ghost), formula().prop_map(Answer::Equal)];
    (name(), vec(formula(), 0..2), answer).prop_map(|(measure, arguments, answer)| Reading {
        measure,
        arguments,
        answer,
    })
}

fn type_() -> BoxedStrategy<Type> {
    use TypeKind::*;
    let named = (name(), vec(share(), 0..3), option::of(vec(formula(), 0..3)));
    let named = named.prop_map(|(name, shares, arguments)| Named { name, shares, arguments });
    let at = |kind| Type { span: SPAN, kind };
    let leaf = prop_oneof![Just(Int), option::of(rational()).prop_map(Hole), named].prop_map(at);
    let nested = leaf.prop_recursive(3, 8, 2, move |inner| {
        let boxed = inner.clone().prop_map(Box::new);
        prop_oneof![
            (boxed.clone(), share()).prop_map(|(inner, share)| Ref(inner, share)),
            (boxed.clone(), option::of(name()), share())
                .prop_map(|(inner, index, share)| Array(inner, index, share)),
            vec(inner, 1..3).prop_map(Tuple),
            (name(), boxed.clone(), formula())
                .prop_map(|(name, inner, formula)| Refined(name, inner, formula)),
            (name(), boxed.clone()).prop_map(|(name, inner)| Labelled(name, inner)),
            (boxed.clone(), formula()).prop_map(|(inner, fact)| Such(inner, fact)),
            (boxed.clone(), vec(reading(), 1..3)).prop_map(|(inner, readings)| Measured(inner, readings)),
            (boxed, name()).prop_map(|(inner, name)| Ghost(inner, name)),
        ]
        .prop_map(at)
    });
    nested.boxed()
}

fn frame(entry: impl Strategy<Value = (Mention, Option<Type>)> + 'static) -> BoxedStrategy<Frame> {
    (vec(entry, 0..3), option::of(formula()))
        .prop_map(|(entries, fact)| Frame { span: SPAN, entries, fact })
        .boxed()
}

/// The strategies that every level of an expression shares.
#[derive(Clone)]
struct Parts {
    type_: BoxedStrategy<Type>,
    frame: BoxedStrategy<Frame>,
}

fn statement(inner: &BoxedStrategy<Expr>) -> BoxedStrategy<Expr> {
    let update = [inner.clone(), inner.clone(), inner.clone()]
        .prop_map(|parts| expr(ExprKind::Update(Box::new(parts))));
    prop_oneof![5 => inner.clone(), 1 => update].boxed()
}

impl Parts {
    fn binding(&self, inner: &BoxedStrategy<Expr>) -> impl Strategy<Value = Item> + use<> {
        (pattern(), option::weighted(0.3, self.type_.clone()), inner.clone())
            .prop_map(|(pattern, type_, value)| item(ItemKind::Let(pattern, type_.map(Box::new), value)))
    }

    fn items(&self, inner: &BoxedStrategy<Expr>) -> impl Strategy<Value = Vec<Item>> + use<> {
        let frames = prop_oneof![3 => Just(Vec::new()), 1 => vec(self.frame.clone(), 1..3)];
        let last = prop_oneof![
            4 => (statement(inner), frames.clone()).prop_map(|(e, frames)| item(ItemKind::Do(e, frames))),
            1 => ([atom(), atom()], frames).prop_map(|(paths, frames)| item(ItemKind::Same(Box::new(paths), frames))),
        ];
        let step = (option::of(self.binding(inner)), last);
        vec(step, 1..3).prop_map(|steps| {
            steps.into_iter().flat_map(|(first, last)| first.into_iter().chain([last])).collect()
        })
    }

    fn compound(&self, inner: BoxedStrategy<Expr>) -> impl Strategy<Value = Expr> + use<> {
        use ExprKind::*;
        let (boxed, pair) =
            (inner.clone().prop_map(Box::new), [inner.clone(), inner.clone()].prop_map(Box::new));
        let unary: Vec<fn(Box<Expr>) -> ExprKind> = vec![
            Deref,
            MkRef,
            MkArray,
            Length,
            Assert,
            Return,
            |e| Prefix(Operator::Negate, e),
            |e| Prefix(Operator::Not, e),
            |e| if matches!(e.kind, Int(_)) { e.kind } else { Field(e, 1) },
            |e| Input(Some(Box::new(expr(Chain(Box::new(expr(Chosen)), vec![(Operator::Less, *e)]))))),
        ];
        let binary: Vec<fn(_) -> ExprKind> = vec![Implies, Index, Alias, |sides| {
            if matches!(sides[0].kind, Index(_)) { Index(sides) } else { Assign(sides) }
        }];
        let call = (name(), option::of(0..9_u32), vec(inner.clone(), 0..3)).prop_map(
            |(callee, label, arguments)| {
                Call(Box::new(self::Call { callee, label: label.map(|n| (Label(n), SPAN)), arguments }))
            },
        );
        let test = select(vec![Test::Zero, Test::Null]);
        let conditional = (test, inner.clone(), statement(&inner), option::weighted(0.7, statement(&inner)))
            .prop_map(|(test, subject, then, otherwise)| {
                // Its first arm is in braces, lest an `if` in it take the `else`.
                let is_closed = otherwise.is_none() || !format!("{then:?}").contains("otherwise: None");
                let then = if is_closed { then } else { expr(Block(vec![item(ItemKind::Do(then, vec![]))])) };
                If(Box::new(Conditional { test, subject, then, otherwise }))
            });
        let repetition = |body: BoxedStrategy<Expr>| {
            (option::weighted(0.3, self.frame.clone()), inner.clone(), body)
                .prop_map(|(invariant, head, body)| Box::new(Repetition { invariant, head, body }))
        };
        prop_oneof![
            8 => (select(unary), boxed.clone()).prop_map(|(make, e)| make(e)),
            3 => (select(binary), pair).prop_map(|(make, sides)| make(sides)),
            4 => chain(inner.clone()),
            1 => prop_oneof![call, (vec(name(), 1..3), boxed.clone()).prop_map(|(names, body)| Forall(names, body))],
            1 => vec(inner.clone(), 1..3).prop_map(Tuple),
            2 => conditional,
            2 => prop_oneof![repetition(statement(&inner)).prop_map(While), repetition(inner.clone()).prop_map(Fill)],
            1 => self.items(&inner).prop_map(Block),
            1 => (self.binding(&inner), statement(&inner)).prop_map(|(first, e)| Scoped(vec![first, item(ItemKind::Do(e, vec![]))])),
            2 => (boxed, self.type_.clone()).prop_map(|(e, type_)| Ascribed(e, Box::new(type_))),
        ]
        .prop_map(expr)
    }
}

pub fn tree() -> impl Strategy<Value = Tree> {
    let type_ = type_();
    let parts = Parts { type_: type_.clone(), frame: frame((mention(), type_.clone().prop_map(Some))) };
    let shared = parts.clone();
    let e = atom().prop_recursive(4, 48, 2, move |inner| shared.compound(inner)).boxed();
    let parameters = frame((name().prop_map(|name| Mention { name, carets: 0 }), option::of(type_.clone())));
    let function =
        (name(), parameters, option::of(type_.clone()), option::of(parts.frame.clone()), parts.items(&e))
            .prop_map(|(name, parameters, result, outputs, items)| Function {
                name,
                header: SPAN,
                parameters,
                result,
                ghosts: Vec::new(),
                outputs,
                body: expr(ExprKind::Block(items)),
            });
    let measure = (name(), vec(name(), 0..3), option::of(type_.clone()), formula())
        .prop_map(|(name, parameters, result, body)| Measure { span: SPAN, name, parameters, result, body });
    let definition = (name(), vec(name(), 0..3), vec(name(), 0..3), type_.clone(), vec(measure, 0..2))
        .prop_map(|(name, shares, parameters, body, measures)| Definition {
            span: SPAN,
            name,
            shares,
            parameters,
            body,
            measures,
        });
    let region = (name(), option::of(name()), type_, option::of(option::of(name()))).prop_map(
        |(name, count, contents, array)| Region {
            span: SPAN,
            name,
            count,
            contents,
            is_array: array.is_some(),
            length: array.flatten(),
        },
    );
    (vec(region, 0..2), vec(definition, 0..2), vec(function, 0..2), parts.items(&e)).prop_map(
        |(regions, definitions, functions, items)| {
            // A main body that starts like `f(x) - 1` would read as a function, but its `x` is never in scope.
            let main = vec![item(ItemKind::Do(expr(ExprKind::Block(items)), Vec::new()))];
            Tree { regions, definitions, functions, main, labels: Default::default() }
        },
    )
}
