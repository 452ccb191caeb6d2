//! From the lowered program to the paper's grammar. Whatever is not listed here is refused.
//!
//! It reads each block backwards, since what is written after a statement says how that splits a type.

use super::choices::{Portion, Wish, Wishes, nothing, wish_for};
use super::grammar::{Block, Form, Function, Live, Statement};
use super::types::{FunctionType, Ownership, Type};
use crate::logic::{Atom, Formula, Kind, Var};
use crate::syntax::annotation::{self, Frame, Share, TypeKind};
use crate::syntax::core::{self, Action, Binding, End, Hint, Program, Projection, Test, Value};
use crate::syntax::{Diagnostic, Shape, Shapes, Span};
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

struct Reader<'a> {
    program: &'a Program,
    theta: Vec<Result<FunctionType, Var>>,
    /// The first thing in the source that the paper lacks.
    refused: Option<(Span, &'static str)>,
    live: Live,
    /// What the one use of each temporary needs.
    needs: FxHashMap<Var, Wish>,
    /// The statements that name a share of some reference, last first.
    claims: Vec<Span>,
    /// For a temporary that is read, written through or passed, how many of `claims` come after that.
    lent: FxHashMap<Var, usize>,
}

pub fn read(program: &Program) -> Result<Vec<Function>, Diagnostic> {
    let (theta, refused, live, needs, claims, lent) = Default::default();
    let mut reader = Reader { program, theta, refused, live, needs, claims, lent };
    program.definitions.iter().for_each(|it| reader.refuse(it.span, "a type definition"));
    reader.theta = program.functions.iter().map(|function| reader.signature(function)).collect();
    let each = program.functions.iter().zip(reader.theta.clone()).map(|(function, ty)| {
        reader.live = Live::unit(function.result);
        let need = ty.as_ref().map_or_else(|_| nothing(), |ty| wish_for(&ty.result));
        Function { ty, body: reader.block(&function.body, [function.result; 2], &need) }
    });
    let functions = each.collect();
    let foreign = || program.vars.iter().find(|info| top(program, info.shape).is_none());
    match reader.refused.or_else(|| Some((foreign()?.span, "a value of this shape"))) {
        None => Ok(functions),
        Some((span, what)) => Err(Diagnostic::new(span, format!("the paper has no rule for {what}"))
            .note("`--paper` takes integers, references, calls and operators, and the types `{v: int | φ}` and `τ ref r`")
            .help("check the program without `--paper`")),
    }
}

/// ⊤ᵢ, if the shape is an integer under finitely many references.
fn top(program: &Program, shape: crate::syntax::ShapeId) -> Option<Type> {
    match program.shapes.get(shape) {
        Shape::Int => Some(Type::Int(Formula::top())),
        Shape::Ref(contents) if !program.shapes.is_recursive(shape) => {
            Some(top(program, *contents)?.reference(Ownership::zero()))
        }
        _ => None,
    }
}

/// What the statement that comes next writes for `x`, beneath `depth` references.
fn written(reversed: &[Statement], x: Var, depth: usize) -> Option<Wish> {
    let (_, ty) = reversed.last()?.written().iter().find(|(y, _)| *y == x)?;
    Some(wish_for(ty).into_iter().skip(depth).collect())
}

/// The wishes for the two parts of a split, and the annotation that they come from.
fn wishes(reversed: &[Statement], kept: Option<Wish>, given: Wish) -> Wishes {
    let span = reversed.last().filter(|next| !next.written().is_empty()).map(|next| next.span);
    Wishes { parts: [kept.unwrap_or_default(), given], span }
}

impl Reader<'_> {
    fn refuse(&mut self, span: Span, what: &'static str) {
        self.refused = self.refused.into_iter().chain([(span, what)]).min_by_key(|(span, _)| span.start);
    }

    fn is_int(&self, x: Var) -> bool {
        self.program.vars.get(x.index()).is_some_and(|info| info.shape == Shapes::INT)
    }

    fn is_temporary(&self, x: Var) -> bool {
        self.program.var(x).name.is_none()
    }

    fn formula(&mut self, span: Span, phi: &Formula) -> Formula {
        let mut is_plain = phi.vars().into_iter().all(|x| self.is_int(x));
        phi.each_nested_literal(&mut |literal| {
            is_plain &= matches!(
                literal.kind(),
                Kind::Bool(_) | Kind::Zero(_) | Kind::NonPositive(_) | Kind::Context(_)
            );
            is_plain &= literal.terms().iter().flat_map(|term| term.summands()).all(|(atom, _)| {
                matches!(
                    atom,
                    Atom::Var(_) | Atom::Product(_) | Atom::Quotient(_) | Atom::Remainder(_) | Atom::If(..)
                )
            });
        });
        if !is_plain {
            self.refuse(span, "a formula about anything but integers and the context");
        }
        phi.clone()
    }

    fn ty(&mut self, ty: &annotation::Type) -> Type {
        let what = match &ty.kind {
            TypeKind::Int => return Type::Int(Formula::top()),
            TypeKind::Ref(contents, Share::Exact(r)) => return self.ty(contents).reference(r.clone()),
            TypeKind::Refined(inner, more) => match self.ty(inner) {
                Type::Int(phi) => return Type::Int(phi.and(&self.formula(ty.span, more))),
                Type::Ref(..) => "a refinement of a reference",
            },
            TypeKind::Hole(_) | TypeKind::Ref(..) => "a hole",
            TypeKind::Ghost(..) => "a ghost",
            _ => "this type",
        };
        self.refuse(ty.span, what);
        Type::Int(Formula::top())
    }

    fn frame(&mut self, frame: &Frame) -> Vec<(Var, Type)> {
        if !frame.fact.is_top() {
            self.refuse(frame.span, "a fact after `|`");
        }
        frame.entries.iter().map(|(x, ty)| (*x, self.ty(ty))).collect()
    }

    /// A parameter that is not listed after `=>` comes back at its input type, and a missing result is ⊤.
    fn signature(&mut self, function: &core::Function) -> Result<FunctionType, Var> {
        let signature = &function.signature;
        let inputs = self.frame(&signature.inputs);
        let listed = signature.outputs.as_ref().map(|frame| self.frame(frame)).unwrap_or_default();
        let outputs = inputs.iter().map(|input| listed.iter().find(|(x, _)| *x == input.0).unwrap_or(input));
        let outputs = outputs.cloned().collect();
        let result = signature.result.as_ref().map(|ty| self.ty(ty));
        let result = result.or_else(|| top(self.program, self.program.var(function.result).shape));
        match function.parameters.iter().find(|x| inputs.iter().all(|(y, _)| y != *x)) {
            Some(untyped) => Err(*untyped),
            None => Ok(FunctionType { inputs, outputs, result: result.unwrap_or(Type::Int(Formula::top())) }),
        }
    }

    /// `results` are the variable for this block's value, and the one for that of any expression.
    fn block(&mut self, block: &core::Block, results: [Var; 2], need: &Wish) -> Block {
        let mut statements = Vec::new();
        self.splice(block, results, need, &mut statements);
        statements.reverse();
        Block { statements, end: block.end.span }
    }

    /// `let x = ifz c then y else z` is sugar for a `let` at the end of each arm.
    fn splice(&mut self, block: &core::Block, results: [Var; 2], need: &Wish, out: &mut Vec<Statement>) {
        let ([result, fresh], span) = (results, block.end.span);
        self.live.insert(result);
        block.after.iter().rev().for_each(|hint| self.statement(hint, fresh, out));
        match &block.end.kind {
            End::Value(x) => {
                self.ascribe(result, &x.types, |ty| ty, out);
                let given = written(out, result, 0).unwrap_or_else(|| need.clone());
                self.uses(x.var, &given);
                let form = if result == fresh { Form::Var } else { Form::Let };
                out.push(Statement { span, form: form(result, x.var, wishes(out, None, given)) });
            }
            End::Branch(branch) if branch.test == Test::Zero => {
                self.live.insert(branch.subject);
                let arms = branch.arms.each_ref().map(|arm| self.block(arm, results, need));
                out.push(Statement { span, form: Form::If(result, branch.subject, Box::new(arms)) });
            }
            End::Return(_) => self.refuse(span, "`return`"),
            End::Fail => self.refuse(span, "`fail`"),
            _ => self.refuse(span, "this expression"),
        }
        block.statements.iter().rev().for_each(|statement| self.statement(statement, fresh, out));
    }

    /// Each type of a value is a T-Sub of the variable that has come to hold it.
    fn ascribe(
        &mut self,
        x: Var,
        types: &[annotation::Type],
        hold: fn(Type) -> Type,
        out: &mut Vec<Statement>,
    ) {
        for ty in types.iter().rev() {
            self.live.insert(x);
            let form = Form::Sub(vec![(x, hold(self.ty(ty)))], self.live.clone());
            out.push(Statement { span: ty.span, form });
        }
    }

    fn uses(&mut self, y: Var, need: &Wish) {
        self.live.insert(y);
        self.needs.insert(y, need.clone());
    }

    fn lends(&mut self, y: Var, need: &Wish) {
        self.uses(y, need);
        self.lent.insert(y, self.claims.len());
    }

    fn statement(&mut self, statement: &core::Statement, fresh: Var, out: &mut Vec<Statement>) {
        let span = statement.span;
        let form = match &statement.kind {
            Action::Let(x, value) => return self.binding(span, x, value, fresh, out),
            Action::Assign { target, source } => {
                self.ascribe(*target, &source.types, |ty| ty.reference(Ownership::one()), out);
                self.lends(*target, &Wish::new());
                self.uses(source.var, &Wish::new());
                self.claims.extend((!self.is_int(source.var)).then_some(span));
                let given = written(out, *target, 1).unwrap_or_default();
                Form::Assign(*target, source.var, wishes(out, written(out, source.var, 0), given))
            }
            Action::Alias { left, right, .. } => {
                let (x, y) = if left.steps.is_empty() { (left, right) } else { (right, left) };
                let form = match (&x.steps[..], &y.steps[..]) {
                    ([], []) => Form::Alias,
                    ([], [Projection::Deref]) => Form::AliasPtr,
                    _ => return self.refuse(span, "an `alias` other than `x = y` and `x = *y`"),
                };
                self.live.extend([x.root, y.root]);
                self.claims.push(span);
                let given = written(out, y.root, y.steps.len()).unwrap_or_default();
                form(x.root, y.root, wishes(out, written(out, x.root, 0), given))
            }
            Action::Assert(phi) => {
                self.live.extend(phi.vars());
                Form::Assert(self.formula(span, phi))
            }
            Action::Seq(block) => Form::Seq(self.block(block, [fresh; 2], &nothing())),
            Action::Hint(Hint::Ascribe(frame)) => {
                self.live.extend(frame.entries.iter().map(|(x, _)| *x));
                self.claims.extend(frame.entries.iter().any(|(x, _)| !self.is_int(*x)).then_some(span));
                Form::Sub(self.frame(frame), self.live.clone())
            }
            Action::Hint(Hint::Leave) => {
                // The types that are written after a block are shown inside it, where its locals are known.
                let types = out.iter().rev().take_while(|next| matches!(next.form, Form::Sub(..))).count();
                return out
                    .insert(out.len() - types, Statement { span, form: Form::Leave(self.live.clone()) });
            }
            Action::Hint(Hint::Same(..)) => return self.refuse(span, "`@same`"),
            _ => return self.refuse(span, "this statement"),
        };
        out.push(Statement { span, form });
    }

    fn binding(&mut self, span: Span, x: &Binding, value: &Value, fresh: Var, out: &mut Vec<Statement>) {
        self.ascribe(x.var, &x.types, |ty| ty, out);
        let (x, is_copy) = (x.var, matches!(value, Value::Var(_) | Value::Deref(_)));
        let given = written(out, x, 0).unwrap_or_else(|| match self.needs.get(&x) {
            _ if !self.is_temporary(x) => Wish::new(),
            // Only a place that the program can read again is worth leaving a share in.
            Some(need) if need.first() == Some(&Portion::Half) && !is_copy => Wish::new(),
            need => need.cloned().unwrap_or_else(nothing),
        });
        if !self.is_int(x) && !self.is_temporary(x) {
            self.claims.push(span);
        } else if !self.is_int(x) && is_copy {
            // Plain `check` splits such a temporary off at its use, and the paper here. The two must agree.
            if let Some(claim) = self.lent.get(&x).and_then(|later| self.claims.get(*later)) {
                self.refuse(
                    *claim,
                    "this between a reference operand and its use; bind the operand with `let`",
                );
            }
        }
        let form = match value {
            Value::Var(y) => {
                self.uses(*y, &given);
                Form::Let(x, *y, wishes(out, written(out, *y, 0), given))
            }
            Value::Int(n) => Form::LetInt(x, n.clone()),
            Value::MkRef(y) => {
                self.ascribe(x, &y.types, |ty| ty.reference(Ownership::one()), out);
                let given = written(out, x, 1).unwrap_or_else(|| match given.split_first() {
                    Some((Portion::Exactly(r), _)) if r.is_zero() => nothing(),
                    _ => given.into_iter().skip(1).collect(),
                });
                self.uses(y.var, &given);
                Form::MkRef(x, y.var, wishes(out, written(out, y.var, 0), given))
            }
            Value::Deref(y) => {
                self.lends(*y, &[&[Portion::Half], &given[..]].concat());
                Form::Deref(x, *y, wishes(out, written(out, *y, 1), given))
            }
            Value::Call { function, label, arguments, .. } => {
                let inputs = self.theta[function.0 as usize].as_ref().map(|ty| ty.inputs.clone());
                arguments
                    .iter()
                    .zip(inputs.unwrap_or_default())
                    .for_each(|(y, (_, ty))| self.lends(*y, &wish_for(&ty)));
                Form::Call(x, function.0 as usize, *label, arguments.clone())
            }
            Value::Primitive(operator, operands) => {
                self.live.extend(*operands);
                Form::Prim(x, *operator, *operands)
            }
            Value::Input(bounds) => {
                self.live.extend(bounds.vars());
                Form::Input(x, self.formula(span, bounds))
            }
            Value::Block(block) => return self.splice(block, [x, fresh], &given, out),
            Value::Null => return self.refuse(span, "`null`"),
            Value::MkArray(_) => return self.refuse(span, "an array"),
            Value::Tuple(_) => return self.refuse(span, "a tuple"),
            _ => return self.refuse(span, "this expression"),
        };
        out.push(Statement { span, form });
    }
}
