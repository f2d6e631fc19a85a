//! Holds the vector kernels to their error bound and special values, on each instruction set.

use alloc::vec::Vec;
use alloc::{format, vec};
use core::f64::consts::{FRAC_PI_2, LN_2, SQRT_2};

use expr_core::ops::Function::{Float1, Float2};

use super::VectorFunction as Function;
use crate::batch::BLOCK_ROWS;
use crate::batch::call::Call;
use crate::batch::rows::RowSet;
use crate::batch::simd::InstructionSet;

type Scalar = fn(f64) -> f64;

const FUNCTIONS: [(Function, Scalar); 8] = [
    (Function::Sin, f64::sin),
    (Function::Cos, f64::cos),
    (Function::Tan, f64::tan),
    (Function::Exp, f64::exp),
    (Function::Ln, f64::ln),
    (Function::Log2, f64::log2),
    (Function::Log10, f64::log10),
    (Function::Tanh, f64::tanh),
];
const SAMPLES: usize = 10_000;
/// The promise of 4 ULP, less one for the error of `std`, which is the reference here.
const ALLOWED_STEPS: u64 = 3;

struct Random(fastrand::Rng);

impl Random {
    fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    fn uniform(&mut self, low: f64, high: f64) -> Vec<f64> {
        (0..SAMPLES).map(|_| low + (high - low) * self.0.f64()).collect()
    }

    /// Numbers of both signs, spread evenly over the binary exponents.
    fn sizes(&mut self, low: f64, high: f64) -> Vec<f64> {
        let exponents = self.uniform(low, high);
        exponents.iter().map(|e| e.exp2().copysign(self.0.f64() - 0.5)).collect()
    }
}

/// Each value and its two neighbours, with both signs.
fn around(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let near = values.into_iter().flat_map(|x| [x.next_down(), x, x.next_up()]);
    near.flat_map(|x| [x, -x]).collect()
}

/// The special values, and the places where a kernel or its result changes regime.
fn edges() -> Vec<f64> {
    let special = [f64::NAN, f64::INFINITY, f64::MIN_POSITIVE, 0.0, 1e-310, 1e-160, 1e22, 1e300];
    let small = [0.5, 1.0, SQRT_2, 2.0, 3.0, 8.0, 9.0, 20.0, 708.0, 750.0, 1e15];
    let exp_limits = [1022.0, 1024.0, 1074.0, 1075.0].map(|k| k * LN_2);
    let powers = [22, 40, 51, 52, 53, 63].map(|k| 2.0_f64.powi(k));
    around([&special[..], &small, &exp_limits, &powers].concat())
}

fn in_blocks(set: InstructionSet, call: Call, x: &[f64], y: &[f64]) -> Vec<f64> {
    let mut out = vec![0.0; x.len()];
    let arguments = x.chunks(BLOCK_ROWS).zip(y.chunks(BLOCK_ROWS));
    for (out, (x, y)) in out.chunks_mut(BLOCK_ROWS).zip(arguments) {
        call.apply(Some(set), [x, y], None, out, &mut RowSet::default());
    }
    out
}

fn apply(set: InstructionSet, function: Function, x: &[f64], scalar: Scalar) -> Vec<f64> {
    in_blocks(set, Call { scalar: Float1(scalar), vector: Some(function) }, x, x)
}

fn pow(set: InstructionSet, x: &[f64], y: &[f64], scalar: fn(f64, f64) -> f64) -> Vec<f64> {
    in_blocks(set, Call { scalar: Float2(scalar), vector: Some(Function::Power) }, x, y)
}

fn bits(values: &[f64]) -> Vec<u64> {
    values.iter().map(|x| x.to_bits()).collect()
}

fn is_close(actual: f64, expected: f64, allowed_steps: u64) -> bool {
    let steps = actual.to_bits().abs_diff(expected.to_bits());
    if expected.is_nan() {
        actual.is_nan()
    } else if expected == 0.0 || expected.is_infinite() {
        steps == 0
    } else {
        actual.is_finite() && steps <= allowed_steps
    }
}

fn check_functions(arguments: &[f64]) {
    for set in InstructionSet::available() {
        for (function, scalar) in FUNCTIONS {
            // C libraries allow themselves 2 ULP in `tanh`.
            let allowed_steps = ALLOWED_STEPS + u64::from(function == Function::Tanh);
            for (&x, actual) in arguments.iter().zip(apply(set, function, arguments, scalar)) {
                let expected = scalar(x);
                assert!(
                    is_close(actual, expected, allowed_steps),
                    "{set:?}: {function:?}({x:e}) is {actual:e}, not {expected:e}"
                );
            }
        }
    }
}

fn check_pow(bases: &[f64], exponents: &[f64]) {
    for set in InstructionSet::available() {
        let results = pow(set, bases, exponents, f64::powf);
        for ((&x, &y), actual) in bases.iter().zip(exponents).zip(results) {
            let expected = x.powf(y);
            assert!(
                is_close(actual, expected, ALLOWED_STEPS),
                "{set:?}: {x:e}^{y:e} is {actual:e}, not {expected:e}"
            );
        }
    }
}

#[test]
fn functions_are_within_the_bound() {
    let mut random = Random::new(1);
    for (low, high) in [(-1.0, 1.0), (0.5, 2.0), (-25.0, 25.0), (-760.0, 760.0)] {
        check_functions(&random.uniform(low, high));
    }
    check_functions(&random.sizes(-60.0, 60.0));
    check_functions(&random.sizes(-1074.0, 1024.0));
}

#[test]
fn functions_are_right_at_the_edges() {
    check_functions(&edges());
}

#[test]
fn reduction_survives_cancellation() {
    let quarter_turns = Random::new(2).sizes(0.0, 42.0).into_iter().take(2000).map(f64::round);
    // Halves too: there the reduced argument is largest.
    let first = (1..2000).map(|k| f64::from(k) / 2.0);
    check_functions(&around(first.chain(quarter_turns).map(|k| k * FRAC_PI_2)));
}

#[test]
fn pow_is_within_the_bound() {
    let mut random = Random::new(3);
    check_pow(&random.uniform(0.0, 10.0), &random.uniform(-100.0, 100.0));
    check_pow(&random.sizes(-1074.0, 1024.0), &random.sizes(-70.0, 70.0));
    let whole: Vec<f64> = random.uniform(-60.0, 60.0).iter().map(|y| y.round()).collect();
    check_pow(&random.uniform(-10.0, 10.0), &whole);

    // Results of every size magnify the logarithm's error as far as it can go.
    let near_one = random.sizes(-52.0, -1.0).iter().map(|f| 1.0 + f).collect();
    for bases in [near_one, random.uniform(0.5, 2.0), random.sizes(-1022.0, 1024.0)] {
        let products = random.uniform(-760.0, 760.0);
        let exponents: Vec<f64> =
            bases.iter().zip(products).map(|(x, p)| p / x.abs().ln()).collect();
        check_pow(&bases, &exponents);
    }
}

#[test]
fn pow_is_right_at_the_edges() {
    let edges = edges();
    for &base in &edges {
        check_pow(&vec![base; edges.len()], &edges);
    }
}

#[test]
fn familiar_values_are_exact() {
    let twos = (-1022..=1023).map(|k| (Function::Log2, 2.0_f64.powi(k), f64::from(k)));
    let tens =
        (-307..=308).map(|k| (Function::Log10, format!("1e{k}").parse().unwrap(), f64::from(k)));
    let others = [
        (Function::Sin, FRAC_PI_2, 1.0),
        (Function::Cos, 0.0, 1.0),
        (Function::Cos, 2.0 * FRAC_PI_2, -1.0),
        (Function::Exp, 0.0, 1.0),
        (Function::Ln, core::f64::consts::E, 1.0),
        (Function::Tanh, f64::INFINITY, 1.0),
    ];
    for (function, x, expected) in twos.chain(tens).chain(others) {
        for set in InstructionSet::available() {
            assert_eq!(
                apply(set, function, &[x], |_| f64::NAN),
                [expected],
                "{set:?}: {function:?}({x:e})"
            );
        }
    }
}

#[test]
fn powers_expected_to_be_exact_go_to_the_scalar_function() {
    let (bases, exponents) = ([1.1, 1.1, -1.1, 1.1, 10.0, -3.0], [2.0, 8.0, -8.0, 0.0, 15.0, 21.0]);
    for set in InstructionSet::available() {
        assert_eq!(pow(set, &bases, &exponents, |_, y| y), exponents, "{set:?}");
    }
}

#[test]
fn ordinary_rows_need_no_scalar_function() {
    let mut random = Random::new(4);
    let (x, y) = (random.uniform(0.001, 1000.0), random.uniform(-70.0, 70.0));
    for set in InstructionSet::available() {
        for (function, _) in FUNCTIONS {
            let results = apply(set, function, &x, |_| f64::NAN);
            assert!(!results.iter().any(|x| x.is_nan()), "{set:?}: {function:?}");
        }
        if cfg!(feature = "std") && set != InstructionSet::BASELINE {
            assert!(!pow(set, &x, &y, |_, _| f64::NAN).iter().any(|x| x.is_nan()), "{set:?}");
        }
    }
}

#[test]
fn a_row_does_not_depend_on_its_position_or_neighbours() {
    let ordinary = Random::new(5).uniform(0.0, 9.0);
    let x: Vec<f64> = edges()
        .into_iter()
        .zip(ordinary.chunks(2))
        .flat_map(|(edge, pair)| [pair[0], edge, pair[1]])
        .collect();
    let y = &ordinary[SAMPLES - x.len()..];
    for set in InstructionSet::available() {
        for length in [1, 2, 3, 7, 8, 9, 31, 33, 65] {
            for (function, scalar) in FUNCTIONS {
                let pieces: Vec<f64> =
                    x.chunks(length).flat_map(|x| apply(set, function, x, scalar)).collect();
                assert_eq!(
                    bits(&pieces),
                    bits(&apply(set, function, &x, scalar)),
                    "{set:?}: {function:?}"
                );
            }
            let pairs = x.chunks(length).zip(y.chunks(length));
            let pieces: Vec<f64> = pairs.flat_map(|(x, y)| pow(set, x, y, f64::powf)).collect();
            assert_eq!(bits(&pieces), bits(&pow(set, &x, y, f64::powf)), "{set:?}: pow");
        }
    }
}
