//! Every case keeps its outcome when it is printed or rewritten.

use expr::{Error, Expression, Scope, Value};

use crate::case::Case;
use crate::{Verdict, run};

/// `Debug` tells every float apart but for NaN's bits, and an int from a float.
fn outcome(expression: Result<Expression, Error>, scope: &impl Scope) -> String {
    expr::seed_random(1);
    let result: Result<Value, _> = expression.and_then(|expression| expression.eval(scope));
    format!("{:?}", result.map_err(|error| error.kind().clone()))
}

fn run_rewritten(engine: &str, rewrite: impl Fn(&Case, &Expression) -> Result<Expression, Error>) {
    run(engine, 3300, |case| {
        let Ok(expression) = case.parse() else {
            return Verdict::Skipped("it does not parse");
        };
        let rewritten = rewrite(case, &expression);
        let got = outcome(rewritten.clone(), &case.variables);
        case.verdict(got == outcome(Ok(expression), &case.variables), engine, &(rewritten, got))
    });
}

#[test]
fn printed_text_reads_back() {
    run_rewritten("Display", |case, parsed| case.parser().parse(&format!("{parsed}")));
    run_rewritten("{:#}", |case, parsed| case.parser().parse(&format!("{parsed:#}")));
}

#[test]
fn simplify_keeps_the_outcome() {
    run_rewritten("simplify with some", |case, parsed| {
        // Constants are settled, so a variable that replaces one must be among those given.
        let mut some = case.variables.clone();
        some.retain(|name, _| !["x", "z", "n", "s", "t"].contains(&name.as_str()));
        parsed.simplify(&some)
    });
    run_rewritten("simplify with all", |case, parsed| parsed.simplify(&case.variables));
}

#[test]
fn to_standard_keeps_the_value() {
    run("to_standard_typed", 3300, |case| {
        let (Ok(expression), Ok(_)) = (case.parse(), case.interpret()) else {
            return Verdict::Skipped("it has no value");
        };
        let types: Vec<_> =
            case.variables.iter().map(|(name, value)| (name.as_str(), value.type_of())).collect();
        let converted = expression.to_standard_typed(&types);
        if converted.as_ref().is_err_and(|error| error.category() == expr::Category::Type) {
            return Verdict::Skipped("it has no equivalent");
        }
        let got = outcome(converted.clone(), &case.variables);
        case.verdict(
            got == outcome(Ok(expression), &case.variables),
            "to_standard",
            &(converted, got),
        )
    });
}
