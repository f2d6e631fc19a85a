//! Batches against `Formula::try_eval`, row by row, on each instruction set of this processor.

#![cfg(feature = "runtime")]

mod support;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use expr::{Category, Column, Dialect, Error, ErrorKind, FaultKind, Formula, Parser};
use support::values::pick;
use support::{is_same_float, joined};

/// Around the width of each vector, of each unrolled loop, and of a block.
const LENGTHS: [usize; 20] =
    [0, 1, 2, 3, 5, 7, 8, 9, 15, 17, 31, 32, 33, 63, 65, 511, 512, 513, 1031, 2053];
const NAMES: [&str; 3] = ["a", "b", "c"];
const VALUES: [f64; 16] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    2.0,
    -2.0,
    3.0,
    0.1,
    -2.5,
    7.3,
    1e-310,
    1e300,
    -9.1e18,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::NAN,
];

trait Float: Copy + Into<f64> {
    fn rounded(x: f64) -> Self;
}

impl Float for f64 {
    fn rounded(x: f64) -> Self {
        x
    }
}

impl Float for f32 {
    fn rounded(x: f64) -> Self {
        x as f32
    }
}

struct Random(fastrand::Rng);

impl Random {
    fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    fn columns(&mut self, rows: usize) -> [Vec<f64>; 3] {
        NAMES.map(|_| (0..rows).map(|_| *pick(&mut self.0, &VALUES)).collect())
    }

    /// Mostly the arithmetic that the planner fuses, with each `_` of a form filled in.
    fn formula(&mut self, depth: usize) -> String {
        const LEAVES: [&str; 12] =
            ["a", "b", "c", "a", "b", "c", "t", "0", "1", "2", "0.1", "(-1)"];
        const FORMS: [&str; 24] = [
            "(_+_)",
            "(_+_)",
            "(_+_)",
            "(_-_)",
            "(_-_)",
            "(_-_)",
            "(_*_)",
            "(_*_)",
            "(_*_)",
            "(_*_)",
            "(_/_)",
            "(_/_)",
            "(-_)",
            "(_^2)",
            "sqrt(_)",
            "min(_,_)",
            "exp(_)",
            "(_^_)",
            "if(_<_,_,_)",
            "if(_>=_,_,_)",
            "if(_!=_&&_,_,_)",
            "(!(_>_&&_<=_))",
            "float(int(_)%3)",
            "ln(_)",
        ];
        if depth == 0 || self.0.usize(..6) == 0 {
            return (*pick(&mut self.0, &LEAVES)).into();
        }
        let form = pick(&mut self.0, &FORMS).chars();
        form.map(|part| if part == '_' { self.formula(depth - 1) } else { part.into() }).collect()
    }
}

/// A formula as given and on each instruction set, and the same after `jit`.
struct Engines(Vec<(String, Formula)>);

impl Engines {
    fn of(plain: Formula) -> Self {
        let formulas = [
            #[cfg(feature = "jit")]
            (" after jit", plain.jit().unwrap()),
            ("", plain),
        ];
        let copies = formulas.into_iter().rev().flat_map(|(suffix, formula)| {
            let sets = formula.on_each_instruction_set();
            let all = [("default", formula)].into_iter().chain(sets);
            all.map(move |(set, formula)| (format!("{set}{suffix}"), formula))
        });
        Self(copies.collect())
    }
}

fn compile(dialect: Dialect, source: &str) -> Engines {
    Engines::of(
        Parser::new(dialect).parse(source).and_then(|parsed| parsed.compile(&NAMES)).unwrap(),
    )
}

/// Holds `run` on each engine to the values and the first error of `try_eval`.
fn check<T: Float>(
    label: &str,
    engines: &Engines,
    rows: &[Vec<f64>],
    run: impl Fn(&Formula, &mut [T]) -> Result<(), Error>,
) {
    let formula = &engines.0[0].1;
    let expected: Vec<_> = rows.iter().map(|row| formula.try_eval(row)).collect();
    let first_fault = expected.iter().enumerate().find_map(|(row, result)| {
        result.as_ref().err().map(|error| (Some(row), error.kind().clone(), error.span()))
    });
    for (set, formula) in &engines.0 {
        let mut out = vec![T::rounded(12_345.0); rows.len()];
        let fault = run(formula, &mut out).err();
        let fault = fault.map(|error| (error.row(), error.kind().clone(), error.span()));
        assert_eq!(fault, first_fault, "{set}: {label}");
        for ((row, &actual), expected) in rows.iter().zip(&out).zip(&expected) {
            let expected: f64 = T::rounded(*expected.as_ref().unwrap_or(&f64::NAN)).into();
            let actual: f64 = actual.into();
            assert!(
                is_same_float(actual, expected),
                "{set}: {label} of {row:?} is {actual:?}, not {expected:?}"
            );
        }
    }
}

fn check_columns(label: &str, formula: &Engines, [a, b, c]: &[Vec<f64>; 3]) {
    let rows: Vec<_> = (0..a.len()).map(|row| vec![a[row], b[row], c[row]]).collect();
    check(label, formula, &rows, |formula, out| formula.eval_batch(&[a, b, c], out));
    #[cfg(feature = "rayon")]
    check(label, formula, &rows, |formula, out| formula.par_eval_batch(&[a, b, c], out));
}

fn check_with_constant_b(label: &str, formula: &Engines, [a, _, c]: &[Vec<f64>; 3], b: f64) {
    let rows: Vec<_> = (0..a.len()).map(|row| vec![a[row], b, c[row]]).collect();
    let columns = [a.into(), Column::Constant(b), c.into()];
    check(label, formula, &rows, |formula, out| formula.eval_columns(&columns, out));
    #[cfg(feature = "rayon")]
    check(label, formula, &rows, |formula, out| formula.par_eval_columns(&columns, out));
}

/// All in `f32`; and then with `b` constant and `c` in `f64`, into either precision.
fn check_f32(label: &str, formula: &Engines, columns: &[Vec<f64>; 3]) {
    let [a, b, c] = columns.each_ref().map(|all| all.iter().map(|&x| x as f32).collect::<Vec<_>>());
    let mut rows: Vec<_> =
        (0..a.len()).map(|row| [&a, &b, &c].map(|all| all[row].into()).to_vec()).collect();
    check(label, formula, &rows, |formula, out| formula.eval_batch_f32(&[&a, &b, &c], out));
    #[cfg(feature = "rayon")]
    check(label, formula, &rows, |formula, out| formula.par_eval_batch_f32(&[&a, &b, &c], out));

    rows.iter_mut().zip(&columns[2]).for_each(|(row, &c)| (row[1], row[2]) = (0.1, c));
    let mixed = [Column::RowsF32(&a), Column::Constant(0.1), Column::Rows(&columns[2])];
    check(label, formula, &rows, |formula, out| formula.eval_columns(&mixed, out));
    check(label, formula, &rows, |formula, out| formula.eval_columns_f32(&mixed, out));
    #[cfg(feature = "rayon")]
    check(label, formula, &rows, |formula, out| formula.par_eval_columns_f32(&mixed, out));
}

const FORMULAS: &[&str] = &[
    "1",
    "-0",
    "b",
    "-a",
    "2*a + 3*b",
    "-(a+1)",
    "-(c / (a - b)) + 2 / (a * b)",
    "abs(a - b) - sqrt(a + c)",
    "sqrt(a*a - b*c) * sqrt(c + a*b)",
    "1 - (a+1)",
    "c - (a*b + 1)",
    "(a+1) * 2",
    "a*3*0.1",
    "a+b+c+1",
    "a*b*c + a",
    "a*b + c + a",
    "(a*b + c) * a",
    "a*b/c",
    "(a+b)/c",
    "a/b - c",
    "a*b - b*c",
    "(a+b) * (b-c)",
    "(a+b) / (a-c)",
    "a^b",
    "a^-3",
    "sqrt(a^2 + b^2)",
    "abs(a) + sign(b)",
    "floor(a) + ceil(b)",
    "trunc(a) + fract(b)",
    "round(a)",
    "degrees(a) - radians(b)",
    "min(a, b)",
    "max(a, b, 0)",
    "min(0, a) - max(a, -0.0) + min(b, 2) * max(-1, c)",
    "-a * b - (-a) / (-c) + -b / 3",
    "a < b || b < c && !(c == a)",
    "(a < b ? b < c : a >= c) ? a : 0",
    "clamp(a, b, c)",
    "clamp(int(a), int(b), int(c)) + clamp(int(b), 1, 2)",
    "a * sin(b > 0 ? b : 1) + (!(b < 1) ? c : 1 / b)",
    "a^(b + 1) + c^-b",
    "a > 0 ? 7 % int(b) : b",
    "[a, b, 2 * b][int(b) % 3] + (a < c ? b : -b)",
    "is_nan(a) + 2*is_finite(b)",
    "a % b + atan2(a, c)",
    "a < b",
    "a <= b",
    "a == b",
    "!(a > b)",
    "a && b || !c",
    "a != b ? c : 1",
    "b ? a : c",
    "a > 0 ? (b > 0 ? ln(a) : sin(c)) : (c > 0 ? exp(b) : tan(a))",
    "b > 0 ? (a > 0 ? 1/a : 2) : int(c)",
    "int(a)",
    "int(a) * int(b) - 1",
    "int(a) % int(b)",
    "a > 0 ? int(b) : -int(c)",
    "int(a) < int(b)",
    "(a > 0 ? int(b) : int(c)) - 2251799813685249",
    "abs(a) < 9 ? int(a) + 1 : int(b)",
    "a << b",
    "bitand(a, 6)",
    "[a, b + 1, 7][c]",
    "[int(a), int(b)][c] + 1",
    "a >= 0 && a < 2 ? [b, 5][floor(a)] : 0",
    "let unused = int(a); b",
    "len(str(a)) + b",
];

#[test]
fn every_kind_of_step_has_the_bits_of_eval_at_awkward_lengths() {
    let mut random = Random::new(1);
    for source in FORMULAS {
        let formula = compile(Dialect::STANDARD, source);
        for length in LENGTHS {
            check_columns(source, &formula, &random.columns(length));
        }
        check_columns(
            source,
            &compile(Dialect::STANDARD.strict(true), source),
            &random.columns(600),
        );
    }
}

#[test]
fn columns_of_f32_are_computed_in_f64_and_rounded_once() {
    let mut random = Random::new(5);
    for source in FORMULAS {
        let formula = compile(Dialect::STANDARD, source);
        for length in [0, 1, 11, 600] {
            check_f32(source, &formula, &random.columns(length));
        }
    }
    let formula = compile(Dialect::STANDARD, "a > 0 ? sin(c) + a : a * c");
    check_f32("a long batch", &formula, &random.columns(4200));

    // In `f32`, the sum would lose the 1 and the square would overflow.
    let mut out = [0.0; 40];
    let formula = expr::compile("(x + 1) - x + sqrt(y^2) / y", &["x", "y"]).unwrap();
    formula.eval_batch_f32(&[&[1e9; 40], &[1e30; 40]], &mut out).unwrap();
    assert_eq!(out, [2.0; 40]);
}

#[test]
fn rounding_is_right_at_halves_and_at_large_numbers() {
    let edges = [0.5, 1.5, 2.5, 2.0_f64.powi(51) + 0.5, 2.0_f64.powi(52), 2.0_f64.powi(53)];
    let near = edges.into_iter().flat_map(|x| [x.next_down(), x, x.next_up()]);
    let a: Vec<_> = near.flat_map(|x| [x, -x]).collect();
    for source in ["round(a)", "floor(a)", "ceil(a)", "trunc(a)", "fract(a)"] {
        check_columns(
            source,
            &compile(Dialect::STANDARD, source),
            &[a.clone(), a.clone(), a.clone()],
        );
    }
}

#[test]
fn more_values_than_registers_can_be_alive() {
    for count in [5, 9, 14, 17, 25, 60, 200] {
        let terms =
            |separator| joined(count, separator, |n| format!("(a * {n}.25 + b) / (c + {n})"));
        let source = format!("max({}) + (b > c ? {} : a)", terms(","), terms("-"));
        let formula = compile(Dialect::STANDARD, &source);
        let mut rng = fastrand::Rng::with_seed(6);
        check_columns(&source, &formula, &NAMES.map(|_| (0..43).map(|_| rng.f64()).collect()));
    }
}

#[test]
fn a_constant_column_is_like_a_column_of_one_value() {
    let mut random = Random::new(2);
    for source in FORMULAS {
        for dialect in [Dialect::STANDARD, Dialect::STANDARD.strict(true)] {
            let formula = compile(dialect, source);
            for b in VALUES {
                check_with_constant_b(source, &formula, &random.columns(20), b);
            }
            check_with_constant_b(source, &formula, &random.columns(600), 3.0);
        }
    }
}

#[test]
fn constant_columns_may_decide_branches_in_more_ways_than_there_are_loops() {
    let pieces = joined(50, ",", |n| format!("b < {n}, a * {n} + c / b"));
    let formula = compile(Dialect::STANDARD, &format!("ifs({pieces})"));
    let columns = Random::new(7).columns(300);
    for b in (0..110).map(|step| f64::from(step % 55) + f64::from(step) / 200.0) {
        check_with_constant_b("a ladder", &formula, &columns, b);
    }
}

#[test]
fn random_formulas_have_the_bits_of_eval() {
    let mut random = Random::new(3);
    for round in 0..1500 {
        let source =
            format!("let t = a; let t = {}; {}", random.formula(2), random.formula(2 + round % 4));
        let formula = compile(Dialect::STANDARD.strict(round % 3 == 0), &source);
        // With few rows, whole branches are skipped.
        for length in [1, 2, 48] {
            let columns = random.columns(length);
            check_columns(&source, &formula, &columns);
            check_with_constant_b(&source, &formula, &columns, *pick(&mut random.0, &VALUES));
        }
        check_f32(&source, &formula, &random.columns(1 + round % 11));
    }
}

/// More results than one loop writes, of which some are inputs, constants or the same as others.
#[test]
fn several_results_have_the_bits_of_eval_and_a_fault_spoils_only_its_row() {
    let varied = joined(40, "", |n| format!("r{n} = a > {n} ? sin(b) : r{} * c + b;", n + 1));
    let text = format!("{varied} r40 = a; same = r3; two = 2; test = b < c; whole = int(c);");
    let system: expr::System = text.parse().unwrap();
    let plain = system.compile(&NAMES, &system.outputs().collect::<Vec<_>>()).unwrap();
    let (count, [a, _, c]) = (plain.results().len(), Random::new(8).columns(1100));
    let (mut expected, mut first_fault) = (vec![vec![0.0; count]; a.len()], None);
    for (row, results) in expected.iter_mut().enumerate() {
        let has_fault = plain.try_eval(&[a[row], 0.7, c[row]], results).is_err();
        assert_eq!(results[count - 3].is_nan(), has_fault);
        first_fault = first_fault.or(has_fault.then_some(row));
    }
    assert!(first_fault.is_some());

    let b = vec![0.7; a.len()];
    let engines = [
        #[cfg(feature = "jit")]
        plain.jit().unwrap(),
        plain,
    ];
    for (set, formulas) in engines.iter().flat_map(expr::Formulas::on_each_instruction_set) {
        for b in [Column::Rows(&b), Column::Constant(0.7)] {
            let columns = [Column::Rows(&a), b, Column::Rows(&c)];
            let (mut wide, mut narrow) = (vec![0.5; count * a.len()], vec![0.5; count * a.len()]);
            let mut out: Vec<_> = wide.chunks_mut(a.len()).collect();
            assert_eq!(formulas.eval_columns(&columns, &mut out).unwrap_err().row(), first_fault);
            let mut out: Vec<_> = narrow.chunks_mut(a.len()).collect();
            #[cfg(feature = "rayon")]
            let outcome = formulas.par_eval_columns_f32(&columns, &mut out);
            #[cfg(not(feature = "rayon"))]
            let outcome = formulas.eval_columns_f32(&columns, &mut out);
            assert_eq!(outcome.unwrap_err().row(), first_fault);
            for (at, (wide, narrow)) in wide.into_iter().zip(narrow).enumerate() {
                let wanted = expected[at % a.len()][at / a.len()];
                assert!(is_same_float(wide, wanted), "{set}: {at}");
                assert!(is_same_float(narrow.into(), (wanted as f32).into()), "{set}: {at}");
            }
        }
    }
}

#[test]
fn a_wrong_shape_is_an_error_before_anything_is_written() {
    let formula = expr::compile("x + y", &["x", "y"]).unwrap();
    let (xs, ys, mut out) = (vec![1.0; 100], vec![2.0; 99], vec![7.0; 100]);

    let error = formula.eval_batch(&[&xs], &mut out).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::WrongValueCount { expected: 2, found: 1, .. }));
    let error = formula.eval_batch(&[&xs, &ys], &mut out).unwrap_err();
    assert_eq!(error.to_string(), "the column at index 1 has 99 rows, but the output has 100");
    assert_eq!((error.category(), error.row()), (Category::Usage, None));
    assert!(formula.eval_batch(&[&xs, &xs], &mut out[..99]).is_err());
    assert!(formula.eval_columns(&[1.0.into(), Column::Rows(&ys)], &mut out).is_err());
    assert_eq!(out, [7.0; 100]);

    #[cfg(feature = "rayon")]
    {
        let mut out = vec![7.0; 2000];
        assert!(formula.par_eval_batch(&[&[1.0; 2000], &ys], &mut out).is_err());
        assert_eq!(out, [7.0; 2000]);
    }
}

#[test]
fn the_error_names_the_first_faulting_row_and_not_the_first_faulting_operation() {
    let formula = expr::compile("int(x) + int(y)", &["x", "y"]).unwrap();
    let (mut xs, mut ys, mut out) = (vec![1.0; 2000], vec![2.0; 2000], vec![0.0; 2000]);
    (ys[700], xs[701], xs[1999]) = (f64::NAN, f64::NAN, f64::NAN);

    let error = formula.eval_batch(&[&xs, &ys], &mut out).unwrap_err();
    assert_eq!((error.row(), error.kind()), (Some(700), &ErrorKind::Fault(FaultKind::OutOfRange)));
    assert_eq!(error.to_string(), "row at index 700: number out of range at column 10");
    assert_eq!((0..2000).filter(|&row| out[row] != 3.0).collect::<Vec<_>>(), [700, 701, 1999]);
}

#[test]
fn a_host_function_runs_once_for_each_row_that_takes_its_branch() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&calls);
    let host = move |x: f64| {
        counter.fetch_add(1, Ordering::Relaxed);
        if x > 900.0 { Err("too large") } else { Ok(x) }
    };
    let parser = Parser::default().function("host", host).unwrap();
    let formula = parser.parse("x >= 600 ? host(x) : 0").unwrap().compile(&["x"]).unwrap();
    let (xs, mut out) = ((0..1000).map(f64::from).collect::<Vec<_>>(), [0.0; 1000]);

    assert_eq!(formula.eval_batch(&[&xs], &mut out).unwrap_err().row(), Some(901));
    assert_eq!((calls.load(Ordering::Relaxed), out[900]), (400, 900.0));
}

#[test]
fn each_row_draws_its_own_random_number() {
    let mut out = [0.0; 100];
    expr::compile("rand()", &[]).unwrap().eval_batch(&[], &mut out).unwrap();
    assert!(out.windows(2).all(|pair| pair[0] != pair[1]));
}

#[test]
fn vector_math_is_close_to_eval_and_the_same_in_parallel() {
    let xs: Vec<f64> = (-700..2000).map(|row| f64::from(row) / 37.0).chain(VALUES).collect();
    let sources =
        ["sin(x)", "cos(x)", "tan(x)", "exp(x)", "ln(x)", "log2(x)", "log10(x)", "tanh(x)"];
    for source in sources.into_iter().chain(["x^1.7", "1.3^x", "x > 1 ? ln(x) : cos(x)"]) {
        let formula = expr::compile(source, &["x"]).unwrap().with_vector_math();
        for (set, formula) in formula.on_each_instruction_set() {
            let mut out = vec![0.0; xs.len()];
            formula.eval_batch(&[&xs], &mut out).unwrap();
            let steps = xs.iter().zip(&out).map(|(&x, &actual)| match formula.eval(&[x]) {
                expected if is_same_float(actual, expected) => 0,
                expected => actual.to_bits().abs_diff(expected.to_bits()),
            });
            // Some row differs, or the kernel did not run. Powers have none without multiply-add.
            let least =
                u64::from(!source.contains('^') || (set != "baseline" && cfg!(feature = "std")));
            assert!((least..=4).contains(&steps.max().unwrap()), "{set}: {source}");

            #[cfg(feature = "rayon")]
            {
                let mut parallel = vec![0.0; xs.len()];
                formula.par_eval_batch(&[&xs], &mut parallel).unwrap();
                assert!(
                    out.iter().zip(parallel).all(|(&a, b)| is_same_float(a, b)),
                    "{set}: {source}"
                );
            }
        }
    }
}

#[test]
fn huge_formulas_need_no_stack() {
    let list = |count: usize, item: fn(usize) -> String| (0..count).map(item).collect::<Vec<_>>();
    let sources = [
        list(100_000, |term| NAMES[term % 3].into()).join("+"),
        format!("ifs({})", list(50_000, |piece| format!("a<{piece},b*c")).join(",")),
        format!("ifs({})", list(300, |piece| format!("a<{piece},sin(b+{piece})")).join(",")),
    ];
    let formulas = sources.map(|source| compile(Dialect::STANDARD, &source));
    let run = move || {
        for formula in formulas {
            check_columns("a huge formula", &formula, &Random::new(4).columns(5));
        }
    };
    std::thread::Builder::new().stack_size(256 * 1024).spawn(run).unwrap().join().unwrap();
}

#[test]
fn ten_thousand_columns_work() {
    let names: Vec<_> = (0..10_000).map(|index| format!("x{index}")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let formula = expr::compile(&names.join("+"), &names).unwrap();
    let column: Vec<f64> = (0..40).map(f64::from).collect();
    let rows: Vec<_> = column.iter().map(|&value| vec![value; names.len()]).collect();
    let columns = vec![&column[..]; names.len()];
    check("a wide sum", &Engines::of(formula), &rows, |formula, out| {
        formula.eval_batch(&columns, out)
    });
}
