//! `Formula` against the interpreter, and at the sizes that the manual promises.

mod support;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use expr::{Category, Dialect, Error, Formula, Parser, compile};
use fastrand::Rng;
use support::joined;
use support::values::pick;

const NAMES: [&str; 3] = ["x", "y", "z"];

/// Each `#` of a shape becomes a smaller formula. These are deeper than the formulas of
/// `differential.rs`, and share more, which is what tries the engine's use of slots.
fn formula(rng: &mut Rng, shapes: &[&str], depth: u32) -> String {
    if depth == 0 || rng.u8(..6) == 0 {
        return (*pick(rng, LEAVES)).into();
    }
    let shape = pick(rng, shapes);
    let fill = |c: char| if c == '#' { formula(rng, shapes, depth - 1) } else { c.into() };
    format!("({})", shape.chars().map(fill).collect::<String>())
}

const ARITHMETIC: &[&str] =
    &["# + #", "# - #", "# * #", "# / #", "-#", "#^2", "#^3", "abs(#)", "sqrt(#)", "sin(#)"];

#[rustfmt::skip]
const OTHERS: &[&str] = &[
    "#^#", "#^1.5", "2.5^#", "min(#, #)", "max(#, #)", "atan2(#, #)", "# % #", "clamp(#, #, #)",
    "float(# < #)", "float(# <= #)", "float(# > #)", "float(# >= #)", "float(# == #)", "float(# != #)",
    "# < # ? # : #", "# >= # ? # : #", "# != # ? # : #", "# ? # : #", "ifs(# > #, #, # == #, #)",
    "float(# && #)", "float(# || #)", "float(!#)", "float(is_nan(#))", "float(int(#) * 3 + int(#))",
    "bitand(#, #)", "[#, #, #][#]", "let y = #; # * y + y", "half(#)", "total(#, #, #, #, #)",
];

const LEAVES: &[&str] = &["x", "y", "z", "x", "y", "0", "(-0.0)", "1", "2", "0.3", "(x * y)"];

#[rustfmt::skip]
const VALUES: &[f64] = &[
    0.0, -0.0, 1.0, 2.0, -1.0, 0.7, -2.5, 3.25, 1.0, 2.0, 1e300, 5e-324, f64::NAN, f64::INFINITY, f64::NEG_INFINITY,
];

fn parser(dialect: Dialect) -> Result<Parser, Error> {
    Parser::new(dialect)
        .function("half", |x: f64| if x < 0.0 { Err("negative") } else { Ok(x / 2.0) })?
        .function("total", |terms: &[f64]| terms.iter().fold(0.0, |sum, term| sum * 0.5 + term))
}

/// NaN has no promised sign or payload.
fn bits(x: f64) -> u64 {
    if x.is_nan() { f64::NAN.to_bits() } else { x.to_bits() }
}

fn assert_agreement(parser: &Parser, text: &str, rng: &mut Rng) -> Result<(), Error> {
    let expression = parser.parse(text)?;
    let formula = expression.compile(&NAMES)?;
    for _ in 0..6 {
        let values = NAMES.map(|_| *pick(rng, VALUES));
        let scope: [_; 3] = std::array::from_fn(|at| (NAMES[at], values[at]));
        let expected = expression.eval(&scope).map(|value| value.as_float().expect("a number"));
        let quietly = expected.clone().unwrap_or(f64::NAN);
        assert_eq!(formula.try_eval(&values).map(bits), expected.map(bits), "{text} at {values:?}");
        assert_eq!(bits(formula.eval(&values)), bits(quietly), "{text} at {values:?}");
    }
    Ok(())
}

#[test]
fn random_formulas_give_the_interpreters_bits_and_faults() -> Result<(), Error> {
    let everything = [ARITHMETIC, OTHERS].concat();
    let mut rng = Rng::with_seed(1);
    for dialect in [Dialect::STANDARD, Dialect::STANDARD.strict(true)] {
        let parser = parser(dialect)?;
        for (shapes, depth, count) in
            [(ARITHMETIC, 5, 800), (&everything, 3, 1200), (&everything, 6, 40)]
        {
            for _ in 0..count {
                assert_agreement(&parser, &formula(&mut rng, shapes, depth), &mut rng)?;
            }
        }
    }
    Ok(())
}

#[test]
fn a_branch_can_give_several_values() -> Result<(), Error> {
    let shapes = [
        "# + #",
        "# * #",
        "let p = # < y ? [#, #] : [#, #]; p[0] - # * p[1]",
        "let p = x < # ? [#, z, #] : [y, #, #]; p[2] / p[0] + p[1] * p[2]",
    ];
    let (parser, mut rng) = (Parser::default(), Rng::with_seed(2));
    for _ in 0..300 {
        assert_agreement(&parser, &formula(&mut rng, &shapes, 3), &mut rng)?;
    }
    Ok(())
}

#[test]
fn a_host_function_runs_once_and_only_in_its_branch() -> Result<(), Error> {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let parser = Parser::default().function("fail", move |_: f64| {
        counter.fetch_add(1, Ordering::Relaxed);
        Err::<f64, _>("no")
    })?;
    let formula = parser.parse("x > 0 ? fail(x) + fail(x) : 7")?.compile(&["x"])?;
    assert_eq!(formula.eval(&[-1.0]), 7.0);
    assert!(formula.eval(&[1.0]).is_nan());
    assert_eq!(formula.try_eval(&[1.0]).unwrap_err().span(), Some(8..15));
    assert_eq!(calls.load(Ordering::Relaxed), 2);
    Ok(())
}

#[test]
fn a_panic_in_a_host_function_reaches_the_caller() -> Result<(), Error> {
    let parser = Parser::default().function("boom", |_: f64| -> f64 { panic!("boom") })?;
    let formula = parser.parse("2 * boom(x + 1)")?.compile(&["x"])?;
    let caught = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| formula.eval(&[1.0])));
    assert_eq!(caught.unwrap_err().downcast_ref(), Some(&"boom"));
    Ok(())
}

#[test]
fn strings_at_run_time_go_to_the_interpreter() -> Result<(), Error> {
    let formula = compile("len(str(y)) + x + pi", &["y", "unused", "x", "pi"])?;
    assert_eq!(formula.eval(&[12.5, 0.0, 10.0, 100.0]), 114.0);
    assert_eq!(compile("str(x)", &["x"]).unwrap_err().category(), Category::Type);
    Ok(())
}

#[test]
fn a_wrong_number_of_values_is_a_usage_error() -> Result<(), Error> {
    let formula = compile("x + y", &["y", "x"])?;
    assert!(formula.variables().eq(["y", "x"]));
    assert_eq!(formula.try_eval(&[1.0]).unwrap_err().category(), Category::Usage);
    assert_eq!(formula.try_eval(&[1.0; 3]).unwrap_err().category(), Category::Usage);
    Ok(())
}

#[test]
#[should_panic(expected = "2")]
fn eval_panics_on_a_wrong_number_of_values() {
    let _ = compile("x + y", &["x", "y"]).unwrap().eval(&[1.0]);
}

#[test]
fn a_clone_outlives_its_original_on_another_thread() -> Result<(), Error> {
    fn shareable(formula: Formula) -> impl std::ops::Deref<Target = Formula> + Send + Sync {
        Box::new(formula)
    }
    let original = compile("int(x) * 3", &["x"])?;
    let clone = shareable(original.clone());
    drop(original);
    assert_eq!(std::thread::spawn(move || clone.eval(&[2.5])).join().unwrap(), 6.0);
    Ok(())
}

fn on_a_small_stack(text: String, names: Vec<String>, values: Vec<f64>) -> f64 {
    let run = move || {
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        let formula = compile(&text, &names).unwrap();
        assert_eq!(formula.try_eval(&values).unwrap(), formula.eval(&values));
        formula.eval(&values)
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(run).unwrap().join().unwrap()
}

#[test]
fn long_chains_run_on_a_small_stack() {
    let at = |text, x| on_a_small_stack(text, vec!["x".into()], vec![x]);
    assert_eq!(at(joined(100_000, "+", |_| "x".into()), 0.5), 50_000.0);
    let all_below = joined(100_000, "&&", |n| format!("x<{n}"));
    assert_eq!((at(all_below.clone(), -1.0), at(all_below, 7.0)), (1.0, 0.0));
    let ladder = format!("1 + ifs({})", joined(50_000, ",", |n| format!("x<{n},x*{n}")));
    assert_eq!((at(ladder.clone(), 2.5), at(ladder, 49_998.5)), (8.5, 1.0 + 49_998.5 * 49_999.0));
}

#[test]
fn ten_thousand_variables_can_all_be_live() {
    let names: Vec<_> = (0..10_000).map(|n| format!("v{n}")).collect();
    let text = format!("max({})", joined(10_000, ",", |n| format!("v{n} * 3")));
    let text = format!("{text} + {}", joined(10_000, "+", |n| format!("v{n} * 3")));
    let values = (0..10_000).map(f64::from).collect();
    assert_eq!(on_a_small_stack(text, names, values), 3.0 * (9_999.0 + 49_995_000.0));
}

#[test]
fn threads_can_share_a_formula_with_a_frame_too_large_for_the_stack() {
    let terms = |separator| joined(5000, separator, |n| format!("x * {n}.5"));
    let formula = compile(&format!("max({}) + {}", terms(","), terms("+")), &["x"]).unwrap();
    std::thread::scope(|scope| {
        for x in [1.0, 2.0, 4.0] {
            let formula = &formula;
            scope.spawn(move || assert!((0..30).all(|_| formula.eval(&[x]) == x * 12_504_999.5)));
        }
    });
}

#[test]
fn formulas_print_and_compare() -> Result<(), Error> {
    let formula = compile("2*x+y", &["x", "y"])?;
    assert_eq!(formula.to_string(), expr::parse("2*x+y")?.to_string());
    assert_eq!(formula, compile("2*x+y", &["x", "y"])?);
    assert_ne!(formula, compile("2*x-y", &["x", "y"])?);
    assert_ne!(formula, compile("2*x+y", &["y", "x"])?);
    assert_ne!(formula, formula.clone().with_vector_math());
    #[cfg(feature = "jit")]
    assert_eq!(formula, formula.jit()?);
    Ok(())
}

#[test]
fn a_huge_index_is_the_same_fault_as_an_int_or_a_float() {
    let expression = expr::parse("[1, 2][x > 0 ? int(9223372036854775807) : x]").unwrap();
    let formula = expression.compile(&["x"]).unwrap();
    for x in [1.0, -1e300] {
        let error = formula.try_eval(&[x]).unwrap_err();
        assert_eq!(*error.kind(), expr::ErrorKind::Fault(expr::FaultKind::IndexOutOfRange));
        assert_eq!(expression.eval(&[("x", x)]), Err(error));
    }
}

#[test]
fn a_tie_between_an_int_zero_and_a_float_zero_goes_by_position() {
    let parser = expr::Parser::new(expr::Dialect::EVALEXPR);
    for (text, wanted) in [("min(x, 0)", 0.0_f64), ("max(x, 0)", 0.0), ("min(0, x)", -0.0)] {
        let expression = parser.parse(text).unwrap();
        let interpreted = expression.eval(&[("x", -0.0)]).unwrap().as_float().unwrap();
        let compiled = expression.compile(&["x"]).unwrap().eval(&[-0.0]);
        assert_eq!([interpreted, compiled].map(f64::to_bits), [wanted.to_bits(); 2], "{text}");
    }
}

#[test]
fn a_branch_that_is_not_a_number_is_refused() -> Result<(), Error> {
    for text in ["x > 0 ? 'a' : 1", "x > 0 ? 1 : x < -1 ? [1, 2] : 2", "[1, 'a'][x]"] {
        assert_eq!(compile(text, &["x"]).unwrap_err().category(), Category::Type, "{text}");
    }
    assert_eq!(compile("len(str(x > 0 ? 'a' : 10))", &["x"])?.eval(&[0.0]), 2.0);
    assert_eq!(compile("[[1, 2], [3]][x][0]", &["x"])?.eval(&[1.0]), 3.0);
    Ok(())
}
