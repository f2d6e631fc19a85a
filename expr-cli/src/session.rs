//! The variables and definitions that last from one line to the next, and what is done to a formula.

use std::collections::BTreeSet;
use std::fmt;

use expr::{Context, ErrorKind, Expression, Parser, Value};

use crate::failure::{Failure, Result};
use crate::statement::{Assignment, defined_function, variable_name};

/// What to show in place of a formula's value. The steps apply in this order.
#[derive(Debug, Default)]
#[allow(clippy::struct_excessive_bools, reason = "the steps combine freely")]
pub struct Rewrite {
    pub derivatives: Vec<String>,
    /// Whether variables that have a value are replaced by it.
    pub with_values: bool,
    pub simplify: bool,
    pub to_standard: bool,
    pub tree: bool,
}

#[derive(Debug)]
pub enum Answer {
    Value(Value),
    Formula(Expression),
    Tree(Expression),
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(value) => value.fmt(f),
            Self::Formula(formula) => formula.fmt(f),
            Self::Tree(formula) => f.write_str(formula.outline().to_string().trim_end()),
        }
    }
}

#[derive(Debug)]
pub struct Session {
    pub parser: Parser,
    pub variables: Context,
    /// The functions that lines have defined, which later lines may replace.
    own_functions: BTreeSet<String>,
    dialect_assigns: bool,
    ignores_case: bool,
}

impl Session {
    pub fn new(parser: Parser) -> Self {
        let dialect = parser.dialect();
        let probe = Parser::new(dialect).parse("a = 1");
        Self {
            parser,
            variables: Context::new(),
            own_functions: BTreeSet::new(),
            dialect_assigns: probe.is_ok_and(|formula| formula.variables().next().is_none()),
            ignores_case: dialect == dialect.ignore_case(true),
        }
    }

    /// Runs a line of standard input or of the prompt. A comment or a definition has no answer.
    pub fn run_line(&mut self, line: &str, rewrite: Option<&Rewrite>) -> Result<Option<Answer>> {
        let line = line.trim_start_matches('\u{feff}');
        let start = line.trim_start();
        // Not every dialect has comments of its own.
        if start.starts_with('#') || start.starts_with("//") {
            return Ok(None);
        }
        if let Some(name) = defined_function(line, &self.parser)
            && (self.own_functions.contains(name) || !self.has_function(name))
        {
            return self.define(name, line).map(|()| None);
        }
        if rewrite.is_none()
            && !self.dialect_assigns
            && let Some(assignment) = Assignment::read(line, &self.parser)
        {
            return Ok(Some(Answer::Value(self.assign(&assignment)?)));
        }
        match self.answer(line, rewrite) {
            Err(Failure::Formula(error))
                if *error.kind() == ErrorKind::EmptyFormula && !start.starts_with('=') =>
            {
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    pub fn answer(&mut self, text: &str, rewrite: Option<&Rewrite>) -> Result<Answer> {
        let formula = self.parser.parse(text)?;
        match rewrite {
            Some(rewrite) => self.rewrite(formula, rewrite),
            None => Ok(Answer::Value(formula.eval_mut(&mut self.variables)?)),
        }
    }

    pub fn assign(&mut self, assignment: &Assignment<'_>) -> expr::Result<Value> {
        let value = self.parser.parse(&assignment.value())?.eval(&self.variables)?;
        self.variables.set(self.spelling_of(assignment.name), value.clone());
        Ok(value)
    }

    /// Removes a variable, and tells whether there was one.
    pub fn unset(&mut self, text: &str) -> bool {
        let name = variable_name(text, &self.parser).unwrap_or(text);
        self.variables.remove(&self.spelling_of(name)).is_some()
    }

    /// Under `ignore_case`, `X = 2` must replace `x` and not stand beside it.
    fn spelling_of(&self, name: &str) -> String {
        let mut known = self.variables.iter().map(|(known, _)| known);
        let same = |known: &&str| known.to_lowercase() == name.to_lowercase();
        self.ignores_case.then(|| known.find(same)).flatten().unwrap_or(name).into()
    }

    fn has_function(&self, name: &str) -> bool {
        let takes_arguments =
            |error: expr::Error| matches!(error.kind(), ErrorKind::WrongArgumentCount { .. });
        // Whether another case will do is the parser's to say.
        self.parser.functions().any(|known| {
            known == name
                || (known.eq_ignore_ascii_case(name)
                    && self.parser.parse(&format!("{name}()")).is_err_and(takes_arguments))
        })
    }

    fn define(&mut self, name: &str, line: &str) -> Result<()> {
        let mut parser = self.parser.clone();
        if self.own_functions.contains(name) {
            parser = parser.remove(name)?;
        }
        self.parser = parser.define(line)?;
        self.own_functions.insert(name.into());
        Ok(())
    }

    fn rewrite(&self, mut formula: Expression, rewrite: &Rewrite) -> Result<Answer> {
        let values = if rewrite.with_values { self.variables.clone() } else { Context::new() };
        let mut others = values.clone();
        let mut names = Vec::new();
        for text in &rewrite.derivatives {
            let refusal =
                || Failure::Usage(format!("{text:?} is not a variable to differentiate by"));
            let name = variable_name(text, &self.parser).ok_or_else(refusal)?;
            others.remove(&self.spelling_of(name));
            names.push(name);
        }
        // Before differentiating, which would take a variable `e` for the constant.
        if !names.is_empty() && others.iter().len() > 0 {
            formula = formula.simplify(&others)?;
        }
        formula = names.iter().try_fold(formula, |formula, name| formula.derivative(name))?;
        if rewrite.simplify || values.iter().len() > 0 {
            formula = formula.simplify(&values)?;
        }
        if rewrite.to_standard {
            formula = formula.to_standard()?;
        }
        Ok(if rewrite.tree { Answer::Tree(formula) } else { Answer::Formula(formula) })
    }
}
