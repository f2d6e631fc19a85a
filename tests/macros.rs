//! What the macros expand to, seen from a crate that denies every lint it can.

#![cfg(all(feature = "macros", feature = "runtime", feature = "std"))]
#![deny(warnings, unused, clippy::pedantic, clippy::nursery)]
#![allow(clippy::float_cmp, reason = "results are exact")]

use std::cell::RefCell;
use std::f64::consts;
use std::hint::black_box;

use expr::{Error, Fault, FaultKind, Value, eval, expr};

#[test]
fn variables_become_parameters_in_order_of_first_appearance() {
    const AREA: fn(f64) -> f64 = expr!("pi * r^2");
    assert_eq!(expr!("y - x / y")(4.0, 2.0), 3.5);
    assert_eq!(expr!("let d = b - a; d * d + e * 0")(5.0, 2.0), 9.0);
    assert_eq!(expr!("1 + 2")(), 3.0);
    assert_eq!(AREA(2.0), consts::PI * 4.0);
    assert_eq!(expr!("X + x * y", ignore_case)(2.0, 3.0), 8.0);
}

#[test]
fn brackets_survive() {
    let f = expr!(
        |a, b, c| "(a - (b - c), a / (b * c), -(a + b) * c, a - -b, (a < b) == (b < c), a < -1)"
    );
    assert_eq!(f(8.0, 2.0, 4.0), (10.0, 1.0, -40.0, 10.0, false, false));
    assert_eq!(expr!("(c > 0 ? a : b) * 2 + 1")(1.0, 3.0, 4.0), 7.0);
    assert_eq!(2.0 * eval!("1 + 2"), 6.0);
}

#[test]
fn names_need_not_be_rust_names() {
    assert_eq!(
        expr!("type + `Engine RPM` * order.total - größe / θ")(1.0, 2.0, 3.0, 8.0, 4.0),
        5.0
    );
    assert_eq!(expr!(|r#type, fn, _, E| "type - fn * E")(7.0, 2.0, 0.0, 3.0), 1.0);
    let (r#loop, größe, pair) = (2.0, 3.0, (4.0, 5.0));
    assert_eq!(eval!("loop * `größe` + `pair.1`"), 11.0);
}

#[test]
fn numbers_that_rust_has_no_literal_for() {
    assert_eq!(expr!("x + inf")(1.0), f64::INFINITY);
    assert_eq!(eval!("-1 / 0"), f64::NEG_INFINITY);
    assert!(expr!("x * nan")(1.0).is_nan());
    assert!(!expr!("x == nan")(1.0));
    assert!(eval!("-0").is_sign_negative());
    assert_eq!(expr!(|x: f32| "x * 1e300")(1.0), f32::INFINITY);
    assert_eq!(expr!(|n: i64| "min(n, -9223372036854775807 - 1)")(0), i64::MIN);
}

#[test]
fn any_primitive_number_is_captured_as_a_float() {
    const SCALE: u16 = 10;
    let (byte, size, single, flag, borrowed) = (3_u8, 4_usize, 0.5_f32, true, &2.0);
    assert_eq!(eval!("(byte + size + single + flag + borrowed) * SCALE"), 105.0);
}

#[test]
fn a_move_closure_outlives_its_scope() {
    fn scaled(factor: f64) -> impl Fn(f64) -> f64 {
        expr!(move |x| "factor * x")
    }
    assert_eq!(scaled(3.0)(2.0), 6.0);
}

#[test]
fn the_users_names_do_not_clash_with_ours() {
    #[allow(dead_code, reason = "they only hide the prelude's")]
    enum Shadows {
        Ok,
        Some,
        String,
    }
    #[allow(unused_imports, reason = "they only hide the prelude's")]
    use Shadows::{Ok, Some, String};
    let (__v0, __x0, __input0) = (1.0, 2.0, 3.0);
    let f = expr!(|x| "(x + __v0)^2 + __x0 * __input0 + (x << 1)");
    assert_eq!(f(2.0), 19.0);
    assert_eq!(expr!(|x| "str(x)", checked)(1.5).unwrap(), "1.5");
}

#[test]
fn calls_run_in_order_once_each_and_only_in_the_branch_taken() {
    let log = RefCell::new(Vec::new());
    let note = |x: f64| {
        log.borrow_mut().push(x);
        x
    };
    let f = expr!(
        |x| "let late = note(1); let unused = note(2); note(3) + (x > 0 ? late : note(4)) + note(3)"
    );
    assert_eq!(f(1.0), 7.0);
    assert_eq!(log.take(), [1.0, 2.0, 3.0, 3.0]);
    assert_eq!(f(0.0), 10.0);
    assert_eq!(log.take(), [1.0, 2.0, 3.0, 4.0, 3.0]);
}

#[test]
fn a_captured_function_may_change_its_state() {
    let mut total = 0.0;
    let mut add = |x: f64| {
        total += x;
        total
    };
    let mut f = expr!(|x| "add(x) * 10 + add(1)");
    assert_eq!((f(2.0), f(2.0)), (23.0, 56.0));
}

#[test]
fn what_is_optimised_away_does_not_look_unused() {
    let (gain, noise) = (2.0, |x: f64| x);
    assert_eq!(expr!(|x, spare| "false ? noise(gain) : x^0")(5.0, 1.0), 1.0);
}

#[test]
fn built_ins_win_unless_a_name_is_listed() {
    const E: f64 = 200.0;
    const I: f64 = 4.0;
    let (sin, max) = (|x: f64| x + 1.0, 5.0);
    assert_eq!(expr!(|length| "3 * E * I / length^3", capture(E, I))(2.0), 300.0);
    assert_eq!(eval!("sin(0)"), 0.0);
    assert_eq!(eval!("sin(0)", capture(sin)), 1.0);
    assert_eq!(eval!("max(max, 7)", capture(max)), 7.0);
    assert_eq!(eval!("e()"), consts::E);
    assert_eq!(eval!("e", capture()), consts::E);
    assert_eq!(expr!(|e, pi| "e + pi")(1.0, 2.0), 3.0);
}

struct Particle {
    mass: f32,
    speed: u8,
    at: Point,
}

struct Point {
    r#in: f64,
}

impl Particle {
    fn drag(&self, speed: f64) -> f64 {
        speed * self.at.r#in
    }

    fn force(&self) -> f64 {
        eval!("self.mass + self.drag(self.speed)")
    }
}

#[test]
fn fields_are_read_as_floats() {
    let particle = Particle { mass: 4.0, speed: 3, at: Point { r#in: 0.5 } };
    assert_eq!(expr!(|p: &Particle| "p.mass * p.speed^2 / 2 + p.at.in")(&particle), 18.5);
    assert_eq!(eval!("particle.speed / 2"), 1.5);
    assert_eq!(particle.force(), 5.5);
}

#[test]
fn ints_stay_exact() {
    let sum =
        expr!(|a: i8, b: u8, c: i16, d: u16, e: i32, f: u32, g: isize| "a + b + c + d + e + f + g");
    assert_eq!(sum(-1, 2, 3, 4, 5, u32::MAX, 7), i64::from(u32::MAX) + 20);
    assert!(!expr!(|n: i64| "n == 9007199254740993")(9_007_199_254_740_992));
    assert_eq!(expr!(|n: i64| "n / 2")(7), 3.5);
    assert_eq!(expr!(|n: i64| "n / 2", dialect = evalexpr)(7), 3);
    assert_eq!(expr!(|on: bool, x| "on * x + !on")(true, 4.0), 4.0);
}

#[test]
fn references_suit_iterator_adapters() {
    let squares: Vec<f64> = [1.0, 2.0].iter().map(expr!(|x: &f64| "x^2")).collect();
    assert_eq!(squares, [1.0, 4.0]);
    assert_eq!((1..10).filter(expr!(|n: &i32| "n % 3 == 0")).count(), 3);
}

#[test]
fn f32_formulas_compute_in_f32() {
    let x = black_box(0.3_f32);
    assert_eq!(expr!(|x: f32| -> f32 { "sin(x) / x" })(x), x.sin() / x);
    assert_eq!(expr!(|x: f32| "x + 16777216 - 16777216")(1.0), 0.0_f32);
    assert_eq!(expr!(|x: f32, y| "x + y - y")(1.0, 16_777_216.0), 1.0_f64);
    assert_eq!(expr!(|x: f64| -> f32 { "x + 16777216 - 16777216" })(1.0), 0.0);
    assert_eq!(expr!(-> f32 { "a * b" })(x, 2.0_f32), x * 2.0);
    let (gain, half) = (2.0, |x: f32| x / 2.0);
    assert_eq!(expr!(|xs: &[f32]| "half(sum(xs)) * gain")(&[1.0, 2.0]), 3.0_f32);
}

#[test]
fn a_result_annotation_converts() {
    assert_eq!(expr!(|n: i64| -> f64 { "n + 1" })(1), 2.0);
    assert_eq!(expr!(|x| -> f64 { "x > 0" })(1.0), 1.0);
    assert!(expr!(|x| -> bool { "x > 1" }, dialect = tinyexpr_pp)(3.0));
    assert_eq!(expr!(|x| -> i64 { "int(x)" })(2.5), 2);
    assert_eq!(expr!(|n: u8| -> (f32, u8, String) { "(n, 1, 'a')" })(2), (2.0, 1, "a".to_owned()));
    let byte = expr!(|n: u8| -> u8 { "n * 2" }, checked);
    assert_eq!(byte(100), Ok(200));
    assert_eq!(byte(200).unwrap_err().kind(), FaultKind::OutOfRange);
}

#[test]
fn slices() {
    let summary = expr!(
        |xs: &[f64]| "(sum(xs), average(xs), max(xs), len(xs), xs[1], 4 in xs, join(xs, '/'))"
    );
    assert_eq!(summary(&[1.0, 4.0, 2.5]), (7.5, 2.5, 4.0, 3, 4.0, true, "1/4/2.5".to_owned()));
    assert!(expr!(|xs: &[f64]| "min(xs)")(&[]).is_nan());
    assert_eq!(expr!(|xs: &[f64; 2], ys: &Vec<f64>| "xs[0] * ys[0]")(&[2.0, 0.0], &vec![3.0]), 6.0);
}

#[test]
fn a_string_is_static_when_only_literals_reach_it() {
    let grade: fn(f64) -> &'static str = expr!("ifs(x > 90, 'A', x > 80, 'B', true, 'C')");
    let name: fn(&str) -> String = expr!(|name: &str| "name == '' ? 'nobody' : name");
    assert_eq!((grade(85.0), name(""), name("Ada")), ("B", "nobody".into(), "Ada".into()));
    assert_eq!(expr!(|n: i64| "['a', 'b'][n]")(1), "b");
    let label =
        expr!(|s: &str, n: i64| "let u = upper(s); (n > 1 ? u + str(n) : u, u, [u, s][n - 1])");
    assert_eq!(label("é", 2), ("É2".into(), "É".into(), "é".into()));
    assert!(expr!(|country: &str| r#"country in ["DE", 'A"T\\']"#)("A\"T\\"));
}

#[test]
fn a_fault_is_returned_with_its_span() {
    let f = expr!(|n: i64| "1 + n * 2", checked);
    let fault: Fault = f(i64::MAX).unwrap_err();
    assert_eq!(
        (fault.kind(), fault.span(), fault.text()),
        (FaultKind::Overflow, 4..9, "1 + n * 2")
    );
    let at_run_time = expr::parse!("1 + n * 2").eval(&[("n", i64::MAX)]).unwrap_err();
    assert_eq!(Error::from(fault), at_run_time);
    assert_eq!(expr!("x + 1", checked)(1.0), Ok(2.0));
    assert_eq!(expr!("1 / x", strict, checked)(0.0).unwrap_err().kind(), FaultKind::DivisionByZero);

    let x = 0.5;
    assert_eq!(eval!("x << 1", checked).unwrap_err().kind(), FaultKind::NotWhole);
}

#[test]
fn a_fault_gives_nan_for_a_float_and_only_from_the_branch_taken() {
    let f = expr!(|n: i64, d: i64| "n > 0 ? min(n % d / 1, 9) : 0");
    assert!(f(1, 0).is_nan());
    assert_eq!((f(0, 0), f(7, 4)), (0.0, 3.0));
}

#[test]
#[should_panic(expected = "integer overflow at column 1")]
fn a_fault_panics_for_any_other_result() {
    expr!(|n: i64| "n * 2")(i64::MAX);
}

#[test]
fn a_constant_eval_is_a_literal() {
    const SINE: f64 = eval!("sin(1) + 2^0.5");
    const MIXED: (bool, i64, &str, (f64,)) = eval!("(1 < 2, len('abc'), upper('a'), [-1])");
    const BYTES: [u8; eval!(-> usize { "2^3" })] = [0; 8];
    const CHECKED: Result<f32, Fault> = eval!(-> f32 { "1 / 4" }, checked);
    assert_eq!(Value::Float(SINE), expr::eval("sin(1) + 2^0.5").unwrap());
    assert_eq!((MIXED, BYTES.len(), CHECKED), ((true, 3, "A", (-1.0,)), 8, Ok(0.25)));
}

#[test]
fn chance_is_never_folded_or_merged() {
    expr::seed_random(7);
    let (first, second) = eval!("(rand(), rand())");
    expr::seed_random(7);
    assert_eq!(expr::compile("rand() - rand()", &[]).unwrap().eval(&[]), first - second);
    assert_ne!(first, second);
}

#[test]
fn dialects_and_options() {
    assert_eq!(expr!("-x^2", dialect = tinyexpr_pp)(3.0), 9.0);
    assert_eq!(expr!("-x^2", power = math, dialect = "tinyexpr++",)(3.0), -9.0);
    assert_eq!(expr!("1 / x", dialect = tinyexpr_pp, strict = false)(0.0), f64::INFINITY);
    assert_eq!(expr!("pow(x; 2) + 0,5", decimal_comma)(2.0), 4.5);
    assert_eq!(expr!("log(x)", log = base10)(100.0), 2.0);
    assert_eq!(expr!(|rate| "RATE * 2", dialect = tinyexpr_pp)(2.0), 4.0);
    assert_eq!(expr!("a = x * 2; a + 1", dialect = expr_eval)(2.0), 5.0);
}

#[test]
fn a_chain_of_conditions_can_give_a_tuple() {
    let f =
        expr!(|x| "x > 0 ? (x + 1, str(x)) : x < 0 ? (let s = str(-x); (x - 1, s)) : (0, 'nil')");
    assert_eq!(
        [2.0, -3.0, 0.0].map(f),
        [(3.0, "2".into()), (-4.0, "3".into()), (0.0, "nil".into())]
    );
}

#[test]
fn a_value_before_a_bracket_multiplies() {
    let (k, twice) = (3.0, |x: f64| 2.0 * x);
    assert_eq!(expr!(|x| "x(x + 1) + twice(x)", implicit_multiplication)(2.0), 10.0);
    assert_eq!(expr!(|x| "k(x + 1) + k", implicit_multiplication)(2.0), 12.0);
    assert_eq!(expr!("2a(b + 1)", implicit_multiplication)(2.0, 3.0), 16.0);
    assert_eq!(expr!(|max| "max(max, 3)", implicit_multiplication)(2.0), 3.0);
}

#[test]
fn through_macro_rules() {
    macro_rules! whole_call {
        ($($call:tt)*) => { expr!($($call)*) };
    }
    macro_rules! in_parts {
        ($name:ident: $type:ty, $formula:expr, $dialect:ident) => {
            expr!(|$name: $type| -> $type { $formula }, dialect = $dialect)
        };
    }
    macro_rules! with_its_own_local {
        ($formula:literal) => {{
            let k = 100.0;
            eval!($formula) + k
        }};
    }
    let k = 2.0;
    assert_eq!(whole_call!(|x| "k * x")(3.0), 6.0);
    assert_eq!(in_parts!(x: f32, "-x^k", tinyexpr)(3.0), 9.0);
    assert_eq!(with_its_own_local!("k"), 102.0);
}

#[test]
fn powers_keep_their_bits_in_release_builds() {
    let (macro_power, formula) =
        (expr!("8^x + x^0.5"), expr::compile("8^x + x^0.5", &["x"]).unwrap());
    for x in (1..200).map(|step| f64::from(step) * 1.37) {
        assert_eq!(macro_power(x).to_bits(), formula.eval(&[x]).to_bits());
    }
}

#[test]
fn parse_gives_an_expression_in_its_dialect() {
    let rule = expr::parse!("name + '!'");
    assert_eq!(rule.eval(&[("name", "hi")]), Ok(Value::from("hi!")));
    let sheet = expr::parse!("-POWER(x; 0,5)^2", dialect = tinyexpr_pp, decimal_comma);
    assert_eq!(sheet.eval(&[("x", 4.0)]), Ok(Value::Float(4.0)));
    assert!(expr::parse!("lookup('a')", late_functions).functions().eq(["lookup"]));
}

#[test]
fn a_derivative_is_taken_at_compile_time() {
    let with_slope = expr!(|x| "(x^3, derivative(x^3, x))");
    assert_eq!(with_slope(2.0), (8.0, 12.0));
    // The derivative no longer reads `x`, but the formula names it, so it stays a parameter.
    assert_eq!(expr!("derivative(x * y, x)")(2.0, 3.0), 3.0);
    assert!(expr::parse!("derivative(x * y, x)").variables().eq(["x", "y"]));
    let (x, k) = (2.0, 5.0);
    assert_eq!(eval!("derivative(k * x, x)"), 5.0);
}

#[test]
fn an_underscore_is_a_variable_of_a_self_contained_formula() {
    assert_eq!(expr!("x - _")(5.0, 2.0), 3.0);
    assert_eq!(expr!(|_, x, _| "x")(1.0, 2.0, 3.0), 2.0);
}
