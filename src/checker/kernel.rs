//! The kernel's state, and the two points through which every premise passes.

use super::loops::Head;
use super::program::Flow;
use super::{Checked, Event, Judgment, Mismatch, Origin, Origins, Passed, Premise, Rejection, RuleName};
use crate::logic::{Facts, Formula, Prover, Term, Var, Verdict};
use crate::syntax::Span;
use crate::syntax::core::{FunctionId, Path, Point, Program};
use crate::typing::{Definition, Environment, Frame, FunctionType, Type};

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Also prove that no null is dereferenced.
    pub check_null: bool,
    /// Keep a [`Judgment`] for each rule applied.
    pub record: bool,
}

/// `facts ∧ hypothesis ⇒ goal`, for all values of the ghosts and all contexts.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub function: FunctionId,
    pub rule: RuleName,
    pub premise: Premise,
    pub span: Span,
    pub facts: Facts,
    pub hypothesis: Formula,
    pub goal: Formula,
}

/// Decides implications. Only [`super::prove`], which brings its own, shows that a program is well typed.
pub trait Oracle {
    fn decide(&mut self, obligation: &Obligation) -> Verdict;

    /// The run-time checks that need no proof, and that hold from there on.
    fn passed(&self) -> Option<&Passed> {
        None
    }
}

impl Oracle for Prover {
    fn decide(&mut self, obligation: &Obligation) -> Verdict {
        self.prove(&obligation.facts, &obligation.hypothesis, &obligation.goal)
    }
}

/// Checks the body of one function.
pub struct Kernel<'a> {
    pub(super) program: &'a Program,
    pub(super) definitions: &'a [Definition],
    pub(super) signatures: &'a [FunctionType],
    pub(super) options: Options,
    pub(super) function: FunctionId,
    /// The function's output, once its input ghosts have names.
    pub(super) output: Frame,
    /// The loops around the rule at hand, the innermost last.
    pub(super) loops: Vec<Head>,
    pub(super) origins: Origins,
    pub(super) rule: RuleName,
    pub(super) span: Span,
    /// The statement or block end that the rule types, if it types one.
    pub(super) point: Option<Point>,
    pub(super) next_ghost: Var,
    pub(super) events: Vec<Event>,
    pub(super) aliases: Vec<(Span, bool)>,
    pub(super) implications: Vec<Obligation>,
    pub(super) inputs: Vec<(Point, Facts)>,
    /// What the current statement's checks have shown by being passed.
    pub(super) granted: Vec<Formula>,
    oracle: &'a mut dyn Oracle,
}

impl<'a> Kernel<'a> {
    pub fn new(
        program: &'a Program,
        (definitions, signatures): (&'a [Definition], &'a [FunctionType]),
        function: FunctionId,
        options: Options,
        oracle: &'a mut dyn Oracle,
    ) -> Kernel<'a> {
        Kernel {
            program,
            definitions,
            signatures,
            options,
            function,
            output: Frame::of(Vec::new()),
            loops: Vec::new(),
            origins: Origins::default(),
            rule: "T-FunDef",
            span: program.function(function).header,
            point: None,
            next_ghost: Var::FIRST_GHOST,
            events: Vec::new(),
            aliases: Vec::new(),
            implications: Vec::new(),
            inputs: Vec::new(),
            granted: Vec::new(),
            oracle,
        }
    }

    /// The ghost after the last one introduced.
    pub fn next_ghost(&self) -> Var {
        self.next_ghost
    }

    pub fn output(&self) -> &Frame {
        &self.output
    }

    /// Starts on a rule application.
    pub fn begin(&mut self, rule: RuleName, span: Span, first_ghost: Var) {
        (self.rule, self.span, self.point, self.next_ghost) = (rule, span, None, first_ghost);
    }

    /// A premise that the kernel decides by itself.
    pub(super) fn require(&self, env: &Environment, premise: Premise, holds: bool) -> Checked {
        unsound!(let holds = holds || super::wrong::waives(self.rule, premise));
        if holds { Ok(()) } else { Err(self.reject(env, premise)) }
    }

    /// A premise `Γ ⊨ hypothesis ⟹ goal`.
    pub(super) fn entail(
        &mut self,
        env: &Environment,
        premise: Premise,
        hypothesis: &Formula,
        goal: Formula,
    ) -> Checked {
        if goal.is_top() || hypothesis.is_bottom() {
            return Ok(());
        }
        if self.point.zip(self.oracle.passed()).is_some_and(|(point, passed)| passed.includes(point, premise))
        {
            // T-Assert and the rules that follow a reference add their own fact to Γ.
            if !matches!(premise, Premise::Assertion | Premise::NotNull) {
                self.granted.push(hypothesis.implies(&goal));
            }
            return Ok(());
        }
        let (function, rule, span, facts) = (self.function, self.rule, self.span, env.facts.clone());
        let obligation =
            Obligation { function, rule, premise, span, facts, hypothesis: hypothesis.clone(), goal };
        let verdict = self.oracle.decide(&obligation);
        if let Err(mut rejection) = self.require(env, premise, verdict == Verdict::Valid) {
            rejection.implication = Some((obligation.hypothesis, obligation.goal, verdict));
            return Err(rejection);
        }
        self.note(|| Event::Proved {
            premise,
            hypothesis: hypothesis.clone(),
            goal: obligation.goal.clone(),
        });
        self.implications.push(obligation);
        Ok(())
    }

    /// A premise `Γ ⊨ goal`.
    pub(super) fn prove(&mut self, env: &Environment, premise: Premise, goal: Formula) -> Checked {
        self.entail(env, premise, &Formula::top(), goal)
    }

    /// For a premise without which the rule has no conclusion at all.
    pub(super) fn reject(&self, env: &Environment, premise: Premise) -> Box<Rejection> {
        Box::new(Rejection {
            function: self.function,
            rule: self.rule,
            premise,
            span: self.span,
            environment: env.clone(),
            origins: self.origins.clone(),
            mismatch: None,
            implication: None,
            arm: None,
            checked: Default::default(),
            options: self.options,
            later: Vec::new(),
        })
    }

    pub(super) fn fresh(&mut self, env: &Environment, origin: Origin) -> Checked<Var> {
        let ghost = self.next_ghost;
        self.require(env, Premise::Fresh, ghost.is_ghost() && !self.origins.contains_key(&ghost))?;
        self.origins.insert(ghost, origin);
        self.next_ghost = Var(ghost.0 + 1);
        Ok(ghost)
    }

    pub(super) fn type_at(&self, env: &Environment, path: &Path) -> Checked<Type> {
        let root = env.get(path.root).ok_or_else(|| self.reject(env, Premise::Bound))?;
        root.at(&path.steps).cloned().ok_or_else(|| self.reject(env, Premise::Shape))
    }

    /// The name of an integer variable's value.
    pub(super) fn integer(&self, env: &Environment, var: Var) -> Checked<Term> {
        let ty = self.type_at(env, &var.into())?;
        ty.name().filter(|_| matches!(ty, Type::Int(_))).ok_or_else(|| self.reject(env, Premise::Shape))
    }

    pub(super) fn note(&mut self, event: impl FnOnce() -> Event) {
        if self.options.record {
            self.events.push(event());
        }
    }

    /// Opens the record of a rule application, if records are kept.
    pub(super) fn judgment(&self, point: Option<Point>, env: &Environment) -> Option<Judgment> {
        self.options.record.then(|| Judgment {
            rule: self.rule,
            span: self.span,
            point,
            before: env.clone(),
            after: None,
            events: Vec::new(),
            blocks: Vec::new(),
            rejected: false,
        })
    }

    /// Completes a record with the events since the last one.
    pub(super) fn conclude(
        &mut self,
        judgment: Option<Judgment>,
        after: Option<&Environment>,
    ) -> Option<Judgment> {
        let mut judgment = judgment?;
        judgment.events.append(&mut self.events);
        judgment.after = after.cloned();
        Some(judgment)
    }

    /// Completes the record of a rule that may have failed.
    pub(super) fn close(&mut self, judgment: Option<Judgment>, flow: &Checked<Flow>) -> Option<Judgment> {
        let after = flow.as_ref().ok().and_then(Option::as_ref);
        self.conclude(judgment, after).map(|judgment| Judgment { rejected: flow.is_err(), ..judgment })
    }
}

/// Adds to a rejection which place had the wrong type.
pub(super) fn blame<T>(result: Checked<T>, place: &Path, found: Option<&Type>, needed: &Type) -> Checked<T> {
    result.map_err(|mut rejection| {
        rejection.mismatch =
            Some(Mismatch { place: place.clone(), found: found.cloned(), needed: needed.clone() });
        rejection
    })
}
