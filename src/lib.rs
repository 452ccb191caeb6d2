//! A toolkit for ConSORT (Toman et al., ESOP 2020): refinement types with fractional ownership.

mod logic;
mod syntax;

/// Every module, for the project's own tests, benchmarks and fuzz targets. It may change in any release.
#[cfg(feature = "unstable")]
#[doc(hidden)]
pub mod unstable {
    pub mod logic {
        pub use crate::logic::*;
    }
    pub mod syntax {
        pub use crate::syntax::*;
    }
}
