//! The derivation that the checker builds, and the two ways in which a rule asks for a premise.

use super::types::{Environment, FunctionType, Type};
use crate::logic::{Formula, Prover, Var, Verdict};
use crate::syntax::Span;
use crate::syntax::core::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Premise {
    Typed,
    Scope,
    Context,
    Range,
    Unowned,
    Shape,
    Distinct,
    Split,
    Sum,
    Writable,
    Assertion,
    Divisor,
    Refinement,
    Ownership,
}

impl Premise {
    /// The rule that has the premise, if it is not the typing rule itself, and the premise as that prints it.
    pub fn source(self) -> (Option<&'static str>, &'static str) {
        match self {
            Premise::Typed => (None, "dom(D) = dom(Θ)"),
            Premise::Scope => (Some("WF-Phi"), "each variable of φ is an integer in Γ"),
            Premise::Context => (Some("WF-Phi"), "FCV(φ) ⊆ CV(L)"),
            Premise::Range => (Some("WF-Ownership"), "r ∈ [0, 1]"),
            Premise::Unowned => (Some("WF-Ownership"), "in τ ref 0, τ is ⊤"),
            Premise::Shape => (None, "Γ gives the variable a type of the right shape"),
            Premise::Distinct => (None, "the operands are distinct"),
            Premise::Split => (None, "τ = τ₁ + τ₂"),
            Premise::Sum => (Some("Tadd-Ref"), "r₁ + r₂ ≤ 1"),
            Premise::Writable => (None, "Γ(y) = τ′ ref 1"),
            Premise::Assertion => (None, "Γ ⊨ φ"),
            Premise::Divisor => (None, "Γ ⊨ z ≠ 0"),
            Premise::Refinement => (Some("S-Int"), "Γ ⊨ φ₁ ⟹ φ₂"),
            Premise::Ownership => (Some("S-Ref"), "r₁ ≥ r₂"),
        }
    }
}

#[derive(Debug, Default)]
pub struct Derivation {
    /// Each comes after the step that it is inside, and after its earlier siblings.
    pub steps: Vec<Step>,
}

/// One application of a rule.
#[derive(Debug)]
pub struct Step {
    pub parent: Option<usize>,
    pub rule: &'static str,
    pub role: Role,
    pub span: Span,
    pub before: Environment,
    /// `None` if the check ended here. For a function or an arm, Γ where its body starts.
    pub after: Option<Environment>,
    /// The implications, and the premises that fail.
    pub checks: Vec<Check>,
}

/// What a step is for, where its span does not say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Text,
    Binds(Var),
    /// A T-Var that puts the value of the second variable under the first.
    Gives(Var, Var),
    Arm(usize),
    /// A T-Sub to a callee's input types.
    Arguments,
    /// A T-Sub to the output types of the function whose header this is.
    Returns(Span),
    /// A T-Sub that drops the variables of a block.
    Leaves,
    /// A T-Sub to the environment that both arms end in.
    Joins,
}

#[derive(Debug)]
pub struct Check {
    pub premise: Premise,
    pub span: Span,
    /// The variable that it is about, and the types in the order that the premise has them.
    pub subject: Option<Var>,
    pub types: Vec<Type>,
    pub claim: Option<Claim>,
}

/// `Γ ⊨ hypothesis ⟹ goal`, for the Γ before the step.
#[derive(Debug)]
pub struct Claim {
    pub hypothesis: Formula,
    pub goal: Formula,
    pub verdict: Verdict,
}

impl Check {
    pub fn holds(&self) -> bool {
        self.claim.as_ref().is_some_and(|claim| claim.verdict == Verdict::Valid)
    }

    pub fn is_undecided(&self) -> bool {
        self.claim.as_ref().is_some_and(|claim| claim.verdict == Verdict::Unknown)
    }
}

impl Derivation {
    /// The premises that do not hold. The derivation is valid if there are none.
    pub fn faults(&self) -> impl Iterator<Item = (&Step, &Check)> {
        let checks = self.steps.iter().flat_map(|step| step.checks.iter().map(move |check| (step, check)));
        checks.filter(|(_, check)| !check.holds())
    }
}

/// A fault is on record that leaves no Γ to go on from.
pub struct Stuck;

pub type Checked<T = ()> = Result<T, Stuck>;

pub struct Checker<'a> {
    pub program: &'a Program,
    /// Θ, without the types that are missing or ill formed.
    pub theta: Vec<Option<FunctionType>>,
    /// Whether L is λ, and not ε.
    pub in_function: bool,
    pub prover: &'a mut Prover,
    pub derivation: Derivation,
    /// The step in progress.
    pub current: Option<usize>,
}

impl Checker<'_> {
    /// Applies a rule, which gives the Γ that its statement's continuation starts from.
    pub fn step(
        &mut self,
        (rule, role, span): (&'static str, Role, Span),
        gamma: &Environment,
        apply: impl FnOnce(&mut Self) -> Checked<Environment>,
    ) -> Checked<Environment> {
        let (parent, index) = (self.current, self.derivation.steps.len());
        let step = Step { parent, rule, role, span, before: gamma.clone(), after: None, checks: Vec::new() };
        self.derivation.steps.push(step);
        let after = self.inside(index, apply)?;
        self.derivation.steps[index].after = Some(after.clone());
        Ok(after)
    }

    /// Whatever `apply` records belongs to the step at `index`.
    pub fn inside<T>(&mut self, index: usize, apply: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.current.replace(index);
        let result = apply(self);
        self.current = outer;
        result
    }

    fn record(&mut self, premise: Premise, about: About, claim: Option<Claim>) {
        let step = &mut self.derivation.steps[self.current.expect("a premise belongs to a step")];
        let (span, types) = (about.span.unwrap_or(step.span), about.types.iter().copied().cloned().collect());
        step.checks.push(Check { premise, span, subject: about.subject, types, claim });
    }

    pub fn fail(&mut self, premise: Premise, about: About) -> Stuck {
        self.record(premise, about, None);
        Stuck
    }

    pub fn require(&mut self, holds: bool, premise: Premise, about: About) -> Checked {
        if holds { Ok(()) } else { Err(self.fail(premise, about)) }
    }

    /// `Γ ⊨ hypothesis ⟹ goal`. If it fails the check goes on, to find the other faults.
    pub fn entail(
        &mut self,
        gamma: &Environment,
        [hypothesis, goal]: [&Formula; 2],
        premise: Premise,
        about: About,
    ) -> bool {
        let verdict = self.prover.prove(&Type::denotation(gamma), hypothesis, goal);
        let holds = verdict == Verdict::Valid;
        self.record(
            premise,
            about,
            Some(Claim { hypothesis: hypothesis.clone(), goal: goal.clone(), verdict }),
        );
        holds
    }
}

/// What a message needs to know of a premise.
#[derive(Clone, Copy, Default)]
pub struct About<'a> {
    /// If it is not the step's.
    pub span: Option<Span>,
    pub subject: Option<Var>,
    pub types: &'a [&'a Type],
}

pub fn about<'a>(subject: Var, types: &'a [&'a Type]) -> About<'a> {
    About { span: None, subject: Some(subject), types }
}

impl<'a> About<'a> {
    pub fn at(self, span: Option<Span>) -> About<'a> {
        About { span, ..self }
    }
}
