//! The cases over an order give one outcome, whichever form the order is in.

use expr::{Category, Context, Error, Expression, Value};
use serde::Deserialize;
use serde_json::Value as Json;

use crate::order::Order;
use crate::runner::{Verdict, run};

fn run_on_orders(
    form: &str,
    has_dotted_names: bool,
    evaluate: impl Fn(&Expression, &Json) -> Result<Value, Error>,
) {
    run(form, 400, |case| {
        let Some(order) = &case.record else {
            return Verdict::Skipped("it has no record");
        };
        let got = case.parse().and_then(|expression| evaluate(&expression, order));
        let expected = case.interpret();
        let is_same = match (&got, &expected) {
            // Among dotted names, a misspelt field is a misspelt variable.
            (Err(got), Err(expected)) if has_dotted_names && got.category() == Category::Name => {
                (got.category(), got.span()) == (expected.category(), expected.span())
            }
            // `Debug` tells an int from a float, and shows an error's place and hint.
            _ => format!("{got:?}") == format!("{expected:?}"),
        };
        case.verdict(is_same, form, &got)
    });
}

#[test]
fn json_is_read_in_place() {
    run_on_orders("JSON", false, Expression::eval);
}

#[test]
fn a_context_with_dotted_names_agrees() {
    run_on_orders("a loaded Context", true, |expression, order| {
        expression.eval(&Context::deserialize(order).unwrap())
    });
}

#[test]
fn a_struct_is_a_scope() {
    run_on_orders("a struct", false, |expression, order| {
        expression.eval(&Order::deserialize(order).unwrap())
    });
}
