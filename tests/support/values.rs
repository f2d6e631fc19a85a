//! Random values, weighted towards those where engines are likely to part ways.

use expr::{Type, Value};
use fastrand::Rng;

const TWO_TO_THE_63: f64 = 9_223_372_036_854_775_808.0;

/// Each also comes negated.
pub const EDGE_FLOATS: [f64; 19] = [
    0.0,
    0.499_999_999_999_999_94,
    0.5,
    1.0,
    2.0,
    2.5,
    8.0,
    63.0,
    64.0,
    171.0,
    5e-324,
    1e-310,
    f64::MIN_POSITIVE,
    9_007_199_254_740_992.0,
    TWO_TO_THE_63 - 1024.0,
    TWO_TO_THE_63,
    f64::MAX,
    f64::INFINITY,
    f64::NAN,
];

pub const TEXTS: [&str; 6] = ["", "a", "ab", " B ", "größe", "12"];

pub fn pick<'a, T>(rng: &mut Rng, items: &'a [T]) -> &'a T {
    &items[rng.usize(..items.len())]
}

pub fn float(rng: &mut Rng) -> f64 {
    match rng.u8(..10) {
        0..3 => pick(rng, &EDGE_FLOATS) * if rng.bool() { 1.0 } else { -1.0 },
        3..7 => f64::from(rng.i8(-2..5)),
        7..9 => rng.f64() * 8.0 - 4.0,
        _ => f64::from_bits(rng.u64(..)),
    }
}

/// A value that fits a declaration.
pub fn of_type(rng: &mut Rng, declared: Type) -> Value {
    match declared {
        Type::Float => float(rng).into(),
        Type::Int if rng.u8(..5) == 0 => (*pick(rng, &[i64::MIN, i64::MAX, (1 << 53) + 1])).into(),
        Type::Int => rng.i64(-2..5).into(),
        Type::Bool => rng.bool().into(),
        Type::String => (*pick(rng, &TEXTS)).into(),
        Type::List => (0..rng.u8(..4)).map(|_| of_type(rng, Type::Any)).collect(),
        Type::Number => {
            let single = *pick(rng, &[Type::Int, Type::Float]);
            of_type(rng, single)
        }
        _ => {
            let single =
                *pick(rng, &[Type::Number, Type::Number, Type::Bool, Type::String, Type::List]);
            of_type(rng, single)
        }
    }
}
