//! The variables and definitions that last from one line to the next, and what is done to a formula.

use std::collections::BTreeSet;
use std::fmt::Display;

use expr::{Context, ErrorKind, Expression, Parser, Scope, Value, Warning, WarningKind};

use crate::failure::{self, Failure, Result};
use crate::output::Answer;
use crate::records::Record;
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
pub struct Session {
    pub parser: Parser,
    pub variables: Context,
    /// Of the formulas read since they were last shown.
    warnings: Vec<Warning>,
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
            warnings: parser.warnings(),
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
            return match self.define(name, line) {
                // In expr-eval, `f(x) = x * x; f(3)` is a formula.
                Err(_)
                    if line.trim_end().trim_end_matches(';').contains(';')
                        && self.parser.parse(line).is_ok() =>
                {
                    self.answer(line, rewrite).map(Some)
                }
                result => result.map(|()| None),
            };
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
        let formula = self.parse(text, rewrite.map_or(&[], |rewrite| &rewrite.derivatives))?;
        match rewrite {
            Some(rewrite) => self.rewrite(formula, rewrite, self.variables.clone()),
            None => Ok(Answer::Value(formula.eval_mut(&mut self.variables)?)),
        }
    }

    /// Reads a formula, and keeps its warnings.
    pub fn parse(&mut self, text: &str, other_variables: &[String]) -> expr::Result<Expression> {
        let formula = self.parser.parse(text)?;
        self.keep_warnings(formula.warnings(), other_variables);
        Ok(formula)
    }

    /// Keeps those that no variable settles, for [`warn`](Self::warn).
    pub fn keep_warnings(&mut self, mut warnings: Vec<Warning>, other_variables: &[String]) {
        let is_variable = |name: &str| {
            other_variables.iter().any(|other| other == name) || self.has_variable(name)
        };
        warnings.retain(|warning| !doubtful_name(warning).is_some_and(is_variable));
        self.warnings.append(&mut warnings);
    }

    pub fn has_variable(&self, name: &str) -> bool {
        self.has(&self.variables, name)
    }

    /// Shows the warnings that are waiting.
    pub fn warn(&mut self, place: impl Display) -> Result<()> {
        self.warn_unless(place, |_, _| false)
    }

    /// A warning that a name is taken for a constant waits for a record that lacks the name, or
    /// with `None` for any record.
    pub fn warn_for(&mut self, record: Option<&Record>, place: impl Display) -> Result<()> {
        self.warn_unless(place, |session, name| {
            record.is_none_or(|record| session.has(record, name))
        })
    }

    fn warn_unless(
        &mut self,
        place: impl Display,
        is_supplied: impl Fn(&Self, &str) -> bool,
    ) -> Result<()> {
        for warning in std::mem::take(&mut self.warnings) {
            if doubtful_name(&warning).is_some_and(|name| is_supplied(self, name)) {
                self.warnings.push(warning);
            } else {
                failure::warn(&place, &warning)?;
            }
        }
        Ok(())
    }

    fn has(&self, scope: &impl Scope, name: &str) -> bool {
        let is_same = |known: &&str| known.eq_ignore_ascii_case(name);
        scope.get(name).is_some() || (self.ignores_case && scope.names().iter().any(is_same))
    }

    pub fn assign(&mut self, assignment: &Assignment<'_>) -> expr::Result<Value> {
        let value = self.parse(&assignment.value(), &[])?.eval(&self.variables)?;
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

    /// Whether `name(a) = b` is a comparison. A built-in that is newer than release 0.1 does not
    /// make it one, since it yields to a definition.
    fn has_function(&self, name: &str) -> bool {
        let mut built_ins = self.parser.dialect().table().functions.iter();
        if built_ins.any(|built_in| built_in.yields && built_in.name.eq_ignore_ascii_case(name)) {
            return self.parser.clone().define(&format!("{name}() = 0")).is_err();
        }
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
        self.adopt(parser.define(line)?);
        self.own_functions.insert(name.into());
        Ok(())
    }

    /// Takes a parser with more definitions, and keeps their warnings.
    pub fn adopt(&mut self, parser: Parser) {
        self.warnings.extend(parser.warnings().into_iter().skip(self.parser.warnings().len()));
        self.parser = parser;
    }

    pub fn rewrite(
        &self,
        mut formula: Expression,
        rewrite: &Rewrite,
        values: Context,
    ) -> Result<Answer> {
        let values = if rewrite.with_values { values } else { Context::new() };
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

/// The name that the warning is about, if a variable of that name would settle it.
fn doubtful_name(warning: &Warning) -> Option<&str> {
    (warning.kind() == WarningKind::ConstantLikeVariable).then(|| &warning.text()[warning.span()])
}
