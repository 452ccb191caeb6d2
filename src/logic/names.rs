//! Variables and call-site labels.

/// A program variable or a ghost. Each is bound at one place in a program.
///
/// In a formula a variable stands for its *measure*: an integer's value, an array's length, and for a
/// reference 0 if it is null and 1 if it is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

impl Var {
    /// ν, the value that a refinement speaks of.
    pub const NU: Var = Var(0);
    /// ι, the index in the refinement of an array's contents.
    pub const INDEX: Var = Var(1);
    /// How many numbers ν and ι take up.
    pub const RESERVED: u32 = 2;

    /// The first ghost: a name that the kernel gives to a value. Program variables come before it.
    pub const FIRST_GHOST: Var = Var(1 << 29);
    const FIRST_BOUND: u32 = 1 << 30;
    /// The first of the variables that stand for any value while two types are compared.
    pub const FIRST_ARBITRARY: Var = Var(1 << 31);

    const FIRST_QUANTIFIED: u32 = 0xC000_0000;
    const FIRST_SKOLEM: u32 = 0xD000_0000;

    /// One of the variables of a `forall`. It binds them all, so none is ever nested in another.
    pub fn quantified(position: usize) -> Var {
        Var(Var::FIRST_QUANTIFIED + position as u32)
    }

    /// Which of a `forall`'s variables this is.
    pub fn quantifier_position(self) -> Option<usize> {
        (Var::FIRST_QUANTIFIED..Var::FIRST_SKOLEM)
            .contains(&self.0)
            .then(|| (self.0 - Var::FIRST_QUANTIFIED) as usize)
    }

    pub fn is_quantified(self) -> bool {
        self.quantifier_position().is_some()
    }

    /// Stands for a counterexample to a `forall`, within one query.
    pub fn skolem(number: u32) -> Var {
        Var(Var::FIRST_SKOLEM + number)
    }

    /// This variable as one that a type binds. Those have numbers of their own, so substitution captures none.
    pub fn as_bound(self) -> Var {
        Var(self.0 | Var::FIRST_BOUND)
    }

    /// The inverse of [`Var::as_bound`].
    pub fn as_free(self) -> Var {
        Var(self.0 & !Var::FIRST_BOUND)
    }

    /// The variable for one argument, in the formula that solves a predicate.
    pub fn parameter(position: usize) -> Var {
        Var(Var::FIRST_BOUND + position as u32)
    }

    pub fn is_bound(self) -> bool {
        (Var::FIRST_BOUND..Var::FIRST_ARBITRARY.0).contains(&self.0)
    }

    pub fn is_arbitrary(self) -> bool {
        self >= Var::FIRST_ARBITRARY
    }

    pub fn is_ghost(self) -> bool {
        (Var::FIRST_GHOST.0..Var::FIRST_BOUND).contains(&self.0)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A call site, ℓ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub u32);

impl Label {
    /// Pads a call string past its end. No call site has this label.
    pub const NONE: Label = Label(u32::MAX);
}
