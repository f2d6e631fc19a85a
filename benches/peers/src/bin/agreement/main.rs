//! Holds expr-kit against the real fasteval and meval, on random formulas in their languages.

mod generator;

use std::process::ExitCode;

use expr::{Dialect, Parser};
use expr_peers::timing::is_close;
use fasteval::{Compiler, Evaler, Slab};
use fastrand::Rng;
use generator::{FASTEVAL, Language, MEVAL, NAMES};

const FORMULAS: u64 = 20_000;

type Values = [f64; NAMES.len()];

struct Library {
    name: &'static str,
    language: &'static Language,
    dialect: Dialect,
    /// What each of the library's engines gives.
    evaluate: fn(&str, &Values) -> Vec<f64>,
}

fn fasteval_values(text: &str, values: &Values) -> Vec<f64> {
    let mut slab = Slab::with_capacity(512);
    let mut namespace =
        |name: &str, _: Vec<f64>| Some(values[NAMES.iter().position(|&known| known == name)?]);
    let parsed = fasteval::Parser::new().parse(text, &mut slab.ps).expect(text).from(&slab.ps);
    let interpreted = parsed.eval(&slab, &mut namespace).expect(text);
    let compiled = parsed.compile(&slab.ps, &mut slab.cs).eval(&slab, &mut namespace).expect(text);
    vec![interpreted, compiled]
}

fn meval_values(text: &str, values: &Values) -> Vec<f64> {
    let function = text.parse::<meval::Expr>().and_then(|parsed| parsed.bindn(&NAMES));
    vec![function.expect(text)(values)]
}

#[derive(Debug, Default)]
struct Tally {
    same_bits: u32,
    same_to_rounding: u32,
    /// The library's two engines give different results, and ours is one of them.
    same_as_one_engine: u32,
    /// A NaN or -0 reaches `min` or `max`, where the manual lists a difference.
    unordered_in_min_or_max: u32,
    /// The library's result jumps when a part of the formula moves by a rounding error.
    ill_conditioned: u32,
    different: u32,
}

impl Library {
    fn check(&self) -> Tally {
        let (parser, mut tally) = (Parser::new(self.dialect), Tally::default());
        for seed in 0..FORMULAS {
            let mut rng = Rng::with_seed(seed);
            let formula = generator::formula(self.language, &mut rng);
            let values = NAMES.map(|_| generator::value(&mut rng));
            let theirs = |text: &str| (self.evaluate)(text, &values);
            let (text, wanted) = (&formula.text, theirs(&formula.text));
            let ours =
                parser.parse(text).and_then(|parsed| parsed.compile(&NAMES)?.try_eval(&values));
            let count = match ours {
                Ok(ours) if wanted[0].to_bits() == ours.to_bits() => &mut tally.same_bits,
                Ok(ours) if ours.is_nan() && wanted[0].is_nan() => &mut tally.same_bits,
                Ok(ours) if is_close(ours, wanted[0]) => &mut tally.same_to_rounding,
                Ok(ours) if wanted.iter().any(|&value| is_close(ours, value)) => {
                    &mut tally.same_as_one_engine
                }
                Ok(_) if formula.extrema.iter().any(|part| is_unordered(theirs(part)[0])) => {
                    &mut tally.unordered_in_min_or_max
                }
                Ok(ours)
                    if formula
                        .nudged()
                        .any(|text| is_between(ours, wanted[0], theirs(&text)[0])) =>
                {
                    &mut tally.ill_conditioned
                }
                _ => {
                    println!("{text} on {values:?}: {ours:?}, but {} gives {wanted:?}", self.name);
                    &mut tally.different
                }
            };
            *count += 1;
        }
        tally
    }
}

fn is_unordered(x: f64) -> bool {
    x.is_nan() || x.to_bits() == (-0.0_f64).to_bits()
}

/// Whether a nudge moved the library's result at least as far as ours is from it.
fn is_between(ours: f64, theirs: f64, nudged: f64) -> bool {
    is_close(ours, nudged) || (nudged - theirs).abs() >= (ours - theirs).abs()
}

fn main() -> ExitCode {
    let libraries = [
        Library {
            name: "fasteval",
            language: &FASTEVAL,
            dialect: Dialect::FASTEVAL,
            evaluate: fasteval_values,
        },
        Library {
            name: "meval",
            language: &MEVAL,
            dialect: Dialect::STANDARD,
            evaluate: meval_values,
        },
    ];
    let mut different = 0;
    for library in libraries {
        let tally = library.check();
        println!("{}, {FORMULAS} formulas: {tally:#?}", library.name);
        different += tally.different;
    }
    ExitCode::from(u8::from(different > 0))
}
