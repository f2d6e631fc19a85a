//! `expr-calc`, a calculator for the command line.

mod arguments;
mod check;
mod failure;
mod lines;
mod output;
mod question;
mod records;
mod repl;
mod session;
mod statement;

use std::fmt::Display;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use expr::{Dialect, Parser};

use arguments::Arguments;
use failure::{Failure, Result};
use lines::Lines;
use output::{Answer, Printer};
use question::Question;
use records::{Record, Records};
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
        let paths = arguments
            .system
            .iter()
            .map(AsRef::as_ref)
            .chain(arguments.operands.iter().map(Path::new));
        return check::check(&parser, paths, arguments.system.is_some(), status);
    }
    let (formula, variables) = arguments.formula_and_variables(&parser)?;
    let printer = Printer::new(arguments.json, arguments.data.is_some(), parser.dialect());
    let mut session = Session::new(parser);
    session.warn("")?;
    let reads_lines = formula.is_none() && arguments.system.is_none();
    if reads_lines && let Some(path) = &arguments.data {
        let record = only_record(path, arguments.data_bytes())?;
        record.into_iter().for_each(|(name, field)| session.variables.set(name, field));
    }
    for variable in &variables {
        let outcome = session.assign(variable);
        session.warn(format_args!("in the value of `{}`: ", variable.name.escape_debug()))?;
        outcome.map_err(|error| Failure::Variable(variable.name.into(), error))?;
    }
    let rewrite = arguments.rewrite();
    let rewrite = rewrite.as_ref();
    if rewrite.is_some_and(|rewrite| rewrite.to_standard) {
        note_kept_options(&session.parser)?;
    }
    if reads_lines {
        return if io::stdin().is_terminal() {
            repl::run(session, rewrite, printer)
        } else {
            answer_lines(session, arguments, rewrite, printer, status)
        };
    }

    let question = Question::read(&mut session, arguments.system.as_deref(), formula, rewrite)?;
    let Some(path) = &arguments.data else {
        session.warn("")?;
        return printer.print(&question.answer(&session, &Record::new())?, "");
    };
    session.warn_for(None, "")?;
    let (file, mut records) = (label(path), open_data(path, arguments.data_bytes())?.peekable());
    if records.peek().is_none() {
        failure::caution(&file, "there is no record")?;
    }
    for (place, record) in records {
        let place = format_args!("{file}{place}: ");
        let answer = record.and_then(|record| {
            session.warn_for(Some(&record), place)?;
            question.answer(&session, &record)
        });
        conclude(answer.map(Some), place, printer, status)?;
    }
    Ok(())
}

fn answer_lines(
    mut session: Session,
    arguments: &Arguments,
    rewrite: Option<&Rewrite>,
    printer: Printer,
    status: &mut ExitCode,
) -> Result<()> {
    let lines = Lines::new(io::stdin().lock(), "source_bytes", arguments.limits().source_bytes);
    for (number, line) in (1_u64..).zip(lines.map_err(Failure::Input)?) {
        let place = format_args!("line {number}: ");
        let answer = line.and_then(|line| session.run_line(&line, rewrite));
        session.warn(place)?;
        conclude(answer, place, printer, status)?;
    }
    Ok(())
}

/// Prints the answer for one line or record of many, or shows why there is none.
fn conclude(
    answer: Result<Option<Answer>>,
    place: impl Display,
    printer: Printer,
    status: &mut ExitCode,
) -> Result<()> {
    match answer {
        Ok(answer) => answer.map_or(Ok(()), |answer| printer.print(&answer, place)),
        Err(failure @ (Failure::Input(_) | Failure::Output(_))) => Err(failure),
        Err(failure) => {
            *status = ExitCode::FAILURE;
            failure.show(place)
        }
    }
}

fn open_data(path: &Path, longest: usize) -> Result<Records<Box<dyn Read>>> {
    let input: io::Result<Box<dyn Read>> = if path == Path::new("-") {
        Ok(Box::new(io::stdin().lock()))
    } else {
        File::open(path).map(|file| Box::new(file) as _)
    };
    let lines = input.and_then(|input| Lines::new(input, "data_bytes", longest));
    lines
        .map(Records::new)
        .map_err(|error| Failure::Line(format!("{}cannot read the data: {error}", label(path))))
}

/// The record for formulas that come from standard input or the prompt.
fn only_record(path: &Path, longest: usize) -> Result<Record> {
    if path == Path::new("-") {
        let reason =
            "with `--data -`, give the formula as an argument, since standard input is taken";
        return Err(Failure::Usage(reason.into()));
    }
    let (mut records, file) = (open_data(path, longest)?, label(path));
    match (records.next(), records.next()) {
        (Some((place, Err(failure))), _) | (_, Some((place, Err(failure)))) => {
            Err(Failure::Line(format!("{file}{place}: {failure}")))
        }
        (Some((_, record)), None) => record,
        (None, _) => Err(Failure::Line(format!("{file}there is no record"))),
        (Some(_), Some(_)) => Err(Failure::Usage(format!(
            "{file}there are several records, so give the formula as an argument"
        ))),
    }
}

/// What names the data before a message.
fn label(path: &Path) -> String {
    if path == Path::new("-") { String::new() } else { format!("{}: ", path.display()) }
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
