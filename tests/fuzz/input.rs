//! How a fuzzer's bytes become a dialect, limits, numbers and a text.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;

use expr::{Dialect, Limits, Log, Parser, Power};

const PRESETS: [Dialect; 6] = [
    Dialect::STANDARD,
    Dialect::TINYEXPR,
    Dialect::TINYEXPR_PP,
    Dialect::EXPR_EVAL,
    Dialect::EVALEXPR,
    Dialect::FASTEVAL,
];

const SWITCHES: [fn(Dialect, bool) -> Dialect; 7] = [
    Dialect::decimal_comma,
    Dialect::semicolons,
    Dialect::implicit_multiplication,
    Dialect::ignore_case,
    Dialect::strict,
    Dialect::late_functions,
    Dialect::legacy,
];

/// Limits that a short text can reach.
const TIGHT: Limits = Limits::new()
    .source_bytes(120)
    .nesting(5)
    .nodes(40)
    .built_bytes(200)
    .scanned_bytes(200)
    .steps(60);
/// An input is evaluated a hundred times, which ten million steps would make look like a hang.
const USUAL: Limits = Limits::new().steps(5000);

/// They mean the same in every dialect.
const DEFINITIONS: &str = "half = 2^(0 - 1); twice(a) = a + a;";

/// Three bytes of settings, then the text.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    pub dialect: Dialect,
    pub limits: Limits,
    /// Chooses the values of the variables.
    pub seed: u8,
    pub bytes: &'a [u8],
}

impl<'a> Input<'a> {
    pub fn read(data: &'a [u8]) -> Option<Self> {
        let (&[choices, flips, seed], bytes) = data.split_first_chunk()?;
        let mut dialect = PRESETS[usize::from(choices % 6)];
        dialect = match choices / 6 % 3 {
            0 => dialect,
            1 => dialect.power(Power::Math),
            _ => dialect.power(Power::Spreadsheet),
        };
        dialect = match choices / 18 % 3 {
            0 => dialect,
            1 => dialect.log(Log::Natural),
            _ => dialect.log(Log::Base10),
        };
        dialect = match choices / 54 {
            0..3 => dialect,
            3 => dialect.bitwise(true),
            _ => dialect.deny_warnings(true),
        };
        for (bit, set) in SWITCHES.into_iter().enumerate() {
            if flips >> bit & 1 == 1 {
                dialect = set(dialect, set(dialect, true) != dialect);
            }
        }
        let limits = if flips >> 7 == 1 { TIGHT } else { USUAL };
        Some(Self { dialect, limits, seed, bytes })
    }

    /// A parser that also has a constant, definitions, and host functions of each sort.
    pub fn parser(&self) -> Parser {
        thread_local!(static PARSERS: RefCell<HashMap<Dialect, Parser>> = RefCell::default());
        let parser = PARSERS.with_borrow_mut(|parsers| {
            parsers.entry(self.dialect).or_insert_with(|| self.new_parser()).clone()
        });
        parser.limits(self.limits)
    }

    fn new_parser(&self) -> Parser {
        let root = |x: f64| if x < 0.0 { Err("negative") } else { Ok(x.sqrt()) };
        Parser::new(self.dialect)
            .constant("answer", 42_i64)
            .and_then(|parser| parser.pure_function("mix", |a: f64, b: f64| a - 2.0 * b))
            .and_then(|parser| parser.pure_function("total", |all: &[f64]| all.iter().sum::<f64>()))
            .and_then(|parser| parser.function("root", root))
            .and_then(|parser| parser.function("low", |n: i64| n & 0xFF))
            .and_then(|parser| parser.define(DEFINITIONS))
            .expect("every dialect can spell these")
    }
}

/// An input for each formula of the case files in `directory`, and for a few formula files.
pub fn seeds(directory: &Path) -> Vec<Vec<u8>> {
    const FILES: [&str; 4] = [
        "// Gravity.\ng = 9.81;\n/* Weight. */ weight(m) = m * g;\nboth(a, b) = weight(a) + twice(b)",
        "f(n: i64, s: &str, xs: &[f64], t: bool) = let k = len(s); t ? n + k : sum(xs);",
        "slope(x) = derivative(sin(x) / x, x); name = 'a;b';",
        "margin = revenue - cost; revenue = x * y; cost = y > 0 ? sqrt(y) : sum([x, 2], k => k * y);",
    ];
    let mut seeds: Vec<_> = FILES.map(|text| [&[0, 0, 0], text.as_bytes()].concat()).into();
    let entries = std::fs::read_dir(directory).expect("the case directory");
    let mut paths: Vec<_> = entries.map(|entry| entry.expect("an entry").path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "jsonl"));
    paths.sort();
    for path in paths {
        for line in std::fs::read_to_string(path).expect("a case file").lines() {
            let case: serde_json::Value = serde_json::from_str(line).expect("a case");
            let field = |name: &str| case[name].as_str().expect("a string");
            let dialect: Dialect = field("dialect").parse().expect("a dialect");
            let preset = PRESETS.iter().position(|&preset| preset == dialect).expect("a preset");
            let flips = u8::from(case["options"].to_string().contains("decimal_comma"));
            let settings = [preset as u8, flips, seeds.len() as u8];
            seeds.push([&settings, field("formula").as_bytes()].concat());
        }
    }
    seeds
}
