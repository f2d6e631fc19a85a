//! A `Rule` gives what `Expression::eval` gives with the same struct as its scope.

use expr::{Category, Error, Value};
use serde::Deserialize;

use crate::case::{self, Case};
use crate::order::Order;
use crate::runner::{Verdict, run};
use crate::support::generator::Sample;
use crate::support::{is_same_float, observe, rounds};

/// The variables that every case has.
#[derive(expr::Fields)]
struct Usual {
    x: f64,
    y: f64,
    z: f64,
    n: i64,
    m: i64,
    s: String,
    t: bool,
}

impl Usual {
    /// `None` if the case has other variables or types.
    #[allow(clippy::many_single_char_names, reason = "they are the cases' variables")]
    fn of(case: &Case) -> Option<Self> {
        let names = ["x", "y", "z", "n", "m", "s", "t"];
        match names.map(|name| &case.variables[name]) {
            [
                &Value::Float(x),
                &Value::Float(y),
                &Value::Float(z),
                &Value::Int(n),
                &Value::Int(m),
                Value::String(s),
                &Value::Bool(t),
            ] if case.variables.len() == names.len() => {
                Some(Self { x, y, z, n, m, s: s.to_string(), t })
            }
            _ => None,
        }
    }
}

/// Where no data shows a type, as in an empty sum, a rule has an int and `Expression::eval` a float.
fn is_same(got: &Value, wanted: &Value) -> bool {
    match (got, wanted) {
        (Value::Float(a), Value::Float(b)) => is_same_float(*a, *b),
        (Value::Int(a), Value::Float(b)) => *a as f64 == *b,
        (Value::List(a), Value::List(b)) => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| is_same(a, b))
        }
        (Value::Record(a), Value::Record(b)) => {
            a.len() == b.len()
                && a.iter().zip(b.iter()).all(|(a, b)| a.0 == b.0 && is_same(a.1, b.1))
        }
        _ => got == wanted,
    }
}

fn is_same_outcome(got: &Result<Value, Error>, wanted: &Result<Value, Error>) -> bool {
    match (got, wanted) {
        (Ok(got), Ok(wanted)) => is_same(got, wanted),
        _ => got == wanted,
    }
}

#[test]
fn every_case_agrees() {
    run("Rule::eval", 4000, |case| {
        let Ok(expression) = case.parse() else {
            return Verdict::Skipped("it does not parse");
        };
        let wanted = case.interpret();
        let got = if let Some(order) = &case.record {
            let order = Order::deserialize(order).unwrap();
            expression.rule::<Order, Value>().map(|rule| rule.eval(&order))
        } else if let Some(usual) = Usual::of(case) {
            expression.rule::<Usual, Value>().map(|rule| rule.eval(&usual))
        } else {
            return Verdict::Skipped("it has variables of its own");
        };
        let agrees = match (&got, &wanted) {
            (Ok(got), _) => is_same_outcome(got, &wanted),
            (Err(refusal), Err(error)) => refusal.category() == error.category(),
            (Err(refusal), Ok(_)) if refusal.category() == Category::Name => {
                return Verdict::Skipped("it has a name or a field that is not declared");
            }
            (Err(_), Ok(_)) => false,
        };
        case.verdict(agrees, "Rule::eval", &got)
    });
}

/// The orders of the case files, one at the edges of its types, and a long one.
fn orders() -> Vec<Order> {
    let order = |json| Order::deserialize(json).unwrap();
    let all = case::orders();
    let mut edges = order(&all[1]);
    (edges.id, edges.total, edges.discount) = (u32::MAX, f64::NAN, Some(-0.0));
    edges.scores = vec![f64::INFINITY, -0.0, f64::NAN, 1e-310];
    (edges.items[0].qty, edges.items[1].qty) = (i64::MAX, i64::MIN);
    edges.items[2].price = f64::MAX;
    // A rule walks long lists in blocks.
    let mut long = order(&all[2]);
    long.items = all.iter().cycle().flat_map(|json| order(json).items).take(35).collect();
    long.scores = long.items.iter().map(|item| item.price - 70.0).collect();
    all.iter().map(order).chain([edges, long]).collect()
}

/// Holds a rule with a plain result type against the interpreter, if the formula has that type.
macro_rules! check_typed {
    ($sample:ident, $orders:ident, $result:ty, $convert:expr) => {
        if let Ok(rule) = $sample.expression.rule::<Order, $result>() {
            check(&$sample, &$orders, |order| rule.eval(order).map(Value::from), $convert);
        }
    };
}

/// Gives the number of orders on which the rule has a value.
fn check(
    sample: &Sample,
    orders: &[Order],
    rule: impl Fn(&Order) -> Result<Value, Error>,
    convert: fn(Value) -> Option<Value>,
) -> usize {
    let has_value = |(index, order): &(usize, &Order)| {
        let (got, wanted) = (observe(|| rule(order)), observe(|| sample.expression.eval(*order)));
        let agrees = match wanted.result.clone().map(convert).transpose() {
            Some(result) => is_same_outcome(&got.result, &result),
            None => got.result.as_ref().is_err_and(|error| error.category() == Category::Type),
        };
        assert!(
            agrees && got.effects == wanted.effects,
            "{sample}\non order {index}\nRule: {got:?}\nExpression: {wanted:?}"
        );
        got.result.is_ok()
    };
    orders.iter().enumerate().filter(has_value).count()
}

#[test]
fn random_rules_agree() {
    let (count, orders, mut values) = (rounds(1500), orders(), 0);
    for sample in (0..count).map(Sample::over_an_order) {
        match sample.expression.rule::<Order, Value>() {
            Ok(rule) => values += check(&sample, &orders, |order| rule.eval(order), Some),
            Err(error) => assert_eq!(error.category(), Category::Type, "{sample}\n{error:#}"),
        }
        check_typed!(sample, orders, f64, |value| value.as_float().map(Value::Float));
        check_typed!(sample, orders, bool, |value| value.as_bool().map(Value::Bool));
    }
    let runs = count as usize * orders.len();
    assert!(values > runs / 2, "only {values} of {runs} runs gave a value");
}
