//! Printing and rewriting: exact texts first, then properties over random formulas.

mod data;
#[path = "../support/mod.rs"]
mod support;

use std::fmt::Write;

use expr::{
    Category, Dialect, Error, ErrorKind, Expression, Limit, Limits, Parser, Scope, Type, Value,
};
use fastrand::Rng;
use support::generator::{Sample, each_operation};
use support::{Effects, hosts, observe, rounds, values};

const VARIABLES: [(&str, Type); 8] = [
    ("x", Type::Float),
    ("y", Type::Float),
    ("z", Type::Float),
    ("n", Type::Int),
    ("m", Type::Int),
    ("t", Type::Bool),
    ("s", Type::String),
    ("l", Type::List),
];

fn parse(dialect: &str, text: &str) -> Expression {
    hosts::parser(dialect.parse().unwrap()).parse(text).unwrap()
}

/// Each row is a dialect, a formula, and the text wanted, or `error: ` and part of the message.
#[track_caller]
fn assert_texts(
    rows: &[(&str, &str, &str)],
    rewrite: impl Fn(Expression) -> Result<Expression, Error>,
) {
    let mut failures = String::new();
    for &(dialect, text, wanted) in rows {
        let got = rewrite(parse(dialect, text))
            .map_or_else(|error| format!("error: {error}"), |result| result.to_string());
        let is_right = wanted
            .strip_prefix("error: ")
            .map_or(got == wanted, |part| got.starts_with("error: ") && got.contains(part));
        if !is_right {
            writeln!(failures, "{dialect}: `{text}` gave `{got}`, not `{wanted}`").unwrap();
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn display_has_the_fewest_brackets() {
    let rows = [
        ("standard", "((a+b))*(c)-(d-e)-(f*g)", "(a + b) * c - (d - e) - f * g"),
        ("standard", "(a^b)^(c^d) + (-a)^(-b) + -(a^b)", "(a^b)^c^d + (-a)^-b + -a^b"),
        (
            "standard, power = spreadsheet",
            "(a^b)^(c^d) + (-a)^b + -(a^b)",
            "a^b^(c^d) + -a^b + -(a^b)",
        ),
        ("standard", "(a < b) == (c < d)", "(a < b) == (c < d)"),
        (
            "standard",
            "(a ? b : c) ? (d ? e : f) : (g ? h : i)",
            "(a ? b : c) ? d ? e : f : g ? h : i",
        ),
        ("standard", "!(a < b) && !((a + b) * c)", "not a < b && !((a + b) * c)"),
        ("standard", "(not(a)) + (-b)! + (c!)[0]", "(not(a)) + (-b)! + c![0]"),
        ("standard", "1 + (let u = 2; (let v = u; v))", "1 + (let u = 2; let v = u; v)"),
        ("standard", "SIN x² × π ≥ 0x10", "sin(x^2) * π >= 16"),
        ("standard", "2.0 + 2 + 1e21 + 1e999 + 1e-7 + NaN", "2.0 + 2 + 1e21 + inf + 1e-7 + nan"),
        (
            "standard",
            "`a b` + `x` + `e` + e + e() + `let` + `a``b`",
            "`a b` + x + `e` + e + e() + `let` + `a``b`",
        ),
        ("standard", r#"('a"\n', ifs(a, b))"#, r#"["a\"\n", ifs(a, b)]"#),
        ("standard", "derivative(x^2, x)", "derivative(x^2, x)"),
        ("standard, decimal_comma", "let a = 1,5; pow(a; 2)", "let a = 1,5; pow(a; 2)"),
        ("standard, implicit_multiplication", "2x(a + b)", "2 * x * (a + b)"),
        (
            "tinyexpr",
            "(sin) - 1e999 + sin((a, b)) + pow((a, b), 2.0)",
            "(sin) - 1e999 + sin(a, b) + pow((a, b), 2)",
        ),
        ("tinyexpr++", "`rand` + rand", "`rand` + rand()"),
        (
            "expr-eval",
            "a = (b = 1); (not a)^2 + (not ((a + b)^2))",
            "a = b = 1; (not a)^2 + not((a + b)^2)",
        ),
        ("evalexpr", "a += 1.0; (a, (1, 2), ());", "a = a + 1.0; a, (1, 2), ();"),
        ("evalexpr, semicolons", "a; (1; 2)", "a; (1; 2)"),
    ];
    assert_texts(&rows, Ok);
}

#[test]
fn the_other_forms_show_the_grouping() {
    let formula = parse("standard", "let u = -a^2; u + b * sin(c - 1)! > 0 ? 1 : [u][0]");
    let bracketed = "let u = (-(a^2)); (((u + (b * (sin((c - 1))!))) > 0) ? 1 : [u][0])";
    assert_eq!(format!("{formula:#}"), bracketed);
    assert_eq!(formula.fully_bracketed().to_string(), bracketed);
    let outline = parse("standard", "let u = -a; max(u, 2) * 3").outline().to_string();
    assert_eq!(outline, "let u\n  -\n    a\n  *\n    max\n      u\n      2\n    3");
    assert_eq!(format!("{:>7}", parse("standard", "a+b")), "  a + b");
}

#[test]
fn simplify_works_out_what_is_known() {
    let known: [(&str, Value); 8] = [
        ("a", 2.0.into()),
        ("minus", (-3.0).into()),
        ("k", 7.into()),
        ("least", i64::MIN.into()),
        ("bad", f64::NAN.into()),
        ("word", "hi".into()),
        ("ints", vec![1, 2].into()),
        ("items", vec![1.0, -0.0].into()),
    ];
    let rows = [
        ("standard", "a * 3 + x", "6.0 + x"),
        ("standard", "a * sin(x) + k * cos(x) + x^a", "2 * sin(x) + 7 * cos(x) + x^2"),
        ("standard", "60 * 60 * n + k * n", "3600 * n + int(7) * n"),
        ("standard", "(true ? 2 : 3) * n", "2.0 * n"),
        ("standard", "minus^x", "(-3)^x"),
        ("standard", "least", "int(-9223372036854775807 - 1)"),
        ("standard", "x * 0 + x * 1 + sin(x) * 1", "x * 0 + x * 1 + sin(x)"),
        ("standard", "let u = a + 1; let v = x; u > 2 && v > u", "let v = x; v > 3.0"),
        (
            "standard",
            "x ? div(k, 0) : rand() + host_shift(a)",
            "x ? div(int(7), 0) : rand() + host_shift(2)",
        ),
        ("standard", "host_mix(a, 1) + host_halve(k)", "-0.5 + host_halve(int(7))"),
        ("standard", "ifs(a < 1, 1, x, 2, a > 1, 3, y, 4)", "ifs(x, 2, true, 3)"),
        ("standard", "[items[i], upper(word), pi]", r#"[[1, -0][i], "HI", 3.141592653589793]"#),
        ("standard", "derivative(a^3 * x, a)", "12.0 * x"),
        ("tinyexpr, strict", "x + bad", "x + 1e999 * 0"),
        ("tinyexpr", "word", "error: cannot write this string"),
        ("tinyexpr", "host_total(primes)", "host_total(primes())"),
        ("expr-eval", "a = a + k; a", "a = a + 7; a"),
        ("expr-eval", "x in ints", "x in [1, 2]"),
        ("expr-eval", "ints", "error: cannot write this list"),
        ("evalexpr", "k / 2 + a * x", "3 + 2.0 * x"),
    ];
    assert_texts(&rows, |formula| formula.simplify(&known));
}

#[test]
fn substitute_respects_precedence_and_names() {
    let by = |dialect: &'static str, text: &'static str| {
        move |formula: Expression| formula.substitute("x", &parse(dialect, text))
    };
    let rows = [
        ("standard", "2 * x^2 - x", "2 * (a + 1)^2 - (a + 1)"),
        ("standard", "let x = x; x", "let x_2 = a + 1; x_2"),
        ("standard", "let a = 2; a * x", "let a_2 = 2; a_2 * (a + 1)"),
        ("standard", "derivative(x^2 * a, x)", "2 * (a + 1) * a"),
        ("standard, ignore_case", "X * 2", "(a + 1) * 2"),
        ("standard, strict", "x", "error: `strict`"),
        ("tinyexpr", "-x^2", "-(a + 1)^2"),
        ("evalexpr", "x / 2", "error: could mean something else"),
        ("expr-eval", "x = 2; x", "error: assigned"),
        ("expr-eval", "a = 2; x", "error: assigned"),
    ];
    assert_texts(&rows, by("standard", "a + 1"));
    assert_texts(
        &[("standard", "x * n + sin(x)", "(1.0 + 2) * n + sin(1 + 2)")],
        by("standard", "1 + 2"),
    );
    assert_texts(&[("standard", "x + e", "(-`PI`)^2 + e")], by("tinyexpr", "-PI^2"));
}

#[test]
fn substitute_brings_the_replacement_s_functions() -> Result<(), Error> {
    let doubling = || Parser::default().function("f", |x: f64| 2.0 * x);
    let replacement = doubling()?.define("g = 10; h(a) = a + g;")?.parse("f(h(g))")?;
    let result = expr::parse("x + g")?.substitute("x", &replacement)?;
    assert_eq!(result.to_string(), "f(h(g)) + `g`");
    assert_eq!(result.variables().collect::<Vec<_>>(), ["g"]);

    for parser in [doubling()?, Parser::default().constant("g", 1.0)?] {
        let clash = parser.parse("x")?.substitute("x", &replacement).unwrap_err();
        assert_eq!(clash.category(), Category::Name);
    }
    Ok(())
}

#[test]
fn derivatives_are_tidy() {
    let rows = [
        ("standard", "x^3", "3 * x^2"),
        ("standard", "3 * x^2 + 2 * x + y", "6 * x + 2"),
        ("standard", "y", "0"),
        ("standard", "1 / x", "-1 / x^2"),
        ("standard", "1 / x^2", "-2 / x^3"),
        ("standard", "x * ln(x) - x", "ln(x)"),
        ("standard", "sqrt(max(x, 0))", "x > 0 ? 1 / (2 * sqrt(max(x, 0))) : 0"),
        ("standard", "x[0]^2", "error: no derivative"),
        ("standard", "sin(x) / x", "(cos(x) - sin(x) / x) / x"),
        ("standard", "sin(2 * x) * cos(x)", "2 * cos(2 * x) * cos(x) - sin(2 * x) * sin(x)"),
        ("standard", "sqrt(x^2 + y^2)", "x / sqrt(x^2 + y^2)"),
        ("standard", "pi * x^2 + e^x", "2 * pi() * x + e()^x"),
        ("standard", "x^n + floor(x)", "x == 0 && n == 0 ? 0 : n * x^(n - 1)"),
        ("standard", "x > 0 ? x^2 : -x", "x > 0 ? 2 * x : -1"),
        ("standard", "(x > 0) * x", "float(x > 0)"),
        (
            "standard",
            "let u = x^2 + 1; sin(u) / u",
            "let u = x^2 + 1; (2 * cos(u) * x - 2 * (sin(u) / u) * x) / u",
        ),
        ("standard", "(x, y, sum([x, x^2]))", "[1, 0, 1 + 2 * x]"),
        ("standard", "derivative(x^4, x)", "12 * x^2"),
        ("standard", "sin(rand() * x)", "let t = rand(); cos(t * x) * t"),
        ("standard", "host_shift(y) * x", "host_shift(y)"),
        ("standard", "1 + host_shift(x)", "error: `host_shift` is not known at column 5"),
        ("standard", "x << 1", "error: no derivative"),
        ("standard", "atan(x) + tanh(x) + 2^x", "1 / (1 + x^2) + 1 / cosh(x)^2 + 2^x * ln(2)"),
        ("standard", "sqrt(x * y)", "y == 0 ? 0 : y / (2 * sqrt(x * y))"),
        ("standard", "y^x", "y == 0 && x > 0 ? 0 : y^x * ln(y)"),
        ("tinyexpr", "2^x + e^x + y^x", "2^x * ln(2) + e()^x + y^x * ln(y + 0^abs(y))"),
        ("tinyexpr", "abs(x) + log x", "x / abs(x) + 1 / (x * ln(10))"),
        ("tinyexpr++", "sin(rand * x)", "error: would repeat"),
        ("expr-eval", "u = x^2; u * y", "2 * x * y"),
        ("expr-eval", "y ? (u = x) : 0", "error: may not run"),
        ("evalexpr", "x * n / m", "1.0 * n / m"),
        ("evalexpr", "2 * x", "2.0"),
    ];
    assert_texts(&rows, |formula| formula.derivative("x"));
}

/// A formula, the values of `x` and `y`, and its derivative by `x` there.
fn hard_derivatives() -> Vec<(&'static str, f64, f64, f64)> {
    let planck = |x: f64| (3.0 - x) * x * x * (-x).exp();
    vec![
        ("x^3 / (exp(x) - 1)", 360.0, 0.0, planck(360.0)),
        ("x^3 / (exp(x) - 1)", 700.0, 0.0, planck(700.0)),
        ("x^3 * (exp(x) - 1)^-1", 500.0, 0.0, planck(500.0)),
        ("1 / (1 + exp(x))", 400.0, 0.0, -(-400.0_f64).exp()),
        ("sin(x) / (x * y)", 1.0, 1e-200, (1.0_f64.cos() - 1.0_f64.sin()) * 1e200),
        ("log10(exp(x))", 709.5, 0.0, std::f64::consts::LOG10_E),
        ("log(exp(x), 1e10)", 709.5, 0.0, 0.1 * std::f64::consts::LOG10_E),
        ("log(1e300, exp(x))", 708.0, 0.0, -1e300_f64.ln() / 708.0 / 708.0),
        ("hypot(x * y, y)", 0.75, 1e200, 0.6e200),
        ("atan(exp(x))", 400.0, 0.0, (-400.0_f64).exp()),
        ("atan2(x, y)", 1e200, 1e200, 0.5e-200),
        ("atan2(x, y)", 1e-200, 1e-200, 0.5e200),
        ("cot(x * y)", 1.0, 1e-200, -1e200),
        ("asinh(x)", 1e200, 0.0, 1e-200),
        ("acosh(x)", 1e200, 0.0, 1e-200),
        ("atanh(x)", 1.0 - 2.0_f64.powi(-30), 0.0, 2.0_f64.powi(29) / (1.0 - 2.0_f64.powi(-31))),
        ("tanh(x)", 30.0, 0.0, 4.0 * (-60.0_f64).exp()),
        ("tanh(x)", 800.0, 0.0, 0.0),
        ("y^x", 2.0, 0.0, 0.0),
        ("x^y", 0.0, 0.0, 0.0),
        ("x^y", 0.0, 1.0, 1.0),
        ("x^x", 0.0, 0.0, f64::NEG_INFINITY),
        ("1 / (1 + (y / x)^0.7)", 3.0, 0.0, 0.0),
        ("sqrt(2 * x * y)", 3.0, 0.0, 0.0),
        ("cbrt(x * y)", 3.0, 0.0, 0.0),
        ("sqrt(x * y)", 0.0, 3.0, f64::INFINITY),
        ("derivative(x^y, y)", 2.0, 0.0, 0.5),
        ("derivative(y^x, y)", 0.0, 2.0, 0.5),
    ]
}

#[test]
fn derivatives_hold_at_extremes_and_removable_singularities() {
    for (text, x, y, wanted) in hard_derivatives() {
        let (formula, at) = (expr::parse(text).unwrap(), [("x", x), ("y", y)]);
        let built_in = expr::parse(&format!("derivative({text}, x)")).unwrap();
        for slope in [formula.derivative("x").unwrap(), built_in] {
            let got = slope.eval(&at).unwrap().as_float().unwrap();
            let is_close = got == wanted || (got / wanted - 1.0).abs() < 1e-12;
            assert!(is_close, "{text} at {at:?}: {slope} is {got:e}, not {wanted:e}");
        }
    }
}

#[test]
fn a_power_has_a_slope_at_a_base_of_zero_in_every_dialect() {
    for dialect in ["standard, strict", "tinyexpr", "tinyexpr++", "expr-eval", "evalexpr"] {
        let slope = parse(dialect, "x^y").derivative("y").unwrap();
        for zero in [Value::Float(0.0), Value::Int(0)] {
            let got = slope.eval(&[("x", zero), ("y", 2.0.into())]);
            assert_eq!(got, Ok(Value::Float(0.0)), "{dialect}: {slope}");
        }
    }
    let steep = parse("tinyexpr++", "tanh(x)").derivative("x").unwrap();
    assert_eq!(steep.eval(&[("x", 800.0)]), Ok(Value::Float(0.0)));
}

#[test]
fn the_quotient_rule_holds_in_f32() {
    let slope = expr::expr!(|x: f32| -> f32 { "derivative(x^3 / (exp(x) - 1), x)" });
    assert!((slope(45.0) / (-42.0 * 2025.0 * (-45.0_f32).exp()) - 1.0).abs() < 1e-5);
}

#[test]
fn the_built_in_is_expanded_by_the_parser() -> Result<(), Error> {
    let parser = Parser::default().define("cube(a) = a^3; slope(a) = derivative(cube(a), a);")?;
    assert!(parser.functions().any(|name| name == "derivative"));
    for (text, wanted) in [
        ("derivative(x^3, x)", 12.0),
        ("derivative(derivative(x^3 * y, x), y)", 12.0),
        ("let u = x^2; derivative(u * x, x)", 12.0),
        ("let u = x + 1; derivative(u^2 * x, u)", 12.0),
        ("derivative(let u = x^2; derivative(u^3, u), x)", 96.0),
        ("derivative(cube(2 * x), x) + slope(x + 1)", 123.0),
        ("derivative(slope(x), x)", 12.0),
        ("derivative(e^x, x) + derivative(e^2, e)", 9.0 * 3.0_f64.ln() + 6.0),
        ("x > 5 ? derivative(let u = [1][y] * x; u * u, x) : 1", 1.0),
    ] {
        let formula = parser.parse(text)?;
        let value = formula.eval(&[("x", 2.0), ("y", 5.0), ("e", 3.0)])?;
        assert_eq!(value, Value::Float(wanted), "{text}");
        assert_eq!(formula.compile(&["x", "y", "e"])?.eval(&[2.0, 5.0, 3.0]), wanted, "{text}");
    }
    assert_eq!(expr::parse("derivative(2 * x, x) * n")?.eval(&[("n", 3)])?, Value::Float(6.0));
    assert_eq!(expr::parse("derivative(x, 2 * x)").unwrap_err().span(), Some(14..19));
    assert!(expr::parse("let u = rand() * x; derivative(u, x)").is_err());
    Ok(())
}

#[test]
fn definitions_are_followed_in_every_dialect() -> Result<(), Error> {
    let file = "low = -2; bad = 1e999 * 0; f(a, n: i32) = low * a^n + a / 2; g(a) = a * bad;";
    for dialect in [Dialect::STANDARD, Dialect::TINYEXPR, Dialect::EXPR_EVAL, Dialect::EVALEXPR] {
        let parser = Parser::new(dialect).define(file)?;
        let (formula, at) = (parser.parse("f(x, 3)")?, [("x", 2.0)]);
        assert_eq!(formula.to_string(), "f(x, 3)");
        assert_eq!(formula.simplify(&at)?.eval(&())?, Value::Float(-15.0), "{dialect}");
        assert_eq!(formula.derivative("x")?.eval(&at)?, Value::Float(-23.5), "{dialect}");
        assert_eq!(formula.to_standard()?.eval(&at)?, Value::Float(-15.0), "{dialect}");
        let slope = parser.parse("g(x)")?.derivative("x")?.eval(&at)?;
        assert!(slope.as_float().is_some_and(f64::is_nan), "{dialect}");
    }
    Ok(())
}

#[test]
fn a_let_never_moves_a_fault_out_of_its_branch() {
    let formula = parse(
        "standard, strict",
        "let u = sqrt(x); x > 0 ? sin(u) * u + (let v = ln(x) + 1; v * sin(v)) : 0",
    );
    assert_eq!(formula.derivative("x").unwrap().eval(&[("x", 0.0)]), Ok(Value::Float(0.0)));
}

#[test]
fn rewrites_respect_replaced_built_ins() -> Result<(), Error> {
    let parser =
        Parser::default().function("cos", |x: f64| x)?.function("pow", |a: f64, _: f64| a)?;
    let error = parser.parse("sin(x)")?.derivative("x").unwrap_err();
    assert!(error.to_string().contains("needs `cos`"), "{error}");
    let result = parser.parse("x + 1")?.substitute("x", &expr::parse("pow(y, 2)")?)?;
    assert_eq!(result.to_string(), "power(y, 2) + 1");
    assert_eq!(parser.parse("derivative(sin(x), x)")?.eval(&[("x", 0.0)])?, Value::Float(1.0));
    Ok(())
}

#[test]
fn to_standard_converts_or_refuses() {
    let rows = [
        ("standard, decimal_comma, power = spreadsheet", "-1,5^x^2", "((-1.5)^x)^2"),
        ("tinyexpr", "-x^2 + log x * 2", "(-x)^2 + log10(x) * 2"),
        ("tinyexpr", "PI + pi + `in`", "`PI` + pi + `in`"),
        ("tinyexpr", "a, b", "let _ = a; b"),
        (
            "tinyexpr++",
            "IF(x = 1 & y <> 2, 3, 4) + (x > 0)",
            "if(x == 1 && y != 2, 3, 4) + (x > 0)",
        ),
        ("tinyexpr++", "x > 0", "float(x > 0)"),
        (
            "expr-eval",
            "x > 1 ? round(x) : 3!",
            "x > 1 ? x - floor(x) >= 0.5 ? ceil(x) : floor(x) : fac(3)",
        ),
        ("expr-eval", "x == 1", "error: to_standard_typed"),
        ("expr-eval", "x = 1", "error: no assignment"),
        ("expr-eval", "sum(x)", "error: or else a built-in"),
        ("evalexpr", "2 * x + math::sqrt(y) / 2", "2 * x + sqrt(y) / 2"),
        ("evalexpr", "(1 + 2, 7 / 2, 2.0 * x)", "[int(1 + 2), int(3), 2.0 * x]"),
        ("evalexpr", "x / 2", "error: to_standard_typed"),
        ("evalexpr", "typeof(x)", "error: no equivalent"),
    ];
    assert_texts(&rows, |formula| formula.to_standard());
    let rows = [
        ("tinyexpr", "n * m + x", "float(n) * float(m) + x"),
        ("expr-eval", "s ? x == 1 : s == 1", r#"s != "" ? x == 1 : false"#),
        ("evalexpr", "x / 2 + n / m", "x / 2 + div(n - n % m, m)"),
    ];
    assert_texts(&rows, |formula| formula.to_standard_typed(&VARIABLES));
    let dialect = parse("tinyexpr++, semicolons", "x").to_standard().unwrap().dialect();
    assert_eq!(dialect, Dialect::STANDARD.strict(true).ignore_case(true));
}

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(512 * 1024).spawn(test).unwrap().join().unwrap();
}

#[test]
fn long_chains_need_no_stack() {
    const TERMS: usize = 100_000;
    let sum = (Dialect::TINYEXPR, vec!["x"; TERMS].join("+"), TERMS as f64);
    let arguments =
        (Dialect::STANDARD, format!("sum({})", vec!["x"; TERMS / 5].join(",")), (TERMS / 5) as f64);
    let lets = (Dialect::STANDARD, format!("let a=x;{}a", "let a=x-a;".repeat(TERMS / 5)), 1.0);
    for (dialect, text, wanted) in [sum, arguments, lets] {
        on_a_small_stack(move || {
            let parser = Parser::new(dialect);
            let formula = parser.parse(&text).unwrap();
            assert!(formula.outline().to_string().len() < 100 * text.len());
            for result in [
                parser.parse(&formula.to_string()),
                formula.substitute("x", &parser.parse("y").unwrap()),
                formula.simplify(&()),
                formula.simplify(&[("x", 1.0)]),
                formula.derivative("x"),
                formula.to_standard(),
            ] {
                assert_eq!(
                    result.unwrap().eval(&[("x", 1.0), ("y", 1.0)]),
                    Ok(Value::Float(wanted))
                );
            }
        });
    }
}

#[test]
fn shared_parts_keep_a_derivative_small() {
    on_a_small_stack(|| {
        let squares = format!("let a = x; {}a", "let a = a * a; ".repeat(200));
        let slope = expr::parse(&squares).unwrap().derivative("x").unwrap();
        assert_eq!(slope.eval(&[("x", 1.0)]), Ok(Value::Float(2.0_f64.powi(200))));
        let product = format!("derivative({}, x)", vec!["exp(x)"; 10_000].join(" * "));
        assert_eq!(expr::parse(&product).unwrap().eval(&[("x", 0.0)]), Ok(Value::Float(1e4)));
    });
}

#[test]
fn growth_is_a_limit_error() {
    let limit_of = |outcome: Result<Expression, Error>| match outcome.unwrap_err().kind() {
        &ErrorKind::LimitExceeded { limit, .. } => limit,
        other => panic!("{other}"),
    };
    let parser =
        |dialect| Parser::new(dialect).limits(Limits::new().nodes(10_000).source_bytes(50_000));
    let wide = parser(Dialect::STANDARD).parse(&vec!["x"; 200].join("+")).unwrap();
    assert_eq!(limit_of(wide.substitute("x", &wide)), Limit::Nodes);
    assert_eq!(limit_of(wide.simplify(&[("x", vec![1.0; 100])])), Limit::Nodes);
    assert_eq!(
        limit_of(wide.substitute("x", &expr::parse(&"y".repeat(500)).unwrap())),
        Limit::SourceBytes
    );
    let deep = expr::parse(&format!("{}x", "-".repeat(200))).unwrap();
    assert_eq!(limit_of(deep.substitute("x", &deep)), Limit::Nesting);

    let squares = parser(Dialect::EXPR_EVAL).parse(&"x = sin(x) * x;".repeat(100)).unwrap();
    assert_eq!(limit_of(squares.derivative("x")), Limit::Nodes);
    let nested = format!("{}x^x{}", "derivative(".repeat(100), ", x)".repeat(100));
    assert_eq!(limit_of(parser(Dialect::STANDARD).parse(&nested)), Limit::Nodes);
}

/// The result, told apart to the bit, or the kind of error; and the impure calls on the way.
fn outcome(
    formula: &Expression,
    scope: &(impl Scope + ?Sized),
) -> (Result<String, ErrorKind>, Effects) {
    let observed = observe(|| formula.eval(scope));
    let result = observed.result.map(|value| format!("{value:?}"));
    (result.map_err(|error| error.kind().clone()), observed.effects)
}

/// Runs `check` on random formulas, each with random values. It says whether it could judge.
fn for_samples(least_share: f64, check: impl Fn(&Sample, &[(&str, Value)], &mut Rng) -> bool) {
    let count = rounds(2000);
    let judged = (0..count).filter(|&seed| {
        let mut rng = Rng::with_seed(!seed);
        let scope = VARIABLES.map(|(name, declared)| (name, values::of_type(&mut rng, declared)));
        check(&Sample::new(seed, &VARIABLES), &scope, &mut rng)
    });
    let judged = judged.count();
    assert!(judged as f64 >= least_share * count as f64, "only {judged} of {count} were judged");
}

#[test]
fn printed_text_reads_back_to_the_same_outcome() {
    for_samples(1.0, |sample, scope, _| {
        let (formula, parser) = (&sample.expression, hosts::parser(sample.expression.dialect()));
        for text in [format!("{formula}"), format!("{formula:#}")] {
            let read = parser.parse(&text).unwrap_or_else(|error| panic!("{sample}\n{error:#}"));
            assert_eq!(outcome(&read, scope), outcome(formula, scope), "{sample}\n{text}");
            assert_eq!(
                read.outline().to_string(),
                formula.outline().to_string(),
                "{sample}\n{text}"
            );
        }
        true
    });
}

#[test]
fn no_bracket_is_superfluous() {
    for_samples(1.0, |sample, _, _| {
        let parser = hosts::parser(sample.expression.dialect());
        let (text, tree) = (sample.expression.to_string(), sample.expression.outline().to_string());
        let mut open = Vec::new();
        for (at, bracket) in text.match_indices(['(', ')']) {
            if bracket == "(" {
                open.push(at);
                continue;
            }
            let start = open.pop().unwrap();
            let is_call = text[..start].ends_with(|last: char| last.is_alphanumeric());
            let bare = [&text[..start], &text[start + 1..at], &text[at + 1..]].concat();
            let is_same =
                || parser.parse(&bare).is_ok_and(|read| read.outline().to_string() == tree);
            assert!(is_call || start + 1 == at || !is_same(), "{sample}\n{text}\n{bare}");
        }
        true
    });
}

#[test]
fn simplify_keeps_the_outcome() {
    for_samples(0.9, |sample, scope, rng| {
        let known: Vec<_> = scope.iter().filter(|_| rng.bool()).cloned().collect();
        let observed = observe(|| sample.expression.simplify(&known[..]));
        assert_eq!(observed.effects, observe(|| ()).effects, "{sample}");
        let simplified = match observed.result {
            Err(error) if error.to_string().contains("cannot write this") => return false,
            result => result.unwrap_or_else(|error| panic!("{sample}\n{error:#}")),
        };
        assert_eq!(
            outcome(&simplified, scope),
            outcome(&sample.expression, scope),
            "{sample}\n{simplified}\n{scope:?}"
        );
        true
    });
}

#[test]
fn substitute_is_like_setting_the_variable() {
    for_samples(0.25, |sample, scope, rng| {
        if sample.expression.variables().all(|name| name != "x") {
            return false;
        }
        // Of several, the first that this formula takes and that has a value and no effects.
        (0..8).any(|_| {
            let replacement = Sample::new(rng.u64(..), &VARIABLES[..3]).expression;
            let observed = observe(|| replacement.eval(scope));
            let is_pure = observed.effects == observe(|| ()).effects;
            let (Ok(value), true) = (observed.result, is_pure) else { return false };
            let Ok(result) = sample.expression.substitute("x", &replacement) else { return false };
            let wanted = outcome(&sample.expression, &([("x", value)], scope));
            assert_eq!(
                outcome(&result, scope),
                wanted,
                "{sample}\n{replacement:?}\n{result}\n{scope:?}"
            );
            true
        })
    });
}

#[test]
fn to_standard_keeps_the_value() {
    for_samples(0.5, |sample, scope, _| {
        let (formula, dialect) = (&sample.expression, sample.expression.dialect().to_string());
        // A list's items must be of types that the dialect has.
        let mut scope = scope.to_vec();
        if !dialect.starts_with("standard") && !dialect.starts_with("evalexpr") {
            scope[7].1 = vec![0.5, -2.0].into();
        }
        let wanted = outcome(formula, &scope[..]);
        let floats_alone = formula.variables().all(|name| "xyz".contains(name));
        let untyped = formula.to_standard().ok().filter(|_| floats_alone);
        let converted: Vec<_> =
            formula.to_standard_typed(&VARIABLES).into_iter().chain(untyped).collect();
        for result in converted.iter().filter(|_| wanted.0.is_ok()) {
            assert_eq!(outcome(result, &scope[..]), wanted, "{sample}\n{result}\n{scope:?}");
        }
        wanted.0.is_ok() && !converted.is_empty()
    });
}

#[test]
fn every_standard_equivalent_holds_at_the_edges() {
    let mut rng = Rng::with_seed(1);
    for formula in each_operation() {
        let Ok(converted) = formula.to_standard_typed(&VARIABLES) else { continue };
        for _ in 0..rounds(40) {
            let scope = ["x", "y", "z"].map(|name| (name, values::float(&mut rng)));
            let wanted = outcome(&formula, &scope);
            assert!(
                wanted.0.is_err() || outcome(&converted, &scope) == wanted,
                "{formula:?} as {converted} at {scope:?}"
            );
        }
    }
}

/// Holds the derivative against finite differences, where those agree among themselves.
fn matches_differences(
    formula: &Expression,
    slope: &Expression,
    variable: &str,
    point: &[(&str, f64)],
) -> bool {
    let at = |formula: &Expression, step: f64| {
        let moved =
            point.iter().map(|&(name, x)| (name, if name == variable { x + step } else { x }));
        let value = formula.eval(&moved.collect::<Vec<_>>()[..]).ok()?;
        value.as_float().filter(|x| x.abs() < 1e4)
    };
    let difference =
        |from: f64, to: f64| Some((at(formula, to)? - at(formula, from)?) / (to - from));
    let (Some(central), Some(left), Some(right), Some(got)) =
        (difference(-1e-6, 1e-6), difference(-1e-5, 0.0), difference(0.0, 1e-5), at(slope, 0.0))
    else {
        return false;
    };
    let scale = 1.0 + central.abs();
    let is_smooth =
        (left - right).abs() < 1e-3 * scale && (left + right - 2.0 * central).abs() < 1e-5 * scale;
    assert!(
        !is_smooth || (got - central).abs() < 1e-4 * scale,
        "{formula:?} by {variable} at {point:?}: {slope} is {got}, not {central}"
    );
    is_smooth
}

#[test]
fn every_built_in_matches_finite_differences() {
    let mut rng = Rng::with_seed(2);
    for formula in each_operation() {
        let text = formula.to_string();
        let is_discrete = ["bit", "signed", "~", "<<", ">>", "rand", "host_"]
            .iter()
            .any(|part| text.contains(part));
        let gives_a_float = formula.validate(&VARIABLES) == Ok(Type::Float);
        for variable in formula.variables().filter(|_| gives_a_float && !is_discrete) {
            let slope = formula.derivative(variable).unwrap_or_else(|error| panic!("{error:#}"));
            let judged = (0..60).filter(|_| {
                let mut point = ["x", "y", "z"].map(|name| (name, rng.f64() * 4.0 - 1.0));
                // Some operands must be whole, and then cannot vary.
                for entry in point.iter_mut().filter(|entry| entry.0 != variable && rng.bool()) {
                    entry.1 = entry.1.round();
                }
                matches_differences(&formula, &slope, variable, &point)
            });
            // The first two must be whole, and one sample has no deviation.
            let cannot_vary = [("polygamma(x, y)", "x"), ("roundTo(x, y)", "y"), ("stdev(x)", "x")]
                .contains(&(&text, variable));
            assert!(
                judged.count() > 0 || cannot_vary,
                "{formula:?} by {variable} was never judged"
            );
        }
    }
}

#[test]
fn random_derivatives_match_finite_differences() {
    let (count, mut judged) = (rounds(3000), 0);
    for seed in 0..count {
        let (sample, mut rng) = (Sample::new(seed, &VARIABLES[..3]), Rng::with_seed(seed));
        let formula = &sample.expression;
        let point = ["x", "y", "z"].map(|name| (name, rng.f64() * 4.0 - 1.0));
        // Impure calls give results by their order, extreme sizes swallow a small step, and
        // the steps of rounding to many digits look like a slope.
        let is_unsteady = observe(|| formula.eval(&point)).effects != observe(|| ()).effects
            || ["e300", "e-310", "e19", "900719", "922337", "round"]
                .iter()
                .any(|huge| sample.text.contains(huge));
        let built_in = hosts::parser(formula.dialect()).parse(&format!("derivative({formula}, x)"));
        let built_in =
            built_in.ok().filter(|_| formula.dialect().to_string().starts_with("standard"));
        for slope in formula.derivative("x").iter().chain(&built_in).filter(|_| !is_unsteady) {
            judged += u64::from(matches_differences(formula, slope, "x", &point));
        }
    }
    assert!(judged > count / 10, "only {judged} of {count} were judged");
}

#[test]
fn not_before_a_bracket_prints_as_a_call() {
    for (text, wanted) in [("!not !-x", "not((-x)!)!"), ("not !-x", "not((-x)!)")] {
        assert_eq!(parse("expr-eval", text).to_string(), wanted);
        assert_eq!(parse("expr-eval", wanted).to_string(), wanted);
    }
}
