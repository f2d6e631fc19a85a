//! Operations that build strings, within the budget of one evaluation.

use alloc::string::{String, ToString};

use super::{Checked, Pattern, Real, TextStyle, text_range, write_float};
use crate::FaultKind::{EmptySeparator, LimitExceeded};
use crate::{Limit, Limits};

/// What an evaluation may still build, scan and walk.
#[derive(Debug)]
pub struct Budget {
    built: usize,
    scanned: usize,
    steps: usize,
    /// The last pattern that came as data, so that a loop compiles it once.
    pattern: Option<Pattern>,
}

impl Budget {
    #[inline]
    pub const fn new(limits: &Limits) -> Self {
        Self {
            built: limits.built_bytes,
            scanned: limits.scanned_bytes,
            steps: limits.steps,
            pattern: None,
        }
    }

    #[inline]
    pub fn build(&mut self, bytes: usize) -> Checked<()> {
        self.built = self.built.checked_sub(bytes).ok_or(LimitExceeded(Limit::BuiltBytes))?;
        Ok(())
    }

    #[inline]
    pub fn scan(&mut self, bytes: usize) -> Checked<()> {
        self.scanned = self.scanned.checked_sub(bytes).ok_or(LimitExceeded(Limit::ScannedBytes))?;
        Ok(())
    }

    #[inline]
    pub fn step(&mut self, steps: usize) -> Checked<()> {
        self.steps = self.steps.checked_sub(steps).ok_or(LimitExceeded(Limit::Steps))?;
        Ok(())
    }

    /// What is left of the three together.
    #[inline]
    pub const fn total(&self) -> usize {
        self.built.saturating_add(self.scanned).saturating_add(self.steps)
    }

    /// Compiles a pattern that is no literal of the formula.
    pub fn pattern(&mut self, text: &str) -> Checked<Pattern> {
        self.scan(text.len())?;
        let known = self.pattern.take().filter(|pattern| pattern.text() == text);
        self.pattern = Some(known.map_or_else(|| Pattern::new(self, text), Ok)?);
        self.pattern.clone().ok_or(crate::FaultKind::InvalidPattern)
    }

    #[inline]
    fn keep(&mut self, text: String) -> Checked<String> {
        self.build(text.len()).map(|()| text)
    }
}

impl Default for Budget {
    #[inline]
    fn default() -> Self {
        Self::new(&Limits::new())
    }
}

pub fn concat(budget: &mut Budget, parts: &[&str]) -> Checked<String> {
    parts.iter().try_for_each(|part| budget.build(part.len()))?;
    Ok(parts.concat())
}

/// [`concat()`] in place, where the first part is not needed again.
#[inline]
pub fn concat_onto(budget: &mut Budget, first: &mut String, rest: &[&str]) -> Checked<()> {
    budget.build(first.len())?;
    rest.iter().try_for_each(|part| append(budget, first, part))
}

#[inline]
pub fn lower(budget: &mut Budget, text: &str) -> Checked<String> {
    budget.keep(text.to_lowercase())
}

#[inline]
pub fn upper(budget: &mut Budget, text: &str) -> Checked<String> {
    budget.keep(text.to_uppercase())
}

pub fn trim(budget: &mut Budget, text: &str) -> Checked<String> {
    budget.keep(text.trim().into())
}

/// Replaces every `from`. An empty one is found before each character, and at the end.
pub fn replace(budget: &mut Budget, text: &str, from: &str, to: &str) -> Checked<String> {
    let found = text.matches(from).count();
    budget
        .build((text.len() - found * from.len()).saturating_add(found.saturating_mul(to.len())))?;
    Ok(text.replace(from, to))
}

/// The parts of the text between its separators.
pub fn split<'a>(text: &'a str, separator: &'a str) -> Checked<core::str::Split<'a, &'a str>> {
    if separator.is_empty() { Err(EmptySeparator) } else { Ok(text.split(separator)) }
}

pub fn substring(budget: &mut Budget, text: &str, from: i64, to: i64) -> Checked<String> {
    budget.keep(text_range(text, from, Some(to))?.into())
}

pub fn substring_from(budget: &mut Budget, text: &str, from: i64) -> Checked<String> {
    budget.keep(text_range(text, from, None)?.into())
}

pub fn text_at(budget: &mut Budget, text: &str, index: i64) -> Checked<String> {
    substring(budget, text, index, index.saturating_add(1))
}

pub fn int_text(n: i64) -> String {
    n.to_string()
}

pub fn float_text<R: Real>(style: TextStyle, x: R) -> String {
    let mut text = String::new();
    // Writing to a `String` cannot fail.
    let _ = write_float(&mut text, x, style);
    text
}

#[inline]
pub fn append(budget: &mut Budget, text: &mut String, part: &str) -> Checked<()> {
    budget.build(part.len()).map(|()| text.push_str(part))
}
