//! Factorials, counting, gamma and erf. Stable `std` has none of them.
//!
//! All compute in `f64`, and take a bounded number of steps whatever their input.

use core::f64::consts::{FRAC_2_SQRT_PI, PI};

use super::{Real, abs, exp, floor, general_power, is_even, ln, round, sin, trunc};

/// `n!` for every `n` where it is finite, correctly rounded.
static FACTORIALS: [f64; 171] = {
    let mut table = [1.0; 171];
    let (mut digits, mut scale) = (1_u128, 1.0);
    let mut n = 1;
    while n < table.len() {
        while digits >> 120 != 0 {
            digits >>= 1;
            scale *= 2.0;
        }
        digits *= n as u128;
        table[n] = digits as f64 * scale;
        n += 1;
    }
    table
};

/// The Bernoulli numbers B₂ to B₁₄, for the asymptotic series.
const BERNOULLI: [f64; 7] =
    [1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0, 5.0 / 66.0, -691.0 / 2730.0, 7.0 / 6.0];

/// From here up, those series are good to the last bit.
const ASYMPTOTIC: f64 = 12.0;

pub fn gamma<R: Real>(x: R) -> R {
    R::of(wide_gamma(x.wide()))
}

pub fn factorial<R: Real>(x: R) -> R {
    R::of(wide_gamma(x.wide() + 1.0))
}

pub fn truncating_factorial<R: Real>(x: R) -> R {
    if x < R::ZERO { R::NAN } else { factorial(x.trunc()) }
}

/// Infinity at every pole, where `gamma` has NaN, and from where expr-eval gives up.
pub fn unsigned_pole_gamma<R: Real>(x: R) -> R {
    let is_pole = x <= R::ZERO && x.is_finite() && x == x.floor();
    if is_pole || x >= R::of(171.35) { R::INFINITY } else { gamma(x) }
}

pub fn unsigned_pole_factorial<R: Real>(x: R) -> R {
    unsigned_pole_gamma(x + R::ONE)
}

fn wide_gamma(x: f64) -> f64 {
    if x == 0.0 {
        1.0 / x
    } else if x > 172.0 {
        f64::INFINITY
    } else if x == floor(x) {
        if x < 0.0 { f64::NAN } else { *FACTORIALS.get(x as usize - 1).unwrap_or(&f64::INFINITY) }
    } else if x < -1.0 {
        let nearest = round(x);
        let sine = sin(PI * (x - nearest)) * if is_even(nearest) { 1.0 } else { -1.0 };
        PI / (sine * -x) / wide_gamma(-x)
    } else {
        let (mut shifted, mut divisor) = (x, 1.0);
        while shifted < ASYMPTOTIC {
            divisor *= shifted;
            shifted += 1.0;
        }
        stirling(shifted) / divisor
    }
}

fn stirling(x: f64) -> f64 {
    const ROOT_OF_TWO_PI: f64 = 2.506_628_274_631_000_7;
    let (mut series, mut power, mut order) = (0.0, x, 2.0);
    for bernoulli in BERNOULLI {
        series += bernoulli / (order * (order - 1.0) * power);
        power *= x * x;
        order += 2.0;
    }
    // In two halves, since the whole power overflows before gamma does.
    let half_power = general_power(x, x / 2.0 - 0.25);
    ROOT_OF_TWO_PI * exp(series) * (half_power / exp(x)) * half_power
}

/// The derivative of `ln(gamma(x))` of order `order + 1`, for whole orders from 0 to 100.
pub fn polygamma<R: Real>(order: R, x: R) -> R {
    let (order, x) = (order.wide(), x.wide());
    if !(0.0..=100.0).contains(&order) || order != floor(order) || (x <= 0.0 && x == floor(x)) {
        return R::NAN;
    }
    if x > -1.0 {
        return R::of(shifted_polygamma(order, x));
    }
    // The reflection formula's other side has period 1, so its value at the fraction serves.
    let fraction = x - floor(x);
    let mirrored = shifted_polygamma(order, 1.0 - x) - shifted_polygamma(order, 1.0 - fraction);
    R::of(shifted_polygamma(order, fraction) + if is_even(order) { mirrored } else { -mirrored })
}

fn shifted_polygamma(order: f64, mut x: f64) -> f64 {
    let mut sum = 0.0;
    while x < ASYMPTOTIC + 2.0 * order {
        sum += general_power(x, -order - 1.0);
        x += 1.0;
    }
    let power = general_power(x, -order);
    sum += if order == 0.0 { -ln(x) } else { power / order } + power / (2.0 * x);
    let (mut factor, mut step) = (power * (order + 1.0) / (2.0 * x * x), 2.0);
    for bernoulli in BERNOULLI {
        sum += bernoulli * factor;
        factor *= (order + step) * (order + step + 1.0) / ((step + 1.0) * (step + 2.0) * x * x);
        step += 2.0;
    }
    FACTORIALS[order as usize] * if is_even(order) { -sum } else { sum }
}

pub fn erf<R: Real>(x: R) -> R {
    let size = abs(x.wide());
    let density = FRAC_2_SQRT_PI * exp(-size * size);
    let result = if size < 2.0 {
        // This series has no negative terms, so nothing cancels.
        let series =
            (1..=32).rev().fold(1.0, |rest, n| 1.0 + rest * size * size / (f64::from(n) + 0.5));
        density * size * series
    } else {
        let fraction = (1..=48).rev().fold(size, |rest, n| size + f64::from(n) / 2.0 / rest);
        1.0 - density / (2.0 * fraction)
    };
    R::of(result).copysign(x)
}

pub fn combinations<R: Real>(n: R, r: R) -> R {
    count_choices(n, r, true)
}

pub fn permutations<R: Real>(n: R, r: R) -> R {
    count_choices(n, r, false)
}

fn count_choices<R: Real>(n: R, r: R, ignores_order: bool) -> R {
    if !(R::ZERO <= r && r <= n && r.is_finite()) {
        return R::NAN;
    }
    let (n, r) = (trunc(n.wide()), trunc(r.wide()));
    let steps = if ignores_order { r.min(n - r) } else { r };
    let (mut exact, mut count, mut step) = (Some(1_u128), 1.0_f64, 0.0);
    // The count at least doubles with each step but the last, so infinity ends a long loop.
    while step < steps && count.is_finite() {
        let (factor, divisor) = (n - step, if ignores_order { step + 1.0 } else { 1.0 });
        exact = exact
            .filter(|_| factor < u64::MAX as f64)
            .and_then(|exact| exact.checked_mul(factor as u128))
            .map(|product| product / divisor as u128);
        count = exact.map_or(count * (factor / divisor), |exact| exact as f64);
        step += 1.0;
    }
    R::of(count)
}
