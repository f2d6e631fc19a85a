//! Records, null, `??`, lambdas and the functions that an expr-eval formula defines.

use expr::{Dialect, Expression, Limits, Parser, Record, Value};

use crate::{assert_texts, outcome, parse};

fn record<const N: usize>(fields: [(&str, Value); N]) -> Value {
    Value::Record(fields.into_iter().collect::<Record>())
}

fn data() -> [(&'static str, Value); 4] {
    let item = |qty: f64, price: f64| record([("qty", qty.into()), ("price", price.into())]);
    [
        ("items", vec![item(2.0, 1.5), item(3.0, 4.0)].into()),
        ("user", record([("age", 30.0.into()), ("nick", Value::Empty)])),
        ("nothing", Value::Empty),
        ("xs", vec![1.0, 2.0, 6.0].into()),
    ]
}

#[test]
fn each_form_prints_and_reads_back() {
    let rows = [
        (
            "standard",
            "{ total:5, 'my key':(a?b:c), `in`:{} }",
            r#"{total: 5, "my key": a ? b : c, "in": {}}"#,
        ),
        (
            "standard",
            "(xs[0]).a.b + (a).b + (f).`x y` + (a + b).c",
            "xs[0].a.b + (a).b + (f).`x y` + (a + b).c",
        ),
        ("standard", "let r = {a: 1}; (r).a + `r.a`", "let r = {a: 1}; r.a + `r.a`"),
        ("standard", "let r = 2; r.a + (r).a", "let r = 2; r.a + (r).a"),
        ("standard", "(a ?? b ?? (-1)) < ((a + 1) ?? (b ^ 2))", "a ?? b ?? -1 < (a + 1) ?? (b^2)"),
        ("standard", "((a ?? b) ?? c) * (-(a^2) ?? 0)", "((a ?? b) ?? c) * (-(a^2) ?? 0)"),
        (
            "standard",
            "(a !in b) == (!(a in b)) || x not in ('a')",
            r#"(a not in b) == !(a in b) || x not in ["a"]"#,
        ),
        ("standard", "x in -1", "x in -1"),
        ("standard", "a if c else b", "c ? a : b"),
        ("standard", "a == null && `null` > has(a.b)", "a == null && `null` > has(a.b)"),
        (
            "standard",
            "fold(xs, 0, (a, b) => (let t = a; t + b))",
            "fold(xs, 0, (a, b) => let t = a; t + b)",
        ),
        ("standard", "sum(items, (i) => (i.qty ?? 0))", "sum(items, i => i.qty ?? 0)"),
        (
            "standard, semicolons",
            "fold(xs; {a: 1; b: 2}; (a; `b c`) => a)",
            "fold(xs; {a: 1; b: 2}; (a; `b c`) => a)",
        ),
        ("standard", "n & 8 | m", "n & 8 || m"),
        ("standard, bitwise", "(n & 8) | (~m << 1)", "n & 8 | ~m << 1"),
        ("standard, deny_warnings", "(3!)!", "(3!)!"),
        (
            "expr-eval",
            "f(a,b)=(a+b);g()=1;fold(f,g(),map(sin,xs))",
            "f(a, b) = a + b; g() = 1; fold(f, g(), map(sin, xs))",
        ),
        ("expr-eval", "f(a) = (a; a); f(1)", "f(a) = (a; a); f(1)"),
        ("tinyexpr++", "bitnot8((a, b))", "bitnot8((a, b))"),
        ("fasteval", "(a && [b || 2k]) + pi() + pi", "(a && (b || 2000)) + pi() + pi"),
    ];
    assert_texts(&rows, Ok);
    for (dialect, text, _) in rows {
        let formula = parse(dialect, text);
        for printed in [format!("{formula}"), format!("{formula:#}")] {
            let outline = parse(dialect, &printed).outline().to_string();
            assert_eq!(outline, formula.outline().to_string(), "{printed}");
        }
    }
}

#[test]
fn substitute_is_captured_by_no_parameter() {
    let by = |dialect: &'static str, text: &'static str| {
        move |formula: Expression| formula.substitute("x", &parse(dialect, text))
    };
    let rows = [
        ("standard", "sum(xs, i => i.qty * x)", "sum(xs, i_2 => i_2.qty * (i.rate + a))"),
        (
            "standard",
            "fold(xs, x, (a, x) => a + x)",
            "fold(xs, i.rate + a, (a_2, x_2) => a_2 + x_2)",
        ),
        ("standard", "x.y + x", "x.y + (i.rate + a)"),
    ];
    assert_texts(&rows, by("standard", "i.rate + a"));
    assert_texts(
        &[("standard", "x.y.z ?? x", "a.b.y.z ?? a.b"), ("standard", "x.y + x", "x.y + a.b")],
        by("standard", "a.b"),
    );
    assert_texts(&[("standard", "x.y ?? 0", "xs[0].y ?? 0")], by("standard", "xs[0]"));
    assert_texts(
        &[("standard", "x == a || x > 1", "null == a || [null][0] > 1")],
        by("standard", "null"),
    );
    assert_texts(
        &[("standard", "map(xs, v => v + x)", "map(xs, v => v + sum(xs, v_2 => v_2))")],
        by("standard", "sum(xs, v => v)"),
    );

    let rows = [
        ("expr-eval", "f(a) = a + x; f(x)", "f(a_2) = a_2 + g(map(sin, a)); f(g(map(sin, a)))"),
        ("expr-eval", "g(a) = a; x", "error: defines anew"),
    ];
    assert_texts(&rows, by("expr-eval", "g(map(sin, a))"));
}

#[test]
fn substitute_lets_a_new_built_in_yield() {
    let own =
        Parser::default().pure_function("lerp", |a: f64| -a).unwrap().parse("lerp(2)").unwrap();
    let result = expr::parse("x + 1").unwrap().substitute("x", &own).unwrap();
    assert_eq!(result.eval(&()), Ok(Value::Float(-1.0)));
    assert!(expr::parse("lerp(x, 1, 2)").unwrap().substitute("x", &own).is_err());
}

#[test]
fn simplify_works_out_data() {
    let rows = [
        ("standard", "sum(items, i => i.qty * i.price) * x", "15.0 * x"),
        ("standard", "sum(xs, v => v * x * (1 + 1))", "sum([1, 2, 6], v => v * x * 2)"),
        ("standard", "any(y, v => v > max(xs, w => w))", "any(y, v => v > 6.0)"),
        ("standard", "user.nick ?? user.pet.name ?? y ?? user.age ?? z", "y ?? 30.0"),
        ("standard", "[has(user.age), has(items[5].qty), has(y.z)]", "[true, false, has(y.z)]"),
        ("standard", "y ? user : nothing", "y ? {age: 30, nick: null} : null"),
        (
            "standard",
            "y ? nothing + 1 : items[0].colour",
            "y ? [null][0] + 1 : {price: 1.5, qty: 2}.colour",
        ),
        ("standard", "(user.age > 1 ? y : z) ?? 0", "(null ?? y) ?? 0"),
        ("standard", "sum(range(1, 4)) == y", "int(6) == y"),
        ("standard", "map(range(0, 1000), k => k)[y]", "map(range(0, 1000), k => k)[y]"),
        ("expr-eval", "f(a) = a * xs[1]; f(y)", "f(a) = a * 2; f(y)"),
        ("fasteval", "(0 || y) + (0 && y) + (y && 1 + 1)", "y + 0 + (y && 2)"),
        ("expr-eval", "user", "error: cannot write this record"),
    ];
    let y_and_z = [("x", Value::from(2.0)), ("y", 1.0.into()), ("z", 3.0.into())];
    assert_texts(&rows, |formula| {
        let simplified = formula.simplify(&data())?;
        assert_eq!(
            outcome(&simplified, &y_and_z),
            outcome(&formula, &(data(), &y_and_z)),
            "{simplified}"
        );
        Ok(simplified)
    });
}

#[cfg(feature = "regex")]
#[test]
fn simplify_leaves_a_bad_pattern_to_fail_if_it_runs() {
    let rows = [("standard", "c && matches(s, p)", r#"c && matches(s, "(" + "")"#)];
    assert_texts(&rows, |formula| formula.simplify(&[("p", "(")]));
}

#[test]
fn simplify_leaves_what_passes_the_steps_to_run() {
    let parser = Parser::default().limits(Limits::new().steps(1000));
    let long = "sum(range(0, 600), k => k)";
    let simplified = parser.parse(&format!("x ? {long} : {long}")).unwrap().simplify(&()).unwrap();
    assert_eq!(simplified.to_string(), format!("x ? int(179700) : {long}"));
}

#[test]
fn derivatives_go_through_data() {
    let rows = [
        ("standard", "sum(items, i => i.qty * x^2)", "sum(items, i => 2 * i.qty * x)"),
        ("standard", "average(xs, v => exp(v * x))", "average(xs, v => exp(v * x) * v)"),
        ("standard", "map(xs, v => v * x)", "map(xs, v => v)"),
        ("standard", "count(xs, v => v > x) + max(xs, v => v)", "0"),
        (
            "standard",
            "let m = average(xs); sum(xs, v => m * x)",
            "let m = average(xs); sum(xs, v => m)",
        ),
        ("standard", "{a: x^2, b: 'text'}.a", "2 * x"),
        ("standard", "{a: x^2, b: 1}", "{a: 2 * x, b: 0}"),
        ("standard", "user.nick ?? (3 * x)", "has(user.nick) ? 0 : 3"),
        ("standard", "nothing == null ? x^2 : 0", "nothing == null ? 2 * x : 0"),
        ("standard", "lerp(a, b, x)", "-a + b"),
        ("standard", "max(xs, v => v * x)", "error: no derivative"),
        ("standard", "sum(filter([x, 1], v => v > 0))", "error: no derivative"),
        ("standard", "fold(xs, x, (a, v) => a * v)", "error: no derivative"),
        ("expr-eval", "f(a) = a^2; f(3 * x)", "18 * x"),
    ];
    assert_texts(&rows, |formula| formula.derivative("x"));
    let slope = parse("standard", "let u = user; u.age^2").derivative("user.age").unwrap();
    assert_eq!(slope.eval(&data()), Ok(Value::Float(60.0)));
}

#[test]
fn derivatives_of_data_match_finite_differences() {
    let texts = [
        "sum([x, x^2, 3], v => sin(v) * x)",
        "let ys = map(xs, v => v * x); average(ys, a => sum(ys, b => a * b^2))",
        "sum(map(items, i => {net: i.price * x, n: i.qty}), l => l.net^2 / l.n)",
        "sum(filter(xs, v => v > x), v => let u = v * x; u * u)",
        "x > 0 ? (let m = exp(x); sum(range(1, 4), k => m^k)) : 0",
        "sum(items, i => (i.discount ?? x) * i.price)^2",
        "([x, x^2][1] ?? 0) * ([x][3] ?? (x^3))",
        "(x < 0 ? [x, 1] : xs)[1] * x + ifs(x < 0, {age: x}, true, user).age",
        "sum(values({a: x^2, b: x}))",
        "median(x, 2 * x, 5) + median([x^2, 0, 9, x]) + stdev(x, x^2, 3)",
        "smoothstep(0, 2, x) + sec(x) + csc(x) + arcsin(x) + arccos(x / 2) + arctan(x)",
        "sum(xs, v => derivative(v^2 * x^2, v))",
        "derivative(sum([x, x^2], v => v^3), x)",
    ];
    for text in texts {
        let at = |formula: &Expression, x: f64| {
            let value = formula.eval(&(data(), [("x", x)]));
            value.unwrap_or_else(|error| panic!("{error:#}")).as_float().unwrap()
        };
        let formula = parse("standard", text);
        let wanted = (at(&formula, 0.700_001) - at(&formula, 0.699_999)) / 2e-6;
        for slope in
            [formula.derivative("x").unwrap(), parse("standard", &format!("derivative({text}, x)"))]
        {
            assert!((at(&slope, 0.7) / wanted - 1.0).abs() < 1e-7, "{slope} is not {wanted}");
        }
    }
}

#[test]
fn a_derivative_runs_nothing_again_for_each_item() {
    let parser = Parser::new(Dialect::STANDARD).limits(Limits::new().steps(100_000));
    let text = "x > 0 ? (let ys = map(range(0, 1000), k => k * x); let m = average(ys); sum(ys, y => y * m)) : 0";
    let slope = parser.parse(text).unwrap().derivative("x").unwrap();
    assert_eq!(slope.eval(&[("x", 1.0)]), Ok(Value::Float(2.0 * 499_500.0 * 499.5)), "{slope}");

    let slope =
        parse("standard", "let r = host_count(); sum(xs, v => r * x)").derivative("x").unwrap();
    assert_eq!(outcome(&slope, &data()).0, Ok("Float(3.0)".into()), "{slope}");
}
