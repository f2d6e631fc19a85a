//! The case runner. `Expression::eval` must give what the data files want, and every other engine
//! must give what `Expression::eval` gives, to the bit.

mod algebra;
mod case;
mod order;
mod records;
mod rule;
mod runner;
#[path = "../support/mod.rs"]
mod support;

use expr::{Category, Error, Formula, Parser, Type, Value};
use runner::{Verdict, run};

/// The same bits, NaN on both sides, or the same error.
fn is_same_number(got: &Result<f64, Error>, interpreted: &Result<Value, Error>) -> bool {
    match (got, interpreted) {
        (Ok(got), Ok(value)) => {
            value.as_float().or(value.as_bool().map(f64::from)).is_some_and(|wanted| {
                got.to_bits() == wanted.to_bits() || (got.is_nan() && wanted.is_nan())
            })
        }
        (Err(got), Err(wanted)) => got == wanted,
        // The type of a late call shows only when it runs.
        (Err(got), Ok(Value::String(_))) => got.category() == Category::Type,
        _ => false,
    }
}

/// Runs the cases over floats through an engine of `Formula`.
fn run_compiled(engine: &str, evaluate: impl Fn(&Formula, &[f64]) -> Result<f64, Error>) {
    run(engine, 2500, |case| {
        let Ok(expression) = case.parse() else {
            return Verdict::Skipped("it does not parse");
        };
        let (mut names, mut values) = (Vec::new(), Vec::new());
        for (name, value) in &case.variables {
            if let Value::Float(x) = value {
                names.push(name.as_str());
                values.push(*x);
            } else if expression
                .variables()
                .any(|read| read == name || read.starts_with(&format!("{name}.")))
            {
                return Verdict::Skipped("a variable is not a float");
            }
        }
        let interpreted = case.interpret();
        match (expression.compile(&names), &interpreted) {
            (Ok(formula), _) => {
                let got = evaluate(&formula, &values);
                case.verdict(is_same_number(&got, &interpreted), engine, &got)
            }
            (Err(error), Err(wanted)) => {
                let types: Vec<_> = names.iter().map(|&name| (name, Type::Float)).collect();
                let gives_a_list = expression.validate(&types) == Ok(Type::List);
                let category = if gives_a_list { Category::Type } else { wanted.category() };
                case.verdict(error.category() == category, engine, &error)
            }
            (
                Err(error),
                Ok(Value::String(_) | Value::List(_) | Value::Record(_) | Value::Empty),
            ) => case.verdict(error.category() == Category::Type, engine, &error),
            (Err(error), _) if *error.kind() == expr::ErrorKind::ValueDependentType => {
                Verdict::Skipped("a type depends on the data")
            }
            (Err(error), _) if error.category() == Category::Name => {
                Verdict::Skipped("a branch not taken has an unknown name")
            }
            (Err(error), _) => case.verdict(false, engine, &error),
        }
    });
}

#[test]
fn expression_eval_gives_the_wanted_values() {
    run("Expression::eval", 3500, |case| {
        let got = case.interpret();
        case.verdict(case.is_met_by(&got), "Expression::eval", &got)
    });
}

#[test]
fn warnings_come_where_they_are_wanted() {
    run("Expression::warnings", 15, |case| {
        let Some(warns) = case.warns else {
            return Verdict::Skipped("either is fine");
        };
        let got = case.parse().map(|expression| expression.warnings());
        let denied = Parser::new(case.dialect.deny_warnings(true)).parse(&case.formula);
        let agrees = got.as_ref().is_ok_and(|got| got.is_empty() != warns)
            && denied.err().map(|error| error.category()) == warns.then_some(Category::Syntax);
        case.verdict(agrees, "warnings", &got)
    });
}

#[test]
fn validate_foretells_the_type() {
    run("Expression::validate", 3300, |case| {
        let Ok(expression) = case.parse() else {
            return Verdict::Skipped("it does not parse");
        };
        if case.record.is_some() && case.interpret().is_err() {
            return Verdict::Skipped("a `Type` says nothing of fields");
        }
        // Where an order has null, another has a value.
        let declared = |value: &Value| match value {
            Value::Empty if case.record.is_some() => Type::Any,
            _ => value.type_of(),
        };
        let types: Vec<_> =
            case.variables.iter().map(|(name, value)| (name.as_str(), declared(value))).collect();
        let got = expression.validate(&types);
        let agrees = match (&got, case.interpret()) {
            (Ok(Type::Any), Ok(_)) | (Ok(Type::Number), Ok(Value::Int(_) | Value::Float(_))) => {
                true
            }
            (Ok(promised), Ok(value)) => *promised == value.type_of(),
            (Ok(_), Err(error)) => matches!(error.category(), Category::Fault | Category::Limit),
            (Err(errors), Err(error)) => errors.iter().any(|found| found.span() == error.span()),
            (Err(errors), Ok(_)) if errors[0].category() == Category::Name => {
                return Verdict::Skipped("a branch not taken has an unknown name");
            }
            (Err(_), Ok(_)) => false,
        };
        case.verdict(agrees, "validate", &got)
    });
}

#[test]
fn formula_try_eval_agrees() {
    run_compiled("Formula::try_eval", Formula::try_eval);
}

#[test]
fn formula_eval_agrees() {
    run_compiled("Formula::eval", |formula, values| {
        let x = formula.eval(values);
        // A fault is NaN here, and only `try_eval` can say which it was.
        if x.is_nan() { formula.try_eval(values).map(|_| x) } else { Ok(x) }
    });
}

/// Holds batches of several lengths against `eval`, on each instruction set. Gives a batch of one row.
fn in_batches(formula: &Formula, values: &[f64]) -> Result<f64, Error> {
    let bits = |x: f64| if x.is_nan() { f64::NAN.to_bits() } else { x.to_bits() };
    let mut first_row = Ok(f64::NAN);
    for (set, formula) in formula.on_each_instruction_set() {
        for rows in [1, 7, 67] {
            let columns: Vec<_> = values.iter().map(|&value| vec![value; rows]).collect();
            let columns: Vec<_> = columns.iter().map(Vec::as_slice).collect();
            let mut out = vec![0.5; rows];
            expr::seed_random(1);
            let outcome = formula.eval_batch(&columns, &mut out);

            expr::seed_random(1);
            let agrees = out.iter().all(|&row| bits(row) == bits(formula.eval(values)));
            assert!(agrees, "{set}: {formula:?} of {values:?} gives {out:?}");
            if rows == 1 {
                first_row = outcome.map(|()| out[0]);
            }
        }
    }
    first_row
}

#[test]
fn formula_eval_batch_agrees() {
    run_compiled("Formula::eval_batch", in_batches);
}

#[cfg(feature = "jit")]
#[test]
fn the_fused_loop_agrees() {
    let fused = std::cell::Cell::new(0);
    run_compiled("eval_batch after jit", |formula, values| {
        let formula = formula.jit().expect("this machine has the JIT");
        let first_row = in_batches(&formula, values);
        fused.set(fused.get() + u32::from(formula.take_fused_flag()));
        first_row
    });
    #[cfg(target_arch = "x86_64")]
    let can_fuse = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    #[cfg(not(target_arch = "x86_64"))]
    let can_fuse = cfg!(target_arch = "aarch64");
    println!("{} cases ran a fused loop", fused.get());
    assert_eq!(fused.get() > 1000, can_fuse);
}

#[cfg(feature = "jit")]
#[test]
fn formula_jit_agrees() {
    run_compiled("Formula::jit", |formula, values| {
        let formula = formula.jit().expect("this machine has the JIT");
        let x = formula.eval(values);
        expr::seed_random(1);
        let tried = formula.try_eval(values);
        let number = *tried.as_ref().unwrap_or(&f64::NAN);
        assert!(x.to_bits() == number.to_bits() || (x.is_nan() && number.is_nan()), "{formula:?}");
        tried
    });
}
