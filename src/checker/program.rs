//! Walks a derivation beside its program, and hands each node to its rule.

use super::{Checked, Judgment, Kernel, Obligation, Options, Oracle, Origins, Premise, RuleName};
use crate::logic::{Facts, Var};
use crate::syntax::Span;
use crate::syntax::core::{
    Action, Block, Branch, End, FunctionId, Located, Point, Program, Projection, Statement, Test, Value,
};
use crate::typing::{Derivation, Environment, Join, Node, Proof, Rule};

const NO_FUNCTION: FunctionId = FunctionId(u32::MAX);

/// What the kernel recorded of a derivation that it accepted, by function.
#[derive(Clone, Debug, Default)]
pub struct Accepted {
    /// Empty unless [`Options::record`] is set.
    pub judgments: Vec<Judgment>,
    pub origins: Vec<Origins>,
    /// Each `alias` statement that can be reached, and whether T-Same proves it, so that it need not be trusted.
    pub aliases: Vec<(Span, bool)>,
    /// What the derivation rests on, in the order of checking.
    pub implications: Vec<Obligation>,
    /// Each input that has bounds, with what is known before it and its bounds last.
    pub inputs: Vec<(Point, Facts)>,
}

/// ```text
/// dom(D) = dom(Θ)     Θ ⊢ d for each d in D            ⊢ Θ     Θ ⊢ D     Θ | ε | • ⊢ e : τ ⇒ Γ
/// ────────────────────────────────────────── T-Funs    ──────────────────────────────────────── T-Prog
/// Θ ⊢ D                                                ⊢ ⟨D, e⟩
/// ```
pub fn check(
    program: &Program,
    derivation: &Derivation,
    options: Options,
    oracle: &mut dyn Oracle,
) -> Checked<Accepted> {
    let theta = (&derivation.definitions[..], &derivation.signatures[..]);
    let mut kernel = Kernel::new(program, theta, program.main(), options, oracle);
    if derivation.signatures.len() != program.functions.len() {
        kernel.rule = "T-Funs";
        return Err(kernel.reject(&Environment::default(), Premise::Covers));
    }
    kernel.wf_theta()?;
    // Each function's check shows again that its signature is well formed.
    kernel.implications.retain(|implication| implication.function == NO_FUNCTION);
    let accepted = Accepted { implications: kernel.implications, ..Accepted::default() };
    program.function_ids().try_fold(accepted, |accepted, function| {
        check_function(program, derivation, function, options, oracle, accepted)
    })
}

/// `Θ ⊢ d`, for a well-formed Θ. It adds to the record of what came before.
pub fn check_function(
    program: &Program,
    derivation: &Derivation,
    function: FunctionId,
    options: Options,
    oracle: &mut dyn Oracle,
    mut accepted: Accepted,
) -> Checked<Accepted> {
    let theta = (&derivation.definitions[..], &derivation.signatures[..]);
    let mut kernel = Kernel::new(program, theta, function, options, oracle);
    let proof = derivation.bodies.get(function.0 as usize).map_or(&[][..], Vec::as_slice);
    let checked = kernel.t_fun_def(proof, &mut accepted.judgments);
    accepted.origins.push(kernel.origins);
    accepted.aliases.extend(kernel.aliases);
    accepted.implications.extend(kernel.implications);
    accepted.inputs.extend(kernel.inputs);
    match checked {
        Ok(()) => Ok(accepted),
        Err(mut rejection) => {
            rejection.checked = accepted;
            Err(rejection)
        }
    }
}

/// Where control is after a block: going on in an environment, or gone.
pub(super) type Flow = Option<Environment>;

impl Kernel<'_> {
    /// WF-FunEnv, with the definitions that the signatures use.
    pub fn wf_theta(&mut self) -> Checked {
        (0..self.definitions.len()).try_for_each(|index| self.wf_definition_at(index))?;
        self.program.function_ids().try_for_each(|function| self.wf_signature(function))
    }

    pub fn wf_definition_at(&mut self, index: usize) -> Checked {
        // A definition may query the context, so it is checked as if inside a function.
        self.function = NO_FUNCTION;
        let span = self.program.definitions.get(index).map(|written| written.span).unwrap_or_default();
        self.begin("T-Prog", span, Var::FIRST_GHOST);
        let definition = &self.definitions[index];
        let checked = self.wf_definition(definition);
        let measures = |()| definition.measures.iter().try_for_each(|measure| self.wf_measure(measure));
        checked.and_then(measures).map_err(|mut rejection| {
            rejection.function = self.program.main();
            rejection
        })
    }

    pub fn wf_signature(&mut self, function: FunctionId) -> Checked {
        self.function = function;
        self.origins.clear();
        self.begin("T-Prog", self.program.function(function).header, Var::FIRST_GHOST);
        self.wf_function_type().map(drop)
    }

    fn t_fun_def(&mut self, proof: &[Node], judgments: &mut Vec<Judgment>) -> Checked {
        if self.function == self.program.main() {
            self.rule = "T-Prog";
        }
        let judgment = self.judgment(None, &Environment::default());
        let (env, _) = self.enter()?;
        let mut judgment = self.conclude(judgment, Some(&env));
        self.descend(&mut judgment, &env);
        let mut record = Vec::new();
        let flow = self.block(env, &self.program.function(self.function).body, proof, true, &mut record);
        let rejected = !matches!(flow, Ok(None));
        judgments.extend(judgment.map(|judgment| Judgment { blocks: vec![record], rejected, ..judgment }));
        flow?.map_or(Ok(()), |env| Err(self.reject(&env, Premise::Covers)))
    }

    /// `is_tail` says that the block's value is the function's.
    fn block(
        &mut self,
        mut env: Environment,
        block: &Block,
        proof: &[Node],
        is_tail: bool,
        record: &mut Vec<Judgment>,
    ) -> Checked<Flow> {
        let mut statements =
            block.statements.iter().filter(|statement| !matches!(statement.kind, Action::Hint(_)));
        let returns = matches!(block.end.kind, End::Return(_));
        let mut ended = false;
        for node in proof {
            let statement = if node.rule.is_structural() || ended { None } else { statements.next() };
            let is_end = !node.rule.is_structural() && !ended && statement.is_none();
            let point = statement.map(|statement| statement.point).or(is_end.then_some(block.end.point));
            self.begin(rule_name(&node.rule, statement, &block.end), node.span, node.first_ghost);
            self.point = point;
            let mut judgment = self.judgment(point, &env);
            let flow = match (&node.rule, statement) {
                (Rule::Seq(_) | Rule::Bind { .. } | Rule::Loop { .. }, Some(statement)) => {
                    self.nested(env, statement, node, &mut judgment)
                }
                (_, Some(statement)) => {
                    self.note_input(&env, statement);
                    self.statement(&mut env, statement, &node.rule).map(|()| {
                        self.granted.drain(..).for_each(|fact| env.assume(fact));
                        Some(env)
                    })
                }
                (rule, None) if is_end => self.end(env, &block.end, rule, is_tail, &mut judgment),
                (Rule::Exit(witnesses), None) if is_tail || returns => {
                    self.exit(&env, witnesses).map(|()| None)
                }
                (rule, None) => self.structural(&mut env, rule).map(|()| Some(env)),
            };
            ended |= is_end;
            record.extend(self.close(judgment, &flow));
            match flow? {
                Some(next) => env = next,
                None => return Ok(None),
            }
        }
        if !ended || returns { Err(self.reject(&env, Premise::Covers)) } else { Ok(Some(env)) }
    }

    fn note_input(&mut self, env: &Environment, statement: &Statement) {
        if let Action::Let(_, Value::Input(bounds)) = &statement.kind
            && !bounds.is_top()
        {
            let mut facts = env.facts.clone();
            facts.push(bounds.substitute(env));
            self.inputs.push((statement.point, facts));
        }
    }

    /// The rules for statements that hold no block.
    pub fn statement(&mut self, env: &mut Environment, statement: &Statement, rule: &Rule) -> Checked {
        match (&statement.kind, rule) {
            (Action::Let(x, value), _) => self.binding(env, x.var, value, rule),
            (Action::Unpack(xs, y), Rule::Unpack(split)) => self.t_unpack(env, xs, y.var, split),
            (Action::Assign { target, source }, Rule::Assign(split)) => {
                self.t_assign(env, *target, source.var, split)
            }
            (Action::Update { array, index, source }, Rule::Update) => {
                self.t_update(env, *array, *index, *source)
            }
            (Action::Assign { target, source }, Rule::Write) => self.t_write(env, *target, None, source.var),
            (Action::Update { array, index, source }, Rule::Write) => {
                self.t_write(env, *array, Some(*index), *source)
            }
            (Action::Alias { left, right, .. }, Rule::Equate) => self.t_equate(env, [left, right]),
            (Action::Assert(formula), Rule::Assert) => self.t_assert(env, formula),
            (Action::Alias { left, right, .. }, Rule::Alias(split)) => {
                let sum = self.pool_trusted(env, left, right)?;
                self.shuffle(env, left, right, &sum, split)
            }
            _ => Err(self.reject(env, Premise::Covers)),
        }
    }

    fn binding(&mut self, env: &mut Environment, x: Var, value: &Value, rule: &Rule) -> Checked {
        match (value, rule) {
            (Value::Var(y), Rule::Let(split)) => self.t_let(env, x, *y, split),
            (Value::Int(n), Rule::LetInt) => self.t_let_int(env, x, n),
            (Value::MkRef(y), Rule::MkRef(split)) => self.t_mkref(env, x, y.var, split),
            (Value::Deref(y), Rule::Deref(split)) => self.t_deref(env, x, *y, split),
            (Value::Call { function, label, arguments, .. }, Rule::Call(call)) => {
                self.t_call(env, x, (*function, *label), arguments, call)
            }
            (Value::Primitive(operator, operands), Rule::Primitive) => {
                self.t_primitive(env, x, *operator, *operands)
            }
            (Value::Input(bounds), Rule::Input) => self.t_input(env, x, bounds),
            (Value::Null, Rule::Null(ty)) => self.t_null(env, x, ty),
            (Value::Tuple(ys), Rule::Tuple(splits)) => self.t_tuple(env, x, ys, splits),
            (Value::MkArray(n), Rule::MkArray) => self.t_mkarray(env, x, *n),
            (Value::Index { array, index }, Rule::Index) => self.t_index(env, x, *array, *index),
            (Value::Length(array), Rule::Length) => self.t_length(env, x, *array),
            (Value::Equal(operands), Rule::Equal) => self.t_equal(env, x, *operands),
            (Value::MkRef(y), Rule::New(region)) => self.t_new(env, x, (*region, false), y.var),
            (Value::MkArray(n), Rule::New(region)) => self.t_new(env, x, (*region, true), *n),
            (Value::Deref(y), Rule::Read) => self.t_read(env, x, *y, None),
            (Value::Index { array, index }, Rule::Read) => self.t_read(env, x, *array, Some(*index)),
            _ => Err(self.reject(env, Premise::Covers)),
        }
    }

    /// The rules that type no program text.
    pub fn structural(&mut self, env: &mut Environment, rule: &Rule) -> Checked {
        match rule {
            Rule::Sub(sub) => self.t_sub(env, sub).map(drop),
            Rule::Unfold(path) => self.t_unfold(env, path),
            Rule::Measure(path, query) => self.t_measure(env, path, query),
            Rule::Same { left, right, split } => {
                let sum = self.pool_proved(env, left, right)?;
                self.shuffle(env, left, right, &sum, split)
            }
            _ => Err(self.reject(env, Premise::Covers)),
        }
    }

    fn nested(
        &mut self,
        mut env: Environment,
        statement: &Statement,
        node: &Node,
        judgment: &mut Option<Judgment>,
    ) -> Checked<Flow> {
        let (block, proof, x, after) = match (&statement.kind, &node.rule) {
            (Action::Seq(block), Rule::Seq(proof)) => (&**block, proof, None, node.first_ghost),
            (Action::Let(x, Value::Block(block)), Rule::Bind { proof, after }) => {
                (&**block, proof, Some(x.var), *after)
            }
            (Action::Loop(repeated), Rule::Loop { invariant, proof }) => {
                self.enter_loop(&mut env, invariant)?;
                (&repeated.body, proof, None, node.first_ghost)
            }
            _ => return Err(self.reject(&env, Premise::Covers)),
        };
        let (rule, mut record) = (self.rule, Vec::new());
        self.descend(judgment, &env);
        let flow = self.block(env, block, proof, false, &mut record);
        judgment.iter_mut().for_each(|judgment| judgment.blocks.push(std::mem::take(&mut record)));
        if let Rule::Loop { .. } = node.rule {
            self.leave_loop();
        }
        self.begin(rule, node.span, after);
        flow?.map(|mut env| self.resume(&mut env, x).map(|()| env)).transpose()
    }

    fn end(
        &mut self,
        mut env: Environment,
        end: &Located<End>,
        rule: &Rule,
        is_tail: bool,
        judgment: &mut Option<Judgment>,
    ) -> Checked<Flow> {
        match (&end.kind, rule) {
            (End::Value(x) | End::Return(x), Rule::Var(split)) => {
                self.t_var(&mut env, x.var, split).map(|()| Some(env))
            }
            (End::Fail, Rule::Fail) => self.t_fail(&env).map(|()| None),
            (End::Again, Rule::Again(witnesses)) => self.t_again(&env, witnesses).map(|()| None),
            (End::Branch(branch), Rule::If { arms, join }) => {
                self.descend(judgment, &env);
                let mut records = vec![Vec::new(), Vec::new()];
                let flow = self.t_if(env, branch, (arms, join.as_ref()), is_tail, &mut records);
                judgment.iter_mut().for_each(|judgment| judgment.blocks = std::mem::take(&mut records));
                flow
            }
            _ => Err(self.reject(&env, Premise::Covers)),
        }
    }

    fn t_if(
        &mut self,
        env: Environment,
        branch: &Branch,
        (proofs, join): (&[Proof; 2], Option<&Join>),
        is_tail: bool,
        records: &mut [Vec<Judgment>],
    ) -> Checked<Flow> {
        let (rule, span) = (self.rule, self.span);
        let mut flows = [None, None];
        for arm in 0..2 {
            (self.rule, self.span) = (rule, span);
            let start = self.judgment(None, &env).map(|judgment| Judgment { rule: "T-Arm", ..judgment });
            let inner = self.arm(&env, branch, arm)?;
            records[arm].extend(self.conclude(start, Some(&inner)));
            flows[arm] = self.block(inner, &branch.arms[arm], &proofs[arm], is_tail, &mut records[arm])?;
        }
        (self.rule, self.span) = (rule, span);
        let flow = match (flows, join) {
            ([Some(first), Some(second)], Some(join)) => {
                Some(self.join(&env, &[first, second], join, records)?.0)
            }
            ([Some(_), Some(_)], None) => return Err(self.reject(&env, Premise::Joined)),
            ([first, second], _) => first.or(second),
        };
        Ok(flow)
    }
}

fn rule_name(rule: &Rule, statement: Option<&Statement>, end: &Located<End>) -> RuleName {
    let dereferences = |statement: &Statement| {
        matches!(&statement.kind, Action::Alias { left, right, .. }
            if left.steps.contains(&Projection::Deref) || right.steps.contains(&Projection::Deref))
    };
    match rule {
        Rule::Let(_) => "T-Let",
        Rule::LetInt => "T-LetInt",
        Rule::Equal => "T-Equal",
        Rule::New(_) => "T-New",
        Rule::Read => "T-Read",
        Rule::Write => "T-Write",
        Rule::Equate => "T-Equate",
        Rule::Loop { .. } => "T-Loop",
        Rule::Again(_) => "T-Again",
        Rule::MkRef(_) => "T-MkRef",
        Rule::Deref(_) => "T-Deref",
        Rule::Assign(_) => "T-Assign",
        Rule::Alias(_) if statement.is_some_and(dereferences) => "T-AliasPtr",
        Rule::Alias(_) => "T-Alias",
        Rule::Assert => "T-Assert",
        Rule::Call(_) => "T-Call",
        Rule::Seq(_) => "T-Seq",
        Rule::Bind { .. } => "T-Bind",
        Rule::Primitive => "T-Prim",
        Rule::Input => "T-Input",
        Rule::Null(_) => "T-Null",
        Rule::Tuple(_) => "T-Tuple",
        Rule::Unpack(_) => "T-Unpack",
        Rule::MkArray => "T-MkArray",
        Rule::Index => "T-Index",
        Rule::Update => "T-Update",
        Rule::Length => "T-Length",
        Rule::Var(_) => "T-Var",
        Rule::Fail => "T-Fail",
        Rule::If { .. } if matches!(&end.kind, End::Branch(branch) if branch.test == Test::Null) => {
            "T-IfNull"
        }
        Rule::If { .. } => "T-If",
        Rule::Sub(_) => "T-Sub",
        Rule::Unfold(_) => "T-Unfold",
        Rule::Measure(..) => "T-Measure",
        Rule::Same { .. } => "T-Same",
        Rule::Exit(_) => "T-Exit",
    }
}
