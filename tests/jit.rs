//! What is particular to `Formula::jit`. Its results are tested in `differential` and `cases`.

#![cfg(feature = "jit")]

mod support;

use std::error::Error as _;
use std::panic::{AssertUnwindSafe, catch_unwind, panic_any};
use std::sync::Arc;
use std::thread;

use expr::{Category, Dialect, ErrorKind, FaultKind, Formula, Parser};
use support::joined;

fn native(parser: &Parser, text: &str, variables: &[&str]) -> Formula {
    let plain = parser.parse(text).unwrap().compile(variables).unwrap();
    let formula = plain.jit().unwrap();
    assert!(formula.is_native() && !plain.is_native(), "{text}");
    formula
}

#[test]
fn it_outlives_the_formula_that_it_came_from() {
    let formula = native(&Parser::default(), "sqrt(x^2 + y^2) + 0.5", &["x", "y"]);
    let again = formula.jit().unwrap();
    drop(formula);
    assert!(again.is_native());
    assert_eq!(again.eval(&[3.0, 4.0]), 5.5);
    assert_eq!(again.variables().collect::<Vec<_>>(), ["x", "y"]);
}

#[test]
fn batches_work_on_the_result() {
    let formula = native(&Parser::default(), "[2, 3][x] * x", &["x"]);
    for rows in [2, 1000] {
        let (mut column, mut out) = ([0.0, 1.0].repeat(rows / 2), vec![0.0; rows]);
        formula.eval_batch(&[&column], &mut out).unwrap();
        assert_eq!(out, [0.0, 3.0].repeat(rows / 2));
        column[1] = 2.0;
        assert_eq!(formula.eval_batch(&[&column], &mut out).unwrap_err().span(), Some(0..9));
    }
    assert!(formula.with_vector_math().is_native());
}

#[test]
fn the_number_of_values_is_checked() {
    let formula = native(&Parser::default(), "x + y", &["x", "y"]);
    assert_eq!(formula.try_eval(&[1.0]).unwrap_err().category(), Category::Usage);
    assert!(catch_unwind(AssertUnwindSafe(|| formula.eval(&[1.0, 2.0, 3.0]))).is_err());
}

#[test]
fn a_fault_has_its_span_and_stays_in_its_branch() {
    let formula = native(&Parser::default(), "x < 0 ? -1 : 1 + [10, 20, x][x]", &["x"]);
    assert_eq!([-5.0, 1.0, 2.0].map(|x| formula.eval(&[x])), [-1.0, 21.0, 3.0]);
    assert!(formula.eval(&[3.0]).is_nan());
    let error = formula.try_eval(&[3.0]).unwrap_err();
    assert_eq!(*error.kind(), ErrorKind::Fault(FaultKind::IndexOutOfRange));
    assert_eq!(&error.text().unwrap()[error.span().unwrap()], "[10, 20, x][x]");
}

#[test]
fn the_error_of_a_host_function_is_the_source() {
    let parser = Parser::default().function("refuse", |_: f64| "?".parse::<f64>()).unwrap();
    let error = native(&parser, "1 + refuse(x)", &["x"]).try_eval(&[0.0]).unwrap_err();
    assert!(error.source().unwrap().is::<std::num::ParseFloatError>());
}

#[test]
fn a_panic_in_a_host_function_reaches_the_caller() {
    let fragile = |x: f64| if x < 0.0 { panic_any(x) } else { x };
    let parser = Parser::default().function("fragile", fragile).unwrap();
    let inner = native(&parser, "fragile(x) + fragile(x - 10)", &["x"]);
    let parser = parser.function("inner", move |x: f64| inner.eval(&[x])).unwrap();
    let outer = native(&parser, "2 * inner(x)", &["x"]);

    let payload = catch_unwind(AssertUnwindSafe(|| outer.eval(&[-1.0]))).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&-1.0));
    let payload = catch_unwind(AssertUnwindSafe(|| outer.try_eval(&[3.0]))).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&-7.0));
    assert_eq!(outer.eval(&[11.0]), 24.0);
}

#[test]
fn host_functions_are_dropped_with_the_last_clone() {
    let state = Arc::new(2.0);
    let captured = Arc::clone(&state);
    let parser = Parser::default().function("scaled", move |x: f64| x * *captured).unwrap();
    let formula = native(&parser, "scaled(x)", &["x"]);
    drop(parser);
    assert_eq!(formula.eval(&[4.0]), 8.0);
    drop(formula);
    assert_eq!(Arc::strong_count(&state), 1);
}

#[test]
fn threads_compile_and_fault_independently() {
    let shared = native(&Parser::default(), "[1, 2][x]", &["x"]);
    thread::scope(|scope| {
        for index in 0..4 {
            let shared = &shared;
            scope.spawn(move || {
                for round in 0..20 {
                    let own = native(&Parser::default(), &format!("x + {round}"), &["x"]);
                    assert_eq!(own.eval(&[0.5]), f64::from(round) + 0.5);
                    assert_eq!(shared.try_eval(&[f64::from(index)]).is_ok(), index < 2);
                }
            });
        }
    });
}

#[test]
fn a_formula_of_run_time_text_comes_back_as_it_is() {
    let formula = expr::compile("len(str(x))", &["x"]).unwrap().jit().unwrap();
    assert!(!formula.is_native());
    assert_eq!(formula.eval(&[12.5]), 4.0);
}

/// Compiles and runs on a small stack. Gives whether machine code ran.
fn runs_natively(parser: &Parser, text: &str, variable_count: usize) -> bool {
    let names: Vec<_> = (0..variable_count).map(|index| format!("x{index}")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let values: Vec<_> = (0..variable_count).map(|index| index as f64 + 700.0).collect();
    let plain = parser.parse(text).unwrap().compile(&names).unwrap();
    thread::scope(|scope| {
        let run = || {
            let formula = plain.jit().unwrap();
            assert_eq!(formula.eval(&values), plain.try_eval(&values).unwrap());
            formula.is_native()
        };
        thread::Builder::new()
            .stack_size(512 << 10)
            .spawn_scoped(scope, run)
            .unwrap()
            .join()
            .unwrap()
    })
}

#[test]
fn large_formulas_need_little_stack() {
    let parser = Parser::default();
    let sum = joined(10_000, "+", |index| format!("x{index}"));
    assert!(runs_natively(&parser, &sum, 10_000));
    let nested = joined(1000, ",", |index| format!("x0=={index},x0*{index}"));
    assert!(runs_natively(&parser, &format!("ifs({nested})"), 1));
    let checked = joined(500, "+", |index| format!("x0/{index}.5"));
    assert!(runs_natively(&Parser::new(Dialect::STANDARD.strict(true)), &checked, 1));
    // Its frame is several pages.
    let items = joined(3000, ",", |index| format!("x{index}"));
    assert!(runs_natively(&parser, &format!("[{items}][x0]"), 3000));
}

#[test]
fn huge_formulas_come_back_as_they_are() {
    let parser = Parser::default();
    assert!(!runs_natively(&parser, &joined(100_000, "+", |_| "x0".into()), 1));
    let nested = joined(50_000, ",", |index| format!("x0=={index},-x0"));
    assert!(!runs_natively(&parser, &format!("ifs({nested})"), 1));
    // Few enough operands, but too large a frame.
    let items = joined(9000, ",", |_| "x0".into());
    assert!(!runs_natively(&parser, &format!("[{items}][x0]"), 1));
}
