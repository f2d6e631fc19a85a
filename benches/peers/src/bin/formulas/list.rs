//! Our own list: formulas from real use, each also written in Rust.

#![allow(clippy::many_single_char_names, reason = "they are the formulas' variables")]
#![allow(clippy::manual_midpoint, reason = "the Rust follows the formula")]

use std::f64::consts::PI;

use fastrand::Rng;

pub const VARIABLES: [&str; 7] = ["a", "b", "c", "x", "y", "z", "w"];
pub const VALUES: [f64; 7] = [1.1, 2.2, 3.3, 2.123_456, 3.123_456, 4.123_456, 5.123_456];

pub struct Known {
    pub text: &'static str,
    pub function: fn(&[f64; 7]) -> f64,
    /// The same in a loop, from a column for each variable.
    pub over_columns: fn([&[f64]; 7], &mut [f64]),
}

macro_rules! known {
    (over $variables:tt; $($text:literal => $rust:expr,)*) => {
        #[allow(unused_variables, reason = "few formulas have all seven")]
        pub static OWN: &[Known] = &[$(Known {
            text: $text,
            function: |&$variables| $rust,
            over_columns: |columns, out| fill(columns, out, |$variables| $rust),
        },)*];
    };
}

fn fill(columns: [&[f64]; 7], out: &mut [f64], function: impl Fn([f64; 7]) -> f64) {
    let rows = out.len();
    // Equal lengths let the compiler drop the bounds checks and vectorise.
    let [a, b, c, x, y, z, w] = columns;
    let (a, b, c) = (&a[..rows], &b[..rows], &c[..rows]);
    let (x, y, z, w) = (&x[..rows], &y[..rows], &z[..rows], &w[..rows]);
    for row in 0..rows {
        out[row] = function([a[row], b[row], c[row], x[row], y[row], z[row], w[row]]);
    }
}

/// Random formulas of 20 to 59 operands, with many calls and long decimals, as a fitting program
/// writes them.
pub fn long() -> Vec<String> {
    fn formula(rng: &mut Rng, operands: usize) -> String {
        let inner = match operands {
            1 if rng.bool() => VARIABLES[rng.usize(..7)].to_owned(),
            1 => format!("{:.1$}", rng.f64() * 10.0, rng.usize(8..=18)),
            _ => {
                let (left, operator) =
                    (rng.usize(1..operands), ["+", "-", "*", "/"][rng.usize(..4)]);
                format!("{}{operator}{}", formula(rng, left), formula(rng, operands - left))
            }
        };
        match ["sin", "cos", "tan", "abs"].get(rng.usize(..10)) {
            Some(function) => format!("{function}({inner})"),
            None if operands > 1 => format!("({inner})"),
            None => inner,
        }
    }
    let mut rng = Rng::with_seed(1);
    (20..60).map(|operands| formula(&mut rng, operands)).collect()
}

known! {
    over [a, b, c, x, y, z, w];

    // Conversions and prices.
    "a * 9 / 5 + 32" => a * 9.0 / 5.0 + 32.0,
    "a * pi / 180" => a * PI / 180.0,
    "a * b" => a * b,
    "b * (1 + a / 100)" => b * (1.0 + a / 100.0),
    "(b - a) / a * 100" => (b - a) / a * 100.0,
    "20 * ln(a / b) / ln(10)" => 20.0 * (a / b).ln() / 10_f64.ln(),

    // Finance.
    "w * (1 + a / 1200)^(12 * b)" => w * (1.0 + a / 1200.0).powf(12.0 * b),
    "w * a / (1 - (1 + a)^(-z))" => w * a / (1.0 - (1.0 + a).powf(-z)),
    "w * exp(-a * b)" => w * (-a * b).exp(),
    "x / (1 + a) + y / (1 + a)^2 + z / (1 + a)^3 + w / (1 + a)^4" =>
        x / (1.0 + a) + y / (1.0 + a).powi(2) + z / (1.0 + a).powi(3) + w / (1.0 + a).powi(4),
    "(ln(x / y) + (b + a^2 / 2) * c) / (a * sqrt(c))" =>
        ((x / y).ln() + (b + a * a / 2.0) * c) / (a * c.sqrt()),

    // Physics.
    "b * a^2 / 2" => b * (a * a) / 2.0,
    "x + y * a - 9.81 * a^2 / 2" => x + y * a - 9.81 * (a * a) / 2.0,
    "2 * pi * sqrt(a / 9.81)" => 2.0 * PI * (a / 9.81).sqrt(),
    "1 / sqrt(1 - (a / w)^2)" => 1.0 / (1.0 - (a / w).powi(2)).sqrt(),
    "1 / (1 / a + 1 / b + 1 / c)" => 1.0 / (1.0 / a + 1.0 / b + 1.0 / c),
    "4 * b * ((c / a)^12 - (c / a)^6)" => 4.0 * b * ((c / a).powf(12.0) - (c / a).powi(6)),
    "b * exp(-a / c) * cos(w * a + z)" => b * (-a / c).exp() * (w * a + z).cos(),
    "8.314 * z / (w - b) - a / w^2" => 8.314 * z / (w - b) - a / (w * w),
    "w^2 * sin(2 * a) / 9.81" => w * w * (2.0 * a).sin() / 9.81,
    "331.3 * sqrt(1 + a / 273.15)" => 331.3 * (1.0 + a / 273.15).sqrt(),

    // Geometry.
    "a * x + b * y + c * z" => a * x + b * y + c * z,
    "sqrt((a - x)^2 + (b - y)^2 + (c - z)^2)" =>
        ((a - x).powi(2) + (b - y).powi(2) + (c - z).powi(2)).sqrt(),
    "(-w + sqrt(w^2 - 4 * a * b)) / (2 * a)" => (-w + (w * w - 4.0 * a * b).sqrt()) / (2.0 * a),
    "sqrt(a^2 + b^2 - 2 * a * b * cos(c))" => (a * a + b * b - 2.0 * a * b * c.cos()).sqrt(),
    "sin((x - a) / 2)^2 + cos(a) * cos(x) * sin((y - b) / 2)^2" =>
        ((x - a) / 2.0).sin().powi(2) + a.cos() * x.cos() * ((y - b) / 2.0).sin().powi(2),
    "abs(a * (y - w) + x * (w - b) + z * (b - y)) / 2" =>
        (a * (y - w) + x * (w - b) + z * (b - y)).abs() / 2.0,

    // Easing and signals.
    "x + (y - x) * a" => x + (y - x) * a,
    "a * a * (3 - 2 * a)" => a * a * (3.0 - 2.0 * a),
    "a^3 * (a * (6 * a - 15) + 10)" => a.powi(3) * (a * (6.0 * a - 15.0) + 10.0),
    "1 + 2.70158 * (a - 1)^3 + 1.70158 * (a - 1)^2" =>
        1.0 + 2.70158 * (a - 1.0).powi(3) + 1.70158 * (a - 1.0).powi(2),
    "(1 - a)^3 * x + 3 * (1 - a)^2 * a * y + 3 * (1 - a) * a^2 * z + a^3 * w" =>
        (1.0 - a).powi(3) * x + 3.0 * (1.0 - a).powi(2) * a * y + 3.0 * (1.0 - a) * (a * a) * z
            + a.powi(3) * w,
    "(1 - cos(pi * a)) / 2" => (1.0 - (PI * a).cos()) / 2.0,
    "min(max(a * b - c, 0), 1)" => (a * b - c).clamp(0.0, 1.0),
    "if(a < 1.15, 2 * a^2, 1 - (2 - 2 * a)^2 / 2)" =>
        if a < 1.15 { 2.0 * (a * a) } else { 1.0 - (2.0 - 2.0 * a).powi(2) / 2.0 },
    "a - floor(a / b) * b" => a - (a / b).floor() * b,

    // Statistics and test functions.
    "1 / (1 + exp(-a))" => 1.0 / (1.0 + (-a).exp()),
    "exp(-((a - b)^2) / (2 * c^2)) / (c * sqrt(2 * pi))" =>
        (-(a - b).powi(2) / (2.0 * (c * c))).exp() / (c * (2.0 * PI).sqrt()),
    "(1 - a)^2 + 100 * (b - a^2)^2" => (1.0 - a).powi(2) + 100.0 * (b - a * a).powi(2),
    "(a^2 + b - 11)^2 + (a + b^2 - 7)^2" => (a * a + b - 11.0).powi(2) + (a + b * b - 7.0).powi(2),
}
