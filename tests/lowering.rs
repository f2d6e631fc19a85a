//! Which lambdas `compile` turns into straight numeric code, and that it gives the interpreter's bits.

#![cfg(feature = "runtime")]

use expr::{Category, Limits, Parser};
use expr_core::check::{Inputs, check};
use expr_core::ir::Folding;
use expr_core::lower::{Wanted, lower};
use expr_core::tree::Grammar;

const NAMES: [&str; 2] = ["x", "y"];

fn is_straight_code(text: &str) -> bool {
    let tree = Grammar::default().parse(text).unwrap();
    let inputs = Inputs::floats(&tree, &NAMES).unwrap();
    let typed = check(&tree, &inputs).unwrap();
    lower(&tree, &inputs, &typed, Folding::All, Wanted::Number).is_ok_and(|one| one.is_numeric())
}

fn assert_agrees(text: &str) {
    const NUMBERS: [f64; 6] = [0.0, -0.0, 1.0, 2.5, -3.0, f64::NAN];
    let expression = expr::parse(text).unwrap();
    let formula = expression.compile(&NAMES).unwrap();
    let bits = |x: f64| if x.is_nan() { u64::MAX } else { x.to_bits() };
    for (x, y) in NUMBERS.into_iter().flat_map(|x| NUMBERS.map(|y| (x, y))) {
        let wanted = expression.eval(&[("x", x), ("y", y)]);
        let wanted = wanted.map(|value| bits(value.coerce_to_float().unwrap()));
        assert_eq!(formula.try_eval(&[x, y]).map(bits), wanted, "{text} at {x}, {y}");
    }
}

#[test]
fn a_written_list_or_a_short_range_becomes_straight_code() {
    for text in [
        "sum(range(1, 9), k => x^k / fac(k))",
        "max([x, y, 2], v => v * v) + average(range(0, 4), k => k * y)",
        "fold([3, 2, 1], 0, (total, c) => total * x + c)",
        "sum(range(0, 3), i => sum(range(0, i), j => x * i + y * j))",
        "map([x, y], v => v + 1)[1] + len(range(2, 5))",
        "count([x, y, 1], v => v > 0) + any([x, y], v => v < 0) + all([x, y], v => v == v)",
        "any([x, y], v => (v << 1) > 1)",
        "find([x, y, 2], v => v > 1) ?? -1",
        "sum(filter([x, y], v => v <= 0))",
        "let big = filter([x, y, 7], v => v > 1); sum(map(big, v => v * x)) + len(big) + (y in big)",
        "let unused = map(filter([x, y], v => v > 0), v => v << 1); 1",
        "sum([{n: x, w: 2}, {n: y, w: 3}], r => r.n * r.w)",
        "(x > 0 ? {a: x} : null).a ?? [4, 5][y] ?? 6",
        "lerp(x, y, 0.25) + clamp(x, 0, y) + smoothstep(0, 2, x)",
    ] {
        assert!(is_straight_code(text), "{text}");
        assert_agrees(text);
    }
}

#[test]
fn the_rest_is_left_to_the_interpreter() {
    for text in [
        "sum(range(0, x), k => k * y)",
        "sum(range(0, 300), k => k * y)",
        "sort([x, y, 1])[1] + median(x, y, 1) + stdev([x, y])",
        "find([x, y], v => v > 1) + 1",
        "min(filter([x, y], v => v > 0))",
        "sum(range(0, 4), k => x > k ? k : 0)",
    ] {
        assert!(!is_straight_code(text), "{text}");
        assert_agrees(text);
    }
}

#[test]
fn straight_code_keeps_to_the_limit_on_steps() {
    let parser = Parser::default().limits(Limits::new().steps(20));
    let formula = parser.parse("sum(range(0, 9), k => k * x)").unwrap().compile(&["x"]).unwrap();
    assert_eq!(formula.try_eval(&[1.0]).unwrap_err().category(), Category::Limit);
}

#[test]
fn nested_lambdas_compile_quickly_on_a_small_stack() {
    let text = |depth: usize| {
        "sum(filter([x, y, 3], v => v > 0), v => ".repeat(depth) + "v" + &")".repeat(depth)
    };
    let compile = move || (1..60).all(|depth| expr::compile(&text(depth), &NAMES).is_ok());
    let thread = std::thread::Builder::new().stack_size(512 << 10).spawn(compile);
    assert!(thread.unwrap().join().unwrap());
}
