//! A toolkit for ConSORT (Toman et al., ESOP 2020): refinement types with fractional ownership.

mod cli;
mod logic;
mod report;
mod semantics;
mod syntax;

/// The `consort` command. It is public only for the binary's sake.
#[doc(hidden)]
pub use cli::main as command_line;

/// Every module, for the project's own tests, benchmarks and fuzz targets. It may change in any release.
#[cfg(feature = "unstable")]
#[doc(hidden)]
pub mod unstable {
    pub mod logic {
        pub use crate::logic::*;
    }
    pub mod cli {
        pub use crate::cli::*;
    }
    pub mod report {
        pub use crate::report::*;
    }
    pub mod semantics {
        pub use crate::semantics::*;
    }
    pub mod syntax {
        pub use crate::syntax::*;
    }
}
