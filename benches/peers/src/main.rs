//! Times expr-kit beside other evaluators, on our own formulas or on those of a file.

mod chart;
mod engines;
mod exprtk;
mod formulas;
mod report;
mod spelling;
mod timing;

use std::process::ExitCode;
use std::{env, fs};

use engines::{ENGINES, Engine};
use report::{COMPARISONS, Row};

const USAGE: &str = "\
usage: expr-peers [FILE] [--svg CHART] [--only WORD,WORD…] [--each]

  FILE    one formula a line, over a b c x y z w, pi and e; `log` is natural, `#` starts a comment
  --svg   writes a chart of the evaluation times
  --only  makes only the comparisons whose subject contains one of the words
  --each  prints the times of every formula";

#[derive(Default)]
struct Options {
    file: Option<String>,
    chart: Option<String>,
    only: Option<String>,
    each: bool,
}

impl Options {
    fn parse(mut arguments: impl Iterator<Item = String>) -> Option<Self> {
        let mut options = Self::default();
        while let Some(argument) = arguments.next() {
            match argument.as_str() {
                "--svg" => options.chart = Some(arguments.next()?),
                "--only" => options.only = Some(arguments.next()?),
                "--each" => options.each = true,
                _ if argument.starts_with('-') || options.file.is_some() => return None,
                _ => options.file = Some(argument),
            }
        }
        Some(options)
    }

    fn formulas(&self) -> Result<Vec<String>, String> {
        let Some(path) = &self.file else {
            return Ok(formulas::OWN.iter().map(|known| known.text.into()).collect());
        };
        let bytes = fs::read(path).map_err(|error| format!("cannot read {path}: {error}"))?;
        let text = String::from_utf8_lossy(&bytes);
        let lines = text.lines().filter_map(|line| line.split('#').next()).map(str::trim);
        let formulas: Vec<_> = lines.filter(|line| !line.is_empty()).map(String::from).collect();
        if formulas.is_empty() { Err(format!("{path} has no formula")) } else { Ok(formulas) }
    }

    fn engines(&self) -> Result<Vec<&'static Engine>, String> {
        let Some(only) = &self.only else { return Ok(ENGINES.iter().collect()) };
        let chosen = COMPARISONS
            .iter()
            .filter(|comparison| only.split(',').any(|word| comparison.subject.contains(word)));
        let names: Vec<_> = chosen.flat_map(|pair| [pair.subject, pair.baseline]).collect();
        if names.is_empty() {
            return Err(format!("nothing is called `{only}`"));
        }
        Ok(ENGINES.iter().filter(|engine| names.contains(&engine.name)).collect())
    }
}

fn run() -> Result<(), String> {
    let options = Options::parse(env::args().skip(1)).ok_or(USAGE)?;
    let engines = options.engines()?;
    let measure = |formula: String| Row { times: timing::measure(&formula, &engines), formula };
    let rows: Vec<_> = options.formulas()?.into_iter().map(measure).collect();

    report::print(&rows, options.each);
    if let Some(path) = &options.chart {
        fs::write(path, chart::draw(&rows))
            .map_err(|error| format!("cannot write {path}: {error}"))?;
    }
    if rows.iter().any(Row::has_our_engines_at_odds) {
        return Err("expr-kit's engines disagree with each other".into());
    }
    Ok(())
}

fn main() -> ExitCode {
    run().map_or_else(
        |message| {
            eprintln!("{message}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
