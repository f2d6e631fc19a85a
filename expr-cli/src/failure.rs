//! What can go wrong, and how it is shown on standard error.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::process::ExitCode;

use clap::builder::styling::{AnsiColor, Style};
use expr::{ErrorKind, Warning};

const RED: Style = AnsiColor::Red.on_default().bold();
const YELLOW: Style = AnsiColor::Yellow.on_default().bold();

pub type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Debug)]
pub enum Failure {
    Formula(expr::Error),
    /// In the value of a `NAME=VALUE` argument.
    Variable(String, expr::Error),
    /// A line, a record or a file cannot be read.
    Line(String),
    Usage(String),
    Input(io::Error),
    Output(io::Error),
}

impl From<expr::Error> for Failure {
    fn from(error: expr::Error) -> Self {
        Self::Formula(error)
    }
}

impl Failure {
    /// Shows the failure, and gives the exit status for it.
    pub fn report(&self) -> ExitCode {
        // With standard error gone, the exit status is all that is left to say it.
        let _ = self.show("");
        ExitCode::from(if matches!(self, Self::Usage(_)) { 2 } else { 1 })
    }

    /// Writes the failure to standard error, after the name of its place.
    pub fn show(&self, place: impl Display) -> Result<()> {
        complain(format_args!("{RED}error:{RED:#} {place}{self}"))
    }
}

pub fn warn(place: impl Display, warning: &Warning) -> Result<()> {
    caution(place, with_carets_in(YELLOW, &format!("{warning:#}")))
}

pub fn caution(place: impl Display, message: impl Display) -> Result<()> {
    complain(format_args!("{YELLOW}warning:{YELLOW:#} {place}{message}"))
}

fn complain(message: impl Display) -> Result<()> {
    anstream::stderr().write_all(format!("{message}\n").as_bytes()).map_err(Failure::Output)
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Formula(error) => write_error(f, error),
            Self::Variable(name, error) => {
                write!(f, "in the value of `{}`: ", name.escape_debug())?;
                write_error(f, error)?;
                if matches!(
                    error.kind(),
                    ErrorKind::UnknownVariable { .. } | ErrorKind::MissingOperator
                ) {
                    f.write_str(
                        "\n  note: a value is a formula, so text needs quotes: 'name=\"text\"'",
                    )?;
                }
                Ok(())
            }
            Self::Line(message) | Self::Usage(message) => f.write_str(message),
            Self::Input(error) => write!(f, "cannot read the input: {error}"),
            Self::Output(error) => write!(f, "cannot write the result: {error}"),
        }
    }
}

/// The library's rendering, with its carets in colour.
fn with_carets_in(colour: Style, rendering: &str) -> String {
    // The headline, a blank line and the formula come first.
    const CARET_LINE: usize = 3;
    let paint = |(index, line): (usize, &str)| {
        if index == CARET_LINE { format!("{colour}{line}{colour:#}") } else { line.into() }
    };
    rendering.lines().enumerate().map(paint).collect::<Vec<_>>().join("\n")
}

fn write_error(f: &mut fmt::Formatter<'_>, error: &expr::Error) -> fmt::Result {
    f.write_str(&with_carets_in(RED, &format!("{error:#}")))?;
    match error.kind() {
        ErrorKind::LimitExceeded { limit, .. } => {
            write!(f, "\n  note: here, pass `--limit {limit}=N`")
        }
        ErrorKind::InvalidAssignment
            if error.hint().is_some_and(|hint| hint.contains("define")) =>
        {
            f.write_str("\n  note: here, pass `--define FILE`")
        }
        _ => Ok(()),
    }
}
