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
