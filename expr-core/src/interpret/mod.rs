//! Evaluating a tree on values looked up by name.
//!
//! `floats` runs the formulas that are only float arithmetic. At the first sign of anything else
//! it hands what it has looked up to `values`, which runs every formula.

mod floats;
mod lookup;
mod values;

use alloc::vec::Vec;

pub use floats::is_plain_arithmetic;
pub use lookup::Lookup;

use crate::tree::Tree;
use crate::{Error, Scope, Value};

#[inline]
pub fn evaluate<S: Scope + ?Sized>(tree: &Tree, scope: &S) -> Result<Value, Error> {
    if tree.is_plain_arithmetic {
        floats::evaluate(tree, scope)
    } else {
        values::Machine::new(tree, &scope).run()
    }
}

/// The result, and each name that was assigned before the evaluation ended with its last value.
pub fn evaluate_assigning(
    tree: &Tree,
    scope: &dyn Scope,
) -> (Result<Value, Error>, Vec<(u32, Value)>) {
    let mut machine = values::Machine::new(tree, scope);
    (machine.run(), machine.into_assignments())
}

/// Evaluates on a budget that several evaluations share.
pub fn evaluate_within(
    tree: &Tree,
    scope: &dyn Scope,
    budget: &mut crate::math::Budget,
) -> Result<Value, Error> {
    let mut machine = values::Machine::new(tree, scope);
    core::mem::swap(&mut machine.evaluation.budget, budget);
    let result = machine.run();
    core::mem::swap(&mut machine.evaluation.budget, budget);
    result
}
