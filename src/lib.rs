//! A toolkit for ConSORT (Toman et al., ESOP 2020): refinement types with fractional ownership.
//!
//! Start from [`Program`], which can be run, stepped, checked and verified. A program that links this crate
//! needs Z3's folder on its run path; `docs/install.md` shows the `build.rs` that sets it.

#[macro_use]
mod unsound;

mod analysis;
mod api;
mod checker;
mod cli;
mod elaboration;
mod inference;
mod literal;
mod logic;
mod lsp;
mod monitor;
mod report;
mod search;
mod semantics;
mod soundness;
mod syntax;
mod typing;
mod verification;

pub use api::{Answer, Cancel, Machine, Options, Program, Step};
pub use logic::{Integer, NotAnInteger};
pub use report::Outcome;
pub use report::message::{Diagnostic, Label, Range, Severity};
pub use report::obligations::{Obligation, ObligationKind, ObligationOutcome};

/// The `consort` command. It is public only for the binary's sake.
#[doc(hidden)]
pub use cli::main as command_line;

/// Every module, for the project's own tests, benchmarks and fuzz targets. It may change in any release.
#[cfg(feature = "unstable")]
#[doc(hidden)]
pub mod unstable {
    macro_rules! expose {
        ($($module:ident,)*) => {
            $(pub mod $module {
                pub use crate::$module::*;
            })*
        };
    }
    expose! {
        analysis,
        checker,
        cli,
        elaboration,
        inference,
        literal,
        logic,
        monitor,
        report,
        semantics,
        soundness,
        syntax,
        typing,
        verification,
    }
}
