//! Chooses the pointers that go into regions. Each shape is one class of pointers that may meet, so it is shared whole.

use crate::elaboration::pointers_within;
use crate::logic::Var;
use crate::syntax::annotation::{Region, Table};
use crate::syntax::core::{Action, Program, Value, VarInfo};
use crate::syntax::{Shape, ShapeId, Shapes, Span};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::sync::Arc;

pub type Shared = BTreeSet<ShapeId>;

/// What must be shared with `shapes`, since a shared cell holds nothing that is owned. A shape that would take
/// along one with a written ownership is left out.
fn closed(program: &Program, shapes: impl IntoIterator<Item = ShapeId>) -> Shared {
    let reached = shapes.into_iter().unique().map(|shape| pointers_within(&program.shapes, [shape]));
    reached.filter(|all| !all.iter().any(|shape| program.shapes.owner(*shape).is_some())).flatten().collect()
}

fn operands(program: &Program, pick: impl Fn(Span, &Action) -> Option<Var>) -> Shared {
    let mut shapes = Vec::new();
    for function in &program.functions {
        function.body.each_statement(&mut |statement| {
            shapes.extend(pick(statement.span, &statement.kind).map(|var| program.var(var).shape))
        });
    }
    closed(program, shapes)
}

/// The arrays that hold anything but integers, which no owned type describes.
fn nests(program: &Program) -> impl Iterator<Item = ShapeId> {
    let all = pointers_within(&program.shapes, program.vars.iter().map(|info| info.shape).unique());
    all.into_iter()
        .filter(|shape| matches!(program.shapes.get(*shape), Shape::Array(held) if *held != Shapes::INT))
}

pub fn nested_arrays(program: &Program) -> Shared {
    closed(program, nests(program))
}

/// A value with an array that must be shared, and an annotation that gives ownership to it or to what it holds.
pub fn unshareable(program: &Program) -> Option<[Span; 2]> {
    nests(program).find_map(|nest| {
        let owner =
            pointers_within(&program.shapes, [nest]).into_iter().find_map(|it| program.shapes.owner(it))?;
        let holder = program.vars.iter().find(|info| info.shape == nest);
        Some([holder.map_or(owner, |info| info.span), owner])
    })
}

/// All that no annotation gives an ownership.
pub fn everything(program: &Program) -> Shared {
    closed(program, pointers_within(&program.shapes, program.vars.iter().map(|info| info.shape).unique()))
}

/// The pointers that are written through.
pub fn written(program: &Program) -> Shared {
    operands(program, |_, action| target(action))
}

fn target(action: &Action) -> Option<Var> {
    if let Action::Assign { target: x, .. } | Action::Update { array: x, .. } = action {
        Some(*x)
    } else {
        None
    }
}

/// The pointers that the statements at `spans` write through.
pub fn written_at(program: &Program, spans: &[Span]) -> Shared {
    operands(program, |span, action| target(action).filter(|_| spans.contains(&span)))
}

/// The pointers of which a region can say more than ownership does: those that are read with none, those that are
/// compared with each other, and arrays whose elements are read.
pub fn better_shared(program: &Program, blind_reads: &[Span]) -> Shared {
    let mut nulls = FxHashSet::default();
    for function in &program.functions {
        function.body.each_statement(&mut |statement| {
            if let Action::Let(x, Value::Null) = &statement.kind {
                nulls.insert(x.var);
            }
        });
    }
    operands(program, |span, action| match action {
        Action::Let(_, Value::Deref(x)) => blind_reads.contains(&span).then_some(*x),
        Action::Let(_, Value::Equal(both)) => both.iter().all(|x| !nulls.contains(x)).then_some(both[0]),
        Action::Let(_, Value::Index { array, .. }) => Some(*array),
        _ => None,
    })
}

/// The program as it would be lowered with a region declared for each of `shapes`.
pub fn share(program: &Program, shapes: &Shared) -> Program {
    let names = program.vars.iter().filter_map(|info| info.name.clone());
    let types =
        program.definitions.iter().map(|it| &it.name).chain(program.regions.iter().map(|it| &it.name));
    let mut namer = Namer { program, shared: program.clone(), taken: names.chain(types.cloned()).collect() };
    shapes.iter().for_each(|shape| namer.declare(*shape));
    namer.shared
}

/// Gives regions and their tables names from the program.
struct Namer<'a> {
    program: &'a Program,
    shared: Program,
    taken: FxHashSet<Arc<str>>,
}

impl Namer<'_> {
    fn declare(&mut self, shape: ShapeId) {
        let shapes = &self.program.shapes;
        let (is_array, contents) = (matches!(shapes.get(shape), Shape::Array(_)), shapes.contents(shape));
        let holders = self
            .program
            .vars
            .iter()
            .filter(|info| info.shape == shape)
            .filter_map(|info| info.name.as_deref());
        let default = if is_array {
            "array"
        } else if shapes.leaves(contents).len() > 1 {
            "node"
        } else {
            "cell"
        };
        let is_word =
            |name: &&str| name.len() > 3 && name.chars().all(|c| c.is_ascii_lowercase()) && *name != "made";
        let noun = holders.filter(is_word).counts().into_iter().max_by_key(|(name, count)| (*count, *name));
        let noun = noun.map_or(default, |(name, _)| name).to_owned();
        let name = self.fresh([noun[..1].to_uppercase() + &noun[1..]]);
        let count = self.table([format!("{noun}s"), format!("{noun}_count")]);
        let length = is_array.then(|| self.table(["size".into(), format!("{noun}_size")]));
        let fields = self.field_names(contents, if is_array { "item" } else { "value" });
        let fields =
            fields.into_iter().map(|field| self.table([format!("{field}_of"), format!("{noun}_{field}")]));
        let fields = fields.collect();
        self.shared.regions.push(Region { name, span: Span::default(), shape, count, length, fields });
        self.shared.shapes.share(shape);
    }

    /// What patterns call each leaf of `contents`.
    fn field_names(&self, contents: ShapeId, default: &str) -> Vec<String> {
        let Shape::Tuple(parts) = self.program.shapes.get(contents) else { return vec![default.to_owned()] };
        let mut names = vec![None; parts.len()];
        for function in &self.program.functions {
            function.body.each_statement(&mut |statement| match &statement.kind {
                Action::Unpack(xs, y) if self.program.var(y.var).shape == contents => {
                    for (name, x) in names.iter_mut().zip(xs) {
                        *name = name.take().or(self.program.var(*x).name.as_deref());
                    }
                }
                _ => {}
            });
        }
        parts
            .iter()
            .zip(names)
            .flat_map(|(part, name)| self.field_names(*part, name.unwrap_or(default)))
            .collect()
    }

    /// The first of `wishes` that is free, or else the last with a number.
    fn fresh<const N: usize>(&mut self, wishes: [String; N]) -> Arc<str> {
        let last = wishes[N - 1].clone();
        let mut spellings = wishes.into_iter().chain((2..).map(|n| format!("{last}{n}"))).map(Arc::from);
        spellings.find(|name: &Arc<str>| self.taken.insert(name.clone())).expect("there is no last number")
    }

    fn table(&mut self, wishes: [String; 2]) -> Table {
        let name = self.fresh(wishes);
        let [before, now] = [format!("{name}^").into(), name].map(|name| {
            self.shared.vars.push(VarInfo {
                name: Some(name),
                span: Span::default(),
                shape: Shapes::INT,
                slot: None,
            });
            Var(self.shared.vars.len() as u32 - 1)
        });
        Table { now, before }
    }
}
