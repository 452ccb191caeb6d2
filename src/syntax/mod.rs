//! The grammar, the surface tree, shape inference, lowering to the paper's core, and printing.

pub mod annotation;
pub mod core;
mod diagnostic;
mod operator;
mod scope;
mod shape;

pub use diagnostic::{Diagnostic, Span};
pub use operator::Operator;
pub use scope::Scope;
pub use shape::{Shape, ShapeId, Shapes};
