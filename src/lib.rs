//! Formulas in Rust, at compile time and at run time.

#![no_std]

#[cfg(all(feature = "macros", any(feature = "alloc", feature = "std")))]
extern crate alloc;

#[cfg(feature = "macros")]
mod macros;

#[cfg(feature = "macros")]
#[doc(hidden)]
pub use macros::support as __private;

#[cfg(feature = "alloc")]
pub use expr_core::{Category, Error, ErrorKind};
pub use expr_core::{Fault, FaultKind, Limit, seed_random};
#[cfg(feature = "runtime")]
pub use {
    expr_core::{Dialect, HostError, Limits, Log, Power, Scope, Type, Value, scope_fn},
    expr_runtime::{
        Column, Context, Expression, Formula, IntoFunction, Parser, Result, compile, eval, parse,
    },
};

#[cfg(all(doctest, feature = "runtime"))]
#[doc = include_str!("../docs/batch.md")]
struct BatchPage;
