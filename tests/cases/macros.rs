//! The macro leg of the case runner: `expr!` must give what `Expression::eval` gives, to the bit.
//!
//! It is a package of its own because it needs a build script, which `expr-kit` must not have.

#![allow(mixed_script_confusables, reason = "a case has Greek names")]

#[allow(dead_code, reason = "the other legs use the rest")]
mod case;
mod runner;

use std::collections::BTreeMap;

use case::Case;
use expr::{Error, Fault, Type, Value, expr};
use runner::{Verdict, run};

/// The call for a case, or why the macros cannot type it.
type Expansion = Result<fn(&Case) -> Outcome, &'static str>;
type Outcome = Result<Value, Fault>;
type LongFormula = (&'static str, &'static str, fn(f64, i64) -> f64);

#[allow(unused_variables, clippy::unnecessary_wraps, reason = "every call has one signature")]
static CASES: &[(&str, Expansion)] = include!(concat!(env!("OUT_DIR"), "/cases.rs"));
static LONG_FORMULAS: &[LongFormula] = include!(concat!(env!("OUT_DIR"), "/long.rs"));

/// The arguments of the calls. They come from the data files, so that nothing can fold them.
impl Case {
    fn get<T: TryFrom<Value>>(&self, name: &str) -> T {
        self.variables[name].clone().try_into().ok().unwrap()
    }

    fn text(&self, name: &str) -> &str {
        self.variables[name].as_str().unwrap()
    }

    fn floats(&self, name: &str) -> Vec<f64> {
        self.variables[name]
            .as_list()
            .unwrap()
            .iter()
            .map(|item| item.as_float().unwrap())
            .collect()
    }

    /// Whether branches may differ in type, so that the result is widened to a float.
    fn may_widen(&self) -> bool {
        let types: Vec<_> =
            self.variables.iter().map(|(name, value)| (name.as_str(), value.type_of())).collect();
        matches!(self.parse().unwrap().validate(&types), Ok(Type::Number | Type::Any | Type::List))
    }
}

fn list(items: &[Value]) -> Value {
    items.iter().cloned().collect()
}

fn is_same(got: &Value, wanted: &Value, may_widen: bool) -> bool {
    match (got, wanted) {
        (Value::Float(a), Value::Float(b)) => {
            a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
        }
        (Value::Float(a), Value::Int(_) | Value::Bool(_)) => {
            may_widen && wanted.coerce_to_float() == Some(*a)
        }
        (Value::List(a), Value::List(b)) => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| is_same(a, b, may_widen))
        }
        // Both are `()` in Rust.
        (Value::List(items), Value::Empty) => items.is_empty(),
        _ => got == wanted,
    }
}

#[test]
fn expr_agrees() {
    let expansions: BTreeMap<_, _> = CASES.iter().copied().collect();
    run("expr!", 3600, |case| {
        let call = match expansions[case.place.as_str()] {
            Ok(call) => call,
            Err(reason) => return Verdict::Skipped(reason),
        };
        let interpreted = case.interpret();
        let got = call(case).map_err(Error::from);
        let agrees = match (&got, &interpreted) {
            (Ok(got), Ok(wanted)) => is_same(got, wanted, case.may_widen()),
            _ => got == interpreted,
        };
        case.verdict(agrees, "expr!", &got)
    });
}

#[test]
fn long_formulas_compile_and_agree() {
    for (name, text, function) in LONG_FORMULAS {
        let expression = expr::parse(text).unwrap();
        for (x, n) in [(0.25, 7), (77.0, -1234), (1999.5, i64::MAX), (1e4, 0)] {
            let wanted = expression.eval(&[("x", Value::Float(x)), ("n", Value::Int(n))]).unwrap();
            assert_eq!(
                Some(function(x, n).to_bits()),
                wanted.coerce_to_float().map(f64::to_bits),
                "{name}"
            );
        }
    }
}
