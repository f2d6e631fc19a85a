//! The macro leg of the case runner: `expr!` must give what `Expression::eval` gives, to the bit.
//!
//! It is a package of its own because it needs a build script, which `expr-kit` must not have.

#![allow(mixed_script_confusables, reason = "a case has Greek names")]

#[allow(dead_code, reason = "the other legs use the rest")]
mod case;
#[allow(dead_code, reason = "no rule reads some fields")]
mod order;
mod runner;

use std::collections::BTreeMap;

use case::Case;
use expr::{Error, Fault, Type, Value, eval, expr};
use order::Order;
use runner::{Verdict, run};

/// The call for a case, or why the macros cannot type it.
type Expansion = Result<fn(&Case) -> Outcome, &'static str>;
type Outcome = Result<Value, Fault>;
type RuleCalls = &'static [fn(&Order) -> Outcome];
type LongFormula = (&'static str, &'static str, fn(f64, i64) -> f64);

#[allow(unused_variables, clippy::unnecessary_wraps, reason = "every call has one signature")]
static CASES: &[(&str, Expansion)] = include!(concat!(env!("OUT_DIR"), "/cases.rs"));
#[allow(unused_variables, reason = "every call has all the fields in scope")]
static RULES: &[(&str, bool, RuleCalls)] = include!(concat!(env!("OUT_DIR"), "/rules.rs"));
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
        // Where no data shows a type, as in an empty sum, a macro takes the declared one.
        (Value::Int(a), Value::Float(b)) => may_widen && *a as f64 == *b,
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

/// Each rule runs on every order. A field with no type is a float, so numbers agree as numbers.
#[test]
fn rules_over_a_struct_agree() {
    let orders: Vec<Order> = serde_json::from_str(include_str!("data/orders.json")).unwrap();
    let cases: BTreeMap<_, _> =
        case::load_all().into_iter().map(|case| (case.place.clone(), case)).collect();
    let mut untyped = Vec::new();
    for &(place, is_inferred, calls) in RULES {
        let (formula, expression) = (&cases[place].formula, cases[place].parse().unwrap());
        if !is_inferred {
            untyped.push(format!("{place}: {formula}"));
        }
        for (order, call) in
            orders.iter().flat_map(|order| calls.iter().map(move |call| (order, call)))
        {
            let (got, wanted) = (call(order).map_err(Error::from), expression.eval(order));
            let agrees = match (&got, &wanted) {
                (Ok(got), Ok(wanted)) => is_same(got, wanted, true),
                _ => got == wanted,
            };
            assert!(agrees, "{place}: {formula} gives {got:?}, not {wanted:?}, for {}", order.id);
        }
    }
    println!(
        "a macro cannot infer the types of {} of {} rules: {untyped:#?}",
        untyped.len(),
        RULES.len()
    );
    assert!(untyped.len() < RULES.len() / 10);
}
