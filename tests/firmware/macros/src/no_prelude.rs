//! Expansions that must not lean on any name in scope.

#![no_implicit_prelude]

use ::core::result::Result;
use ::formulas::{eval, expr, Fault};

pub const TURN: f64 = eval!("2 * pi");
pub const WAVE: fn(f32) -> f32 = expr!(|x: f32| "sin(x)^1.5 / round(x, 2) + rand()");
pub const SCALE: fn(i32) -> Result<u16, Fault> = expr!(|n: i32| -> u16 { "n * 3 << 1" }, checked);
pub const FILTER: fn(&[f64], u8) -> f64 = expr!(|xs: &[f64], at: u8| "xs[at] - average(xs)");
pub const STATE: fn(&str, i64) -> &'static str =
    expr!(|mode: &str, n: i64| "mode == 'auto' && n + 1 > len(mode) ? 'on' : 'off'");

type Alarm = fn(&[(u8, f32)], ::core::option::Option<&str>) -> bool;
pub const ALARM: Alarm = expr!(|readings: &[(u8, f32)], mode: ::core::option::Option<&str>| {
    "count(filter(readings, r => r[0] > 1), r => r[1] > 9) > 2 && 'on' in split(mode ?? '', ',')"
});

pub fn amplified(gain: u8, x: f64) -> f64 {
    eval!("gain * x + TURN", strict)
}

pub mod physics {
    ::formulas::include_formulas!("../../formulas/physics.expr");
}
