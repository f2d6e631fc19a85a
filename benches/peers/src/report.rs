//! Ratios and their geometric means, as text.

use crate::timing::{Missing, Timed};

/// One formula or rule.
pub struct Row {
    pub text: String,
    pub times: Vec<Timed>,
}

impl Row {
    pub fn of(&self, engine: &str) -> Option<&Timed> {
        self.times.iter().find(|timed| timed.engine == engine)
    }

    fn time(&self, engine: &str) -> Option<f64> {
        self.of(engine)?.time.as_ref().ok().copied()
    }
}

pub struct Comparison {
    pub subject: &'static str,
    pub baseline: &'static str,
    /// Whether the rows on which the subject is the slower are listed.
    lists_losses: bool,
}

pub const fn contest(subject: &'static str, baseline: &'static str) -> Comparison {
    Comparison { subject, baseline, lists_losses: true }
}

pub const fn scale(subject: &'static str, baseline: &'static str) -> Comparison {
    Comparison { subject, baseline, lists_losses: false }
}

/// Geometric means over the rows that both sides have a time for.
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
            println!("  {ratio:5.2} {time:7.1} ns  {}", row.text);
        }
    }
}

/// Prints the comparisons. It is an error if one of our own engines gave a wrong value.
pub fn print(
    title: &str,
    rows: &[Row],
    comparisons: &[Comparison],
    each: bool,
) -> Result<(), String> {
    let Some(first) = rows.first() else { return Ok(()) };
    println!("## {title}: geometric means over {}\n", rows.len());
    if each {
        rows.iter().for_each(print_times);
    }
    println!("{:28} {:>9}  {:20} {:>9} {:>8} {:>6}", "", "ns", "against", "ns", "ratio", "count");
    for comparison @ Comparison { subject: name, baseline: other, .. } in comparisons {
        if let Some(summary @ Summary { count, subject, baseline }) = comparison.summary(rows) {
            let ratio = summary.ratio();
            println!("{name:28} {subject:9.2}  {other:20} {baseline:9.2} {ratio:8.3} {count:6}");
        }
    }
    for comparison in comparisons.iter().filter(|comparison| comparison.lists_losses) {
        comparison.print_losses(rows);
    }
    for timed in &first.times {
        print_missing(timed.engine, rows);
    }
    println!();
    let mut ours = rows.iter().flat_map(|row| &row.times).filter(|timed| timed.is_ours);
    match ours.find(|timed| matches!(timed.time, Err(Missing::Disagrees { .. }))) {
        Some(timed) => Err(format!("{} gave a wrong value", timed.engine)),
        None => Ok(()),
    }
}

fn print_times(row: &Row) {
    let present =
        row.times.iter().filter_map(|timed| Some((timed.engine, row.time(timed.engine)?)));
    let times: Vec<_> = present.map(|(name, time)| format!("{name} {time:.1}")).collect();
    println!("{}\n    {}", row.text, times.join(", "));
}

fn print_missing(engine: &str, rows: &[Row]) {
    let reason = |row: &Row| {
        let reason = match row.of(engine)?.time.as_ref().err()? {
            Missing::Unwritten => return None,
            Missing::Unreadable(message) => format!("cannot read it: {message}"),
            Missing::Disagrees { value, expected } => format!("gives {value}, not {expected}"),
        };
        Some(format!("{}: {reason}", row.text))
    };
    let reasons: Vec<_> = rows.iter().filter_map(reason).collect();
    if !reasons.is_empty() {
        println!("\n{engine} has no time for {}:\n  {}", reasons.len(), reasons.join("\n  "));
    }
}
