//! Ratios and their geometric means, as text.

use crate::engines::ENGINES;
use crate::timing::{Missing, Times};

pub struct Row {
    pub formula: String,
    pub times: Times,
}

impl Row {
    fn time(&self, engine: &str) -> Option<f64> {
        self.times.get(engine)?.as_ref().ok().copied()
    }

    pub fn has_our_engines_at_odds(&self) -> bool {
        let mut ours = ENGINES.iter().filter(|engine| engine.is_ours);
        ours.any(|engine| {
            matches!(self.times.get(engine.name), Some(Err(Missing::Disagrees { .. })))
        })
    }
}

pub struct Comparison {
    pub subject: &'static str,
    pub baseline: &'static str,
    /// Whether the formulas on which the subject is the slower are listed.
    lists_losses: bool,
}

const fn contest(subject: &'static str, baseline: &'static str) -> Comparison {
    Comparison { subject, baseline, lists_losses: true }
}

const fn scale(subject: &'static str, baseline: &'static str) -> Comparison {
    Comparison { subject, baseline, lists_losses: false }
}

pub static COMPARISONS: &[Comparison] = &[
    scale("Rust by hand", "ExprTk"),
    contest("Formula::jit", "ExprTk"),
    contest("Formula::eval", "ExprTk"),
    scale("fasteval", "ExprTk"),
    scale("exmex", "ExprTk"),
    scale("meval", "ExprTk"),
    scale("Expression::eval", "ExprTk"),
    scale("evalexpr", "ExprTk"),
    contest("Expression::eval", "evalexpr"),
    contest("expr::parse", "fasteval's compile"),
    scale("expr::parse", "fasteval, one slab"),
    scale("expr::compile", "fasteval's compile"),
    scale("compile and jit", "ExprTk's compile"),
];

/// Geometric means over the formulas that both sides have a time for.
pub struct Summary {
    pub count: u32,
    pub subject: f64,
    pub baseline: f64,
}

impl Summary {
    pub fn ratio(&self) -> f64 {
        self.subject / self.baseline
    }
}

impl Comparison {
    fn times(&self, row: &Row) -> Option<(f64, f64)> {
        row.time(self.subject).zip(row.time(self.baseline))
    }

    pub fn summary(&self, rows: &[Row]) -> Option<Summary> {
        let (mut count, mut subject, mut baseline) = (0, 0.0, 0.0);
        for times in rows.iter().filter_map(|row| self.times(row)) {
            count += 1;
            subject += times.0.ln();
            baseline += times.1.ln();
        }
        let mean = |sum: f64| (sum / f64::from(count)).exp();
        (count > 0).then(|| Summary { count, subject: mean(subject), baseline: mean(baseline) })
    }

    fn print_losses(&self, rows: &[Row]) {
        let mut losses: Vec<_> = rows
            .iter()
            .filter_map(|row| self.times(row).map(|(ours, theirs)| (ours / theirs, ours, row)))
            .filter(|loss| loss.0 > 1.0)
            .collect();
        losses.sort_by(|a, b| b.0.total_cmp(&a.0));
        if !losses.is_empty() {
            println!("\n{} is slower than {} on {}:", self.subject, self.baseline, losses.len());
        }
        for (ratio, time, row) in losses {
            println!("  {ratio:5.2} {time:7.1} ns  {}", row.formula);
        }
    }
}

pub fn print(rows: &[Row], each: bool) {
    if each {
        rows.iter().for_each(print_times);
    }
    println!("Geometric means over {} formulas:\n", rows.len());
    println!(
        "{:18} {:>9}  {:18} {:>9} {:>8} {:>9}",
        "", "ns", "against", "ns", "ratio", "formulas"
    );
    for comparison @ Comparison { subject: name, baseline: other, .. } in COMPARISONS {
        if let Some(summary @ Summary { count, subject, baseline }) = comparison.summary(rows) {
            let ratio = summary.ratio();
            println!("{name:18} {subject:9.1}  {other:18} {baseline:9.1} {ratio:8.3} {count:9}");
        }
    }
    for comparison in COMPARISONS.iter().filter(|comparison| comparison.lists_losses) {
        comparison.print_losses(rows);
    }
    for engine in ENGINES {
        print_missing(engine.name, rows);
    }
}

fn print_times(row: &Row) {
    let present = ENGINES.iter().filter_map(|engine| Some((engine.name, row.time(engine.name)?)));
    let times: Vec<_> = present.map(|(name, time)| format!("{name} {time:.1}")).collect();
    println!("{}\n    {}", row.formula, times.join(", "));
}

fn print_missing(engine: &str, rows: &[Row]) {
    let reason = |row: &Row| match row.times.get(engine)?.as_ref().err()? {
        Missing::Unknown => None,
        Missing::Unreadable(message) => Some(format!("{}: cannot read it: {message}", row.formula)),
        Missing::Disagrees { value, expected } => {
            Some(format!("{}: gives {value}, and Expression::eval {expected}", row.formula))
        }
    };
    let reasons: Vec<_> = rows.iter().filter_map(reason).collect();
    if !reasons.is_empty() {
        println!("\n{engine} has no time for {}:\n  {}", reasons.len(), reasons.join("\n  "));
    }
}
