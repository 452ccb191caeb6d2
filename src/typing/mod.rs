//! Types, ownerships, environments and type addition; the derivation as data.

mod addition;
mod context;
mod derivation;
mod environment;
mod measures;
mod ownership;
mod recursive;
mod show;
mod types;

pub use addition::{Sum, SumTarget, add_leaves, name_leaves};
pub use context::Instantiation;
pub use derivation::{Call, Derivation, Frame, FunctionType, Join, Node, Proof, Rule, Split, Subsumption};
pub use environment::Environment;
pub use measures::Reading;
pub use ownership::Ownership;
pub use recursive::{Definition, Instance, Weight};
pub use show::{Binders, TypePrinter};
pub use types::{Pointer, Refinement, Target, Type};
