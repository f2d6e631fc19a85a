//! `expr-calc`, a calculator for the command line.

mod arguments;
mod failure;
mod lines;
mod repl;
mod session;
mod statement;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use expr::{Dialect, Parser};

use arguments::Arguments;
use failure::{Failure, Result};
use lines::Lines;
use session::{Rewrite, Session};

fn main() -> ExitCode {
    let mut status = ExitCode::SUCCESS;
    match run(&Arguments::read(std::env::args_os()), &mut status) {
        Ok(()) => status,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => status,
        Err(failure) => failure.report(),
    }
}

/// A failure that does not end the run is reported at once, and noted in `status`.
fn run(arguments: &Arguments, status: &mut ExitCode) -> Result<()> {
    let parser = arguments.parser()?;
    if arguments.check {
        return check_files(&parser, &arguments.operands, status);
    }
    let (formula, variables) = arguments.formula_and_variables(&parser)?;
    let mut session = Session::new(parser);
    for variable in &variables {
        session.assign(variable).map_err(|error| Failure::Variable(variable.name.into(), error))?;
    }
    let rewrite = arguments.rewrite();
    if rewrite.as_ref().is_some_and(|rewrite| rewrite.to_standard) {
        note_kept_options(&session.parser)?;
    }
    match formula {
        Some(formula) => print(session.answer(formula, rewrite.as_ref())?),
        None if io::stdin().is_terminal() => repl::run(session, rewrite.as_ref()),
        None => {
            let lines = Lines::new(io::stdin().lock(), arguments.limits().source_bytes);
            run_lines(session, rewrite.as_ref(), lines.map_err(Failure::Input)?, status)
        }
    }
}

/// A converted formula keeps some options, which its text does not show.
fn note_kept_options(parser: &Parser) -> Result<()> {
    let converted = Parser::new(parser.dialect()).parse("0")?.to_standard()?.dialect();
    // Whether an unknown function is an error now or later changes no result.
    let dialect = converted.late_functions(false);
    if dialect == Dialect::STANDARD {
        return Ok(());
    }
    writeln!(io::stderr(), "note: to keep its meaning, read the result as `{dialect}`")
        .map_err(Failure::Output)
}

fn check_files(parser: &Parser, paths: &[OsString], status: &mut ExitCode) -> Result<()> {
    // No output comes first, lest a closed pipe leave a file unchecked and the status good.
    let mut sound = Vec::new();
    for path in paths.iter().map(Path::new) {
        match parser.clone().define_file(path) {
            Ok(_) => sound.push(path),
            Err(error) => *status = Failure::from(error).report(),
        }
    }
    sound.iter().try_for_each(|path| print(format_args!("{}: ok", path.display())))
}

fn run_lines(
    mut session: Session,
    rewrite: Option<&Rewrite>,
    lines: Lines<impl io::Read>,
    status: &mut ExitCode,
) -> Result<()> {
    for (number, line) in (1..).zip(lines) {
        match line.and_then(|line| session.run_line(&line, rewrite)) {
            Ok(answer) => answer.map_or(Ok(()), print)?,
            Err(failure @ Failure::Input(_)) => return Err(failure),
            Err(failure) => {
                *status = ExitCode::FAILURE;
                failure.show(&format!("line {number}: ")).map_err(Failure::Output)?;
            }
        }
    }
    Ok(())
}

/// Unlike `println!`, this does not panic on a closed pipe or a full disk.
fn print(line: impl std::fmt::Display) -> Result<()> {
    writeln!(io::stdout().lock(), "{line}").map_err(Failure::Output)
}
