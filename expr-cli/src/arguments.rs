//! The command line, on which a formula may look like a flag.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{CommandFactory, ValueEnum};
use expr::{Dialect, Limits, Parser};

use crate::failure::{Failure, Result};
use crate::session::Rewrite;
use crate::statement::Assignment;

const USAGE: &str = "expr-calc [OPTIONS] [FORMULA] [NAME=VALUE]...
       expr-calc [OPTIONS] --check [--system] FILE...";

const EXAMPLES: &str = "Examples:
  expr-calc 'sqrt(x^2+y^2)' x=3 y=4
  expr-calc --derivative x 'x * sin(x)'
  expr-calc --data orders.jsonl 'sum(items, i => i.qty * i.price) > 100'
  expr-calc --system shop.expr price=5 units=4
  expr-calc --dialect tinyexpr --to-standard < formulas.txt

With no formula it reads one a line from standard input, or prompts for them on a terminal.";

/// Evaluates, simplifies, differentiates and checks formulas.
#[derive(Debug, clap::Parser)]
#[command(name = "expr-calc", version, override_usage = USAGE, after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("files").multiple(true))]
#[allow(clippy::struct_excessive_bools, reason = "each is a flag")]
pub struct Arguments {
    /// A formula, which may start with a minus sign, and values for its variables
    #[arg(value_name = "FORMULA | NAME=VALUE", group = "files")]
    pub operands: Vec<OsString>,

    /// Load the constants and functions of a formula file; may be repeated
    #[arg(long, value_name = "FILE")]
    define: Vec<PathBuf>,
    /// Evaluate a file of named formulas that use each other, and print its results or FORMULA of them
    #[arg(long, value_name = "FILE", group = "files")]
    #[arg(conflicts_with_all = ["derivative", "simplify", "to_standard", "tree"])]
    pub system: Option<PathBuf>,
    /// Take variables from JSON or JSON Lines, and answer for each record; `-` is standard input
    #[arg(long, value_name = "FILE")]
    pub data: Option<PathBuf>,
    /// Print each answer as one line of JSON
    #[arg(long)]
    pub json: bool,
    /// Change `source_bytes`, `nesting`, `nodes`, `built_bytes`, `scanned_bytes`, `steps` or `data_bytes`
    #[arg(long, value_name = "NAME=N", value_parser = read_limit)]
    limit: Vec<(Limit, usize)>,

    /// Differentiate by a variable; may be repeated
    #[arg(long, value_name = "NAME", help_heading = "In place of evaluating")]
    derivative: Vec<String>,
    /// Put in the values given, and simplify
    #[arg(long, help_heading = "In place of evaluating")]
    simplify: bool,
    /// Convert to the standard dialect
    #[arg(long, help_heading = "In place of evaluating")]
    to_standard: bool,
    /// Show the formula's tree
    #[arg(long, help_heading = "In place of evaluating")]
    tree: bool,
    /// Check the formula files that are named, or with --system the systems
    #[arg(long, help_heading = "In place of evaluating", requires = "files")]
    #[arg(conflicts_with_all = ["derivative", "simplify", "to_standard", "tree", "data", "json"])]
    pub check: bool,

    #[command(flatten)]
    language: Language,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Language")]
struct Language {
    /// standard, tinyexpr, tinyexpr++, expr-eval, evalexpr or fasteval
    #[arg(long, value_name = "NAME", default_value = "standard")]
    dialect: Dialect,
    /// How `^` groups
    #[arg(long)]
    power: Option<Power>,
    /// What `log` with one argument means
    #[arg(long)]
    log: Option<Log>,
    /// pow(2,5; 2): the comma is the decimal point
    #[arg(long, switch = ())]
    decimal_comma: Option<bool>,
    /// pow(2.5; 2): `;` separates arguments
    #[arg(long, switch = ())]
    semicolons: Option<bool>,
    /// 2x and (a)(b) multiply
    #[arg(long, switch = ())]
    implicit_multiplication: Option<bool>,
    /// Variables match in any case
    #[arg(long, switch = ())]
    ignore_case: Option<bool>,
    /// Making NaN or infinity from finite numbers is an error
    #[arg(long, switch = ())]
    strict: Option<bool>,
    /// An unknown function is an error only when it is called
    #[arg(long, switch = ())]
    late_functions: Option<bool>,
    /// Read formulas as the library's older release did
    #[arg(long, switch = ())]
    legacy: Option<bool>,
    /// `&`, `|` and `~` work on bits
    #[arg(long, switch = ())]
    bitwise: Option<bool>,
    /// A warning is an error
    #[arg(long, switch = ())]
    deny_warnings: Option<bool>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Power {
    Math,
    Spreadsheet,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Log {
    Natural,
    Base10,
}

/// `--strict` turns a switch on, and `--strict=false` turns off one that the dialect has.
trait Switch {
    fn switch(self, _: ()) -> Self;
}

impl Switch for clap::Arg {
    fn switch(self, (): ()) -> Self {
        let optional = self.num_args(0..=1).require_equals(true).default_missing_value("true");
        optional.value_name("BOOL").hide_possible_values(true)
    }
}

#[derive(Clone, Copy, Debug)]
enum Limit {
    OfFormulas(fn(Limits, usize) -> Limits),
    DataBytes,
}

fn read_limit(text: &str) -> Result<(Limit, usize), String> {
    let (name, value) = text.split_once('=').ok_or("write it as in `nesting=1000`")?;
    let limit = match &*name.replace('-', "_") {
        "source_bytes" => Limit::OfFormulas(Limits::source_bytes),
        "nesting" => Limit::OfFormulas(Limits::nesting),
        "nodes" => Limit::OfFormulas(Limits::nodes),
        "built_bytes" => Limit::OfFormulas(Limits::built_bytes),
        "scanned_bytes" => Limit::OfFormulas(Limits::scanned_bytes),
        "steps" => Limit::OfFormulas(Limits::steps),
        "data_bytes" => Limit::DataBytes,
        _ => Err(
            "the limits are source_bytes, nesting, nodes, built_bytes, scanned_bytes, steps and data_bytes",
        )?,
    };
    Ok((limit, value.parse().map_err(|_| "a limit is a whole number")?))
}

impl Arguments {
    /// Exits on a mistake, and after `--help` or `--version`.
    pub fn read(words: impl Iterator<Item = OsString>) -> Self {
        clap::Parser::parse_from(flags_first(&words.skip(1).collect::<Vec<_>>()))
    }

    pub fn limits(&self) -> Limits {
        self.limit.iter().fold(Limits::new(), |limits, &(limit, value)| match limit {
            Limit::OfFormulas(set) => set(limits, value),
            Limit::DataBytes => limits,
        })
    }

    /// The longest JSON document, or line of JSON Lines.
    pub fn data_bytes(&self) -> usize {
        let given = self.limit.iter().rfind(|(limit, _)| matches!(limit, Limit::DataBytes));
        given.map_or(256 << 20, |&(_, value)| value)
    }

    pub fn parser(&self) -> Result<Parser> {
        let parser = Parser::new(self.language.dialect()?).limits(self.limits());
        Ok(self.define.iter().try_fold(parser, Parser::define_file)?)
    }

    pub fn rewrite(&self) -> Option<Rewrite> {
        let Self { simplify, to_standard, tree, .. } = *self;
        let derivatives = self.derivative.clone();
        let is_wanted = simplify || to_standard || tree || !derivatives.is_empty();
        is_wanted.then_some(Rewrite { derivatives, simplify, with_values: true, to_standard, tree })
    }

    /// The formula is the operand that is not `NAME=VALUE`. The first may also look like one, if
    /// it has several statements or its name is given a value later: `x=y x=1 y=2`.
    pub fn formula_and_variables(
        &self,
        parser: &Parser,
    ) -> Result<(Option<&str>, Vec<Assignment<'_>>)> {
        let texts = self.operands.iter().map(|operand| {
            let refusal = || {
                Failure::Usage(format!("the argument {:?} is not UTF-8", operand.to_string_lossy()))
            };
            operand.to_str().ok_or_else(refusal)
        });
        let texts = texts.collect::<Result<Vec<_>>>()?;
        let mut assignments: Vec<_> =
            texts.iter().map(|text| Assignment::read(text, parser)).collect();
        if assignments.iter().all(Option::is_some)
            && let [Some(first), others @ ..] = &assignments[..]
            && (!first.is_compact()
                || others.iter().flatten().any(|other| other.name == first.name))
        {
            assignments[0] = None;
        }

        let (mut formula, mut variables) = (None, Vec::<Assignment<'_>>::new());
        for (text, assignment) in texts.into_iter().zip(assignments) {
            match assignment {
                Some(new) if variables.iter().any(|old| old.name == new.name) => {
                    return Err(Failure::Usage(format!("{:?} is given two values", new.name)));
                }
                Some(new) => variables.push(new),
                None if formula.is_none() => formula = Some(text),
                None => {
                    return Err(Failure::Usage(format!(
                        "expected NAME=VALUE, found {text:?}; put the whole formula in quotes, as in '2 * x'"
                    )));
                }
            }
        }
        Ok((formula.filter(|&text| text != "-"), variables))
    }
}

impl Language {
    fn dialect(&self) -> Result<Dialect> {
        if self.decimal_comma == Some(true) && self.semicolons == Some(false) {
            let reason = "--decimal-comma needs `;` between arguments; drop --semicolons=false";
            return Err(Failure::Usage(reason.into()));
        }
        let mut dialect = match self.power {
            Some(Power::Math) => self.dialect.power(expr::Power::Math),
            Some(Power::Spreadsheet) => self.dialect.power(expr::Power::Spreadsheet),
            None => self.dialect,
        };
        dialect = match self.log {
            Some(Log::Natural) => dialect.log(expr::Log::Natural),
            Some(Log::Base10) => dialect.log(expr::Log::Base10),
            None => dialect,
        };
        let mut apply = |flag: Option<bool>, set: fn(Dialect, bool) -> Dialect| {
            dialect = flag.map_or(dialect, |on| set(dialect, on));
        };
        apply(self.decimal_comma, Dialect::decimal_comma);
        apply(self.semicolons, Dialect::semicolons);
        apply(self.implicit_multiplication, Dialect::implicit_multiplication);
        apply(self.ignore_case, Dialect::ignore_case);
        apply(self.strict, Dialect::strict);
        apply(self.late_functions, Dialect::late_functions);
        apply(self.legacy, Dialect::legacy);
        apply(self.bitwise, Dialect::bitwise);
        apply(self.deny_warnings, Dialect::deny_warnings);
        Ok(dialect)
    }
}

/// Puts the operands behind `--`, where clap cannot take `-x` or `--x` for a flag.
fn flags_first(words: &[OsString]) -> Vec<OsString> {
    // Release 0.1 read `--json json=3` as a formula and its variable, so that reading comes first.
    const LATER_FLAGS: [&str; 5] = ["data", "json", "system", "bitwise", "deny-warnings"];
    let formulas: Vec<_> = LATER_FLAGS.into_iter().filter(|name| is_given(name, words)).collect();
    let (mut flags, mut operands) = separate(words, &formulas);
    if operands.iter().filter(|operand| !looks_like_a_variable(operand)).count() > 1 {
        (flags, operands) = separate(words, &[]);
    }
    let separator = (!operands.is_empty()).then(|| "--".into());
    ["expr-calc".into()].into_iter().chain(flags).chain(separator).chain(operands).collect()
}

/// The flags with their values, and the operands, among which are the flags named in `formulas`.
fn separate(words: &[OsString], formulas: &[&str]) -> (Vec<OsString>, Vec<OsString>) {
    let mut command = Arguments::command();
    command.build();
    let (mut flags, mut operands) = (Vec::new(), Vec::new());
    let mut rest = words.iter().cloned();
    while let Some(word) = rest.next() {
        let text = word.to_string_lossy().into_owned();
        let long = text.strip_prefix("--").unwrap_or_default();
        let name = long.split('=').next().unwrap_or_default();
        let flag = command.get_arguments().find(|flag| flag.get_long() == Some(name));
        if text == "--" {
            operands.extend(&mut rest);
        } else if let Some(flag) = flag.filter(|_| !formulas.contains(&name)) {
            flags.push(word);
            if name == long && flag.get_num_args().is_some_and(|count| count.min_values() > 0) {
                flags.extend(rest.next());
            }
        } else if is_misspelt_flag(name, words) || matches!((words.len(), &*text), (1, "-h" | "-V"))
        {
            flags.push(word);
        } else {
            operands.push(word);
        }
    }
    (flags, operands)
}

fn looks_like_a_variable(word: &OsString) -> bool {
    let is_in_name = |character: char| character.is_alphanumeric() || "_.".contains(character);
    word.to_string_lossy().split_once('=').is_some_and(|(name, value)| {
        (name.starts_with('`') || name.chars().all(is_in_name)) && !value.starts_with('=')
    })
}

/// Whether the first word of a flag's name is given a value, as a variable.
fn is_given(name: &str, words: &[OsString]) -> bool {
    let given = format!("{}=", name.split('-').next().unwrap_or_default());
    words.iter().any(|word| word.as_encoded_bytes().starts_with(given.as_bytes()))
}

/// `--simplfy` is a mistake, but `--x`, `--pi` and `--rate rate=2` are formulas.
fn is_misspelt_flag(name: &str, words: &[OsString]) -> bool {
    name.split('-').next().is_some_and(|first_word| first_word.len() > 1)
        && name.len() > 2
        && name.bytes().all(|byte| byte.is_ascii_lowercase() || b"-_".contains(&byte))
        && !is_given(name, words)
}
