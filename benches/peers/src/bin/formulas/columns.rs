//! The formulas over whole columns, on one thread.

use std::sync::LazyLock;

use expr_peers::report::{Comparison, contest, scale};
use expr_peers::timing::{Engine, Job, Missing, ours, peer};
use fastrand::Rng;

use crate::engines::compile;
use crate::list::{self, VALUES};

pub const ROWS: usize = 16_384;

/// Each variable stays near its usual value, for which every formula is finite.
pub static COLUMNS: LazyLock<[Vec<f64>; 7]> = LazyLock::new(|| {
    let mut rng = Rng::with_seed(1);
    VALUES.map(|value| (0..ROWS).map(|_| value + rng.f64() / 10.0).collect())
});

pub static ENGINES: &[Engine<String>] = &[
    peer("Rust loop", |formula| by_hand(formula)),
    ours("eval_batch", |formula| Ok(batch(compile(formula)?))),
    #[cfg(feature = "jit")]
    ours("eval_batch after jit", |formula| Ok(batch(compile(formula)?.jit()?))),
    #[cfg(feature = "jit")]
    ours("the same with vector math", |formula| {
        Ok(batch(compile(formula)?.with_vector_math().jit()?))
    }),
    #[cfg(feature = "symjit")]
    peer("symjit", |formula| crate::symjit::over_columns(formula)),
];

pub static COMPARISONS: &[Comparison] = &[
    scale("eval_batch", "Rust loop"),
    scale("eval_batch after jit", "Rust loop"),
    scale("the same with vector math", "Rust loop"),
    scale("symjit", "Rust loop"),
    contest("eval_batch after jit", "symjit"),
];

fn columns() -> [&'static [f64]; 7] {
    COLUMNS.each_ref().map(Vec::as_slice)
}

pub fn by_hand(formula: &str) -> Result<Job, Missing> {
    let known = list::OWN.iter().find(|known| known.text == formula).ok_or(Missing::Unwritten)?;
    Ok(Job::filling(ROWS, |out| (known.over_columns)(columns(), out)))
}

fn batch(formula: expr::Formula) -> Job {
    Job::filling(ROWS, move |out| formula.eval_batch(&columns(), out).expect("no row faults"))
}
