//! The two forms that the calculator reads beside formulas: `name = …` and `name(a, b) = …`.

use expr::{ErrorKind, Parser, Value};

/// `name = formula`, with or without a `let` before it.
#[derive(Debug)]
pub struct Assignment<'a> {
    pub name: &'a str,
    text: &'a str,
    value_start: usize,
}

impl<'a> Assignment<'a> {
    pub fn read(text: &'a str, parser: &Parser) -> Option<Self> {
        let (left, value) = split_at_equals(text)?;
        let left = match left.strip_prefix("let ") {
            // `let t = 2; t^2` is a formula.
            Some(_) if parser.parse(text).is_ok() => return None,
            Some(name) => name.trim(),
            None => left,
        };
        Some(Self {
            name: variable_name(left, parser)?,
            text,
            value_start: text.len() - value.len(),
        })
    }

    pub fn value(&self) -> String {
        tail_in_place(self.text, self.value_start)
    }

    /// Whether it is written as an argument would be: `x=3`, not `x = 3` or `x=3; x^2`.
    pub fn is_compact(&self) -> bool {
        let (left, value) = self.text.split_at(self.value_start);
        let first_mark = value.chars().find(|mark| ";([\"'".contains(*mark));
        !left.ends_with(" =") && !left.starts_with("let ") && first_mark != Some(';')
    }
}

/// The name in `name(a, b) = formula`.
pub fn defined_function<'a>(text: &'a str, parser: &Parser) -> Option<&'a str> {
    let (name, parameters) = split_at_equals(text)?.0.strip_suffix(')')?.split_once('(')?;
    let is_parameter_list = parameters.split([',', ';']).all(|parameter| {
        let name = parameter.split(':').next().unwrap_or_default().trim();
        name.is_empty() || variable_name(name, parser).is_some()
    });
    variable_name(name.trim_end(), parser).filter(|_| is_parameter_list)
}

/// The variable that `text` spells, if it spells one. The parser is asked, since what is a name
/// depends on the dialect.
pub fn variable_name<'a>(text: &'a str, parser: &Parser) -> Option<&'a str> {
    let name = text.strip_prefix('`').and_then(|rest| rest.strip_suffix('`')).unwrap_or(text);
    let is_variable = match parser.parse(text).and_then(|formula| formula.eval(&[(name, name)])) {
        Ok(read) => read == Value::from(name),
        // `deny_warnings` refuses a bare `e`, which can still be given a value.
        Err(error) => {
            matches!(error.kind(), ErrorKind::Denied(_)) && error.span() == Some(0..text.len())
        }
    };
    is_variable.then_some(name)
}

/// The text from `start` on, after spaces that keep the columns in its errors true to the line.
pub fn tail_in_place(text: &str, start: usize) -> String {
    " ".repeat(text[..start].chars().count()) + &text[start..]
}

fn split_at_equals(text: &str) -> Option<(&str, &str)> {
    let (left, right) = text.split_once('=')?;
    (!right.starts_with('=')).then_some((left.trim(), right))
}
