//! The grammar, the surface tree, shape inference, lowering to the paper's core, printing and formatting.

pub mod annotation;
mod compare;
pub mod core;
mod diagnostic;
mod encoding;
mod equations;
mod format;
pub mod limits;
mod lower;
mod operator;
mod parse;
mod print;
mod rank;
mod scope;
mod shape;
mod source;
mod splice;
pub mod surface;
mod unify;
mod uses;

pub use compare::is_same_program;
pub use diagnostic::{Diagnostic, Span};
pub use encoding::saved_like;
pub use equations::Equations;
pub use format::{WIDTH, format, format_declaration};
pub use lower::{Context, Index, Occurrence, Role, index, lower};
pub use operator::Operator;
pub use parse::{Annotations, BLANK, blank, is_letter, mend, parse};
pub use print::print;
pub use scope::Scope;
pub use shape::{Shape, ShapeId, Shapes};
#[cfg(feature = "unstable")]
pub use source::Position;
pub use source::Source;
pub use splice::Splices;

type Result<T> = std::result::Result<T, Diagnostic>;

/// Parses a program, resolves its names, infers its shapes and lowers it to the core calculus.
///
/// A deeply nested program needs the stack that [`crate::logic::with_large_stack`] gives.
pub fn compile(source: &Source) -> Result<core::Program> {
    lower(&parse(source, Annotations::Kept)?)
}

/// Like [`compile`], but as if no annotation were written. The result takes the same steps.
pub fn compile_erased(source: &Source) -> Result<core::Program> {
    lower(&parse(source, Annotations::Erased)?)
}
