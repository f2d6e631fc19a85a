//! `expr!` and `Formula::eval` against the same formula written in Rust.
//!
//! `cargo bench --bench macros` runs criterion, then prints the ratios. `-- ratios` prints only
//! those, and `-- NAME` keeps to the formulas with that in their name.

#![allow(clippy::many_single_char_names, reason = "the formulas' own names")]

use std::f64::consts::PI;
use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::Criterion;
use expr::expr;

/// Few enough that the columns stay in the first-level cache.
const ROWS: usize = 512;
const ENGINES: [&str; 3] = ["rust", "expr!", "Formula::eval"];

/// Aligned, so that no engine's loop is luckier than another's with cache lines.
#[repr(align(64))]
struct Columns {
    inputs: [[f64; ROWS]; 3],
    out: [f64; ROWS],
}

type Run = Box<dyn Fn(&mut Columns)>;

struct Case {
    name: &'static str,
    mode: &'static str,
    /// In the order of `ENGINES`.
    runs: [Run; 3],
}

/// One row at a time: the barrier keeps the compiler from vectorising.
#[inline(never)]
fn scalar(columns: &mut Columns, formula: impl Fn(f64, f64, f64) -> f64) {
    let [a, b, c] = &columns.inputs;
    for row in 0..ROWS {
        columns.out[row] = formula(a[row], b[row], c[row]);
        black_box(&mut columns.out[row]);
    }
}

#[inline(never)]
fn slices(columns: &mut Columns, formula: impl Fn(f64, f64, f64) -> f64) {
    let [a, b, c] = &columns.inputs;
    for (((out, a), b), c) in columns.out.iter_mut().zip(a).zip(b).zip(c) {
        *out = formula(*a, *b, *c);
    }
}

macro_rules! cases {
    ($($name:literal: |$a:ident, $b:ident, $c:ident| $text:literal => $rust:expr;)*) => {
        vec![$(
            cases!(@one scalar, $name, $a, $b, $c, $text, $rust),
            cases!(@one slices, $name, $a, $b, $c, $text, $rust),
        )*]
    };
    (@one $mode:ident, $name:literal, $a:ident, $b:ident, $c:ident, $text:literal, $rust:expr) => {{
        let formula = expr::compile($text, &[stringify!($a), stringify!($b), stringify!($c)]).unwrap();
        Case {
            name: $name,
            mode: stringify!($mode),
            runs: [
                Box::new(|columns| $mode(columns, |$a: f64, $b: f64, $c: f64| $rust)),
                Box::new(|columns| $mode(columns, expr!(|$a, $b, $c| $text))),
                Box::new(move |columns| $mode(columns, |a, b, c| formula.eval(&[a, b, c]))),
            ],
        }
    }};
}

fn cases() -> Vec<Case> {
    cases! {
        // The five of TinyExpr's manual.
        "tinyexpr powers": |a, _b, _c| "sqrt(a^1.5+a^2.5)" => (a.powf(1.5) + a.powf(2.5)).sqrt();
        "tinyexpr sum": |a, _b, _c| "a+5" => a + 5.0;
        "tinyexpr folded": |a, _b, _c| "a+(5*2)" => a + 5.0 * 2.0;
        "tinyexpr product": |a, _b, _c| "(a+5)*2" => (a + 5.0) * 2.0;
        "tinyexpr fractions": |a, _b, _c| "(1/(a+1)+2/(a+2)+3/(a+3))"
            => 1.0 / (a + 1.0) + 2.0 / (a + 2.0) + 3.0 / (a + 3.0);

        "kinetic energy": |m, v, _c| "m * v^2 / 2" => m * (v * v) / 2.0;
        "distance": |x, y, z| "sqrt(x^2 + y^2 + z^2)" => (x * x + y * y + z * z).sqrt();
        "Lennard-Jones": |r, s, depth| "4 * depth * (((s / r)^6)^2 - (s / r)^6)"
            => { let sixth = (s / r).powi(6); 4.0 * depth * (sixth * sixth - sixth) };
        "damped wave": |t, k, f| "exp(-k * t) * cos(2 * pi * f * t)"
            => (-k * t).exp() * (2.0 * PI * f * t).cos();

        "compound interest": |p, r, t| "p * (1 + r / 12)^(12 * t)"
            => p * (1.0 + r / 12.0).powf(12.0 * t);
        "present value": |c, r, _t| "c / (1 + r) + c / (1 + r)^2 + (c + 100) / (1 + r)^3"
            => c / (1.0 + r) + c / (1.0 + r).powi(2) + (c + 100.0) / (1.0 + r).powi(3);
        "Black-Scholes d1": |s, v, t| "(ln(s / 0.9) + (0.03 + v^2 / 2) * t) / (v * sqrt(t))"
            => ((s / 0.9).ln() + (0.03 + v * v / 2.0) * t) / (v * t.sqrt());
        "tax bands": |x, _b, _c| "ifs(x < 0.2, 0, x < 0.6, (x - 0.2) * 0.2, true, 0.08 + (x - 0.6) * 0.4)"
            => if x < 0.2 { 0.0 } else if x < 0.6 { (x - 0.2) * 0.2 } else { 0.08 + (x - 0.6) * 0.4 };

        "smootherstep": |t, _b, _c| "t^3 * (t * (6 * t - 15) + 10)"
            => t * t * t * (t * (6.0 * t - 15.0) + 10.0);
        "cubic ease": |t, _b, _c| "t < 0.5 ? 4 * t^3 : 1 - (2 - 2 * t)^3 / 2"
            => if t < 0.5 { 4.0 * t.powi(3) } else { 1.0 - (2.0 - 2.0 * t).powi(3) / 2.0 };
        "sine ease": |t, _b, _c| "(1 - cos(pi * t)) / 2" => (1.0 - (PI * t).cos()) / 2.0;
    }
}

impl Case {
    fn assert_agreement(&self, columns: &mut Columns) {
        let [by_hand, by_macro, by_formula] = self.runs.each_ref().map(|run| {
            run(columns);
            columns.out
        });
        let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-12 * a.abs();
        assert!(by_hand.iter().zip(&by_macro).all(is_close), "{}", self.name);
        assert_eq!(by_macro.map(f64::to_bits), by_formula.map(f64::to_bits), "{}", self.name);
    }

    /// The best nanoseconds a row of each engine. They take turns, because a machine drifts by
    /// more than 2% between one criterion benchmark and the next.
    fn race(&self, columns: &mut Columns) -> [f64; 3] {
        const PASSES: usize = 32;
        let mut best = [Duration::MAX; 3];
        let started = Instant::now();
        while started.elapsed() < Duration::from_millis(400) {
            for (run, best) in self.runs.iter().zip(&mut best) {
                let start = Instant::now();
                (0..PASSES).for_each(|_| run(black_box(columns)));
                *best = start.elapsed().min(*best);
            }
        }
        best.map(|time| time.as_secs_f64() * 1e9 / (PASSES * ROWS) as f64)
    }
}

fn print_ratios(cases: &[Case], columns: &mut Columns) {
    for mode in ["scalar", "slices"] {
        println!("\n{mode:<20} {:>12} {:>8} {:>14}", "rust, ns/row", ENGINES[1], ENGINES[2]);
        let (mut logarithms, mut count) = ([0.0; 2], 0.0);
        for case in cases.iter().filter(|case| case.mode == mode) {
            let [rust, by_macro, by_formula] = case.race(columns);
            let ratios = [by_macro / rust, by_formula / rust];
            println!("{:<20} {rust:>12.3} {:>8.3} {:>14.2}", case.name, ratios[0], ratios[1]);
            logarithms = [0, 1].map(|engine| logarithms[engine] + ratios[engine].ln());
            count += 1.0;
        }
        let [by_macro, by_formula] = logarithms.map(|sum| (sum / count).exp());
        println!("{:<33} {by_macro:>8.3} {by_formula:>14.2}", "geometric mean");
    }
}

fn main() {
    let step = |column: usize, row: usize| (row * (2 * column + 1) % ROWS) as f64 + 0.37;
    let column = |column| std::array::from_fn(|row| step(column, row) / ROWS as f64);
    let mut columns = Columns { inputs: std::array::from_fn(column), out: [0.0; ROWS] };

    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(50))
        .measurement_time(Duration::from_millis(200))
        .nresamples(2000)
        .configure_from_args();
    let mut cases = cases();
    for case in &cases {
        case.assert_agreement(&mut columns);
        let mut group = criterion.benchmark_group(format!("{}/{}", case.name, case.mode));
        group.throughput(criterion::Throughput::Elements(ROWS as u64));
        for (engine, run) in ENGINES.into_iter().zip(&case.runs) {
            group.bench_function(engine, |bencher| bencher.iter(|| run(black_box(&mut columns))));
        }
    }

    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let Some(filter) =
        arguments.first().filter(|word| !word.starts_with('-') && *word != "ratios")
    {
        cases.retain(|case| case.name.contains(filter.as_str()));
    }
    if arguments.iter().any(|word| word == "--bench") && !cases.is_empty() {
        print_ratios(&cases, &mut columns);
    }
}
