//! Gradients and Jacobians.

use expr::{Category, Dialect, Expression, Formulas, Limits, Parser};
use fastrand::Rng;

use crate::support::generator::{FLOATS, Sample, each_operation};
use crate::support::{hosts, is_same_float, joined, number_of, observe, rounds};
use crate::{SHOP, assert_engines_give, place, results, system};

const XYZ: [&str; 3] = ["x", "y", "z"];

fn parse(text: &str) -> Expression {
    hosts::parser(Dialect::STANDARD).parse(text).unwrap()
}

fn is_close(a: f64, b: f64) -> bool {
    is_same_float(a, b) || (a - b).abs() <= 1e-9 * (1.0 + b.abs())
}

/// The value and the partials, by a reverse sweep and by forward ones.
fn both_ways(formula: &Expression) -> Result<Vec<Formulas>, expr::Error> {
    let reverse = formula.compile_gradient(&XYZ, &XYZ)?;
    let model = hosts::parser(formula.dialect()).system_from_pairs([("f", formula.text())]);
    let forward = model.ok().and_then(|model| model.compile_jacobian(&XYZ, &["f"; 4], &XYZ).ok());
    Ok([reverse].into_iter().chain(forward).collect())
}

#[test]
fn a_jacobian_has_each_output_and_then_its_partials() {
    let jacobian = system(SHOP)
        .compile_jacobian(&["price", "units"], &["margin", "cost"], &["units", "price"])
        .unwrap();
    assert_eq!(results(&jacobian, &[5.0, 4.0]), [2.0, 3.0, 4.0, 18.0, 2.0, 0.0]);
    assert!(jacobian.results().take(3).eq(["margin", "dmargin/dunits", "dmargin/dprice"]));

    let gradient = parse("x^2 * y + z").compile_gradient(&XYZ, &["y", "x"]).unwrap();
    assert_eq!(results(&gradient, &[3.0, 2.0, 1.0]), [19.0, 9.0, 12.0]);
    assert!(gradient.results().eq(["value", "d/dy", "d/dx"]));
}

#[test]
fn what_is_not_taken_gives_no_nan() {
    let rows = [
        ("x > 0 ? sqrt(x) * y : y", [-1.0, 2.0, 0.0], [2.0, 0.0, 1.0, 0.0]),
        ("let r = y * ln(x); x > 0 ? r : z", [0.0, 2.0, 5.0], [5.0, 0.0, 0.0, 1.0]),
        (
            "let r = sqrt(x); (y > 0 ? r : 0) + (z > 0 ? 2 * r : y)",
            [-1.0, -2.0, -3.0],
            [-2.0, 0.0, 1.0, 0.0],
        ),
        ("sqrt(max(x, 0)) + max(sqrt(y), 1)", [-1.0, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0]),
        ("[sqrt(x), y, 1 / z][y]", [-1.0, 1.0, 0.0], [1.0, 0.0, 1.0, 0.0]),
        (
            "ifs(x > 1, exp(y) / z, x > 0, ln(z), true, x * y)",
            [-1.0, 3.0, 0.0],
            [-3.0, 3.0, -1.0, 0.0],
        ),
        (
            "x > 0 ? (y > 0 ? [1, 2][z] + gamma(z) : sin(y) / z) : y",
            [-1.0, 1.0, -1.0],
            [1.0, 0.0, 1.0, 0.0],
        ),
        (
            "sqrt(x > 0 ? x * y : 0) + (y > 0 ? max(sqrt(z), 1) : z)",
            [-1.0, 1.0, 0.0],
            [1.0, 0.0, 0.0, 0.0],
        ),
        // A dose of 0.
        ("x^y", [0.0, 2.0, 0.0], [0.0, 0.0, 0.0, 0.0]),
        ("1 / (1 + (x / y)^z)", [0.0, 2.0, 0.5], [1.0, f64::NEG_INFINITY, 0.0, 0.0]),
        ("sqrt(2 * y * x)", [0.0, 2.0, 0.0], [0.0, f64::INFINITY, 0.0, 0.0]),
        // The slope here is 1, and only a limit would show it.
        ("cbrt(x * x * x)", [0.0; 3], [0.0, f64::NAN, 0.0, 0.0]),
    ];
    for (text, point, wanted) in rows {
        let formula = parse(text);
        for gradient in both_ways(&formula).unwrap() {
            let got = results(&gradient, &point);
            assert!(
                got.iter().zip(wanted).all(|(&a, b)| a == b || is_same_float(a, b)),
                "{text}: {got:?}"
            );
        }
    }
}

#[test]
fn lambdas_and_what_runs_on_the_interpreter_have_gradients() {
    let rows = [
        ("sum([x, y], v => v^2 * z)", [26.0, 8.0, 12.0, 13.0]),
        ("sum(range(0, y), k => k * x * z)", [12.0, 6.0, 0.0, 6.0]),
        ("x * y^len(str(z))", [6.0, 3.0, 2.0, 0.0]),
    ];
    for (text, wanted) in rows {
        let gradients = both_ways(&parse(text)).unwrap();
        assert_eq!(gradients.len(), 2, "{text}");
        for gradient in gradients {
            assert_eq!(results(&gradient, &[2.0, 3.0, 2.0])[..4], wanted, "{text}");
        }
    }
}

#[test]
fn what_has_no_gradient_is_an_error() {
    let formula = parse("host_mix(x, 1) * y + (host_mix(z, 1) > 0)");
    assert_eq!(
        place(&formula.compile_gradient(&XYZ, &XYZ).unwrap_err()),
        ("none", "host_mix(x, 1)")
    );
    assert_eq!(
        results(&formula.compile_gradient(&XYZ, &["y", "z"]).unwrap(), &[8.0, 1.0, 0.0]),
        [1.0, 1.0, 0.0]
    );
    let error =
        system("a = 2 * b; b = bitand(x, 3)").compile_jacobian(&["x"], &["a"], &["x"]).unwrap_err();
    assert_eq!(place(&error), ("b", "bitand(x, 3)"));
    assert_eq!(
        place(&parse("len(str(x)) * rand()").compile_gradient(&XYZ, &XYZ).unwrap_err()).1,
        "rand()"
    );

    assert!(
        parse("rate")
            .compile_gradient(&["rate"], &["rat"])
            .unwrap_err()
            .to_string()
            .contains("`rate`")
    );
    assert!(parse("x").compile_gradient(&["x"], &["x", "x"]).is_err());
    let strict = Parser::new(Dialect::STANDARD.strict(true))
        .parse("sqrt(x)")
        .unwrap()
        .compile_gradient(&["x"], &["x"])
        .unwrap();
    assert_eq!(strict.try_eval(&[0.0], &mut [0.0; 2]).unwrap_err().category(), Category::Fault);

    let names: Vec<_> = (0..60).map(|n| format!("x{n}")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let model = Parser::default()
        .limits(Limits::new().nodes(1000))
        .system(&format!("f = {}", names.join("*")))
        .unwrap();
    assert_eq!(
        model.compile_jacobian(&names, &["f"; 60], &names).unwrap_err().category(),
        Category::Limit
    );
}

#[test]
fn a_long_chain_of_branches_stays_linear() {
    const COUNT: usize = 3000;
    let names: Vec<_> = (0..COUNT).map(|n| format!("x{n}")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let formula = parse(&format!("ifs({})", joined(COUNT, ",", |n| format!("x{n} > 0, ln(x{n})"))));
    let mut point = vec![0.0; COUNT];
    point[COUNT / 2] = 4.0;
    let got = results(&formula.compile_gradient(&names, &names).unwrap(), &point);
    assert!(got[1..].iter().zip(&point).all(|(&partial, &x)| partial == x / 16.0));
}

#[test]
fn large_conditionals_agree_with_derivative() {
    let mut rng = Rng::with_seed(4);
    let terms = |count, term: &str| joined(count, "+", |n| term.replace('N', &(n + 1).to_string()));
    let (roots, pieces) = (
        terms(30, "sqrt(x + N * y^2) / N"),
        terms(12, "(z > N / 6 ? ln(z * N) * x : max(y, N / 9))"),
    );
    for text in [
        format!("x > 0 ? {roots} : {pieces}"),
        format!(
            "let r = {roots}; x > 0 ? (y > 1 ? r * ({pieces}) : (z > 0 ? {roots} : r)) : sin(y)"
        ),
        format!("y > 0 && host_mix(x, z) > 0 ? (x > 0 ? [x, y * z][x > 1] : {pieces}) : z^2"),
    ] {
        assert_eq!(compare(&parse(&text), &mut rng, 40), 2 * 40 * 3, "{text}");
    }
}

/// How many partials it could judge. Large values are left out, since they cancel unevenly.
fn compare(formula: &Expression, rng: &mut Rng, points: usize) -> usize {
    let (Ok(plain), Ok(gradients)) = (formula.compile(&XYZ), both_ways(formula)) else { return 0 };
    let slopes = XYZ.map(|variable| formula.derivative(variable).ok());
    let rows: Vec<_> = (0..points).map(|_| [(); 3].map(|()| rng.f64() * 4.0 - 1.0)).collect();
    let (mut judged, mut is_pure) = (0, true);
    for (gradient, row) in
        gradients.iter().flat_map(|gradient| rows.iter().map(move |row| (gradient, row)))
    {
        let (value, got) = (observe(|| plain.eval(row)), observe(|| results(gradient, row)));
        let is_strict = format!("{}", formula.dialect()).contains("strict")
            || formula.dialect() == Dialect::TINYEXPR_PP;
        if got.result[0].is_nan() && (is_strict || value.result.is_nan()) {
            continue;
        }
        assert!(is_same_float(got.result[0], value.result), "{formula:?} at {row:?}: {got:?}");
        assert_eq!(got.effects, value.effects, "{formula:?} at {row:?}");
        is_pure &= value.effects == observe(|| ()).effects;
        for (slope, &partial) in slopes.iter().zip(&got.result[1..]).filter(|_| is_pure) {
            let scope = [0, 1, 2].map(|index| (XYZ[index], row[index]));
            let wanted = slope.as_ref().and_then(|slope| number_of(&slope.eval(&scope).ok()?));
            if let Some(wanted) =
                wanted.filter(|wanted| wanted.abs() < 1e6 && value.result.abs() < 1e6)
            {
                assert!(
                    is_close(partial, wanted),
                    "{formula:?} at {row:?}: {:?}, not {wanted}",
                    got.result
                );
                judged += 1;
            }
        }
    }
    if !["host_", "rand"].iter().any(|word| formula.text().to_lowercase().contains(word)) {
        let wanted: Vec<_> = rows.iter().map(|row| results(&gradients[0], row)).collect();
        assert_engines_give(&gradients[0], &rows, &wanted, formula.text());
    }
    judged
}

#[test]
fn every_operation_agrees_with_derivative() {
    let mut rng = Rng::with_seed(3);
    for formula in each_operation().filter(|formula| formula.compile(&XYZ).is_ok()) {
        if XYZ.iter().all(|variable| formula.derivative(variable).is_ok()) {
            formula.compile_gradient(&XYZ, &XYZ).unwrap_or_else(|error| panic!("{error:#}"));
            compare(&formula, &mut rng, 6);
        }
    }
}

#[test]
fn random_gradients_agree_with_derivative() {
    let count = rounds(1000);
    let judge = |seed| {
        let sample = Sample::new(seed, &FLOATS);
        // With such sizes, the order of the products decides what overflows or cancels.
        let is_extreme = ["e300", "e-310", "e19", "900719", "922337"]
            .iter()
            .any(|huge| sample.text.contains(huge));
        if is_extreme { 0 } else { compare(&sample.expression, &mut Rng::with_seed(seed), 3) }
    };
    let judged: usize = (0..count).map(judge).sum();
    assert!(judged as u64 > 2 * count, "only {judged} partials were judged");
}

#[cfg(feature = "regex")]
#[test]
fn a_bad_pattern_in_a_late_call_is_shown_in_its_text() {
    let text = "matches(str(x), '(')";
    let parser = expr::Parser::new(expr::Dialect::STANDARD.late_functions(true));
    let error = parser.parse(text).unwrap().compile_gradient(&["x"], &["x"]).unwrap_err();
    assert_eq!((error.text(), error.span()), (Some(text), Some(17..18)));
}
