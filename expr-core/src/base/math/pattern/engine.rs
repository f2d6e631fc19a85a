//! Patterns of the `regex` crate, with their compiling and searching charged to a budget.

use alloc::string::{String, ToString};
use alloc::sync::Arc;

use regex::{Regex, RegexBuilder};
use regex_syntax::hir::{Hir, HirKind};

use super::PatternError;
use crate::math::{Budget, Checked};
use crate::{FaultKind, Limit};

/// The sizes that a compiled pattern is tried within. It is charged each that it tries.
const SIZES: [usize; 3] = [4 << 10, 128 << 10, 2 << 20];

/// A compiled pattern. Cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Pattern(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    regex: Regex,
    /// The most states that a search may track for each byte of text.
    width: usize,
}

impl Pattern {
    pub fn new(budget: &mut Budget, text: &str) -> Result<Self, PatternError> {
        budget.build(cost_of_parsing(text)).map_err(PatternError::Limit)?;
        let parsed = regex_syntax::ParserBuilder::new().nest_limit(32).build().parse(text);
        let width = width(&parsed.map_err(|error| syntax_error(&error, text))?);
        for size in SIZES {
            budget.build(size).map_err(PatternError::Limit)?;
            if let Ok(regex) =
                RegexBuilder::new(text).size_limit(size).dfa_size_limit(4 * size).build()
            {
                return Ok(Self(Arc::new(Compiled { regex, width })));
            }
        }
        Err(PatternError::Limit(FaultKind::LimitExceeded(Limit::BuiltBytes)))
    }

    pub fn text(&self) -> &str {
        self.0.regex.as_str()
    }

    fn charge_search(&self, budget: &mut Budget, bytes: usize) -> Checked<()> {
        budget.scan((bytes + 1).saturating_mul(self.0.width))
    }
}

/// A class such as `\w` takes kilobytes, and folding the case of a large one takes milliseconds.
fn cost_of_parsing(text: &str) -> usize {
    let flags = text
        .split("(?")
        .skip(1)
        .flat_map(|rest| rest.chars().take_while(char::is_ascii_alphabetic));
    let for_a_bracket = if flags.clone().any(|flag| flag == 'i') { 64 << 10 } else { 0 };
    let brackets =
        text.matches('[').count() + text.matches("\\p").count() + text.matches("\\P").count();
    let escapes = text.matches('\\').count();
    (text.len().saturating_mul(64))
        .saturating_add(escapes.saturating_mul(4 << 10))
        .saturating_add(brackets.saturating_mul(for_a_bracket))
}

/// The recursion is as deep as the pattern nests, which the parser limits.
fn width(pattern: &Hir) -> usize {
    let inner = pattern.kind().subs().iter().map(width).fold(0, usize::saturating_add);
    match pattern.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Repetition(repetition) => {
            inner.saturating_mul(repetition.max.unwrap_or(repetition.min).max(1) as usize)
        }
        _ => inner.max(1),
    }
}

fn syntax_error(error: &regex_syntax::Error, text: &str) -> PatternError {
    let (reason, span) = match error {
        regex_syntax::Error::Parse(error) => (error.kind().to_string(), error.span()),
        regex_syntax::Error::Translate(error) => (error.kind().to_string(), error.span()),
        _ => return PatternError::Syntax("it cannot be read".into(), 0..text.len()),
    };
    PatternError::Syntax(reason, span.start.offset..span.end.offset)
}

/// Whether the pattern matches anywhere in the text.
pub fn regex_matches(budget: &mut Budget, text: &str, pattern: &Pattern) -> Checked<bool> {
    pattern.charge_search(budget, text.len())?;
    Ok(pattern.0.regex.is_match(text))
}

/// Replaces every match. In the replacement, `$1` and `$name` stand for groups.
pub fn regex_replace(
    budget: &mut Budget,
    text: &str,
    pattern: &Pattern,
    replacement: &str,
) -> Checked<String> {
    let (mut replaced, mut done) = (String::new(), 0);
    let references = replacement.matches('$').count();
    pattern.charge_search(budget, text.len())?;
    for groups in pattern.0.regex.captures_iter(text) {
        let Some(found) = groups.get(0) else { continue };
        let most = replacement.len().saturating_add(references.saturating_mul(found.len()));
        budget.build(most.saturating_add(found.start() - done))?;
        replaced.push_str(&text[done..found.start()]);
        groups.expand(replacement, &mut replaced);
        done = found.end();
        // Each search may read on to the end of the text.
        pattern.charge_search(budget, text.len() - done)?;
    }
    budget.build(text.len() - done)?;
    Ok(replaced + &text[done..])
}
