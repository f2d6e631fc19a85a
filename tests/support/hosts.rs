//! Host functions of every calling convention. The impure ones record their calls.

use std::cell::RefCell;

use expr::{Dialect, Error, Limits, Parser, Value};

thread_local! {
    static CALLS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// The impure calls that this thread has made since it last asked.
pub fn take_calls() -> Vec<String> {
    CALLS.take()
}

/// Gives the number of calls so far, which makes results depend on the order of calls.
fn record(name: &str, arguments: &dyn std::fmt::Debug) -> f64 {
    CALLS.with_borrow_mut(|calls| {
        calls.push(format!("{name} {arguments:?}"));
        calls.len() as f64
    })
}

pub fn parser(dialect: Dialect) -> Parser {
    try_parser(dialect).expect("every name is valid")
}

fn try_parser(dialect: Dialect) -> Result<Parser, Error> {
    // Few steps, so that a range with a huge end fails quickly in a debug build.
    Parser::new(dialect)
        .limits(Limits::new().steps(20_000))
        .constant("seven", 7_i64)?
        .constant("primes", vec![2.0, 3.0, 5.0, 7.0])?
        .function("host_count", || record("count", &()))?
        .function("host_shift", |x: f64| x + record("shift", &x))?
        .function("host_root", |x: f64| {
            record("root", &x);
            if x < 0.0 { Err("it is negative") } else { Ok(x.sqrt()) }
        })?
        .function("host_byte", |n: u8| i64::from(n) + record("byte", &n) as i64)?
        .function("host_choose", |flag: bool, x: f64, n: i64| {
            record("choose", &(flag, x, n));
            if flag { x } else { n as f64 }
        })?
        .function("host_total", |items: &[f64]| {
            record("total", &items) + items.iter().sum::<f64>()
        })?
        .function("host_size", |text: &str| text.len() as i64 + record("size", &text) as i64)?
        .pure_function("host_int", |x: f64| x as i64)?
        .pure_function("host_mix", |a: f64, b: f64| a * 0.25 - b)?
        .pure_function(
            "host_halve",
            |n: i64| if n % 2 == 0 { Ok(n / 2) } else { Err("it is odd") },
        )?
        .pure_function("host_is_small", |x: f32| x.abs() < 2.0)?
        .pure_function("host_same", |value: Value| value)
}
