//! The parser, checker and arithmetic behind `expr-kit`.
//!
//! This crate is internal: only what `expr-kit` re-exports is stable.
//!
//! The modules are declared in the order of the pipeline, and each imports only those before it.
//! `tests/layers.rs` in the workspace keeps it so.

#![no_std]
#![forbid(unsafe_code)]
#![allow(
    clippy::missing_errors_doc,
    clippy::must_use_candidate,
    reason = "most items are public only to the other crates of the workspace"
)]

#[cfg(feature = "alloc")]
extern crate alloc;
// Without `libm` the maths functions can only come from `std`.
#[cfg(any(feature = "std", not(feature = "libm")))]
extern crate std;

#[cfg(all(target_os = "none", not(feature = "libm")))]
compile_error!("this target has no `std`: turn on the `libm` feature of expr-kit");

// Spans, limits, faults, types, and the arithmetic that every engine calls.
#[allow(missing_docs, reason = "what is not re-exported below is internal")]
mod base;

// The one error type, and its rendering.
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod error;

// Values, and the scopes that supply them.
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod value;

// What each operation takes, gives and computes.
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod ops;

// Which spelling means which operation.
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod dialect;

// Functions of the application.
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod host;

// The syntax tree, and the names that it is read with.
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod tree;

// Text to tree.
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod syntax;

// Tree to typed tree.
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod check;

// Evaluation on values.
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod interpret;

// The typed instructions that the compiled engines run, and their optimiser.
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod ir;

// Typed tree to instructions.
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod lower;

// Tree to tree or to text: expanding, differentiating, simplifying and printing.
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod algebra;

// `syntax` and then `algebra`, as one call.
#[cfg(feature = "alloc")]
mod read;

// Formula files.
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod definitions;

// Named formulas that use each other.
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod system;

// Values and dialects for serde.
#[cfg(feature = "serde")]
#[doc(hidden)]
pub mod stored;

pub use base::fault::{Fault, FaultKind};
pub use base::limits::{Limit, Limits};
#[doc(hidden)]
pub use base::math;
pub use base::math::seed_random;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub use base::{maps, sort, span, text, types};
#[cfg(feature = "alloc")]
pub use {
    base::types::Type,
    dialect::{Dialect, Log, Power},
    error::{Category, Error, ErrorKind, HostError, Warning, WarningKind},
    value::{Record, Scope, Value, scope_fn},
};
