//! Every form of the macros.

use std::ops::Range;

use expr::{Dialect, Error, Expression, Fault, FaultKind, Value, eval, expr, parse};

#[test]
fn closures() {
    const AREA: fn(f64) -> f64 = expr!("pi * r^2");
    assert_eq!(AREA(1.0), std::f64::consts::PI);
    assert_eq!(expr!("y - x")(5.0, 3.0), 2.0);
    assert_eq!(expr!(|x, y| "y - x")(5.0, 3.0), -2.0);
    assert_eq!(expr!(|| "1 + 1")(), 2.0);
    assert_eq!(expr!(|x| "(x^3, derivative(x^3, x))")(2.0), (8.0, 12.0));
    assert!(expr!(|s: &str| r#"s == "a""#,)("a"));
}

struct Particle {
    mass: f32,
    charge: i8,
}

impl Particle {
    fn energy(&self, speed: f64) -> f64 {
        f64::from(self.mass) * speed * speed / 2.0
    }

    fn doubled_charge(&self) -> f64 {
        eval!("2 * self.charge")
    }
}

#[test]
fn names_from_the_scope() {
    const E: f64 = 200.0;
    const I: u64 = 4;
    fn decay(start: f64, halves: u8) -> impl Fn(f64) -> f64 {
        let offset = |t: f64| t / 4.0;
        expr!(move |t| "start / 2^(t / halves) + offset(t)")
    }

    assert_eq!(decay(8.0, 2)(4.0), 3.0);
    assert_eq!(expr!(|length| "3 * E * I / length^3", capture(E, I))(2.0), 300.0);
    let (particle, is_on, n, big) = (Particle { mass: 4.0, charge: -1 }, true, 7_usize, 2_u128);
    assert_eq!(eval!("particle.mass + particle.energy(3) + is_on + n / big"), 26.5);
    assert_eq!(particle.doubled_charge(), -2.0);
    assert_eq!(expr!(|p: &Particle| "p.mass * p.charge")(&particle), -4.0);

    let sin = |x: f64| x + 1.0;
    assert_eq!((eval!("sin(n - 7)"), eval!("sin(n - 7)", capture(sin, n))), (0.0, 1.0));
}

#[test]
fn constants() {
    const TURN: f64 = eval!("2 * pi");
    const BUFFER: [u8; eval!(-> usize { "2^4" })] = [0; 16];
    const WORD: &str = eval!("1 < 2 ? 'yes' : 'no'");
    assert_eq!((TURN, BUFFER.len(), WORD), (std::f64::consts::TAU, 16, "yes"));
}

#[test]
fn types() {
    let signed = expr!(|a: i8, b: i16, c: i32, d: i64, n: isize| "a + b + c + d + n");
    assert_eq!(signed(1, 2, 3, 1 << 60, 4), (1_i64 << 60) + 10);
    assert_eq!(expr!(|a: u8, b: u16, c: u32| "a * b * c")(2, 3, 4), 24_i64);
    assert_eq!(expr!(|x: &f64, n: &i32, on: &bool| "on ? x * n : 0")(&1.5, &2, &true), 3.0);
    assert_eq!(expr!(|x: f32| "x / 2")(1.0), 0.5_f32);
    assert_eq!(expr!(|x| -> f32 { "x / 2" })(1.0), 0.5_f32);
    assert_eq!(expr!(|x: f32| -> u8 { "int(round(255 * clamp(x, 0, 1)))" })(0.5), 128);
    assert_eq!(expr!(|on: bool| -> (f64, String) { "(on, 'a')" })(true), (1.0, "a".into()));

    let rate: &'static str = expr!(|land: &str| "land in ['DE', 'AT'] ? 'free' : 'paid'")("DE");
    let shouted: String = expr!(|s: &String| "upper(s) + '!'")(&rate.into());
    assert_eq!(shouted, "FREE!");

    assert_eq!(expr!(|xs: &[f64]| "(min(xs), max(xs))")(&[2.0, 7.0, 1.0]), (1.0, 7.0));
    assert_eq!(
        expr!(|xs: &[f64; 2], ys: &Vec<f64>| "xs[1] + sum(ys)")(&[1.0, 2.0], &vec![3.0]),
        5.0
    );
    assert_eq!(expr!(|xs: &[f32], x: f32| "x * average(xs)")(&[1.0, 2.0], 2.0), 3.0_f32);
}

#[test]
fn faults() {
    assert!(expr!("1 << x")(0.5).is_nan());
    let doubled = expr!(|n: i64| "1 + n * 2", checked);
    assert_eq!(doubled(21), Ok(43));
    let fault: Fault = doubled(i64::MAX).unwrap_err();
    let parts: (FaultKind, Range<usize>, &'static str) = (fault.kind(), fault.span(), fault.text());
    assert_eq!(parts, (FaultKind::Overflow, 4..9, "1 + n * 2"));
    assert_eq!(Error::from(fault).span(), Some(4..9));

    let zero = 0.0;
    assert!(eval!("1 / zero", strict, checked).is_err());
}

#[test]
#[should_panic = "overflow"]
fn an_unchecked_fault_in_an_int_panics() {
    assert_ne!(expr!(|n: i64| "n * 2")(i64::MAX), 0);
}

#[test]
fn dialects_and_options() {
    assert_eq!(expr!("-x^2", dialect = standard)(3.0), -9.0);
    assert_eq!(expr!("-x^2", dialect = tinyexpr)(3.0), 9.0);
    assert_eq!(expr!("-x^2", dialect = tinyexpr_pp, power = math, strict = false)(3.0), -9.0);
    assert_eq!(expr!("2^x^2", dialect = expr_eval, legacy, late_functions = false)(3.0), 64.0);
    assert_eq!(expr!(|n: i64| "n / 2", dialect = evalexpr)(7), 3);
    assert_eq!(expr!("-x^2", power = spreadsheet)(3.0), 9.0);
    assert_eq!(expr!("log(x)", log = base10)(100.0), 2.0);
    assert_eq!(expr!("log(x)", log = natural)(1.0), 0.0);
    assert_eq!(expr!("pow(x; 2) + 0,5", decimal_comma)(2.0), 4.5);
    assert_eq!(expr!("pow(x; 2) + 0.5", semicolons = true)(2.0), 4.5);
    assert_eq!(expr!(|x| "2x(X + 1)", implicit_multiplication, ignore_case)(3.0), 24.0);
}

#[test]
fn a_formula_that_is_checked_while_compiling() {
    let plain: Expression = parse!("count * (1 + tau) - null");
    assert_eq!(plain.eval(&[("count", 8.0), ("tau", 0.25), ("null", 1.0)]), Ok(Value::Float(9.0)));
    let other = parse!("1,5", dialect = tinyexpr, decimal_comma);
    assert_eq!(other.dialect(), Dialect::TINYEXPR.decimal_comma(true));
}

mod plain {
    expr::include_formulas!("tests/release/samples/own.expr");
}

mod checked {
    expr::include_formulas!("tests/release/samples/own.expr", checked, dialect = standard, strict);
}

#[test]
fn a_formula_file() {
    const TAU: f64 = plain::tau();
    assert_eq!((TAU, plain::null(), plain::lerp(0.5, 2.0, 4.0)), (4.0, 0.5, 3.0));
    assert_eq!((plain::step(1.0), plain::range(1.0, 4.0)), (2.0, 3.0));
    assert_eq!((plain::count(2, "AT"), plain::median(&[9.0, 1.0, 2.0])), (2.0, 9.0));
    assert_eq!(plain::all_of_them(5.0), 20.0);
    assert_eq!(checked::all_of_them(5.0), Ok(20.0));
    assert_eq!(checked::median(&[]).unwrap_err().kind(), FaultKind::IndexOutOfRange);
}

#[test]
fn new_names_as_parameters_and_captured_values() {
    let implied = expr!("lerp + step * count - range / median + tau^2 + null");
    assert_eq!(implied(1.0, 2.0, 3.0, 4.0, 2.0, 3.0, 0.5), 14.5);
    assert_eq!(expr!(|null, count: i32| "null == 2 ? count : 0")(2.0, 3), 3.0);

    let (lerp, step, count, range, median, tau, null) = (1.0, 2_u8, 3_usize, 4, 2_f32, 3.0, 0.5);
    assert_eq!(eval!("lerp + step * count - range / median + tau^2 + null"), 14.5);
    assert_eq!(eval!("null > 0 ? count : tau"), 3.0);
    assert_eq!(eval!("null", capture(null)), 0.5);
}

#[test]
fn new_names_as_functions_of_the_scope() {
    fn lerp(t: f64, a: f64, b: f64) -> f64 {
        a + t * (b - a)
    }
    fn step(x: f64, size: f64) -> f64 {
        x + size
    }
    fn median(a: f64, b: f64, c: f64) -> f64 {
        a + b + c
    }
    let (count, range) = (|x: f64| x + 1.0, |a: f64, b: f64| b - a);
    let (tau, null) = (|| 4.0, |x: f64| x * 0.5);

    let x = 5.0;
    assert_eq!(eval!("lerp(0.5, 2, 4)"), 3.0);
    assert_eq!(eval!("step(x, 2) + median(1, 2, x)"), 15.0);
    assert_eq!(eval!("range(1, 4)"), 3.0);
    assert_eq!(expr!(|y| "count(y) + range(1, y) + tau() + null(y)")(4.0), 14.0);
    assert_eq!(eval!("sum(range(1, x), count(x))"), 10.0);
    assert_eq!(expr!(|y| "lerp(0.5, y, x) + step(y, 1)", capture(lerp, step, x))(1.0), 5.0);
}

#[test]
fn new_names_in_implicit_products() {
    let product = expr!(|count, step, x| "count(x + 1) + 2step(x)", implicit_multiplication);
    assert_eq!(product(2.0, 3.0, 4.0), 34.0);
    assert_eq!(expr!("median(x) + 2 tau null", implicit_multiplication)(2.0, 3.0, 4.0, 0.5), 10.0);
    let (range, lerp) = (2.0, 3.0);
    assert_eq!(eval!("range(lerp + 1) + range + lerp(2)", implicit_multiplication), 16.0);
}
