//! The JIT: a formula as machine code.
//!
//! For one row, `translate` turns the IR into a Cranelift function, with `inline` for the
//! operations that are a few instructions and `calls` for the rest. `compiler` makes bytes of that,
//! `frameless` trims them, and `code` puts them in executable `pages` and runs them.
//! For batches, `vector` makes loops.

mod calls;
mod code;
mod compiler;
mod frameless;
mod inline;
mod pages;
mod translate;
pub(crate) mod vector;

pub(crate) use code::{Code, NativeFunction};
