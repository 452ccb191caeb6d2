//! Types and environments, and the paper's operations on them.

use crate::logic::{Facts, Formula, Label, Substitution, Term, Var};
use num_rational::BigRational;
use num_traits::{One, Zero};

pub type Ownership = BigRational;

/// `τ ::= {ν: int | φ} | τ ref r`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int(Formula),
    Ref(Box<Type>, Ownership),
}

/// Γ. The value of an expression stands in it under a fresh variable, as in S-Res.
pub type Environment = im::OrdMap<Var, Type>;

/// `∀λ. ⟨x⃗: τ⃗⟩ → ⟨x⃗: τ⃗′ | τ⟩`
#[derive(Clone, Debug)]
pub struct FunctionType {
    pub inputs: Vec<(Var, Type)>,
    pub outputs: Vec<(Var, Type)>,
    pub result: Type,
}

impl Type {
    pub fn reference(self, r: Ownership) -> Type {
        Type::Ref(Box::new(self), r)
    }

    /// `⊤₀ = {ν: int | ⊤}` and `⊤ᵢ = ⊤ᵢ₋₁ ref 0`, for the shape of this type.
    pub fn top(&self) -> Type {
        match self {
            Type::Int(_) => Type::Int(Formula::top()),
            Type::Ref(contents, _) => contents.top().reference(Ownership::zero()),
        }
    }

    /// ```text
    /// {ν: int | φ₁} + {ν: int | φ₂} = {ν: int | φ₁ ∧ φ₂}       Tadd-Int
    /// τ₁ ref r₁ + τ₂ ref r₂         = (τ₁ + τ₂) ref (r₁ + r₂)   Tadd-Ref
    /// ```
    pub fn plus(&self, other: &Type) -> Option<Type> {
        match (self, other) {
            (Type::Int(phi1), Type::Int(phi2)) => Some(Type::Int(phi1.and(phi2))),
            (Type::Ref(tau1, r1), Type::Ref(tau2, r2)) if r1 + r2 <= Ownership::one() => {
                Some(tau1.plus(tau2)?.reference(r1 + r2))
            }
            _ => None,
        }
    }

    /// `τ ∧ᵧ φ′`, which is `{ν: int | φ ∧ [ν/y]φ′}` for an integer and τ for a reference.
    pub fn strengthened(&self, y: Var, more: &Formula) -> Type {
        match self {
            Type::Int(phi) => Type::Int(phi.and(&more.substitute(&[(y, Var::NU.into())][..]))),
            Type::Ref(..) => self.clone(),
        }
    }

    /// `x =τ y`, which is `x = y` for integers and ⊤ for references.
    pub fn equality(&self, x: Var, y: Var) -> Formula {
        match self {
            Type::Int(_) => Formula::equal(&x.into(), &y.into()),
            Type::Ref(..) => Formula::top(),
        }
    }

    /// Whether the two have one shape.
    pub fn is_similar(&self, other: &Type) -> bool {
        self.top() == other.top()
    }

    /// The one refinement in a type, beneath all of its references.
    pub fn refinement(&self) -> &Formula {
        match self {
            Type::Int(phi) => phi,
            Type::Ref(contents, _) => contents.refinement(),
        }
    }

    pub fn with_refinement(&self, phi: Formula) -> Type {
        match self {
            Type::Int(_) => Type::Int(phi),
            Type::Ref(contents, r) => contents.with_refinement(phi).reference(r.clone()),
        }
    }

    /// Outermost first.
    pub fn ownerships(&self) -> impl Iterator<Item = &Ownership> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let Type::Ref(contents, r) = rest else { return None };
            rest = contents;
            Some(r)
        })
    }

    /// ⟦Γ⟧: `[x/ν]φ` for each `x: {ν: int | φ}`, and nothing for a reference.
    pub fn denotation(gamma: &Environment) -> Facts {
        let mut facts = Facts::default();
        for (x, tau) in gamma {
            match tau {
                Type::Int(phi) if !phi.is_top() => facts.push(phi.of(&(*x).into())),
                _ => {}
            }
        }
        facts
    }
}

/// `σα σₓ` of T-Call: `[ℓ : L / λ]` and `[y⃗ / x⃗]`, all at once.
pub struct CallSite {
    pub label: Label,
    /// Whether L is λ, and not ε.
    pub in_function: bool,
    pub arguments: Vec<(Var, Term)>,
}

impl CallSite {
    pub fn apply(&self, tau: &Type) -> Type {
        tau.with_refinement(tau.refinement().substitute(self))
    }
}

impl Substitution for CallSite {
    fn var(&self, var: Var) -> Option<Term> {
        self.arguments[..].var(var)
    }

    /// `ℓ′ ℓ⃗ ⪯ ℓ : L` holds if ℓ′ is ℓ and `ℓ⃗ ⪯ L`. Only the empty string is a prefix of ε.
    fn context(&self, prefix: &[Label]) -> Option<Formula> {
        let (first, rest) = prefix.split_first()?;
        let may_hold = *first == self.label && (self.in_function || rest.is_empty());
        Some(if may_hold { Formula::context(rest.to_vec()) } else { Formula::bottom() })
    }
}
