//! What `Formula::jit` costs: memory over many compilations, and time as formulas grow.
//! Its speed against other evaluators is measured in `benches/peers`.

use std::fs;
use std::hint::black_box;
use std::time::Instant;

use expr::{Dialect, Parser, Result};

const ROUNDS: u32 = 100_000;

/// A line of the kernel's account of this process, where there is one.
fn memory(field: &str) -> String {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let amount = status.lines().find_map(|line| line.strip_prefix(field));
    amount.map_or("unknown", str::trim).to_owned()
}

fn compile_and_drop() -> Result<()> {
    println!("{:>8} {:>12} {:>12}", "rounds", "resident", "mapped");
    for round in 1..=ROUNDS {
        let formula = expr::compile(&format!("x < {round} ? sin(x) : [x, 2][x]"), &["x"])?.jit()?;
        black_box(formula.eval(&[1.0]));
        if round == 100 || round % (ROUNDS / 4) == 0 {
            println!("{round:>8} {:>12} {:>12}", memory("VmRSS:"), memory("VmSize:"));
        }
    }
    Ok(())
}

fn joined(count: usize, separator: &str, term: impl Fn(usize) -> String) -> String {
    (0..count).map(term).collect::<Vec<_>>().join(separator)
}

/// The shapes that are hardest on a register allocator, with about this many operands.
fn shapes(operands: usize) -> [(&'static str, Dialect, String); 6] {
    let (standard, strict) = (Dialect::STANDARD, Dialect::STANDARD.strict(true));
    let sum = |count| joined(count, "+", |index| format!("sin(x+{index})"));
    let ifs = |count| format!("ifs({})", joined(count, ",", |index| format!("x=={index},-x")));
    let product = |count| joined(count, "*", |index| format!("sin(x+{index})"));
    let across =
        format!("{} + {} + {}", sum(operands / 15), ifs(operands / 13), product(operands / 15));
    [
        ("a flat sum", standard, joined(operands / 2, "+", |_| "x".into())),
        ("a flat sum, strict", strict, joined(operands / 5, "+", |_| "x".into())),
        ("calls", standard, sum(operands / 5)),
        ("nested branches", standard, ifs(operands / 6)),
        (
            "values live across calls",
            standard,
            format!("{} + {}", sum(operands / 7), product(operands / 7)),
        ),
        ("values live across branches", standard, across),
    ]
}

fn growth() -> Result<()> {
    println!("\n{:>8} {:>12}  shape", "operands", "to compile");
    for operands in [200, 2000, 20_000] {
        for (name, dialect, text) in shapes(operands) {
            let plain = Parser::new(dialect).parse(&text)?.compile(&["x"])?;
            let start = Instant::now();
            let note = if plain.jit()?.is_native() { "" } else { " (left to the plain engine)" };
            println!("{operands:>8} {:>12.1?}  {name}{note}", start.elapsed());
        }
    }
    Ok(())
}

fn main() -> Result<()> {
    compile_and_drop()?;
    growth()
}
