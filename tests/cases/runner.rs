//! Running every case through one engine.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use expr::{Error, Expression, Limits, Parser, Value};

use crate::case::{self, Case};

/// What one engine made of one case.
pub enum Verdict {
    Agrees,
    Differs(String),
    Skipped(&'static str),
}

/// Runs every case, prints the counts, and fails if any differs or too few ran.
pub fn run(engine: &str, at_least: usize, judge: impl Fn(&Case) -> Verdict) {
    let (mut agreed, mut failures, mut skipped) = (0, Vec::new(), BTreeMap::new());
    for case in case::load_all() {
        let verdict = catch_unwind(AssertUnwindSafe(|| judge(&case)));
        match verdict.unwrap_or_else(|_| case.verdict(false, engine, &"a panic")) {
            Verdict::Agrees => agreed += 1,
            Verdict::Differs(failure) => failures.push(failure),
            Verdict::Skipped(reason) => *skipped.entry(reason).or_insert(0) += 1,
        }
    }
    println!("{engine}: {agreed} cases agree; skipped: {skipped:?}");
    assert!(failures.is_empty(), "{} cases differ:\n{}", failures.len(), failures.join("\n"));
    assert!(agreed >= at_least, "only {agreed} cases ran");
}

impl Case {
    pub fn parse(&self) -> Result<Expression, Error> {
        self.parser().parse(&self.formula)
    }

    /// It allows few steps, since a batch runs a case that reaches the limit hundreds of times.
    pub fn parser(&self) -> Parser {
        Parser::new(self.dialect).limits(Limits::new().steps(10_000))
    }

    /// `Expression::eval`, with the random numbers that every engine is given.
    pub fn interpret(&self) -> Result<Value, Error> {
        expr::seed_random(1);
        let outcome = self.parse()?.eval(&self.variables);
        expr::seed_random(1);
        outcome
    }

    pub fn verdict(&self, agrees: bool, engine: &str, got: &dyn std::fmt::Debug) -> Verdict {
        if agrees { Verdict::Agrees } else { Verdict::Differs(self.failure(engine, got)) }
    }
}
