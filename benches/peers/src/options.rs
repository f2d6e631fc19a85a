//! The command line.

use std::process::ExitCode;
use std::{env, fs};

use crate::report::Comparison;
use crate::timing::Engine;

const USAGE: &str = "
  --only WORD,WORD…  makes only the comparisons whose subject contains one of the words
  --with TEXT        times only the formulas or rules that contain the text
  --each             prints the times of each of them
  --svg CHART        writes a chart";

#[derive(Default)]
pub struct Options {
    /// The one argument that is no option.
    pub list: Option<String>,
    pub each: bool,
    chart: Option<String>,
    only: Option<String>,
    with: String,
}

impl Options {
    fn parse(mut arguments: impl Iterator<Item = String>) -> Option<Self> {
        let mut options = Self::default();
        while let Some(argument) = arguments.next() {
            match argument.as_str() {
                "--svg" => options.chart = Some(arguments.next()?),
                "--only" => options.only = Some(arguments.next()?),
                "--with" => options.with = arguments.next()?,
                "--each" => options.each = true,
                _ if argument.starts_with('-') || options.list.is_some() => return None,
                _ => options.list = Some(argument),
            }
        }
        Some(options)
    }

    pub fn wants(&self, text: &str) -> bool {
        text.contains(&self.with)
    }

    /// The engines on either side of the comparisons that were asked for.
    pub fn engines<'a, Task>(
        &self,
        all: &'a [Engine<Task>],
        comparisons: &[Comparison],
    ) -> Vec<&'a Engine<Task>> {
        let only = self.only.as_deref().unwrap_or_default();
        let chosen = comparisons
            .iter()
            .filter(|comparison| only.split(',').any(|word| comparison.subject.contains(word)));
        let names: Vec<_> = chosen.flat_map(|pair| [pair.subject, pair.baseline]).collect();
        all.iter().filter(|engine| names.contains(&engine.name)).collect()
    }

    pub fn write_chart(&self, draw: impl FnOnce() -> String) -> Result<(), String> {
        let Some(path) = &self.chart else { return Ok(()) };
        fs::write(path, draw()).map_err(|error| format!("cannot write {path}: {error}"))
    }
}

/// Runs a benchmark. `usage` describes its lists.
pub fn run(usage: &str, benchmark: fn(&Options) -> Result<(), String>) -> ExitCode {
    let options = Options::parse(env::args().skip(1)).ok_or_else(|| format!("{usage}\n{USAGE}"));
    match options.and_then(|options| benchmark(&options)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("{message}");
            ExitCode::FAILURE
        }
    }
}
