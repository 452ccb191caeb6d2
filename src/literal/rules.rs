//! The paper's typing rules, in the order of its figures.
//!
//! A rule for a statement has a premise `Γ₁ ⊢ e : τ ⇒ Γ′` for the continuation. Its function gives Γ₁, and
//! [`Checker::block`] goes on from there.

use super::choices::{self, Wishes};
use super::grammar::{Block, Form, Function, Statement};
use super::record::{About, Checked, Checker, Derivation, Premise, Role, Stuck, about};
use super::types::{CallSite, Environment, FunctionType, Ownership, Type};
use crate::logic::{Formula, Integer, Label, Prover, Term, Var};
use crate::syntax::core::{self, Program};
use crate::syntax::{Operator, Span};
use itertools::Itertools;
use num_traits::{One, Zero};

/// The `τ ⇒ Γ′` that a block must end in. Γ′ has no other variables, which is each `let`'s `x ∉ dom(Γ′)`.
#[derive(Clone, Copy)]
struct Goal<'a> {
    outer: &'a Environment,
    /// The variable for the value, unless that is discarded.
    result: Option<Var>,
    /// The types that are written for it, and where.
    written: &'a [(Var, Type)],
    span: Option<Span>,
    role: Role,
}

impl<'a> Goal<'a> {
    fn before(next: Option<&'a Statement>, outer: &'a Environment, result: Option<Var>) -> Goal<'a> {
        let next = next.filter(|next| !next.written().is_empty());
        let (written, span) = (next.map_or(&[][..], Statement::written), next.map(|next| next.span));
        Goal { outer, result, written, span, role: if next.is_some() { Role::Text } else { Role::Leaves } }
    }

    fn has(&self, x: Var) -> bool {
        self.outer.contains_key(&x) || self.result == Some(x)
    }
}

/// ```text
/// ∀d ∈ D. Θ ⊢ d     dom(D) = dom(Θ)              Θ ⊢ D     ⊢ Θ     Θ | ε | • ⊢ e : τ ⇒ Γ
/// ───────────────────────────────── T-Funs       ─────────────────────────────────────── T-Prog
/// Θ ⊢ D                                          ⊢ ⟨D, e⟩
/// ```
pub fn t_prog(program: &Program, functions: &[Function], prover: &mut Prover) -> Derivation {
    let (theta, derivation, current, empty) = Default::default();
    let mut checker = Checker { program, theta, in_function: true, prover, derivation, current };
    let (main, definitions) = functions.split_last().expect("a program has a main body");
    for (function, source) in definitions.iter().zip(&program.functions) {
        let rule = if function.ty.is_ok() { "WF-FunType" } else { "T-Funs" };
        let checked = checker.step((rule, Role::Text, source.header), &empty, |this| match &function.ty {
            Ok(ty) => this.wf_fun_type(ty, source.result).map(|()| Environment::new()),
            Err(x) => Err(this.fail(Premise::Typed, about(*x, &[]).at(Some(program.var(*x).span)))),
        });
        checker.theta.push(checked.ok().and(function.ty.clone().ok()));
    }
    for ((function, source), ty) in definitions.iter().zip(&program.functions).zip(checker.theta.clone()) {
        ty.into_iter().for_each(|ty| checker.t_fun_def(source, &ty, &function.body));
    }
    checker.in_function = false;
    let heading = ("T-Prog", Role::Text, program.function(program.main()).header);
    _ = checker.body(heading, [&empty; 2], &main.body, Goal::before(None, &empty, None));
    checker.derivation
}

impl Checker<'_> {
    /// ```text
    /// Θ(f) = ∀λ. ⟨x⃗: τ⃗⟩ → ⟨x⃗: τ⃗′ | τ⟩     Θ | λ | x⃗: τ⃗ ⊢ e : τ ⇒ x⃗: τ⃗′
    /// ─────────────────────────────────────────────────────────────────── T-FunDef
    /// Θ ⊢ f ↦ (x⃗) e
    /// ```
    fn t_fun_def(&mut self, source: &core::Function, ty: &FunctionType, e: &Block) {
        let (outer, result) = (&ty.inputs.iter().cloned().collect(), source.result);
        let written = &[&ty.outputs[..], &[(result, ty.result.clone())]].concat();
        let goal =
            Goal { outer, result: Some(result), written, span: None, role: Role::Returns(source.header) };
        let heading = ("T-FunDef", Role::Text, source.header);
        if let Ok((step, end)) = self.body(heading, [&Environment::new(), outer], e, goal) {
            _ = self
                .inside(step, |this| this.t_sub(goal.role, e.end, &end, written.iter().cloned().collect()));
        }
    }

    /// Checks a function's body or an arm from `start`, under a step of its own. Gives that step and Γ′.
    fn body(
        &mut self,
        heading: (&'static str, Role, Span),
        [gamma, start]: [&Environment; 2],
        e: &Block,
        goal: Goal,
    ) -> Checked<(usize, Environment)> {
        let index = self.derivation.steps.len();
        let start = self.step(heading, gamma, |_| Ok(start.clone()))?;
        Ok((index, self.inside(index, |this| this.block(start, e, goal))?))
    }

    /// `Γ ⊢ e : τ ⇒ Γ′`. It ends with a T-Sub to the goal, which for a branch is inside each arm.
    fn block(&mut self, mut gamma: Environment, e: &Block, goal: Goal) -> Checked<Environment> {
        for (index, statement) in e.statements.iter().enumerate() {
            let (next, span) = (e.statements.get(index + 1), statement.span);
            gamma = match &statement.form {
                Form::If(_, x, arms) if next.is_none() => return self.t_if(span, &gamma, *x, arms, goal),
                Form::If(result, x, arms) => {
                    self.t_if(span, &gamma, *x, arms, Goal::before(next, &gamma, Some(*result)))?
                }
                Form::Seq(e1) => self.t_seq(span, &gamma, e1, next)?,
                Form::Sub(written, live) => {
                    let is_needed =
                        |x| goal.has(x) || live.contains(&x) || self.program.var(x).name.is_some();
                    self.t_sub(Role::Text, span, &gamma, choices::rewrite(&gamma, written, is_needed))?
                }
                Form::Leave(live) => {
                    let is_local = |x| span.range().contains(&self.program.var(x).span.range().start);
                    let stays = |x| goal.has(x) || live.contains(&x) || !is_local(x);
                    self.t_sub(Role::Leaves, span, &gamma, choices::restrict(&gamma, &[], stays))?
                }
                Form::Var(result, x, wishes) => self.t_var(span, &gamma, *result, *x, wishes)?,
                Form::Let(x, y, wishes) => self.t_let(span, &gamma, *x, *y, wishes)?,
                Form::LetInt(x, n) => self.t_let_int(span, &gamma, *x, n)?,
                Form::MkRef(x, y, wishes) => self.t_mkref(span, &gamma, *x, *y, wishes)?,
                Form::Deref(x, y, wishes) => self.t_deref(span, &gamma, *x, *y, wishes)?,
                Form::Assert(phi) => self.t_assert(span, &gamma, phi)?,
                Form::Assign(y, x, wishes) => self.t_assign(span, &gamma, *y, *x, wishes)?,
                Form::Alias(x, y, wishes) => self.t_alias(span, &gamma, *x, *y, wishes)?,
                Form::AliasPtr(x, y, wishes) => self.t_alias_ptr(span, &gamma, *x, *y, wishes)?,
                Form::Call(x, f, label, ys) => self.t_call(span, &gamma, *x, (*f, *label), ys)?,
                Form::Prim(x, operator, ys) => self.t_prim(span, &gamma, *x, *operator, *ys)?,
                Form::Input(x, phi) => self.t_input(span, &gamma, *x, phi)?,
            };
        }
        let last = choices::restrict(&gamma, goal.written, |x| goal.has(x));
        self.t_sub(goal.role, goal.span.unwrap_or(e.end), &gamma, last)
    }

    /// ```text
    /// ──────────────────────────────────────── T-Var
    /// Γ[x: τ₁ + τ₂] ⊢ x : τ₁ ⇒ Γ[x ↩ τ₂]
    /// ```
    fn t_var(
        &mut self,
        span: Span,
        gamma: &Environment,
        result: Var,
        x: Var,
        wishes: &Wishes,
    ) -> Checked<Environment> {
        self.step(("T-Var", Role::Gives(result, x), span), gamma, |this| {
            let tau = this.lookup(gamma, x)?;
            let [tau2, tau1] = this.split(gamma, x, tau, wishes)?;
            Ok(gamma.update(x, tau2).update(result, tau1))
        })
    }

    /// ```text
    /// Γ[y ↩ τ₁ ∧ᵧ y =τ₁ x], x: (τ₂ ∧ₓ x =τ₂ y) ⊢ e : τ ⇒ Γ′     x ∉ dom(Γ′)
    /// ───────────────────────────────────────────────────────────────────── T-Let
    /// Γ[y: τ₁ + τ₂] ⊢ let x = y in e : τ ⇒ Γ′
    /// ```
    fn t_let(
        &mut self,
        span: Span,
        gamma: &Environment,
        x: Var,
        y: Var,
        wishes: &Wishes,
    ) -> Checked<Environment> {
        self.step(("T-Let", Role::Binds(x), span), gamma, |this| {
            let tau = this.lookup(gamma, y)?;
            let [tau1, tau2] = this.split(gamma, y, tau, wishes)?;
            let gamma = gamma.update(y, tau1.strengthened(y, &tau1.equality(y, x)));
            Ok(gamma.update(x, tau2.strengthened(x, &tau2.equality(x, y))))
        })
    }

    /// ```text
    /// Γ, x: {ν: int | ν = n} ⊢ e : τ ⇒ Γ′     x ∉ dom(Γ′)
    /// ─────────────────────────────────────────────────── T-LetInt
    /// Γ ⊢ let x = n in e : τ ⇒ Γ′
    /// ```
    fn t_let_int(&mut self, span: Span, gamma: &Environment, x: Var, n: &Integer) -> Checked<Environment> {
        self.step(("T-LetInt", Role::Binds(x), span), gamma, |_| {
            Ok(gamma.update(x, exactly(&n.clone().into())))
        })
    }

    /// ```text
    /// Γ[x ↩ {ν: int | φ ∧ ν = 0}] ⊢ e₁ : τ ⇒ Γ′     Γ[x ↩ {ν: int | φ ∧ ν ≠ 0}] ⊢ e₂ : τ ⇒ Γ′
    /// ──────────────────────────────────────────────────────────────────────────────────────── T-If
    /// Γ[x: {ν: int | φ}] ⊢ ifz x then e₁ else e₂ : τ ⇒ Γ′
    /// ```
    fn t_if(
        &mut self,
        span: Span,
        gamma: &Environment,
        x: Var,
        arms: &[Block; 2],
        goal: Goal,
    ) -> Checked<Environment> {
        self.step(("T-If", Role::Text, span), gamma, |this| {
            let (phi, zero) = (this.integer(gamma, x)?, Formula::zero(Var::NU.into()));
            let mut arm = |index: usize, test: &Formula| {
                let start = gamma.update(x, Type::Int(phi.and(test)));
                this.body(("T-Arm", Role::Arm(index), span), [gamma, &start], &arms[index], goal)
            };
            let ends = [arm(0, &zero)?, arm(1, &!&zero)?];
            let common = choices::join([&ends[0].1, &ends[1].1], x);
            for (arm, end) in &ends {
                this.inside(*arm, |this| this.t_sub(Role::Joins, span, end, common.clone()))?;
            }
            Ok(common)
        })
    }

    /// ```text
    /// Γ[y ↩ τ₁], x: (τ₂ ∧ₓ x =τ₂ y) ref 1 ⊢ e : τ ⇒ Γ′     x ∉ dom(Γ′)
    /// ──────────────────────────────────────────────────────────────── T-MkRef
    /// Γ[y: τ₁ + τ₂] ⊢ let x = mkref y in e : τ ⇒ Γ′
    /// ```
    fn t_mkref(
        &mut self,
        span: Span,
        gamma: &Environment,
        x: Var,
        y: Var,
        wishes: &Wishes,
    ) -> Checked<Environment> {
        self.step(("T-MkRef", Role::Binds(x), span), gamma, |this| {
            let tau = this.lookup(gamma, y)?;
            let [tau1, tau2] = this.split(gamma, y, tau, wishes)?;
            let contents = tau2.strengthened(x, &tau2.equality(x, y));
            Ok(gamma.update(y, tau1).update(x, contents.reference(Ownership::one())))
        })
    }

    /// ```text
    /// Γ ⊢ e₁ : τ′ ⇒ Γ′     Γ′ ⊢ e₂ : τ″ ⇒ Γ″
    /// ────────────────────────────────────── T-Seq
    /// Γ ⊢ e₁; e₂ : τ″ ⇒ Γ″
    /// ```
    fn t_seq(
        &mut self,
        span: Span,
        gamma: &Environment,
        e1: &Block,
        next: Option<&Statement>,
    ) -> Checked<Environment> {
        let goal = Goal::before(next, gamma, None);
        self.step(("T-Seq", Role::Text, span), gamma, |this| this.block(gamma.clone(), e1, goal))
    }

    /// ```text
    /// τ′ = τ₁ ∧ᵧ y =τ₁ x if r > 0, and τ₁ if r = 0     Γ[y ↩ τ′ ref r], x: τ₂ ⊢ e : τ ⇒ Γ′     x ∉ dom(Γ′)
    /// ───────────────────────────────────────────────────────────────────────────────────────────────── T-Deref
    /// Γ[y: (τ₁ + τ₂) ref r] ⊢ let x = *y in e : τ ⇒ Γ′
    /// ```
    fn t_deref(
        &mut self,
        span: Span,
        gamma: &Environment,
        x: Var,
        y: Var,
        wishes: &Wishes,
    ) -> Checked<Environment> {
        self.step(("T-Deref", Role::Binds(x), span), gamma, |this| {
            let (contents, r) = this.reference(gamma, y)?;
            let [tau1, tau2] = this.split(gamma, y, contents, wishes)?;
            let kept = if r.is_zero() { tau1 } else { tau1.strengthened(y, &tau1.equality(y, x)) };
            Ok(gamma.update(y, kept.reference(r.clone())).update(x, tau2))
        })
    }

    /// ```text
    /// Γ ⊨ φ     ε | Γ ⊢ φ     Γ ⊢ e : τ ⇒ Γ′
    /// ────────────────────────────────────── T-Assert
    /// Γ ⊢ assert(φ); e : τ ⇒ Γ′
    /// ```
    fn t_assert(&mut self, span: Span, gamma: &Environment, phi: &Formula) -> Checked<Environment> {
        self.step(("T-Assert", Role::Text, span), gamma, |this| {
            this.wf_phi(gamma, phi, false, About::default())?;
            Ok(this.show(gamma, phi, Premise::Assertion))
        })
    }

    /// ```text
    /// τ′ and τ₂ have one shape     Γ[x ↩ τ₁][y ↩ (τ₂ ∧ᵧ y =τ₂ x) ref 1] ⊢ e : τ ⇒ Γ′
    /// ────────────────────────────────────────────────────────────────────────────── T-Assign
    /// Γ[x: τ₁ + τ₂][y: τ′ ref 1] ⊢ y := x; e : τ ⇒ Γ′
    /// ```
    fn t_assign(
        &mut self,
        span: Span,
        gamma: &Environment,
        y: Var,
        x: Var,
        wishes: &Wishes,
    ) -> Checked<Environment> {
        self.step(("T-Assign", Role::Text, span), gamma, |this| {
            let ((old, r), tau) = (this.reference(gamma, y)?, this.lookup(gamma, x)?);
            this.require(r.is_one(), Premise::Writable, about(y, &[&gamma[&y]]))?;
            let [tau1, tau2] = this.split(gamma, x, tau, wishes)?;
            this.require(old.is_similar(&tau2), Premise::Shape, about(x, &[tau]))?;
            let contents = tau2.strengthened(y, &tau2.equality(y, x));
            Ok(gamma.update(x, tau1).update(y, contents.reference(Ownership::one())))
        })
    }

    /// ```text
    /// τ₁ ref r₁ + τ₂ ref r₂ ≈ τ₁′ ref r₁′ + τ₂′ ref r₂′     Γ[x ↩ τ₁′ ref r₁′][y ↩ τ₂′ ref r₂′] ⊢ e : τ ⇒ Γ′
    /// ─────────────────────────────────────────────────────────────────────────────────────────────── T-Alias
    /// Γ[x: τ₁ ref r₁][y: τ₂ ref r₂] ⊢ alias(x = y); e : τ ⇒ Γ′
    /// ```
    fn t_alias(
        &mut self,
        span: Span,
        gamma: &Environment,
        x: Var,
        y: Var,
        wishes: &Wishes,
    ) -> Checked<Environment> {
        self.step(("T-Alias", Role::Text, span), gamma, |this| {
            this.require(x != y, Premise::Distinct, about(x, &[]))?;
            let old = [this.lookup(gamma, x)?, this.lookup(gamma, y)?];
            let [left, right] = this.shuffle(gamma, x, old, wishes)?;
            Ok(gamma.update(x, left).update(y, right))
        })
    }

    /// ```text
    /// τ₁ ref r₁ + τ₂ ref r₂ ≈ τ₁′ ref r₁′ + τ₂′ ref r₂′
    /// Γ[x ↩ τ₁′ ref r₁′][y ↩ (τ₂′ ref r₂′) ref r] ⊢ e : τ ⇒ Γ′
    /// ───────────────────────────────────────────────────────────────── T-AliasPtr
    /// Γ[x: τ₁ ref r₁][y: (τ₂ ref r₂) ref r] ⊢ alias(x = *y); e : τ ⇒ Γ′
    /// ```
    fn t_alias_ptr(
        &mut self,
        span: Span,
        gamma: &Environment,
        x: Var,
        y: Var,
        wishes: &Wishes,
    ) -> Checked<Environment> {
        self.step(("T-AliasPtr", Role::Text, span), gamma, |this| {
            let (tau, (contents, r)) = (this.lookup(gamma, x)?, this.reference(gamma, y)?);
            let wishes = if r.is_zero() { &wishes.under_no_ownership() } else { wishes };
            let [left, right] = this.shuffle(gamma, x, [tau, contents], wishes)?;
            let whole = right.reference(r.clone());
            this.wf_type(gamma, &whole, about(y, &[&whole]).at(wishes.span))?;
            Ok(gamma.update(x, left).update(y, whole))
        })
    }

    /// ```text
    /// Γ ≤ Γ′     Γ′ ⊢ e : τ ⇒ Γ″     Γ″, τ ≤ Γ‴, τ′
    /// ───────────────────────────────────────────── T-Sub
    /// Γ ⊢ e : τ′ ⇒ Γ‴
    /// ```
    /// One application shows the first premise or the last, and leaves the other side as it is.
    fn t_sub(
        &mut self,
        role: Role,
        span: Span,
        gamma: &Environment,
        weaker: Environment,
    ) -> Checked<Environment> {
        if weaker == *gamma {
            return Ok(weaker);
        }
        self.step(("T-Sub", role, span), gamma, |this| {
            this.wf_env(&weaker)?;
            this.s_ty_env(gamma, &weaker)?;
            Ok(weaker)
        })
    }

    /// ```text
    /// Θ(f) = ∀λ. ⟨x⃗: τ⃗⟩ → ⟨x⃗: τ⃗′ | τ⟩     σα = [ℓ : L / λ]     σₓ = [y⃗ / x⃗]
    /// Γ[y⃗ ↩ σα σₓ τ⃗′], x: σα σₓ τ ⊢ e : τ′ ⇒ Γ′     x ∉ dom(Γ′)
    /// ────────────────────────────────────────────────────────────────────── T-Call
    /// Γ[y⃗: σα σₓ τ⃗] ⊢ let x = fℓ(y⃗) in e : τ′ ⇒ Γ′
    /// ```
    /// A T-Sub before it gives the arguments exactly the input types.
    fn t_call(
        &mut self,
        span: Span,
        gamma: &Environment,
        x: Var,
        (f, label): (usize, Label),
        ys: &[Var],
    ) -> Checked<Environment> {
        // The fault in a missing or ill-formed type is on record already.
        let ty = self.theta[f].clone().ok_or(Stuck)?;
        let arguments = ty.inputs.iter().zip(ys).map(|((x, _), y)| (*x, Term::from(*y))).collect();
        let sigma = CallSite { label, in_function: self.in_function, arguments };
        let with = |gamma: &Environment, types: &[(Var, Type)]| {
            ys.iter()
                .zip(types)
                .fold(gamma.clone(), |gamma, (y, (_, tau))| gamma.update(*y, sigma.apply(tau)))
        };
        let gamma = self.t_sub(Role::Arguments, span, gamma, with(gamma, &ty.inputs))?;
        self.step(("T-Call", Role::Binds(x), span), &gamma, |this| {
            this.require(ys.iter().all_unique(), Premise::Distinct, About::default())?;
            Ok(with(&gamma, &ty.outputs).update(x, sigma.apply(&ty.result)))
        })
    }

    /// ```text
    /// Γ ⊨ z ≠ 0, if op divides     Γ[y ↩ τ₁ ∧ ν = y][z ↩ τ₂ ∧ ν = z], x: {ν: int | ν = y op z} ⊢ e : τ ⇒ Γ′
    /// ─────────────────────────────────────────────────────────────────────────────────────────────── T-Prim
    /// Γ[y: τ₁][z: τ₂] ⊢ let x = y op z in e : τ ⇒ Γ′
    /// ```
    /// The paper makes `op` a function in Θ, which would forget its operands. This is the rule that results
    /// from a T-Let that copies each, and a T-Call on the copies. A type that fixes ν implies its equation.
    fn t_prim(
        &mut self,
        span: Span,
        gamma: &Environment,
        x: Var,
        op: Operator,
        [y, z]: [Var; 2],
    ) -> Checked<Environment> {
        self.step(("T-Prim", Role::Binds(x), span), gamma, |this| {
            let mut after = gamma.clone();
            if op.divides() {
                after = this.show(gamma, &!Formula::zero(z.into()), Premise::Divisor);
            }
            for operand in [y, z] {
                let phi = this.integer(&after, operand)?;
                if choices::solution(phi, Var::NU).is_none() {
                    after = after.update(operand, Type::Int(phi.and(exactly(&operand.into()).refinement())));
                }
            }
            Ok(after.update(x, exactly(&op.term(&y.into(), &z.into()))))
        })
    }

    /// ```text
    /// ε | Γ ⊢ φ     Γ, x: {ν: int | φ} ⊢ e : τ ⇒ Γ′     x ∉ dom(Γ′)
    /// ───────────────────────────────────────────────────────────── T-Input
    /// Γ ⊢ let x = (_ : φ) in e : τ ⇒ Γ′
    /// ```
    fn t_input(&mut self, span: Span, gamma: &Environment, x: Var, phi: &Formula) -> Checked<Environment> {
        self.step(("T-Input", Role::Binds(x), span), gamma, |this| {
            this.wf_phi(gamma, phi, false, About::default())?;
            Ok(gamma.update(x, Type::Int(phi.clone())))
        })
    }

    /// `τ = τ₁ + τ₂`, where τ is the type of `x` or of its contents.
    fn split(&mut self, gamma: &Environment, x: Var, tau: &Type, wishes: &Wishes) -> Checked<[Type; 2]> {
        let [tau1, tau2] = choices::divide(tau, wishes.parts.each_ref().map(Vec::as_slice));
        let types = [tau, &tau1, &tau2];
        let whole = about(x, &types).at(wishes.span);
        self.require(tau1.plus(&tau2).as_ref() == Some(tau), Premise::Split, whole)?;
        self.wf_type(gamma, &tau1, whole)?;
        self.wf_type(gamma, &tau2, whole)?;
        Ok([tau1, tau2])
    }

    /// The first premise of T-Alias and of T-AliasPtr.
    fn shuffle(
        &mut self,
        gamma: &Environment,
        x: Var,
        old: [&Type; 2],
        wishes: &Wishes,
    ) -> Checked<[Type; 2]> {
        self.reference(gamma, x)?;
        self.require(old[0].is_similar(old[1]), Premise::Shape, about(x, &old))?;
        let sum = old[0].plus(old[1]).ok_or_else(|| self.fail(Premise::Sum, about(x, &old)))?;
        let [left, right] = choices::shuffle(&sum, old[0], wishes);
        let new = [&left, &right];
        let new_sum =
            left.plus(&right).ok_or_else(|| self.fail(Premise::Sum, about(x, &new).at(wishes.span)))?;
        self.equivalent(&sum, &new_sum, about(x, &[&sum, &new_sum]).at(wishes.span))?;
        new.iter().try_for_each(|tau| self.wf_type(gamma, tau, about(x, &[tau]).at(wishes.span)))?;
        Ok([left, right])
    }

    /// `Γ ⊨ φ`, and Γ. After a fault Γ takes φ on trust, so that the fault is not reported again.
    fn show(&mut self, gamma: &Environment, phi: &Formula, premise: Premise) -> Environment {
        let holds = self.entail(gamma, [&Formula::top(), phi], premise, About::default());
        match phi.vars().last().and_then(|x| gamma.get_key_value(x)) {
            Some((x, tau)) if !holds => gamma.update(*x, tau.strengthened(*x, phi)),
            _ => gamma.clone(),
        }
    }

    /// `Γ[x: τ]`
    pub fn lookup<'g>(&mut self, gamma: &'g Environment, x: Var) -> Checked<&'g Type> {
        gamma.get(&x).ok_or_else(|| self.fail(Premise::Shape, about(x, &[])))
    }

    /// `Γ[x: {ν: int | φ}]`
    fn integer<'g>(&mut self, gamma: &'g Environment, x: Var) -> Checked<&'g Formula> {
        match self.lookup(gamma, x)? {
            Type::Int(phi) => Ok(phi),
            tau => Err(self.fail(Premise::Shape, about(x, &[tau]))),
        }
    }

    /// `Γ[x: τ ref r]`
    fn reference<'g>(&mut self, gamma: &'g Environment, x: Var) -> Checked<(&'g Type, &'g Ownership)> {
        match self.lookup(gamma, x)? {
            Type::Ref(contents, r) => Ok((contents, r)),
            tau => Err(self.fail(Premise::Shape, about(x, &[tau]))),
        }
    }
}

/// `{ν: int | ν = t}`
fn exactly(term: &Term) -> Type {
    Type::Int(Formula::equal(&Var::NU.into(), term))
}
