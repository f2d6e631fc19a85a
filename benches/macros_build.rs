//! What the macros cost at build time: `cargo bench --bench macros_build`.
//!
//! It builds the library as a user's debug build would, then times rustc alone on generated crates:
//! 1,000 calls of `expr!` against the same closures by hand, and the expansion of ever longer
//! formulas. `-- calls` or `-- expansion` runs one half.

use std::fmt::Write;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

const CALLS: usize = 1000;
const ROUNDS: usize = 5;

/// A formula and the same in Rust. `#` is a number that differs from call to call.
const FORMULAS: [(&str, &str); 5] = [
    ("sqrt(x^2 + y^2) + #", "(x * x + y * y).sqrt() + #"),
    ("# * exp(-x / y) * cos(2 * x)", "# * (-x / y).exp() * (2.0 * x).cos()"),
    (
        "1 / (x + #) + 2 / (y + 2) + 3 / (x + 3)",
        "1.0 / (x + #) + 2.0 / (y + 2.0) + 3.0 / (x + 3.0)",
    ),
    ("x < # ? 4 * x^3 : 1 - y / 2", "if x < # { 4.0 * x * x * x } else { 1.0 - y / 2.0 }"),
    ("x * (1 + y / 12)^#", "x * (1.0 + y / 12.0).powf(#)"),
];

struct Workshop(PathBuf);

impl Workshop {
    fn new() -> Self {
        let directory = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("macros_build");
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--quiet", "--package", "expr-kit", "--target-dir"]).arg(&directory);
        assert!(cargo.status().unwrap().success());
        Self(directory)
    }

    /// The seconds that rustc takes, with the flags of a debug build.
    fn compile(&self, source: &str, emit: &str) -> f64 {
        let (file, incremental) = (self.0.join("generated.rs"), self.0.join("incremental"));
        std::fs::write(&file, source).unwrap();
        std::fs::remove_dir_all(&incremental).ok();
        let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()));
        rustc.current_dir(&self.0).arg(file);
        rustc.args([
            "--edition=2024",
            "-Cdebuginfo=2",
            "-Cincremental=incremental",
            "--emit",
            emit,
        ]);
        rustc.args(["--extern=expr=debug/libexpr.rlib", "-Ldependency=debug/deps"]);
        let start = Instant::now();
        assert!(rustc.status().unwrap().success());
        start.elapsed().as_secs_f64()
    }

    /// The best time for each source. They take turns, since a machine drifts.
    fn race<const N: usize>(&self, sources: &[String; N], emit: &str) -> [f64; N] {
        let mut best = [f64::INFINITY; N];
        for _ in 0..ROUNDS {
            for (source, best) in sources.iter().zip(&mut best) {
                *best = best.min(self.compile(source, emit));
            }
        }
        best
    }
}

/// A program that makes and calls each closure.
fn program(closures: impl Iterator<Item = String>) -> String {
    let (mut functions, mut names) = (String::new(), String::new());
    for (index, closure) in closures.enumerate() {
        writeln!(functions, "fn f{index}(a: f64) -> f64 {{ let f = {closure}; f(a, 2.0) }}")
            .unwrap();
        write!(names, "f{index}, ").unwrap();
    }
    format!("{functions} fn main() {{ for f in [{names}] {{ println!(\"{{}}\", f(1.0)); }} }}")
}

fn calls(workshop: &Workshop) {
    let numbered = |index: usize, text: &str| text.replace('#', &format!("{index}.5"));
    let formulas = || FORMULAS.iter().cycle().take(CALLS).enumerate();
    let sources = [
        program(
            formulas().map(|(index, pair)| format!("|x: f64, y: f64| {}", numbered(index, pair.1))),
        ),
        program(
            formulas().map(|(index, pair)| format!("expr::expr!({:?})", numbered(index, pair.0))),
        ),
    ];
    let [by_hand, by_macro] = workshop.race(&sources, "link");
    println!("debug build of {CALLS} closures: by hand {by_hand:.2} s, expr! {by_macro:.2} s");
    println!("ratio {:.2}\n", by_macro / by_hand);
}

fn expansion(workshop: &Workshop) {
    const TERMS: [usize; 5] = [1, 5_000, 10_000, 20_000, 40_000];
    let sources = TERMS.map(|count| {
        let terms: Vec<_> = (0..count).map(|term| format!("sin(x+{term})*y")).collect();
        program([format!("expr::expr!({:?})", terms.join("+"))].into_iter())
    });
    // For `dep-info`, rustc stops once it has expanded the macros and resolved the names.
    let times = workshop.race(&sources, "dep-info");
    println!("{:>8} {:>14} {:>10}", "terms", "expansion, ms", "µs a term");
    for (terms, time) in TERMS.into_iter().zip(times).skip(1) {
        let time = time - times[0];
        println!("{terms:>8} {:>14.0} {:>10.1}", time * 1e3, time * 1e6 / terms as f64);
    }
}

fn main() {
    let is_given = |word| std::env::args().any(|argument| argument == word);
    // `cargo test --all-targets` runs this too, without the flag.
    if !is_given("--bench") {
        return;
    }
    let workshop = Workshop::new();
    if !is_given("expansion") {
        calls(&workshop);
    }
    if !is_given("calls") {
        expansion(&workshop);
    }
}
