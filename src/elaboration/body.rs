//! Elaborates the statements of one function, in order.

use super::join::is_null;
use super::translate::Places;
use super::transparent::Ends;
use super::{Credulous, Demand, Globals, Move, Temporaries, inspected};
use crate::checker::{Checked, Kernel, Options, Premise};
use crate::logic::{Formula, Term, Var};
use crate::syntax::annotation;
use crate::syntax::core::{
    Action, Binding, Block, End, FunctionId, Hint, Path, Projection, Statement, Value,
};
use crate::syntax::{ShapeId, Span};
use crate::typing::{Call, Environment, Frame, Instantiation, Node, Proof, Rule, Split, Type};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Body<'a> {
    pub globals: &'a Globals<'a>,
    pub kernel: Kernel<'a>,
    pub temporaries: Temporaries<'a>,
    /// The terms that name the user's ghosts.
    pub ghosts: FxHashMap<Var, Term>,
    /// The `=> (…)` annotations that a join has dealt with.
    pub joined: FxHashSet<Span>,
    /// For each loop around the statement at hand, its invariant, where that binds its ghosts, and its text.
    pub loops: Vec<(Frame, Places, Span)>,
    ends: Ends,
    pub function: FunctionId,
}

/// A derivation under construction, and the environment that it has reached.
#[derive(Default)]
pub(super) struct State {
    pub env: Environment,
    pub proof: Proof,
}

/// What becomes of a block's value.
#[derive(Clone)]
pub(super) struct Goal<'a> {
    pub demand: Demand,
    /// The value's shape, unless it is discarded.
    pub shape: Option<ShapeId>,
    pub is_tail: bool,
    /// The annotations that a join at the end of the block must reach.
    pub value_type: Option<&'a annotation::Type>,
    pub frame: Option<&'a annotation::Frame>,
}

/// What is written, further on, of the splits of one statement.
#[derive(Clone, Copy, Default)]
struct Ahead<'a> {
    /// The variable that the statement binds.
    bound: Option<Var>,
    /// The `=> (…)` after it.
    frame: Option<&'a annotation::Frame>,
}

pub(super) fn elaborate(globals: &Globals, function: FunctionId) -> (Proof, Ends) {
    let (program, mut oracle) = (globals.program, Credulous);
    let theta = (&globals.definitions[..], &globals.signatures[..]);
    let parameter = |f: FunctionId, index: usize| {
        Demand::of_type(&globals.signatures[f.0 as usize].input.entries[index].1)
    };
    let result =
        globals.signatures[function.0 as usize].output.get(Var::NU).map_or(Demand::All, Demand::of_type);
    let block = &program.function(function).body;
    let mut body = Body {
        globals,
        kernel: Kernel::new(program, theta, function, Options::default(), &mut oracle),
        temporaries: Temporaries::new(program, &globals.definitions, block, (&parameter, result)),
        ghosts: FxHashMap::default(),
        joined: FxHashSet::default(),
        loops: Vec::new(),
        ends: Ends::default(),
        function,
    };
    let Ok((env, names)) = body.kernel.enter() else { return Default::default() };
    let given =
        program.function(function).parameters.iter().copied().chain(program.tables().map(|table| table.now));
    let given = given.filter_map(|x| Some((x, env.get(x)?.name()?))).chain(names.terms.clone());
    body.ends.entry.extend(given.filter_map(|(x, name)| Some((name.as_var()?, x.into()))));
    body.name_ghosts(names);
    body.ghosts
        .extend(program.tables().filter_map(|table| Some((table.before, env.get(table.now)?.name()?))));
    let mut state = State { env, proof: Vec::new() };
    // A refused step is in the proof already, and is the real kernel's to report.
    _ = body.block(&mut state, block, &body.returning());
    (state.proof, body.ends)
}

/// The `=> (…)` that directly follows a statement.
pub fn ascription_in(following: &[Statement]) -> Option<&annotation::Frame> {
    match &following.iter().find(|next| !matches!(next.kind, Action::Hint(Hint::Leave)))?.kind {
        Action::Hint(Hint::Ascribe(frame)) => Some(frame),
        _ => None,
    }
}

/// Whether a type is written on the statement itself.
fn is_ascribed(action: &Action) -> bool {
    let typed = |binding: &Binding| !binding.types.is_empty();
    match action {
        Action::Let(x, Value::MkRef(y)) => typed(x) || typed(y),
        Action::Let(x, Value::Tuple(ys)) => typed(x) || ys.iter().any(typed),
        Action::Let(x, _) | Action::Unpack(_, x) | Action::Assign { source: x, .. } => typed(x),
        _ => false,
    }
}

impl<'a> Body<'a> {
    pub fn name_ghosts(&mut self, names: Instantiation) {
        self.ghosts.extend(names.terms.into_iter().map(|(bound, name)| (bound.as_free(), name)));
    }

    pub fn shape(&self, var: Var) -> ShapeId {
        self.globals.program.var(var).shape
    }

    /// A node whose ghosts come next. The kernel is ready to apply it.
    pub fn node(&mut self, rule: Rule, span: Span) -> Node {
        let first_ghost = self.kernel.next_ghost();
        self.kernel.begin("", span, first_ghost);
        Node { rule, first_ghost, span }
    }

    /// Adds a node to the proof and has the kernel take the step.
    pub fn apply<T>(
        &mut self,
        state: &mut State,
        (rule, span): (Rule, Span),
        step: impl FnOnce(&mut Kernel, &mut Environment, &Rule) -> Checked<T>,
    ) -> Checked<T> {
        let node = self.node(rule, span);
        let result = step(&mut self.kernel, &mut state.env, &node.rule);
        state.proof.push(node);
        result
    }

    fn returning(&self) -> Goal<'a> {
        let demand = self.kernel.output().get(Var::NU).map_or(Demand::All, Demand::of_type);
        let shape = Some(self.shape(self.globals.program.function(self.function).result));
        Goal { demand, shape, is_tail: true, value_type: None, frame: None }
    }

    /// Gives whether control goes on after the block.
    pub fn block(&mut self, state: &mut State, block: &'a Block, goal: &Goal<'a>) -> Checked<bool> {
        if !self.statements(state, &block.statements)? {
            return Ok(false);
        }
        let (span, mut goal) = (block.end.span, goal.clone());
        match &block.end.kind {
            End::Again => return self.again(state).map(|()| false),
            End::Fail => return self.apply(state, (Rule::Fail, span), |_, _, _| Ok(false)),
            End::Value(x) | End::Return(x) => {
                if let End::Return(_) = block.end.kind {
                    goal = self.returning();
                }
                let Move { source, demand, .. } = self.temporaries.operand(0, x, goal.demand.clone());
                let split = self.split(state, &source, &demand, Ahead::default(), span)?;
                self.apply(state, (Rule::Var(split.clone()), span), |kernel, env, _| {
                    kernel.t_var(env, x.var, &split)
                })?;
                self.ascribe_each(state, &Var::NU.into(), self.shape(x.var), &x.types)?;
            }
            End::Branch(branch) => {
                let inner = match &block.after[..] {
                    [] => goal.clone(),
                    after => Goal { is_tail: false, frame: ascription_in(after), ..goal.clone() },
                };
                if !self.branch(state, branch, span, &inner)? {
                    return Ok(false);
                }
                self.statements(state, &block.after)?;
            }
        }
        if goal.is_tail {
            let places = &self.globals.ghost_places[self.function.0 as usize][1];
            let mut witnesses = self.witnesses(state, &self.kernel.output().clone(), places, span)?;
            if self.globals.program.function(self.function).signature.is_transparent {
                let facts = state.env.facts.since(0).into_iter().filter(|fact| !fact.has_unknown());
                self.ends.exits.push((Formula::all(facts.cloned()), witnesses.clone()));
                // One that comes later belongs to another end.
                let locals = self.globals.locals.get(&self.function).into_iter().flatten();
                witnesses.extend(
                    locals.map(
                        |ghost| if *ghost < self.kernel.next_ghost() { (*ghost).into() } else { 0.into() },
                    ),
                );
            }
            self.apply(state, (Rule::Exit(witnesses.clone()), span), |kernel, env, _| {
                kernel.exit(env, &witnesses)
            })?;
        }
        Ok(!goal.is_tail)
    }

    fn statements(&mut self, state: &mut State, statements: &'a [Statement]) -> Checked<bool> {
        for (index, statement) in statements.iter().enumerate() {
            let frame = || ascription_in(&statements[index + 1..]);
            let goes_on = match &statement.kind {
                Action::Seq(block) => self.nested(state, statement.span, block, None, frame())?,
                Action::Let(x, Value::Block(block)) => {
                    self.nested(state, statement.span, block, Some(x), None)?
                }
                Action::Loop(repeated) => self.repeat(state, repeated, statement.span)?,
                Action::Alias { left, right, .. } if self.globals.program.is_shared(left) => {
                    [left, right].iter().try_for_each(|path| self.reach(state, path, statement.span))?;
                    let step =
                        |kernel: &mut Kernel, env: &mut _, rule: &_| kernel.statement(env, statement, rule);
                    self.apply(state, (Rule::Equate, statement.span), step).map(|()| true)?
                }
                Action::Alias { left, right, .. } => {
                    self.alias(state, [left, right], frame(), statement.span).map(|()| true)?
                }
                Action::Hint(Hint::Same(left, right)) => {
                    self.same(state, [left, right], frame(), statement.span).map(|()| true)?
                }
                Action::Hint(Hint::Ascribe(frame)) if !self.joined.remove(&frame.span) => {
                    self.ascribe_frame(state, frame).map(|()| true)?
                }
                Action::Hint(_) => true,
                _ => self.simple(state, statement, frame()).map(|()| true)?,
            };
            if !goes_on {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn nested(
        &mut self,
        state: &mut State,
        span: Span,
        block: &'a Block,
        x: Option<&'a Binding>,
        frame: Option<&'a annotation::Frame>,
    ) -> Checked<bool> {
        let demand = x.map_or_else(Demand::nothing, |x| self.temporaries.of_binding(x));
        let (shape, value_type) = (x.map(|x| self.shape(x.var)), x.and_then(|x| x.types.first()));
        let mut inner = State { env: std::mem::take(&mut state.env), proof: Vec::new() };
        let goes_on =
            self.block(&mut inner, block, &Goal { demand, shape, is_tail: false, value_type, frame });
        state.env = inner.env;
        let (proof, after) = (inner.proof, self.kernel.next_ghost());
        let rule = if x.is_some() { Rule::Bind { proof, after } } else { Rule::Seq(proof) };
        let resume = |kernel: &mut Kernel, env: &mut Environment, _: &Rule| {
            Ok(goes_on? && kernel.resume(env, x.map(|x| x.var)).is_ok())
        };
        let goes_on = self.apply(state, (rule, span), resume)?;
        if let (true, Some(x)) = (goes_on, x) {
            self.ascribe_each(state, &x.var.into(), self.shape(x.var), &x.types)?;
        }
        Ok(goes_on)
    }

    /// A statement that holds no block and shuffles nothing.
    fn simple(
        &mut self,
        state: &mut State,
        statement: &'a Statement,
        frame: Option<&annotation::Frame>,
    ) -> Checked {
        let (span, operands) = (statement.span, inspected(&statement.kind));
        for (index, operand) in operands.iter().enumerate() {
            let demand = match &statement.kind {
                Action::Let(_, Value::Call { function, .. }) => self.parameter_demand(*function, index),
                _ => Demand::All,
            };
            self.borrow(state, *operand, &demand, span)?;
        }
        let bound = match &statement.kind {
            Action::Let(x, _) => Some(x.var),
            Action::Assign { target, .. } if self.globals.program.region_of(*target).is_none() => {
                self.reach(state, &Path::from(*target).then(Projection::Deref), span)?;
                None
            }
            _ => None,
        };
        let mut parts = Vec::new();
        for Move { source, demand, .. } in self.temporaries.moves(&statement.kind, frame) {
            parts.push(self.split(state, &source, &demand, Ahead { bound, frame }, span)?);
        }
        let rule = match &statement.kind {
            Action::Let(x, value) => self.choose(state, x, value, parts, span)?,
            Action::Unpack(..) => Rule::Unpack(parts.remove(0)),
            Action::Assign { .. } => parts.pop().map_or(Rule::Write, Rule::Assign),
            Action::Update { array, .. } if self.globals.program.region_of(*array).is_some() => Rule::Write,
            Action::Update { .. } => Rule::Update,
            _ => Rule::Assert,
        };
        let splits = !matches!(rule, Rule::Call(_));
        self.apply(state, (rule, span), |kernel, env, rule| kernel.statement(env, statement, rule))
            .inspect_err(|fault| {
                // A split that asks for too much is at fault where it is written.
                if let (Some(frame), Some(node)) = (frame, state.proof.last_mut())
                    && splits
                    && matches!(fault.premise, Premise::Ownership | Premise::Range)
                    && !is_ascribed(&statement.kind)
                {
                    node.span = frame.span;
                }
            })?;
        self.ascribe_operands(state, &statement.kind)?;
        operands.iter().rev().try_for_each(|operand| self.repay(state, *operand, span))
    }

    /// `parts` has a split for each move.
    fn choose(
        &mut self,
        state: &mut State,
        x: &Binding,
        value: &Value,
        mut parts: Vec<Split>,
        span: Span,
    ) -> Checked<Rule> {
        if let (Value::MkRef(_) | Value::MkArray(_), Some(region)) =
            (value, self.globals.program.region_of(x.var))
        {
            return Ok(Rule::New(region));
        }
        Ok(match value {
            Value::Deref(y) | Value::Index { array: y, .. }
                if self.globals.program.is_shared(&(*y).into()) =>
            {
                Rule::Read
            }
            Value::Var(_) => Rule::Let(parts.remove(0)),
            Value::Deref(_) => Rule::Deref(parts.remove(0)),
            Value::MkRef(_) => Rule::MkRef(parts.remove(0)),
            Value::Tuple(_) => Rule::Tuple(parts),
            Value::Call { function, arguments, .. } => {
                Rule::Call(self.call(state, *function, arguments, span)?)
            }
            Value::Null => Rule::Null(self.globals.plain.owning(self.shape(x.var))),
            Value::Int(_) | Value::Block(_) => Rule::LetInt,
            Value::Primitive(..) => Rule::Primitive,
            Value::Equal(_) => Rule::Equal,
            Value::Input(_) => Rule::Input,
            Value::MkArray(_) => Rule::MkArray,
            Value::Index { .. } => Rule::Index,
            Value::Length(_) => Rule::Length,
        })
    }

    fn parameter_demand(&self, function: FunctionId, index: usize) -> Demand {
        Demand::of_type(&self.globals.signatures[function.0 as usize].input.entries[index].1)
    }

    fn call(
        &mut self,
        state: &mut State,
        function: FunctionId,
        arguments: &[Var],
        span: Span,
    ) -> Checked<Call> {
        let parameters = &self.globals.program.function(function).parameters;
        let at_argument = |place: &Path| {
            let position = parameters.iter().position(|parameter| *parameter == place.root);
            Path {
                root: position.map_or(place.root, |position| arguments[position]),
                steps: place.steps.clone(),
            }
        };
        let mut places: Vec<_> =
            self.globals.ghost_places[function.0 as usize][0].iter().map(at_argument).collect();
        let count = self.globals.program.function(function).signature.ghosts.len();
        if count > 0 {
            let sought =
                self.sought(state).into_iter().map(Path::from).chain(std::iter::repeat(Var::INDEX.into()));
            places.splice(..count, sought.take(count));
        }
        for (index, y) in arguments.iter().enumerate() {
            self.align(state, &(*y).into(), &self.parameter_demand(function, index), span)?;
            self.measure_all(state, &(*y).into(), span)?;
        }
        let names = parameters.iter().zip(arguments).map(|(x, y)| (*x, Term::from(*y))).collect();
        let mut input =
            self.globals.signatures[function.0 as usize].input.substitute(&Instantiation::of(names));
        input.entries.iter_mut().zip(arguments).for_each(|((x, _), y)| *x = *y);
        let witnesses = self.witnesses(state, &input, &places, span)?;
        let mut kept = Vec::new();
        for (index, y) in arguments.iter().enumerate() {
            let demand = self.parameter_demand(function, index);
            kept.push(self.split(state, &(*y).into(), &demand, Ahead::default(), span)?.kept);
        }
        Ok(Call { witnesses, kept })
    }

    /// A destination that takes whatever there is leaves what the source is known to need afterwards.
    fn split(
        &mut self,
        state: &mut State,
        place: &Path,
        demand: &Demand,
        ahead: Ahead,
        span: Span,
    ) -> Checked<Split> {
        let later = ahead.bound.into_iter().flat_map(|x| self.temporaries.later_claims(x, place.root));
        let claims = later.map(|claim| claim.along(&place.steps, &self.globals.definitions));
        let claims = claims.chain(self.demand_at(ahead.frame, place)).map(|claim| claim.least());
        let claims: Vec<_> = claims.filter(|claim| !claim.is_nothing()).collect();
        self.reach(state, place, span)?;
        claims.iter().chain([demand]).try_for_each(|each| self.align(state, place, each, span))?;
        self.measure_all(state, place, span)?;
        let shape = self.globals.program.shape_at(place);
        let (whole, divide) = (self.type_at(state, place, shape), |ty: &Type, demand: &Demand| {
            self.globals.divide(ty, shape, demand)
        });
        if claims.is_empty() || *demand == demand.least() || is_null(&whole) {
            return Ok(divide(&whole, demand));
        }
        let spare = claims.iter().fold(whole.clone(), |rest, claim| divide(&rest, claim).kept);
        Ok(divide(&whole, &Demand::of_type(&divide(&spare, demand).given)))
    }

    pub fn demand_at(&self, frame: Option<&annotation::Frame>, place: &Path) -> Option<Demand> {
        Demand::at(self.globals.program, &self.globals.definitions, frame, place)
    }

    pub fn type_at(&self, state: &State, place: &Path, shape: ShapeId) -> Type {
        state.env.at(place).cloned().unwrap_or_else(|| self.globals.plain.top(shape))
    }

    /// Holds each value that a statement has moved to the types written on it, at its destination.
    fn ascribe_operands(&mut self, state: &mut State, action: &Action) -> Checked {
        let mut ascribe = |place: Path, binding: &Binding| {
            // What goes into a region owns nothing, so it is whole where it came from.
            let is_stored = !place.steps.is_empty() && self.globals.program.is_shared(&place.root.into());
            let place = if is_stored { binding.var.into() } else { place };
            self.ascribe_each(state, &place, self.shape(binding.var), &binding.types)
        };
        match action {
            Action::Assign { target, source } => ascribe(Path::from(*target).then(Projection::Deref), source),
            Action::Let(x, value) => {
                let whole = Path::from(x.var);
                match value {
                    Value::MkRef(y) => ascribe(whole.then(Projection::Deref), y)?,
                    Value::Tuple(ys) => ys
                        .iter()
                        .enumerate()
                        .try_for_each(|(i, y)| ascribe(whole.then(Projection::Field(i)), y))?,
                    _ => {}
                }
                ascribe(whole, x)
            }
            Action::Unpack(xs, y) => {
                y.types.iter().try_for_each(|annotation| self.ascribe_pattern(state, xs, y.var, annotation))
            }
            _ => Ok(()),
        }
    }
}
