//! Times expr-kit beside other evaluators of float formulas.

mod columns;
mod engines;
#[cfg(feature = "exprtk")]
mod exprtk;
mod list;
mod spelling;
#[cfg(feature = "symjit")]
mod symjit;

use std::fs;
use std::process::ExitCode;

use expr_peers::chart;
use expr_peers::options::{self, Options};
use expr_peers::report::{self, Comparison, Row};
use expr_peers::timing::{self, Engine, Job, Missing};

const USAGE: &str = "\
usage: formulas [long | columns | FILE] [OPTIONS]

  Without a list, times 40 formulas from real use, one row at a time.

  long     random long formulas, with many calls and long decimals
  columns  the 40 formulas over columns of 16,384 rows
  FILE     one formula a line, over a b c x y z w, pi and e; `log` is natural, `#` starts a comment";

fn read(path: &str) -> Result<Vec<String>, String> {
    let bytes = fs::read(path).map_err(|error| format!("cannot read {path}: {error}"))?;
    let text = String::from_utf8_lossy(&bytes);
    let lines = text.lines().filter_map(|line| line.split('#').next()).map(str::trim);
    let formulas: Vec<_> = lines.filter(|line| !line.is_empty()).map(String::from).collect();
    if formulas.is_empty() { Err(format!("{path} has no formula")) } else { Ok(formulas) }
}

/// Times the engines on the formulas, after holding them against `reference`.
fn compare(
    options: &Options,
    formulas: Vec<String>,
    reference: fn(&str) -> Result<Job, Missing>,
    engines: &[Engine<String>],
    comparisons: &[Comparison],
) -> Result<Vec<Row>, String> {
    let engines = options.engines(engines, comparisons);
    let measure = |text: String| {
        let expected = reference(&text).map(|job| job.values).unwrap_or_default();
        Row { times: timing::measure(&text, &expected, &engines), text }
    };
    let rows: Vec<_> =
        formulas.into_iter().filter(|text| options.wants(text)).map(measure).collect();
    report::print("Formulas", &rows, comparisons, options.each)?;
    Ok(rows)
}

fn run(options: &Options) -> Result<(), String> {
    let own = list::OWN.iter().map(|known| known.text.into()).collect();
    let formulas = match options.list.as_deref() {
        Some("columns") => {
            compare(options, own, columns::by_hand, columns::ENGINES, columns::COMPARISONS)?;
            return Ok(());
        }
        Some("long") => list::long(),
        Some(path) => read(path)?,
        None => own,
    };
    let comparisons = engines::COMPARISONS;
    let rows = compare(options, formulas, engines::interpreted, engines::ENGINES, comparisons)?;
    let title = "Time for one evaluation, as a multiple of ExprTk's";
    options.write_chart(|| chart::draw(title, "ExprTk", &rows, comparisons))
}

fn main() -> ExitCode {
    options::run(USAGE, run)
}
