//! The macros with neither `std` nor an allocator. Linking `alloc` would ask for one.

#![no_std]
#![no_main]

#[path = "../../bare.rs"]
mod bare;
pub mod no_prelude;

use core::hint::black_box;

use formulas::{expr, FaultKind};
use no_prelude::TURN;

const HYPOTENUSE: fn(f64, f64) -> f64 = expr!("sqrt(x^2 + y^2)");

#[unsafe(no_mangle)]
extern "C" fn main() -> i32 {
    assert_eq!(HYPOTENUSE(black_box(3.0), 4.0), 5.0);
    assert_eq!(expr!("round(cos(x) + y^1.5 + 0.005, 2)")(black_box(TURN), 4.0), 9.01);
    assert_eq!(expr!(|x: f32| "exp(x) + (rand() < 1)")(black_box(0.0)), 2.0);
    assert_eq!(
        expr!(|samples: &[f64], mode: &str| "mode == 'peak' ? max(samples) : 0")(
            &[1.0, 3.0],
            "peak"
        ),
        3.0
    );
    let doubled = expr!(|n: i64| "n * 2", checked);
    assert_eq!(
        doubled(black_box(i64::MAX)).map_err(|fault| fault.kind()),
        Err(FaultKind::Overflow)
    );
    0
}
