//! Random formulas with few brackets, so that the levels of the operators decide their value.

use std::ops::Range;

use fastrand::Rng;

pub const NAMES: [&str; 4] = ["x", "y", "rate", "_t0"];

pub struct Language {
    infix: &'static [&'static str],
    prefix: &'static [&'static str],
    atoms: &'static [&'static str],
    /// With the number of arguments.
    functions: &'static [(&'static str, usize)],
    brackets: &'static [[&'static str; 2]],
    separators: &'static [&'static str],
}

const OF_ONE_NUMBER: [&str; 16] = [
    "abs", "acos", "acosh", "asin", "asinh", "atan", "atanh", "ceil", "cos", "cosh", "floor",
    "round", "sin", "sinh", "tan", "tanh",
];

#[rustfmt::skip]
pub static FASTEVAL: Language = Language {
    infix: &[
        "+", "-", "*", "/", "%", "^", " + ", " - ", " * ", " / ", " % ", "+", "-", "*", "/",
        "<", "<=", " > ", ">=", "==", " != ", "&&", " || ", " and ", " or ",
    ],
    prefix: &["-", "-", "+", "!"],
    atoms: &[
        "0", "1", "2", "3", "7", "10", "0.5", ".25", "4.", "0.1", "2.75", "1e2", "15E-1", "1e-15",
        "1.005k", "2K", "0.3M", "1G", "1T", "250m", "5u", "5µ", "3n", "1p", "pi()", "e()",
    ],
    functions: &[
        ("int", 1), ("sign", 1), ("log", 1), ("log", 2), ("round", 2),
        ("min", 1), ("min", 2), ("max", 2), ("max", 3),
    ],
    brackets: &[["(", ")"], ["(", ")"], ["[", "]"]],
    separators: &[",", ", ", ";"],
};

#[rustfmt::skip]
pub static MEVAL: Language = Language {
    infix: &["+", "-", "*", "/", "%", "^", " + ", " - ", " * ", " / ", " % "],
    prefix: &["-", "-", "+"],
    atoms: &["0", "1", "2", "3", "7", "10", "0.5", "4.", "0.1", "2.75", "1e2", "15E-1", "pi", "e"],
    functions: &[
        ("sqrt", 1), ("exp", 1), ("ln", 1), ("signum", 1), ("atan2", 2),
        ("min", 1), ("min", 2), ("max", 2), ("max", 3),
    ],
    brackets: &[["(", ")"]],
    separators: &[",", ", "],
};

#[derive(Default)]
pub struct Formula {
    pub text: String,
    /// The arguments of its calls of `min` and `max`.
    pub extrema: Vec<String>,
    operands: Vec<Range<usize>>,
}

impl Formula {
    /// The text with one operand a few rounding errors larger or smaller, for each operand.
    pub fn nudged(&self) -> impl Iterator<Item = String> {
        self.operands.iter().flat_map(|at| {
            ["1.000000000000001", "0.999999999999999"].map(|factor| {
                let mut text = self.text.clone();
                text.replace_range(at.clone(), &format!("({} * {factor})", &self.text[at.clone()]));
                text
            })
        })
    }

    fn chain(&mut self, language: &Language, rng: &mut Rng, depth: u8) {
        for index in 0..rng.u8(1..=2 + depth * 2) {
            if index > 0 {
                self.text += pick(rng, language.infix);
            }
            while rng.u8(..6) == 0 {
                self.text += pick(rng, language.prefix);
            }
            let start = self.text.len();
            self.operand(language, rng, depth);
            self.operands.push(start..self.text.len());
        }
    }

    fn operand(&mut self, language: &Language, rng: &mut Rng, depth: u8) {
        let (name, count) = match rng.u8(..if depth == 0 { 6 } else { 9 }) {
            0..3 => return self.text += pick(rng, &NAMES),
            3..6 => return self.text += pick(rng, language.atoms),
            6 => ("", 1),
            7 => (pick(rng, &OF_ONE_NUMBER), 1),
            _ => pick(rng, language.functions),
        };
        let [open, close] = pick(rng, language.brackets);
        self.text.extend([name, open]);
        for index in 0..count {
            if index > 0 {
                self.text += pick(rng, language.separators);
            }
            let start = self.text.len();
            self.chain(language, rng, depth - 1);
            if matches!(name, "min" | "max") {
                self.extrema.push(self.text[start..].into());
            }
        }
        self.text += close;
    }
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

pub fn formula(language: &Language, rng: &mut Rng) -> Formula {
    let mut formula = Formula::default();
    formula.chain(language, rng, 2);
    formula
}

pub fn value(rng: &mut Rng) -> f64 {
    if rng.bool() { f64::from(rng.i8(-2..6)) } else { rng.f64() * 6.0 - 2.0 }
}
