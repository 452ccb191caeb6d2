//! The annotations that inference adds to a program: first with unknown predicates, and then solved.

mod accesses;
mod decisions;
mod definitions;
mod effects;
mod emit;
mod forms;
mod loops;
mod merging;
mod print;
mod pruning;
mod readings;
mod signatures;
mod template;
mod tidy;
mod transparency;
mod views;
mod vocabulary;
mod walk;
mod waypoints;

pub use effects::Effects;
pub use emit::{Emitted, emit};
pub use forms::forms;
pub use template::{Detail, template};
pub use tidy::Style;
pub use transparency::transparent;
pub use vocabulary::{Vocabulary, cell_leaves};
pub use walk::each_part;
pub use waypoints::needs_waypoints;

use super::measures::Gauge;
use super::ownership::Slot;
use crate::logic::{Application, Formula, Substitution, Var};
use crate::syntax::annotation::{Definition, Frame, Signature, Type};
use crate::syntax::core::{
    Action, Binding, Block, End, FunctionId, Hint, Located, Path, Point, Program, Statement, Value, VarInfo,
};
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct Annotations {
    /// The program's variables, and then the ghosts and labels that the annotations bind.
    pub vars: Vec<VarInfo>,
    /// The program's definitions, and then the new ones.
    pub definitions: Vec<Definition>,
    pub signatures: BTreeMap<FunctionId, Signature>,
    pub edits: BTreeMap<Point, Vec<Edit>>,
    /// By [`crate::logic::Predicate`].
    pub unknowns: Vec<Unknown>,
}

#[derive(Clone, Debug)]
pub enum Edit {
    Type(Slot, Type),
    /// `=> (…)` after an `alias` or a branch.
    After(Frame),
    /// `@same(left = right) => (…)` before the point.
    Same(Path, Path, Option<Frame>),
    /// `@invariant(…)`, and each of its ghosts with that ghost's value on entry.
    Invariant(Frame, Vec<(Var, Var)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnknownKind {
    Precondition,
    Postcondition,
    Invariant,
    /// After a branch in a long body. A proof from there on uses nothing earlier.
    Waypoint,
    /// Whether a reference is null.
    Nullness,
    /// Of an array's elements, or of a cell in a recursive structure.
    Contents,
}

/// A predicate to be found.
#[derive(Clone, Debug)]
pub struct Unknown {
    pub owner: FunctionId,
    pub kind: UnknownKind,
    /// The parameters from here on are the values that it refines. Those before are context.
    pub first_own: usize,
    pub parameters: Vec<Parameter>,
}

impl Unknown {
    pub fn is_measured(&self) -> bool {
        self.parameters.iter().any(|own| own.gauge.is_some())
    }

    /// The position of the index, if it refines an array's elements.
    pub fn index(&self) -> Option<usize> {
        self.parameters.iter().position(|own| own.is_index)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Parameter {
    /// It says whether a reference is null.
    pub is_flag: bool,
    pub is_index: bool,
    /// It is an array's length.
    pub is_length: bool,
    /// It is a measure of a structure, of this kind.
    pub gauge: Option<Gauge>,
    /// The flags of the references above this value. Where one is null, the value means nothing.
    pub beneath: Vec<usize>,
    /// It is the variable of a `forall` around the predicate.
    pub is_quantified: bool,
    /// It is a cell's number, or a count of cells.
    pub is_pointer: bool,
    /// Under a `forall`, a lemma must mention parameters that together have each of the predicate's bits.
    pub subject: u8,
    /// The parameter for what this one was on entry.
    pub earlier: Option<usize>,
    /// For an entry of a table, comparisons of the parameters without which it means nothing.
    pub in_range: Vec<Formula>,
}

/// A formula over [`Var::parameter`] for each predicate.
pub struct Solution<'a>(pub &'a [Formula]);

impl Substitution for Solution<'_> {
    fn unknown(&self, application: Application) -> Formula {
        instantiate(&self.0[application.predicate.0 as usize], &application)
    }
}

/// A predicate's formula, said of an application's arguments.
pub fn instantiate(formula: &Formula, application: &Application) -> Formula {
    struct Arguments<'a>(&'a Application);
    impl Substitution for Arguments<'_> {
        fn var(&self, var: Var) -> Option<crate::logic::Term> {
            self.0.arguments.get(var.as_free().index()).filter(|_| var.is_bound()).cloned()
        }
    }
    formula.substitute(&Arguments(application))
}

impl Annotations {
    /// The program as it would be lowered with these annotations written in.
    pub fn apply(&self, program: &Program) -> Program {
        let mut annotated =
            Program { vars: self.vars.clone(), definitions: self.definitions.clone(), ..program.clone() };
        for (id, signature) in &self.signatures {
            annotated.functions[id.0 as usize].signature = signature.clone();
        }
        for function in &mut annotated.functions {
            self.apply_to_block(&mut function.body, &mut annotated.points);
        }
        annotated
    }

    fn apply_to_block(&self, block: &mut Block, points: &mut u32) {
        for mut statement in std::mem::take(&mut block.statements) {
            match &mut statement.kind {
                Action::Seq(inner) | Action::Let(_, Value::Block(inner)) => {
                    self.apply_to_block(inner, points)
                }
                Action::Loop(repeated) => {
                    self.apply_to_block(&mut repeated.body, points);
                    for edit in self.edits.get(&statement.point).into_iter().flatten() {
                        if let Edit::Invariant(frame, earlier) = edit {
                            (repeated.invariant, repeated.earlier) = (Some(frame.clone()), earlier.clone());
                        }
                    }
                }
                _ => {}
            }
            let after = self.apply_at(&mut statement, binding, &mut block.statements, points);
            block.statements.push(statement);
            block.statements.extend(after);
        }
        let after = self.apply_at(
            &mut block.end,
            |end, _| if let End::Value(x) | End::Return(x) = end { Some(x) } else { None },
            &mut block.statements,
            points,
        );
        block.after.extend(after);
        if let End::Branch(branch) = &mut block.end.kind {
            branch.arms.iter_mut().for_each(|arm| self.apply_to_block(arm, points));
        }
    }

    /// Gives the hints that go after the point.
    fn apply_at<T>(
        &self,
        at: &mut Located<T>,
        binding: fn(&mut T, Slot) -> Option<&mut Binding>,
        before: &mut Vec<Statement>,
        points: &mut u32,
    ) -> Vec<Statement> {
        let mut after = Vec::new();
        let mut hint = |hint| {
            *points += 1;
            Located {
                point: Point(*points - 1),
                span: at.span,
                anchor: at.anchor.clone(),
                kind: Action::Hint(hint),
            }
        };
        for edit in self.edits.get(&at.point).into_iter().flatten() {
            match edit {
                Edit::Type(slot, ty) => binding(&mut at.kind, *slot)
                    .into_iter()
                    .for_each(|binding| binding.types.push(ty.clone())),
                Edit::Invariant(..) => {}
                Edit::After(frame) => after.push(hint(Hint::Ascribe(frame.clone()))),
                Edit::Same(left, right, frame) => {
                    before.push(hint(Hint::Same(left.clone(), right.clone())));
                    before.extend(frame.clone().map(|frame| hint(Hint::Ascribe(frame))));
                }
            }
        }
        after
    }
}

fn binding(action: &mut Action, slot: Slot) -> Option<&mut Binding> {
    match (action, slot) {
        (Action::Let(x, _), Slot::Bound) => Some(x),
        (Action::Let(_, Value::Tuple(ys)), Slot::Operand(index)) => ys.get_mut(index),
        (Action::Let(_, Value::MkRef(y)) | Action::Unpack(_, y) | Action::Assign { source: y, .. }, _) => {
            Some(y)
        }
        _ => None,
    }
}
