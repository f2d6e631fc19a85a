//! The parser, checker and arithmetic behind `expr-kit`.
//!
//! This crate is internal: only what `expr-kit` re-exports is stable.
//!
//! The pipeline is `syntax` (text to `tree`), then either `interpret`, or `check` and `lower`
//! (tree to `ir`). `dialect` and `ops` are the tables that drive them, and `math` holds the
//! functions that every engine calls. `math` and `fault` need no allocator.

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

mod fault;
mod limits;
#[doc(hidden)]
pub mod math;

pub use fault::{Fault, FaultKind};
pub use limits::{Limit, Limits};
pub use math::seed_random;

#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod algebra;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod check;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod definitions;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod dialect;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod error;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod host;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod interpret;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod ir;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod lower;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod maps;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod ops;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod registry;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod scope;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod span;
#[cfg(feature = "serde")]
#[doc(hidden)]
pub mod stored;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod syntax;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod system;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod tree;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod types;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod value;

#[cfg(feature = "alloc")]
pub use {
    dialect::{Dialect, Log, Power},
    error::{Category, Error, ErrorKind, HostError},
    scope::{Scope, scope_fn},
    types::Type,
    value::Value,
};
