//! Seeded random formulas, for tests that hold one engine against another.

#![allow(dead_code, reason = "each test uses a part")]

pub mod generator;
pub mod hosts;
pub mod values;
mod vocabulary;

use expr::{Error, Value};

/// How many rounds a test runs: `usual`, times `EXPR_TEST_EFFORT` if that is set.
pub fn rounds(usual: u64) -> u64 {
    let effort = std::env::var("EXPR_TEST_EFFORT");
    usual * effort.map_or(1, |text| text.parse().expect("EXPR_TEST_EFFORT is a whole number"))
}

/// The same bits, or NaN on both sides: IEEE 754 leaves the bits of a NaN open.
pub fn is_same_float(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
}

/// A chain of `count` items.
pub fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

/// What a `Formula` makes of a result.
pub fn number_of(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_bool().map(f64::from))
}

/// What an evaluation gave, and all that it did on the way.
#[derive(Debug)]
pub struct Observed<T> {
    pub result: T,
    pub effects: Effects,
}

#[derive(Debug, PartialEq)]
pub struct Effects {
    /// The impure host calls, in order.
    pub calls: Vec<String>,
    /// It shows how many random numbers were drawn.
    next_random: Result<Value, Error>,
}

/// Runs one evaluation, with the same random numbers each time.
pub fn observe<T>(evaluate: impl FnOnce() -> T) -> Observed<T> {
    hosts::take_calls();
    expr::seed_random(1);
    let result = evaluate();
    let effects = Effects { calls: hosts::take_calls(), next_random: expr::eval("rand()") };
    Observed { result, effects }
}
