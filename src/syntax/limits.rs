//! The sizes past which a program is refused, so that no later pass runs out of stack or memory.

use super::{Diagnostic, Span};

pub const FILE_BYTES: usize = 32 << 20;
/// Words and punctuation marks outside comments.
pub const TOKENS: usize = 4_000_000;
/// Levels of brackets, operators and branches. `grammar.pest` has the same number.
pub const NESTING: usize = 5_000;
/// Integers, arrays, references and tuples in one shape, with each cycle unfolded once.
pub const SHAPE_SIZE: usize = 10_000;
pub const LITERAL_DIGITS: usize = 100_000;

pub(super) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("the program is nested more than {NESTING} levels deep"))
        .help("name an inner part with `let`, or move it into a function")
}
