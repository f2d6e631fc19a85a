//! `--check`: the mistakes and warnings of formula files and systems.

use std::path::Path;
use std::process::ExitCode;

use expr::{Error, Parser, Type, Warning};

use crate::failure::{self, Failure, Result};
use crate::output::print;

pub fn check<'a>(
    parser: &Parser,
    paths: impl Iterator<Item = &'a Path>,
    are_systems: bool,
    status: &mut ExitCode,
) -> Result<()> {
    // No output comes first, lest a closed pipe leave a file unchecked and the status good.
    let (mut verdicts, mut warnings) = (Vec::new(), parser.warnings());
    for path in paths {
        let outcome = if are_systems { system(parser, path) } else { definitions(parser, path) };
        match outcome {
            Ok((verdict, mut found)) => {
                verdicts.push(format!("{}: {verdict}", path.display()));
                warnings.append(&mut found);
            }
            Err(errors) => {
                for error in errors {
                    *status = Failure::from(error).report();
                }
            }
        }
    }
    warnings.iter().try_for_each(|warning| failure::warn("", warning))?;
    verdicts.iter().try_for_each(print)
}

type Outcome = Result<(String, Vec<Warning>), Vec<Error>>;

/// A system is not accepted unasked, since a misspelt name would pass for one of its inputs.
fn definitions(parser: &Parser, path: &Path) -> Outcome {
    match parser.clone().define_file(path) {
        Ok(defined) => Ok(("ok".into(), defined.warnings().split_off(parser.warnings().len()))),
        Err(error) if parser.system_file(path).is_ok() => {
            Err(vec![error.with_note("if the file is a system of formulas, pass `--system`")])
        }
        Err(error) => Err(vec![error]),
    }
}

fn system(parser: &Parser, path: &Path) -> Outcome {
    let system = parser.system_file(path).map_err(|error| vec![error])?;
    let inputs: Vec<_> = system.inputs().collect();
    let types: Vec<_> = inputs.iter().map(|&name| (name, Type::Any)).collect();
    system.validate(&types).map_err(Vec::from_iter)?;
    let verdict = match &inputs[..] {
        [] => "ok, with no inputs".into(),
        _ => format!("ok, with the inputs {}", inputs.join(", ").escape_debug()),
    };
    Ok((verdict, system.warnings()))
}
