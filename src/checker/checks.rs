//! The places where the machine may stop with a failure that types rule out.

use super::Premise;
use crate::syntax::Span;
use crate::syntax::core::{Action, End, Point, Program, Projection, Value};
use std::collections::BTreeSet;

/// An assertion, a `fail`, an index, an array's length, a division, or a dereference.
#[derive(Clone, Copy, Debug)]
pub struct Check {
    pub point: Point,
    pub span: Span,
    pub premise: Premise,
    pub is_fail: bool,
}

/// Positions among a program's [`checks`]. Annotations do not change them.
pub type CheckSet = BTreeSet<usize>;

pub fn checks(program: &Program, check_null: bool) -> Vec<Check> {
    let premise = |action: &Action| match action {
        Action::Assert(_) => Some(Premise::Assertion),
        Action::Update { .. } | Action::Let(_, Value::Index { .. }) => Some(Premise::InBounds),
        Action::Let(_, Value::MkArray(_)) => Some(Premise::Length),
        Action::Let(_, Value::Primitive(operator, _)) => operator.divides().then_some(Premise::Divisor),
        Action::Assign { .. } | Action::Let(_, Value::Deref(_)) => check_null.then_some(Premise::NotNull),
        Action::Alias { left, right, .. } => {
            let follows = left.steps.iter().chain(&right.steps).any(|step| *step == Projection::Deref);
            (check_null && follows).then_some(Premise::NotNull)
        }
        _ => None,
    };
    let mut checks = Vec::new();
    for function in &program.functions {
        function.body.each_block(&mut |block| {
            checks.extend(block.statements.iter().filter_map(|statement| {
                let (point, span) = (statement.point, statement.span);
                Some(Check { point, span, premise: premise(&statement.kind)?, is_fail: false })
            }));
            if let End::Fail = block.end.kind {
                let (point, span) = (block.end.point, block.end.span);
                checks.push(Check { point, span, premise: Premise::Assertion, is_fail: true });
            }
        });
    }
    checks
}

/// The premises that a run has met once it is past some of the checks.
#[derive(Clone, Debug, Default)]
pub struct Passed(BTreeSet<(Point, Premise)>);

impl Passed {
    pub fn new(program: &Program, check_null: bool, chosen: &CheckSet) -> Passed {
        let all = if chosen.is_empty() { Vec::new() } else { checks(program, check_null) };
        Passed(chosen.iter().filter_map(|index| all.get(*index)).map(|it| (it.point, it.premise)).collect())
    }

    pub(super) fn includes(&self, point: Point, premise: Premise) -> bool {
        self.0.contains(&(point, premise))
    }
}
