//! Every engine must do what `Expression::eval` does: give the same bits or the same error, make
//! the same host calls, and draw as many random numbers.
//!
//! Set `EXPR_TEST_EFFORT=100` for a hundred times as many formulas.

mod support;

use std::fmt::Display;

use expr::{Category, Column, Error, Expression, Formula, Type, Value};
use fastrand::Rng;
use support::generator::{FLOATS, Sample, each_operation};
use support::values::{self, EDGE_FLOATS};
use support::{is_same_float, number_of, observe, rounds};

type Row = [f64; 3];

/// The formula, or `None` if it is refused for its types or names.
fn compile(expression: &Expression) -> Option<Formula> {
    let compiled = observe(|| expression.compile(&FLOATS.map(|(name, _)| name)));
    assert_eq!(compiled.effects, observe(|| ()).effects, "compiling {expression:?} has effects");
    let refusal = |error: &Error| {
        assert!(matches!(error.category(), Category::Type | Category::Name), "{error:#}");
    };
    compiled.result.inspect_err(refusal).ok()
}

fn interpret(expression: &Expression, [x, y, z]: Row) -> Result<Value, Error> {
    expression.eval(&[("x", x), ("y", y), ("z", z)])
}

/// Holds `eval` and `try_eval` against the interpreter. Gives the number of rows that fault.
fn compare(label: &dyn Display, expression: &Expression, formula: &Formula, rows: &[Row]) -> u64 {
    let mut faults = 0;
    for row in rows {
        let wanted = observe(|| interpret(expression, *row));
        let (tried, plain) = (observe(|| formula.try_eval(row)), observe(|| formula.eval(row)));
        let number = wanted.result.as_ref().ok().and_then(number_of);
        let is_same_result = match (&tried.result, &wanted.result) {
            (Ok(got), Ok(_)) => number.is_some_and(|number| is_same_float(*got, number)),
            (Err(got), Ok(_)) => number.is_none() && got.category() == Category::Type,
            (Err(got), Err(wanted)) => got == wanted,
            (Ok(_), Err(_)) => false,
        };
        assert!(
            is_same_result
                && is_same_float(plain.result, number.unwrap_or(f64::NAN))
                && tried.effects == wanted.effects
                && plain.effects == wanted.effects,
            "{label}\non {row:?}\ninterpreted: {wanted:?}\ntry_eval: {tried:?}\neval: {plain:?}",
        );
        faults += u64::from(wanted.result.is_err());
    }
    faults
}

/// Gives each random formula that compiles to `check`, with its rows of inputs.
fn for_random_formulas(count: u64, mut check: impl FnMut(&Sample, Formula, &[Row])) {
    let mut compiled = 0;
    for seed in 0..count {
        let sample = Sample::new(seed, &FLOATS);
        if let Some(formula) = compile(&sample.expression) {
            let mut rng = Rng::with_seed(!seed);
            check(&sample, formula, &[(); 8].map(|()| [(); 3].map(|()| values::float(&mut rng))));
            compiled += 1;
        }
    }
    assert!(compiled > count * 2 / 3, "only {compiled} of {count} formulas compile");
}

fn agrees_on_random_formulas(count: u64, mut engine: impl FnMut(Formula) -> Formula) {
    let (mut rows_run, mut faults) = (0, 0);
    for_random_formulas(count, |sample, formula, rows| {
        faults += compare(sample, &sample.expression, &engine(formula), rows);
        rows_run += rows.len() as u64;
    });
    assert!((rows_run / 20..rows_run / 2).contains(&faults), "{faults} of {rows_run} rows fault");
}

/// Every edge value as the first operand, beside its twin, its opposite and random others.
fn agrees_on_each_operation(engine: impl Fn(Formula) -> Formula) {
    let (mut rng, mut compiled) = (Rng::with_seed(0), 0);
    for expression in each_operation() {
        let Some(formula) = compile(&expression) else { continue };
        let mut rows = Vec::new();
        for x in EDGE_FLOATS.into_iter().flat_map(|x| [x, -x]) {
            rows.push([x, if rng.bool() { x } else { -x }, values::float(&mut rng)]);
            rows.extend(
                (0..rounds(1)).map(|_| [x, values::float(&mut rng), values::float(&mut rng)]),
            );
        }
        compare(&format_args!("{expression:?}"), &expression, &engine(formula), &rows);
        compiled += 1;
    }
    assert!(compiled > 600, "only {compiled} operations compile");
}

#[test]
fn the_scalar_engine_agrees_on_random_formulas() {
    agrees_on_random_formulas(rounds(3000), |formula| formula);
}

#[test]
fn the_scalar_engine_agrees_on_each_operation() {
    agrees_on_each_operation(|formula| formula);
}

/// Holds a batch against `try_eval` on each row, with the `constant` variable held at its first value.
fn compare_batch(label: &dyn Display, formula: &Formula, rows: &[Row], constant: Option<usize>) {
    let held = |row: &Row, index| if constant == Some(index) { rows[0][index] } else { row[index] };
    let rows: Vec<Row> = rows.iter().map(|row| [0, 1, 2].map(|index| held(row, index))).collect();
    let values = [0, 1, 2].map(|index| rows.iter().map(|row| row[index]).collect::<Vec<_>>());
    let mut columns = values.each_ref().map(Column::from);
    if let Some(index) = constant {
        columns[index] = Column::Constant(rows[0][index]);
    }
    let wanted = observe(|| rows.iter().map(|row| formula.try_eval(row)).collect::<Vec<_>>());
    let mut results = wanted.result.iter().enumerate();
    let first_fault = results.find_map(|(row, result)| Some((Some(row), result.clone().err()?)));

    for (set, formula) in formula.on_each_instruction_set() {
        let mut out = vec![0.5; rows.len()];
        let got = observe(|| formula.eval_columns(&columns, &mut out));
        assert_eq!(got.effects, wanted.effects, "{label}\non {set}");
        let fault = got.result.err().map(|error| (error.row(), error));
        assert_eq!(fault, first_fault, "{label}\non {set}");
        for ((row, got), wanted) in rows.iter().zip(out).zip(&wanted.result) {
            let is_same = is_same_float(got, wanted.clone().unwrap_or(f64::NAN));
            assert!(is_same, "{label}\non {set} and {row:?}: {got:?}, not {wanted:?}");
        }
    }
}

/// `engine` makes the formula to run, and `ran` sees it afterwards.
fn batches_agree_on_random_formulas(
    count: u64,
    engine: fn(Formula) -> Formula,
    mut ran: impl FnMut(&Formula),
) {
    let mut rng = Rng::with_seed(0);
    for_random_formulas(count, |sample, formula, rows| {
        let formula = engine(formula);
        let length = if rng.u8(..50) == 0 { rng.usize(511..=520) } else { rng.usize(1..=35) };
        let rows: Vec<Row> = (0..length).map(|_| rows[rng.usize(..rows.len())]).collect();
        compare_batch(sample, &formula, &rows, None);
        compare_batch(sample, &formula, &rows, Some(rng.usize(..3)));
        ran(&formula);
    });
}

fn batches_agree_on_each_operation(engine: fn(Formula) -> Formula, mut ran: impl FnMut(&Formula)) {
    let mut rng = Rng::with_seed(0);
    for expression in each_operation() {
        let Some(formula) = compile(&expression).map(engine) else { continue };
        let edges = EDGE_FLOATS.into_iter().flat_map(|x| [x, -x]);
        let rows: Vec<Row> =
            edges.map(|x| [x, values::float(&mut rng), values::float(&mut rng)]).collect();
        compare_batch(&format_args!("{expression:?}"), &formula, &rows, None);
        ran(&formula);
    }
}

#[test]
fn passes_agree_on_random_formulas() {
    batches_agree_on_random_formulas(rounds(1500), |formula| formula, |_| {});
}

#[test]
fn passes_agree_on_each_operation() {
    batches_agree_on_each_operation(|formula| formula, |_| {});
}

/// Whether this processor runs generated vector loops.
#[cfg(feature = "jit")]
fn has_fused_loops() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    #[cfg(not(target_arch = "x86_64"))]
    cfg!(target_arch = "aarch64")
}

#[cfg(feature = "jit")]
#[test]
fn fused_loops_agree_on_random_formulas() {
    let (count, mut fused) = (rounds(600), 0);
    let ran = |formula: &Formula| fused += u64::from(formula.take_fused_flag());
    batches_agree_on_random_formulas(count, |formula| formula.jit().unwrap(), ran);
    assert_eq!(fused > count / 3, has_fused_loops(), "{fused} of {count} formulas ran a loop");
}

#[cfg(feature = "jit")]
#[test]
fn fused_loops_agree_on_each_operation() {
    let mut fused = 0;
    let ran = |formula: &Formula| fused += u64::from(formula.take_fused_flag());
    batches_agree_on_each_operation(|formula| formula.jit().unwrap(), ran);
    assert_eq!(fused > 300, has_fused_loops(), "{fused} operations ran a loop");
}

#[cfg(feature = "jit")]
#[test]
fn the_jit_agrees_on_random_formulas() {
    let (count, mut native) = (rounds(600), 0);
    agrees_on_random_formulas(count, |formula| {
        let formula = formula.jit().expect("this machine has the JIT");
        native += u64::from(formula.is_native());
        formula
    });
    assert!(native > count / 2, "only {native} of {count} formulas became machine code");
}

#[cfg(feature = "jit")]
#[test]
fn the_jit_agrees_on_each_operation() {
    agrees_on_each_operation(|formula| {
        let native = formula.jit().expect("this machine has the JIT");
        let is_interpreted = format!("{formula:?}").contains("is_interpreted: true");
        assert_eq!(native.is_native(), !is_interpreted, "{formula:?}");
        native
    });
}

#[test]
fn validate_keeps_its_promise() {
    const DECLARED: [(&str, Type); 8] = [
        ("x", Type::Float),
        ("y", Type::Float),
        ("n", Type::Int),
        ("flag", Type::Bool),
        ("text", Type::String),
        ("items", Type::List),
        ("amount", Type::Number),
        ("anything", Type::Any),
    ];
    let (count, mut accepted) = (rounds(3000), 0);
    for seed in 0..count {
        let declared = &DECLARED[..[2, 5, 7, 8][seed as usize % 4]];
        let sample = Sample::new(seed, declared);
        let Ok(promised) = sample.expression.validate(declared) else { continue };
        let mut rng = Rng::with_seed(!seed);
        for _ in 0..6 {
            let scope = DECLARED.map(|(name, single)| (name, values::of_type(&mut rng, single)));
            let outcome = observe(|| sample.expression.eval(&scope)).result;
            let is_kept = match (&outcome, promised) {
                (Ok(_), Type::Any) | (Ok(Value::Int(_) | Value::Float(_)), Type::Number) => true,
                (Ok(value), _) => value.type_of() == promised,
                (Err(error), _) => match error.category() {
                    Category::Fault | Category::Limit => true,
                    category => category == Category::Type && sample.has_open_types,
                },
            };
            assert!(is_kept, "{sample}\non {scope:?}\npromised {promised}, gave {outcome:?}");
        }
        accepted += 1;
    }
    assert!(accepted > count / 2, "only {accepted} of {count} formulas validate");
}
