//! Deliberately unsound variants of the typing rules, against which the fuzzer is measured.
//!
//! They exist only under the cargo feature `unsound`. Without it, each `unsound!` line is nothing at all.

#[cfg(feature = "unsound")]
mod variants;

#[cfg(feature = "unsound")]
pub use variants::{Conclusion, Flaw, VARIANTS, Variant};

/// A wrong step, taken only while its variant is on: `Name => statement`, or `Name => let x = value` to
/// replace a binding. `Name if condition` narrows it.
#[cfg(feature = "unsound")]
macro_rules! unsound {
    (let $name:ident = $value:expr) => {
        let $name = $value;
    };
    ($variant:ident $(if $condition:expr)? => let $name:ident = $value:expr) => {
        let $name = if crate::unsound::Conclusion::$variant.is_drawn() $(&& $condition)? { $value } else { $name };
    };
    ($variant:ident $(if $condition:expr)? => $step:expr) => {
        if crate::unsound::Conclusion::$variant.is_drawn() $(&& $condition)? {
            $step;
        }
    };
}

#[cfg(not(feature = "unsound"))]
macro_rules! unsound {
    ($($anything:tt)*) => {};
}
