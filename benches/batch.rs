//! Batches beside the same formulas as loops in Rust.
//!
//! `cargo bench --bench batch --features rayon,jit [-- SECTION…]`, where the sections are `fused`,
//! `passes`, `functions`, `columns`, `parallel`, `large`, `short` and `other`. `tsv` prints the
//! input of `batch_numpy.py` instead.

#[path = "batch/formulas.rs"]
mod formulas;

use std::hint::black_box;
use std::time::{Duration, Instant};

use expr::{Column, Dialect, Formula, Parser};
use formulas::{ARITHMETIC, Case, TRANSCENDENTAL};

const ROWS: usize = 16_384;
const LARGE: [usize; 2] = [1_000_000, 10_000_000];

struct Data {
    a: Vec<f64>,
    b: Vec<f64>,
    out: Vec<f64>,
}

type Engine<'a> = Box<dyn Fn(&[f64], &[f64], &mut [f64]) + 'a>;

impl Data {
    /// Seeded values from 0.1 to 10, by a generator that `batch_numpy.py` can repeat.
    fn new(rows: usize) -> Self {
        let mut state = 1_u64;
        let mut next = |_| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            0.1 + 9.9 * (state >> 11) as f64 / (1_u64 << 53) as f64
        };
        let (a, b) = ((0..rows).map(&mut next).collect(), (0..rows).map(&mut next).collect());
        Self { a, b, out: vec![0.0; rows] }
    }

    /// The best time of each engine in nanoseconds a row, once it is seen to agree with the first.
    /// The engines take turns, so that a busy moment does not favour one.
    fn time(&mut self, engines: &[Engine<'_>]) -> Vec<f64> {
        let mut expected = self.out.clone();
        engines[0](&self.a, &self.b, &mut expected);
        for engine in engines {
            self.out.fill(f64::NAN);
            engine(&self.a, &self.b, &mut self.out);
            let is_close = |(x, y): (&f64, &f64)| (x - y).abs() <= 1e-13 * y.abs().max(1.0);
            assert!(self.out.iter().zip(&expected).all(is_close), "the engines disagree");
        }

        let repeats = (ROWS / self.out.len()).clamp(1, 1000);
        let mut best = vec![Duration::MAX; engines.len()];
        for _ in 0..5 {
            for (engine, best) in engines.iter().zip(&mut best) {
                *best = (*best).min(best_time(|| {
                    for _ in 0..repeats {
                        engine(black_box(&self.a), black_box(&self.b), black_box(&mut self.out));
                    }
                }));
            }
        }
        best.iter()
            .map(|time| time.as_secs_f64() * 1e9 / (repeats * self.out.len()) as f64)
            .collect()
    }
}

/// The shortest of the runs that fit in a few milliseconds.
fn best_time(mut run: impl FnMut()) -> Duration {
    let (turn, mut best) = (Instant::now(), Duration::MAX);
    while turn.elapsed() < Duration::from_millis(8) {
        let start = Instant::now();
        run();
        best = best.min(start.elapsed());
    }
    best
}

fn compile(source: &str) -> Formula {
    expr::compile(source, &["a", "b"]).unwrap()
}

fn batch(formula: Formula) -> Engine<'static> {
    Box::new(move |a, b, out| formula.eval_batch(&[a, b], out).unwrap())
}

fn each_row(formula: Formula) -> Engine<'static> {
    Box::new(move |a, b, out| {
        for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
            *out = formula.eval(&[a, b]);
        }
    })
}

/// Prints a Markdown table. Each line is a time, and then other times as ratios to it.
fn table(title: &str, headings: &[&str], lines: impl Iterator<Item = (&'static str, Vec<f64>)>) {
    println!("\n{title}\n\n| | {} |\n|---|{}", headings.join(" | "), "---|".repeat(headings.len()));
    let (mut log_sums, mut count) = (vec![0.0; headings.len() - 1], 0.0);
    for (source, times) in lines {
        print!("| `{source}` | {:.2} |", times[0]);
        for (time, sum) in times[1..].iter().zip(&mut log_sums) {
            print!(" {:.2} |", time / times[0]);
            *sum += (time / times[0]).ln();
        }
        println!();
        count += 1.0;
    }
    let means: Vec<_> = log_sums.iter().map(|sum| format!("{:.2}", (sum / count).exp())).collect();
    println!("| Geometric mean | | {} |", means.join(" | "));
}

fn on_each_set(title: &str, cases: &[Case], prepare: fn(Formula) -> Formula) {
    let mut data = Data::new(ROWS);
    let sets = compile("a").on_each_instruction_set();
    let headings: Vec<_> =
        ["Rust loop, ns"].into_iter().chain(sets.iter().map(|set| set.0)).collect();
    let lines = cases.iter().map(|case| {
        let mut engines: Vec<Engine<'_>> = vec![Box::new(case.by_hand)];
        let sets = prepare(compile(case.source)).on_each_instruction_set();
        engines.extend(sets.into_iter().map(|(_, formula)| batch(formula)));
        (case.source, data.time(&engines))
    });
    table(&format!("{title}, {ROWS} rows"), &headings, lines);
}

fn passes() {
    on_each_set("Arithmetic without `jit`", ARITHMETIC, |formula| formula);
}

fn functions() {
    on_each_set("Transcendental, exact", TRANSCENDENTAL, |formula| formula);
    on_each_set("With vector math", TRANSCENDENTAL, Formula::with_vector_math);
    #[cfg(feature = "jit")]
    on_each_set("With vector math and `jit`", TRANSCENDENTAL, |formula| {
        jit(&formula).with_vector_math()
    });
}

#[cfg(feature = "jit")]
fn jit(formula: &Formula) -> Formula {
    formula.jit().expect("this machine has the JIT")
}

#[cfg(feature = "jit")]
fn fused() {
    let mut data = Data::new(ROWS);
    let lines = ARITHMETIC.iter().chain(formulas::LONGER).map(|case| {
        let plain = compile(case.source);
        (case.source, data.time(&[Box::new(case.widest), batch(jit(&plain)), batch(plain)]))
    });
    let title = format!("Against the loop compiled for AVX2, where there is that, {ROWS} rows");
    table(&title, &["Rust loop, ns", "After `jit`", "Without"], lines);
}

/// What other kinds of columns cost, after `jit`.
#[cfg(feature = "jit")]
fn columns() {
    let mut data = Data::new(ROWS);
    data.b.fill(3.0);
    let narrow = [&data.a, &data.b].map(|all| all.iter().map(|&x| x as f32).collect::<Vec<_>>());
    let narrow_out = std::cell::RefCell::new(vec![0.0; ROWS]);
    let lines = ARITHMETIC.iter().map(|case| {
        let (plain, native) = (compile(case.source), jit(&compile(case.source)));
        let held = |formula: Formula| -> Engine<'_> {
            Box::new(move |a, b, out| formula.eval_columns(&[a.into(), b[0].into()], out).unwrap())
        };
        let mut times =
            data.time(&[batch(native.clone()), held(native.clone()), held(plain.clone())]);
        times.extend([native, plain].map(|formula| {
            let out = &mut narrow_out.borrow_mut();
            let run = || formula.eval_batch_f32(&[&narrow[0], &narrow[1]], black_box(out)).unwrap();
            best_time(run).as_secs_f64() * 1e9 / ROWS as f64
        }));
        (case.source, times)
    });
    let headings =
        ["`eval_batch`, ns", "`b` constant", "The same, no `jit`", "`f32`", "The same, no `jit`"];
    table(&format!("Other columns after `jit`, {ROWS} rows"), &headings, lines);
}

#[cfg(not(feature = "jit"))]
fn fused() {
    println!("\nThis section needs `--features jit`.");
}

#[cfg(not(feature = "jit"))]
use fused as columns;

#[cfg(feature = "rayon")]
fn parallel() {
    for rows in [ROWS, LARGE[0]] {
        let mut data = Data::new(rows);
        let lines = TRANSCENDENTAL.iter().map(|case| {
            let formula = compile(case.source);
            let parallel =
                |a: &_, b: &_, out: &mut _| formula.par_eval_batch(&[a, b], out).unwrap();
            (case.source, data.time(&[batch(formula.clone()), Box::new(parallel)]))
        });
        let title = format!("In parallel, {rows} rows");
        table(&title, &["`eval_batch`, ns", "`par_eval_batch`"], lines);
    }
}

#[cfg(not(feature = "rayon"))]
fn parallel() {
    println!("\nThe parallel section needs `--features rayon`.");
}

fn large() {
    for rows in LARGE {
        let mut data = Data::new(rows);
        for (title, cases) in [("Arithmetic", ARITHMETIC), ("With vector math", TRANSCENDENTAL)] {
            let lines = cases.iter().map(|case| {
                let engines =
                    [Box::new(case.by_hand), batch(compile(case.source).with_vector_math())];
                (case.source, data.time(&engines))
            });
            table(&format!("{title}, {rows} rows"), &["Rust loop, ns", "`eval_batch`"], lines);
        }
    }
}

fn short() {
    const LENGTHS: [usize; 8] = [1, 2, 4, 8, 16, 32, 64, 128];
    let lines = ARITHMETIC.iter().chain(TRANSCENDENTAL).map(|case| {
        let engines = [each_row(compile(case.source)), batch(compile(case.source))];
        let times = LENGTHS.map(|rows| Data::new(rows).time(&engines));
        let unit = times[LENGTHS.len() - 1][0];
        (
            case.source,
            [unit].into_iter().chain(times.iter().map(|pair| unit * pair[1] / pair[0])).collect(),
        )
    });
    let lengths = LENGTHS.map(|rows| rows.to_string());
    let headings: Vec<_> =
        ["`eval`, ns"].into_iter().chain(lengths.iter().map(String::as_str)).collect();
    table("Short batches by their rows, against `eval` on each", &headings, lines);
}

fn other() {
    let mut data = Data::new(ROWS);
    let strict = Parser::new(Dialect::STANDARD.strict(true));
    let sources = ["2*a+3*b", "if(a>b, sqrt(a-b), 1/b)", "int(a*9)%4+b", "if(a>9.9, gamma(b), a)"];
    let lines = sources.into_iter().map(|source| {
        let formula = strict.parse(source).unwrap().compile(&["a", "b"]).unwrap();
        (source, data.time(&[each_row(formula.clone()), batch(formula)]))
    });
    table("Checks, ints and rare branches, under `strict`", &["`eval`, ns", "`eval_batch`"], lines);

    data.b.fill(3.0);
    let lines = ["2*a+3*b", "a*sin(b)", "a^b"].into_iter().map(|source| {
        let formula = compile(source);
        let held = |a: &[f64], b: &[f64], out: &mut [f64]| {
            formula.eval_columns(&[Column::Rows(a), Column::Constant(b[0])], out).unwrap();
        };
        (source, data.time(&[batch(formula.clone()), Box::new(held)]))
    });
    table("With `b` constant", &["`eval_batch`, ns", "`eval_columns`"], lines);
}

fn tsv() {
    for rows in [ROWS, LARGE[0], LARGE[1]] {
        let mut data = Data::new(rows);
        for (group, cases) in [("arithmetic", ARITHMETIC), ("transcendental", TRANSCENDENTAL)] {
            for Case { source, .. } in cases {
                let time = data.time(&[batch(compile(source).with_vector_math())])[0];
                println!("{group}\t{rows}\t{source}\t{time}\t{}", data.out.iter().sum::<f64>());
            }
        }
    }
}

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if wanted == ["tsv"] {
        return tsv();
    }
    let sections: [(&str, fn()); 8] = [
        ("fused", fused),
        ("passes", passes),
        ("functions", functions),
        ("columns", columns),
        ("parallel", parallel),
        ("large", large),
        ("short", short),
        ("other", other),
    ];
    if let Some(unknown) = wanted.iter().find(|word| sections.iter().all(|(name, _)| name != word))
    {
        eprintln!(
            "no section `{unknown}`: try {}, or tsv",
            sections.map(|(name, _)| name).join(", ")
        );
        std::process::exit(2);
    }
    for (name, section) in sections {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            section();
        }
    }
}
