//! Predicates in the middle of a long body.
//!
//! A row of branches and shared writes has exponentially many paths, and Z3 would try them all. With a fact after each
//! branch, each step is proved from the one before.

use super::template::{Builder, Scalar};
use super::views::Setting;
use super::{Edit, UnknownKind};
use crate::logic::Var;
use crate::syntax::Shape;
use crate::syntax::annotation::Frame;
use crate::syntax::core::{Action, Block, Branch, End, Function, Program, Statement};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// A body with fewer branches, or fewer shared writes, needs none.
const LEAST: usize = 6;
const MOST_SCALARS: usize = 10;

fn branch(statement: &Statement) -> Option<(&Block, &Branch)> {
    let block = statement
        .kind
        .block()
        .filter(|block| block.after.is_empty() && !matches!(statement.kind, Action::Loop(_)))?;
    if let End::Branch(branch) = &block.end.kind { Some((block, branch)) } else { None }
}

pub fn needs_waypoints(program: &Program, function: &Function) -> bool {
    let mut writes = 0;
    function.body.each_statement(&mut |statement| {
        if let Action::Assign { target: x, .. } | Action::Update { array: x, .. } = &statement.kind {
            writes += usize::from(program.region_of(*x).is_some());
        }
    });
    writes >= LEAST && function.body.statements.iter().filter_map(branch).count() >= LEAST
}

impl Builder<'_> {
    /// Each speaks of `inputs`, and of the numbers and shared pointers that are used after it.
    pub fn waypoints(&mut self, inputs: &[Scalar]) {
        let (program, function) = (self.program, self.program.function(self.function));
        let mut last_uses: FxHashMap<Var, usize> = FxHashMap::default();
        for (index, statement) in function.body.statements.iter().enumerate() {
            let inner = statement.kind.block().into_iter().flat_map(Block::free_vars);
            last_uses.extend(statement.kind.operands().into_iter().chain(inner).map(|var| (var, index)));
        }
        let end = Block { statements: Vec::new(), end: function.body.end.clone(), after: Vec::new() };
        last_uses.extend(end.free_vars().into_iter().map(|var| (var, usize::MAX)));
        let touched = self.changes.of_function(self.function).clone();
        let changed = if self.function == program.main() { Default::default() } else { touched.clone() };
        let setting =
            Setting { kind: UnknownKind::Waypoint, changed: &changed, touched: &touched, accesses: &[] };
        for (index, statement) in function.body.statements.iter().enumerate() {
            let Some((block, branch)) =
                branch(statement).filter(|(block, _)| !self.annotations.edits.contains_key(&block.end.point))
            else {
                continue;
            };
            let is_wanted = |x: &Var| {
                last_uses.get(x).is_some_and(|last| *last > index)
                    && matches!(program.shape_of(*x), Shape::Int | Shape::Shared(_))
            };
            let live = branch.site.scope.vars().filter(is_wanted).take(MOST_SCALARS).map(|var| Scalar {
                var,
                is_flag: false,
                beneath: Vec::new(),
            });
            let scalars = inputs.iter().cloned().chain(live).unique_by(|scalar| scalar.var).collect_vec();
            let frame =
                Frame { span: statement.span, entries: Vec::new(), fact: self.facts(&scalars, 0, &setting) };
            self.annotations.edits.insert(block.end.point, vec![Edit::After(frame)]);
        }
    }
}
