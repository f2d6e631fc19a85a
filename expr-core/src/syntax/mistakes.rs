//! Syntax errors, with what to write instead.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::token::{Symbol, Token, TokenKind};
use super::{Grammar, parser};
use crate::dialect::Switch;
use crate::error::{Printable, Suggester};
use crate::ops::Arity;
use crate::span::Span;
use crate::tree::Tree;
use crate::{Category, Dialect, Error, ErrorKind};

#[cold]
pub fn unclosed(opening: &'static str, start: usize) -> Error {
    let closing = match opening {
        "(" => "`)`",
        "[" => "`]`",
        "/*" => "`*/`",
        _ => "quote",
    };
    Error::new(ErrorKind::Unclosed { opening })
        .at(Span::new(start, start + opening.len()))
        .with_hint(format!("this needs a closing {closing}"))
}

#[cold]
pub fn unexpected_character(character: char, start: usize, point: u8) -> Error {
    let error = Error::new(ErrorKind::UnexpectedCharacter { character });
    let error = error.at(Span::new(start, start + character.len_utf8()));
    error.with_hint(match character {
        '.' if point == b',' => "the decimal point is written `,` here",
        '.' => "a number needs a digit beside its point",
        '‘' | '’' | '“' | '”' | '„' => "write straight quotes",
        '{' | '}' => "write round brackets",
        '√' => "write `sqrt(…)`",
        '°' => "write `radians(…)`",
        '$' | '€' | '£' | '¥' => "leave out the currency sign",
        '⁰' | '¹' | '⁴'..='⁹' | '⁻' => "write the power with `^`",
        '—' => "write `-`",
        _ => "remove it, or put a name that holds it in back-quotes",
    })
}

#[cold]
pub fn unexpected(source: &str, token: Token, expected: &'static str) -> Error {
    let kind = match token.kind {
        TokenKind::End => ErrorKind::UnexpectedEnd { expected },
        _ => ErrorKind::UnexpectedToken { found: source[token.span.range()].into(), expected },
    };
    // The end of the text is shown right after its last word, not on a blank line below.
    let end = source.trim_end().len();
    Error::new(kind).at(if token.kind == TokenKind::End { Span::new(end, end) } else { token.span })
}

/// `token` stands where a value should, after `previous`.
#[cold]
pub fn missing_value(source: &str, previous: Token, token: Token) -> Error {
    if previous.is(Symbol::Percent) {
        let error = Error::new(ErrorKind::PercentSign).at(previous.span);
        return error.with_hint("for a percentage, divide by 100");
    }
    let error = unexpected(source, token, "a value");
    match (previous.kind, token.kind) {
        (TokenKind::Symbol(Symbol::Equal), TokenKind::Symbol(Symbol::Less)) => {
            error.with_hint("write `<=`")
        }
        (TokenKind::Symbol(Symbol::Equal), TokenKind::Symbol(Symbol::Greater)) => {
            error.with_hint("write `>=`")
        }
        (TokenKind::Symbol(Symbol::BangEqual), TokenKind::Symbol(Symbol::Equal)) => {
            error.with_hint("write `!=`, or put a space after a factorial")
        }
        (_, TokenKind::Symbol(Symbol::In | Symbol::Let)) => {
            error.with_hint("this is a keyword; a variable of that name needs back-quotes")
        }
        _ => error,
    }
}

/// `token` starts a value right after the value `left`.
#[cold]
pub fn missing_operator(source: &str, left: Span, token: Token, dialect: Dialect) -> Error {
    let (left, right) = (&source[left.range()], &source[token.span.range()]);
    let hint = if dialect.is_on(Switch::DecimalComma) && left.ends_with(',') {
        "`,` is the decimal point here: separate arguments with `;`".into()
    } else if token.kind == TokenKind::Name && left.len() + right.len() < 24 {
        format!("to multiply, write `{} * {}`", Printable(left), Printable(right))
    } else {
        String::from("put `*` or another operator before this")
    };
    Error::new(ErrorKind::MissingOperator).at(token.span).with_hint(hint)
}

#[cold]
pub fn misplaced_separator(
    separator: char,
    span: Span,
    dialect: Dialect,
    in_brackets: bool,
) -> Error {
    let has_let = dialect.table().keywords.contains(&Symbol::Let);
    let hint = match separator {
        ',' if dialect.separates_with_semicolons() => "separate arguments with `;`",
        ',' => "for a decimal comma, write a point, as in `1.5`; a list needs brackets",
        _ if in_brackets => "separate arguments with `,`, and write a decimal comma as a point",
        _ if has_let => "`;` only ends a `let`, as in `let k = 5; k * 2`",
        _ => "this dialect has no `;`",
    };
    Error::new(ErrorKind::MisplacedSeparator { separator }).at(span).with_hint(hint)
}

#[cold]
pub fn wrong_argument_count(function: &str, arity: Arity, found: usize, span: Span) -> Error {
    Error::new(ErrorKind::wrong_argument_count(function, arity, found)).at(span)
}

#[cold]
pub fn ambiguous_log(name: &str, span: Span) -> Error {
    let namespace = name.strip_suffix("log").unwrap_or_default();
    let (ln, log10) = (format!("{namespace}ln"), format!("{namespace}log10"));
    Error::new(ErrorKind::ambiguous_name(name, &[&ln, &log10])).at(span).with_hint(format!(
        "write `{ln}(x)`, `{log10}(x)` or `{name}(x, base)`, or set the `log` option"
    ))
}

/// The error, still without its span and text.
#[cold]
pub fn unknown_function(
    name: &str,
    grammar: &Grammar,
    others: &[&str],
    suggester: &mut Suggester,
) -> Error {
    // Listing the functions is put off, since the suggester may have no work left.
    let functions = core::iter::once(grammar).flat_map(Grammar::function_names);
    let suggestion = suggester.nearest(name, others.iter().copied().chain(functions));
    let error = Error::new(ErrorKind::unknown_function(name, suggestion));
    // A built-in of this dialect that is unknown has been removed on purpose.
    if grammar.dialect.built_in(name).is_some() {
        return error;
    }
    let others = Dialect::PRESETS.into_iter().filter(|other| other.built_in(name).is_some());
    match dialect_names(others) {
        Some(names) => error.with_note(format!("it is a built-in of the {names} dialect")),
        None if name.chars().nth(1).is_none() => error.with_hint(format!(
            "to multiply, write `{} * (…)`, or set the `implicit_multiplication` option",
            Printable(name)
        )),
        None => error,
    }
}

/// The error for the call at `at`, which was left for a scope that lacks it. It has no text yet.
#[cold]
pub fn unknown_late_function(
    tree: &Tree,
    at: usize,
    name: &str,
    known: &[&str],
    suggester: &mut Suggester,
) -> Error {
    let grammar = tree.grammar();
    let call = tree.nodes[at].span;
    let is_written_here = tree.source()[call.range()].starts_with(name);
    let span =
        if is_written_here { Span { end: call.start + name.len() as u32, ..call } } else { call };
    unknown_function(name, &grammar, known, suggester).at(span)
}

/// Says so if the text would parse with another option or in another dialect.
#[cold]
pub fn note_other_readings(grammar: &Grammar, source: &str, error: Error) -> Error {
    /// Past this, a dozen more parses would no longer be quick.
    const LONGEST: usize = 8192;
    if error.category() != Category::Syntax
        || *error.kind() == ErrorKind::EmptyFormula
        || source.len() > LONGEST
    {
        return error;
    }
    let own = grammar.dialect;
    let parses = |dialect: Dialect| {
        // That a stray character could be a name somewhere else is no help.
        let has_odd_name = |tree: &Tree| {
            let mut characters =
                (0..tree.names.len() as u32).flat_map(|name| tree.name(name).chars());
            characters.any(|c| !unicode_ident::is_xid_continue(c) && !matches!(c, '.' | ':'))
        };
        let is_lenient = dialect.table().free_names && !own.table().free_names;
        let other = Grammar { dialect, ..grammar.clone() };
        let mut tree = Tree::new(source, &other);
        parser::parse(&other, source, &mut tree).is_ok() && !(is_lenient && has_odd_name(&tree))
    };
    let switches = [Switch::DecimalComma, Switch::Semicolons, Switch::ImplicitMultiplication];
    let options: Vec<String> = (switches.into_iter())
        .filter(|&switch| parses(own.set(switch, !own.is_on(switch))))
        .map(|switch| {
            format!(
                "{} the `{}` option",
                if own.is_on(switch) { "without" } else { "with" },
                switch.name()
            )
        })
        .collect();
    if !options.is_empty() {
        return error.with_note(format!("this would parse {}", options.join(" or ")));
    }
    let others = Dialect::PRESETS.into_iter().filter(|other| other.name() != own.name());
    match dialect_names(others.filter(|other| parses(other.late_functions(false)))) {
        Some(names) => error.with_note(format!("this would parse in the {names} dialect")),
        None => error,
    }
}

fn dialect_names(dialects: impl Iterator<Item = Dialect>) -> Option<String> {
    dialects
        .map(|dialect| format!("`{}`", dialect.name()))
        .reduce(|names, next| format!("{names} or {next}"))
}
