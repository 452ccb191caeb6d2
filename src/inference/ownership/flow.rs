//! Follows ownership through blocks, branches and joins.

use super::aliases::{Needs, is_same_anchor};
use super::boundary::boundary;
use super::ledger::{Ledger, Reason};
use super::liveness::{Liveness, operands};
use super::state::{Flow, Goal, Offer, State};
use super::tree::Tree;
use super::{Boundary, Decision};
use crate::elaboration::{self, Demand, Temporaries, ascription_in};
use crate::logic::{Amount, Var};
use crate::syntax::core::{
    Action, Anchor, Binding, Block, Branch, End, Hint, Located, Point, Program, Side, Site, Statement, Test,
    Value,
};
use crate::syntax::{ShapeId, annotation};
use rustc_hash::FxHashSet;

pub fn constrain<'p>(
    program: &'p Program,
    banned: &FxHashSet<Point>,
    measured: &'p [ShapeId],
) -> (Ledger<'p>, Vec<Boundary>, Vec<Offer>) {
    let (mut ledger, mut offers) = (Ledger::new(&program.shapes, measured), Vec::new());
    let definitions = elaboration::definitions(program);
    let boundaries: Vec<_> =
        program.function_ids().map(|id| boundary(program, id, &definitions, &mut ledger)).collect();
    for function in program.function_ids() {
        let definition = program.function(function);
        // A temporary that takes all there is leaves its source no more than one that takes what a signature asks.
        let temporaries =
            Temporaries::new(program, &definitions, &definition.body, (&|_, _| Demand::All, Demand::All));
        let liveness = Liveness::new(program, definition, &temporaries);
        let (ledger, offers, definitions, boundaries) =
            (&mut ledger, &mut offers, &definitions[..], &boundaries[..]);
        let mut flow = Flow {
            program,
            ledger,
            offers,
            banned,
            temporaries,
            liveness,
            definitions,
            boundaries,
            function,
            heads: Vec::new(),
        };
        let mut state = State::new();
        for (x, tree) in definition.parameters.iter().zip(&boundaries[function.0 as usize].inputs) {
            flow.bind(&mut state, *x, tree.clone());
        }
        flow.block(state, &definition.body, Goal::Return, None);
    }
    (ledger, boundaries, offers)
}

impl Flow<'_, '_> {
    fn needs_at_end(&self, state: &State, end: &Located<End>, goal: Goal) -> Needs {
        let (End::Value(x) | End::Return(x)) = &end.kind else { return Needs::default() };
        let mut needs = Needs { used: vec![x.var], joined: Vec::new() };
        match (&end.kind, goal) {
            (End::Return(_), _) | (_, Goal::Return) => {
                needs.used.extend(&self.program.function(self.function).parameters)
            }
            _ => needs
                .joined
                .extend(state.keys().filter(|var| self.liveness.is_needed_after(end.point, **var))),
        }
        needs
    }

    /// `None` if control does not go on. `earlier` is the statement that holds the block.
    pub fn block(
        &mut self,
        mut state: State,
        block: &Block,
        goal: Goal,
        earlier: Option<&Statement>,
    ) -> Option<State> {
        state = self.statements(state, &block.statements, Some((&block.end, goal)), earlier)?;
        let Located { point, span, kind, .. } = &block.end;
        let goal = if let End::Return(_) = kind { Goal::Return } else { goal };
        let last = block.statements.last().or(earlier);
        self.ledger.span = *span;
        match (kind, goal) {
            (End::Fail, _) => return None,
            (End::Again, _) => {
                self.again(state, &block.end, last);
                return None;
            }
            (End::Branch(branch), _) => {
                self.recover(&mut state, &block.end, last, &Needs::default());
                if block.after.is_empty() {
                    return self.branch(state, branch, goal);
                }
                let demand = if let Goal::Give(demand) = goal { demand } else { &Demand::All };
                state = self.branch(state, branch, Goal::Give(demand))?;
                state = self.statements(state, &block.after, None, None)?;
            }
            (End::Value(x) | End::Return(x), _) => {
                let needs = self.needs_at_end(&state, &block.end, goal);
                self.recover(&mut state, &block.end, last, &needs);
                let value = match goal {
                    Goal::Give(demand) => {
                        self.give(&mut state, *point, self.temporaries.operand(0, x, demand.clone()))
                    }
                    Goal::Return => self.give_result(&mut state, x),
                };
                state.insert(Var::NU, value);
            }
        }
        if let Goal::Give(_) = goal {
            return Some(state);
        }
        let parameters = self.program.function(self.function).parameters.iter().chain([&Var::NU]);
        for (x, promised) in parameters.zip(&self.boundaries[self.function.0 as usize].outputs) {
            self.ledger
                .require(Reason::Return, self.ledger.within(&[promised], state.get(x).unwrap_or(&Tree::Int)));
        }
        None
    }

    fn branch(&mut self, state: State, branch: &Branch, goal: Goal) -> Option<State> {
        let (span, mut null) = (self.ledger.span, state.clone());
        if let (Test::Null, Some(Tree::Pointer(node))) = (branch.test, null.get_mut(&branch.subject)) {
            node.held = Tree::of_shape(&self.program.shapes, node.shape, &mut |_| Amount::One)
                .node()
                .map_or(node.held.clone(), |owning| owning.held.clone());
        }
        let ends =
            [self.block(null, &branch.arms[0], goal, None), self.block(state, &branch.arms[1], goal, None)];
        self.ledger.span = span;
        let [Some(first), Some(second)] = ends else { return ends.into_iter().flatten().next() };
        let mut met = first.clone();
        for (x, a) in &first {
            match second.get(x) {
                Some(b) if a == b => {}
                Some(b) => _ = met.insert(*x, self.ledger.meet([a, b])),
                None => _ = met.remove(x),
            }
        }
        Some(met)
    }

    fn statements(
        &mut self,
        mut state: State,
        statements: &[Statement],
        end: Option<(&Located<End>, Goal)>,
        earlier: Option<&Statement>,
    ) -> Option<State> {
        for (index, statement) in statements.iter().enumerate() {
            let (previous, following) = (statements[..index].last().or(earlier), &statements[index + 1..]);
            self.ledger.span = statement.span;
            let frame = ascription_in(following);
            let is_bound_to_frame = ascription_in(&statements[index..]).is_some()
                && (!matches!(statement.kind, Action::Hint(Hint::Leave))
                    || previous.is_some_and(|previous| {
                        matches!(previous.kind, Action::Alias { .. } | Action::Seq(_) | Action::Hint(_))
                    }));
            if let Some((end, goal)) = end.filter(|_| !is_bound_to_frame) {
                // A hint reads best before a whole statement of the source, so all of that statement's needs count.
                let is_whole = statement.anchor.side == Side::Before;
                let shares_place = |next: &Anchor| {
                    is_same_anchor(next, &statement.anchor)
                        || is_whole && next.side == Side::After && !next.in_sequence
                };
                let group = statements[index..].iter().take_while(|next| shares_place(&next.anchor));
                let ends_here = is_same_anchor(&end.anchor, &statement.anchor);
                let mut needs =
                    if ends_here { self.needs_at_end(&state, end, goal) } else { Needs::default() };
                needs.used.extend(group.flat_map(|next| operands(&next.kind)));
                self.recover(&mut state, statement, previous, &needs);
            }
            match &statement.kind {
                Action::Seq(inner) => state = self.nested(state, statement, inner, None, frame.is_some())?,
                Action::Let(x, Value::Block(inner)) => {
                    state = self.nested(state, statement, inner, Some(x), false)?
                }
                Action::Loop(repeated) => state = self.repeat(state, statement, repeated)?,
                Action::Alias { left, .. } | Action::Hint(Hint::Same(left, _))
                    if self.program.is_shared(left) => {}
                Action::Alias { left, right, .. } => {
                    self.alias(&mut state, statement.point, [left, right], frame)
                }
                Action::Hint(Hint::Same(left, right)) => self.written_same(&mut state, [left, right], frame),
                Action::Hint(Hint::Ascribe(frame)) => {
                    frame.entries.iter().for_each(|(x, ty)| self.ascribe(&mut state, *x, ty))
                }
                Action::Hint(Hint::Leave) => {}
                _ => self.simple(&mut state, statement, frame),
            }
        }
        Some(state)
    }

    pub fn ascribe(&mut self, state: &mut State, x: Var, annotation: &annotation::Type) {
        let Some(old) = state.get(&x) else { return };
        let new = self.ledger.demanded(
            old,
            &Demand::of_annotation(self.program, annotation),
            self.definitions,
            &mut Clone::clone,
        );
        self.ledger.require(Reason::Annotation, self.ledger.within(&[&new], old));
        state.insert(x, new);
    }

    fn nested(
        &mut self,
        before: State,
        statement: &Statement,
        block: &Block,
        x: Option<&Binding>,
        is_annotated: bool,
    ) -> Option<State> {
        let demand = x.map_or_else(Demand::nothing, |x| self.temporaries.of_binding(x));
        let mut state = self.block(before.clone(), block, Goal::Give(&demand), Some(statement))?;
        self.ledger.span = statement.span;
        let (mut value, shapes) = (state.remove(&Var::NU).unwrap_or(Tree::Int), &self.program.shapes);
        if let End::Branch(branch) = &block.end.kind {
            let is_changed = |(y, tree): &(&Var, &Tree)| {
                tree.is_recursive(shapes)
                    && before.get(*y) != Some(*tree)
                    && self.liveness.is_needed_after(statement.point, **y)
                    && branch.site.scope.vars().any(|visible| visible == **y)
            };
            let changed: Vec<_> = state.iter().filter(is_changed).map(|(y, _)| *y).collect();
            if !changed.is_empty() && !is_annotated && block.after.is_empty() {
                let joined = changed.into_iter().map(|y| (y, self.fold(state.get_mut(&y), y))).collect();
                self.offer(block.end.point, Decision::Join(joined), None);
            }
            if let Some(x) =
                x.filter(|x| value.is_recursive(shapes) && x.types.is_empty() && x.site != Site::Implicit)
            {
                let folded = self.fold(Some(&mut value), x.var);
                self.offer(statement.point, Decision::JoinedValue(folded), None);
            }
        }
        x.iter().for_each(|x| self.bind(&mut state, x.var, value.clone()));
        Some(state)
    }

    /// Replaces a tree by a template that it covers. The heads keep their marks.
    pub fn fold(&mut self, tree: Option<&mut Tree>, x: Var) -> Tree {
        let mut template = self.ledger.template(self.program.var(x).shape);
        let Some(tree) = tree else { return template };
        self.ledger.require(Reason::Join, self.ledger.within(&[&template], tree));
        tree.each_node(&mut |steps, node, _| {
            if template.at(steps).is_some() {
                template
                    .reach(&self.program.shapes, steps)
                    .0
                    .leaves_mut()
                    .into_iter()
                    .for_each(|own| own.marks.clone_from(&node.marks));
            }
        });
        *tree = template.clone();
        template
    }
}
