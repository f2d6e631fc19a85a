//! Time and memory for long formulas, at full size against a tenth of it. Linear growth is 10.
//!
//! Run it with `cargo bench --bench scaling`.

#![allow(unsafe_code, reason = "counting memory needs a global allocator")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use expr::{Context, Limits, Parser};

static LIVE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every call goes on to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(LIVE.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        // SAFETY: the caller keeps the contract of `alloc`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller keeps the contract of `dealloc`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// The best time of several runs in milliseconds, and the most memory in use in bytes.
fn measure<T>(work: impl Fn() -> T) -> (f64, f64) {
    let before = LIVE.load(Relaxed);
    PEAK.store(before, Relaxed);
    let times = (0..7).map(|_| {
        let start = Instant::now();
        drop(black_box(work()));
        start.elapsed().as_secs_f64() * 1e3
    });
    (times.fold(f64::INFINITY, f64::min), (PEAK.load(Relaxed) - before) as f64)
}

const STAGES: [&str; 6] = ["parse", "eval", "compile", "print", "simplify", "derivative"];

fn stages(text: &str) -> [(f64, f64); STAGES.len()] {
    // Printed with its spaces, the chain of `let`s is longer than the default allows.
    let parser = Parser::default().limits(Limits::new().source_bytes(4 << 20));
    let expression = parser.parse(text).unwrap();
    let names: Vec<&str> = expression.variables().collect();
    let context: Context = names.iter().map(|&name| (name, 1.0)).collect();
    let values = vec![1.0; names.len()];
    [
        measure(|| parser.parse(text).unwrap()),
        measure(|| expression.eval(&context).unwrap()),
        measure(|| expression.compile(&names).unwrap().eval(&values)),
        measure(|| expression.to_string()),
        measure(|| expression.simplify(&()).unwrap()),
        measure(|| expression.derivative(names[0]).unwrap()),
    ]
}

fn main() {
    type Shape = (&'static str, usize, fn(usize) -> String);
    let shapes: [Shape; 5] = [
        ("+", 100_000, |terms| vec!["x"; terms].join("+")),
        ("&&", 100_000, |terms| vec!["x"; terms].join("&&")),
        ("arguments", 100_000, |terms| format!("sum({})", vec!["x"; terms].join(","))),
        ("let", 100_000, |terms| format!("{}x", "let a=x;".repeat(terms))),
        ("variables", 10_000, |terms| {
            (0..terms).map(|index| format!("v{index}")).collect::<Vec<_>>().join("+")
        }),
    ];
    println!(
        "{:<10} {:<11} {:>8} {:>7} {:>8} {:>7}",
        "chain", "stage", "ms", "growth", "MB", "growth"
    );
    for (name, terms, text) in shapes {
        let (tenth, full) = (stages(&text(terms / 10)), stages(&text(terms)));
        for (stage, (tenth, full)) in STAGES.iter().zip(tenth.into_iter().zip(full)) {
            let (time, memory) = (full.0 / tenth.0, full.1 / tenth.1.max(1.0));
            println!(
                "{name:<10} {stage:<11} {:>8.2} {time:>7.1} {:>8.2} {memory:>7.1}",
                full.0,
                full.1 / 1e6
            );
        }
    }
}
