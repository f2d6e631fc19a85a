//! The run-time half of `expr-kit`.
//!
//! This crate is internal: only what `expr-kit` re-exports is stable.

#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod algebra;
mod batch;
mod compiled;
mod context;
mod errors;
mod expression;
mod fallible;
mod formula;
mod formulas;
mod function;
#[cfg(feature = "jit")]
mod jit;
mod parser;
mod results;
mod rule;
mod scalar;
#[cfg(feature = "serde")]
mod stored;
mod system;

pub use batch::Column;
pub use context::Context;
pub use errors::Errors;
pub use expression::Expression;
pub use formula::Formula;
pub use formulas::Formulas;
pub use function::IntoFunction;
pub use parser::Parser;
#[doc(hidden)]
pub use rule::__fields;
pub use rule::{Rule, RuleResult};
pub use system::System;

use expr_core::{Error, Value};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// Evaluates a formula of the standard dialect that has no variables.
///
/// # Errors
///
/// Any mistake in the formula, or a fault.
pub fn eval(text: &str) -> Result<Value> {
    parse(text)?.eval(&())
}

/// Reads a formula of the standard dialect.
///
/// # Errors
///
/// A syntax error, an unknown function, or a wrong number of arguments.
#[inline]
pub fn parse(text: &str) -> Result<Expression> {
    Parser::default().parse(text)
}

/// Reads a formula of the standard dialect, and compiles it as a function of `variables`.
///
/// # Errors
///
/// Those of [`parse`] and of [`Expression::compile`].
pub fn compile(text: &str, variables: &[&str]) -> Result<Formula> {
    parse(text)?.compile(variables)
}
