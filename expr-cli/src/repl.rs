//! The prompt, with its commands, history and completion.

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::{env, fs};

use expr::Value;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config, Editor};

use crate::failure::{Failure, Result};
use crate::output::{Answer, Printer, print, spelling};
use crate::session::{Rewrite, Session};
use crate::statement::tail_in_place;

const HELP: &str = "\
FORMULA                    evaluate; `ans` is the last value
NAME = FORMULA             set a variable; `==` compares
NAME(A, B) = FORMULA       define a function
:tree FORMULA              show its tree
:simplify FORMULA          put in the variables, and simplify
:derivative NAME FORMULA   differentiate
:standard FORMULA          convert to the standard dialect
:variables                 list the variables
:unset NAME                remove a variable
:functions                 list the functions and constants
:define FILE               load a formula file
:help                      show this; Tab completes a name
:quit                      leave, as Ctrl-D does";

pub fn run(mut session: Session, rewrite: Option<&Rewrite>, printer: Printer) -> Result<()> {
    let mut editor = editor().map_err(unreadable)?;
    let mut history = history_file();
    if let Some(path) = &history {
        // There is none the first time.
        let _ = editor.load_history(path);
    }
    let (version, dialect) = (env!("CARGO_PKG_VERSION"), session.parser.dialect());
    let _ = writeln!(io::stderr(), "expr-calc {version} ({dialect}). Type :help for the commands.");
    loop {
        editor.set_helper(Some(Names::of(&session)));
        let entry = match editor.readline("> ") {
            Ok(entry) => entry,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Failure::Line("the terminal sent something that is not UTF-8".into()).report();
                continue;
            }
            Err(error) => return Err(unreadable(error)),
        };
        if let Some(path) = &history
            && let Err(error) = editor.append_history(path)
        {
            Failure::Line(format!("cannot keep the history in {}: {error}", path.display()))
                .report();
            history = None;
        }
        // A paste can hold several lines.
        for line in entry.lines() {
            match run_line(&mut session, line, rewrite, printer) {
                Ok(ControlFlow::Continue(())) => {}
                Ok(ControlFlow::Break(())) => return Ok(()),
                Err(failure @ Failure::Output(_)) => return Err(failure),
                Err(failure) => drop(failure.report()),
            }
        }
    }
}

fn editor() -> rustyline::Result<Editor<Names, FileHistory>> {
    let config = Config::builder().max_history_size(1000)?.auto_add_history(true);
    // The prompt stays on the terminal when the answers go to a file.
    let behavior = if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
    let config = config.completion_type(CompletionType::List).behavior(behavior);
    Editor::with_config(config.build())
}

fn unreadable(error: ReadlineError) -> Failure {
    Failure::Input(io::Error::other(error))
}

fn history_file() -> Option<PathBuf> {
    if let Some(path) = env::var_os("EXPR_CALC_HISTORY") {
        return (!path.is_empty()).then(|| path.into());
    }
    let state = env::var_os("XDG_STATE_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
    let directory =
        state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("expr-calc");
    fs::create_dir_all(&directory).ok()?;
    Some(directory.join("history"))
}

fn run_line(
    session: &mut Session,
    line: &str,
    rewrite: Option<&Rewrite>,
    printer: Printer,
) -> Result<ControlFlow<()>> {
    let (command, rest) = first_word(line);
    let mut show = |formula: &str, rewrite: Rewrite| {
        let answer =
            session.answer(&tail_in_place(line, line.len() - formula.len()), Some(&rewrite));
        session.warn("")?;
        printer.print(&answer?, "")
    };
    let plain = Rewrite::default();
    match command {
        ":quit" | ":q" => return Ok(ControlFlow::Break(())),
        ":help" => print(HELP)?,
        ":tree" => show(rest, Rewrite { tree: true, ..plain })?,
        ":simplify" => show(rest, Rewrite { simplify: true, with_values: true, ..plain })?,
        ":standard" => show(rest, Rewrite { to_standard: true, ..plain })?,
        ":derivative" => {
            let (name, formula) = first_word(rest);
            show(formula, Rewrite { derivatives: vec![name.into()], ..plain })?;
        }
        ":variables" => {
            let mut variables: Vec<_> = session.variables.iter().collect();
            variables.sort_by_key(|&(name, _)| name);
            for (name, value) in variables {
                print(format_args!("{name} = {}", spelling(value)))?;
            }
        }
        ":unset" if session.unset(rest.trim_end()) => {}
        ":unset" => return Err(Failure::Usage(format!("there is no variable {rest:?}"))),
        ":functions" => {
            print(session.parser.functions().collect::<Vec<_>>().join(" "))?;
            print(session.parser.constants().collect::<Vec<_>>().join(" "))?;
        }
        ":define" => {
            session.adopt(session.parser.clone().define_file(rest.trim_end())?);
            session.warn("")?;
        }
        _ if command.starts_with(':') => {
            return Err(Failure::Usage(format!("unknown command {command:?}; :help lists them")));
        }
        "help" | "quit" | "exit" if rest.is_empty() && session.variables.get(command).is_none() => {
            return run_line(
                session,
                if command == "help" { ":help" } else { ":quit" },
                rewrite,
                printer,
            );
        }
        _ => {
            let answer = session.run_line(line, rewrite);
            session.warn("")?;
            match answer? {
                None => {}
                Some(Answer::Value(Value::Empty)) if printer.has_unit => {}
                Some(answer) => {
                    printer.print(&answer, "")?;
                    if let Answer::Value(value) = answer {
                        session.variables.set("ans", value);
                    }
                }
            }
        }
    }
    Ok(ControlFlow::Continue(()))
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

/// All that Tab can complete, sorted. A function has its opening bracket.
struct Names(Vec<String>);

impl Names {
    fn of(session: &Session) -> Self {
        let commands =
            HELP.lines().map(|line| first_word(line).0).filter(|word| word.starts_with(':'));
        let values =
            session.parser.constants().chain(session.variables.iter().map(|(name, _)| name));
        let mut names: Vec<String> = commands.chain(values).map(String::from).collect();
        names.extend(session.parser.functions().map(|name| format!("{name}(")));
        names.sort();
        names.dedup();
        Self(names)
    }
}

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let in_word = |character: char| character.is_alphanumeric() || "_.:".contains(character);
        let start = line[..cursor].trim_end_matches(in_word).len();
        // Only a command starts with a colon, and no name with a digit: `c?1:sq`, `2sq`.
        let is_command = line.trim_start().starts_with(':') && line[..start].trim().is_empty();
        let word = line[start..cursor].trim_start_matches(|character: char| {
            !is_command && (character.is_ascii_digit() || ".:".contains(character))
        });
        let matches = self
            .0
            .iter()
            .filter(|name| name.starts_with(word) && name.starts_with(':') == is_command);
        Ok((cursor - word.len(), matches.cloned().collect()))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}
