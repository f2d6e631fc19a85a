//! Samples of a formula of one variable, and of its derivative.

use expr::{Error, Formula, Limits, Parser};
use serde_json::{Value as Json, json};

/// Even, so that the middle of the range is a sample.
const INTERVALS: u32 = 800;
/// For each sample, so that all of them together cost about as much as one evaluation may.
const STEPS: usize = 20_000;

/// `None` if the formula does not take a number to a number.
pub fn plot(parser: &Parser, text: &str, variable: &str, range: [&str; 2]) -> Option<Json> {
    let expression = parser.clone().limits(Limits::new().steps(STEPS)).parse(text).ok()?;
    let formula = expression.compile(&[variable]).ok()?;
    let refusal = |reason: &str| Some(json!({ "variable": variable, "refusal": reason }));

    let end = |text| Some(expr::compile(text, &[]).ok()?.eval(&[]));
    let (from, to) = match range.map(end) {
        [Some(from), Some(to)] if from < to && (to - from).is_finite() => (from, to),
        _ => return refusal("The range needs two finite numbers, the smaller first."),
    };
    let at = |index| from + (to - from) * (f64::from(index) / f64::from(INTERVALS));
    let xs: Vec<_> = (0..=INTERVALS).map(at).collect();
    let sample = |formula: &Formula| xs.iter().map(|&x| formula.eval(&[x])).collect::<Vec<_>>();

    let values = sample(&formula);
    if !values.iter().any(|value| value.is_finite()) {
        let cause = formula.try_eval(&[from]).err().map(|error| format!(": {}", error.kind()));
        return refusal(&format!("No value in this range is finite{}.", cause.unwrap_or_default()));
    }
    let derivative = expression.derivative(variable).and_then(|derivative| {
        let slopes = sample(&derivative.compile(&[variable])?);
        Ok(json!({ "text": derivative.to_string(), "values": slopes }))
    });
    let derivative =
        derivative.unwrap_or_else(|error: Error| json!({ "refusal": error.kind().to_string() }));
    // What is not finite becomes null, which is a gap in the curve.
    Some(json!({ "variable": variable, "xs": xs, "values": values, "derivative": derivative }))
}
