//! Syntax errors, with what to write instead.

use alloc::format;
use alloc::string::String;

use super::token::{Token, TokenKind};
use crate::dialect::{Switch, Symbol};
use crate::error::{Printable, Suggester};
use crate::span::Span;
use crate::tree::{Grammar, Tree};
use crate::types::Arity;
use crate::{Dialect, Error, ErrorKind};

#[cold]
pub fn unclosed(opening: &'static str, start: usize) -> Error {
    let closing = match opening {
        "(" => "`)`",
        "[" => "`]`",
        "{" => "`}`",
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
        '~' => {
            "write `bitnot(…)` or set the `bitwise` option; a name that holds it needs back-quotes"
        }
        '√' => "write `sqrt(…)`",
        '°' => "write `radians(…)`",
        '$' | '€' | '£' | '¥' => "leave out the currency sign",
        '⁰' | '¹' | '⁴'..='⁹' | '⁻' => "write the power with `^`",
        '—' => "write `-`",
        '∗' | '✕' => "write `*`",
        '∞' => "write `inf`",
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

#[cold]
fn percent_sign(span: Span) -> Error {
    Error::new(ErrorKind::PercentSign).at(span).with_hint("for a percentage, divide by 100")
}

/// Nobody who means a remainder spaces it as `20% - 5`.
pub fn refuse_percentage(source: &str, percent: Span) -> Result<(), Error> {
    let (before, after) = (&source[..percent.start as usize], &source[percent.end as usize..]);
    let after_sign =
        after.strip_prefix(' ').and_then(|rest| rest.strip_prefix(['+', '-', '−', '–']));
    if before.ends_with(|c: char| c.is_ascii_digit())
        && after_sign.is_some_and(|rest| rest.starts_with(' '))
    {
        return Err(percent_sign(percent));
    }
    Ok(())
}

/// `token` stands where a value should, after `previous`.
#[cold]
pub fn missing_value(source: &str, previous: Span, token: Token) -> Error {
    let error = unexpected(source, token, "a value");
    match (&source[previous.range()], token.kind) {
        ("%", _) => percent_sign(previous),
        ("=", TokenKind::Symbol(Symbol::Less)) => error.with_hint("write `<=`"),
        ("=", TokenKind::Symbol(Symbol::Greater)) => error.with_hint("write `>=`"),
        ("?", TokenKind::Symbol(Symbol::Dot)) => {
            error.with_hint("there is no `?.`: write the plain path, and a default with `??`")
        }
        ("!=", TokenKind::Symbol(Symbol::Equal)) => {
            error.with_hint("write `!=`, or put a space after a factorial")
        }
        (",", TokenKind::Symbol(Symbol::CloseRound | Symbol::CloseSquare | Symbol::CloseCurly)) => {
            error.with_hint("remove the comma before this")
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
    let (before, after) =
        (&source[..token.span.start as usize], &source[token.span.end as usize..]);
    let (left, right) = (&source[left.range()], &source[token.span.range()]);
    let error = Error::new(ErrorKind::MissingOperator).at(token.span);
    let hint = if dialect.is_on(Switch::DecimalComma) && left.ends_with(',') {
        "`,` is the decimal point here: separate arguments with `;`".into()
    } else if let Some(hint) = foreign_spelling(left, right, dialect) {
        return error.with_hint(hint);
    } else if let Some(function) = function_used_as_operator(right, after, dialect) {
        format!("this is not an operator: write `{function}(a, b)`")
    } else if let Some((function, power)) = power_of_function(before, dialect)
        && right == "("
    {
        format!("put the power after the call: `{function}(…)^{power}`")
    } else if !may_multiply(left, token, right, after, dialect) {
        return error;
    } else if token.kind == TokenKind::Name && left.len() + right.len() < 24 {
        format!("to multiply, write `{} * {}`", Printable(left), Printable(right))
    } else {
        String::from("put `*` or another operator before this")
    };
    error.with_hint(hint)
}

/// No string is a factor, and a word between two values is more likely an operator that we lack.
fn may_multiply(left: &str, token: Token, right: &str, after: &str, dialect: Dialect) -> bool {
    let value_follows =
        super::Lexer::new(after, dialect).next_token().is_ok_and(|next| next.is_atom());
    let is_spaced_word = token.kind == TokenKind::Name && right.chars().nth(1).is_some();
    token.kind != TokenKind::String
        && !left.ends_with(['"', '\''])
        && !(is_spaced_word && value_follows && dialect.built_in(right).is_none())
}

/// What to write for a word of Rust, SQL or a spreadsheet that follows a value.
fn foreign_spelling(left: &str, word: &str, dialect: Dialect) -> Option<&'static str> {
    let has = |function| dialect.built_in(function).is_some();
    let is_rust_type = word
        .trim_start_matches('_')
        .strip_prefix(['f', 'i', 'u'])
        .is_some_and(|bits| matches!(bits, "8" | "16" | "32" | "64" | "128" | "size"));
    let word = if left.eq_ignore_ascii_case("if") { left } else { word.trim_start_matches('_') };
    Some(match &*word.to_ascii_lowercase() {
        "if" | "then" | "else" if dialect.infix(Symbol::Question).is_some() => {
            "write `condition ? a : b`"
        }
        "if" | "then" | "else" if has("if") => "write `if(condition, a, b)`",
        "if" | "then" | "else" => "this dialect has no conditional",
        "between" => "write two comparisons, as in `a >= low && a <= high`",
        "as" if has("float") => "to convert a number, write `float(n)` or `int(x)`",
        "as" => "leave out the conversion",
        "like" | "ilike" if has("starts_with") => {
            "write `starts_with(s, 'a')`, `ends_with(s, 'a')` or `contains(s, 'a')`"
        }
        "is" if dialect.table().has_data => "write `==` or `!=`, as in `a == null`",
        "and" if dialect.infix(Symbol::AmpAmp).is_some() && !has("and") => "write `&&`",
        "or" if dialect.infix(Symbol::PipePipe).is_some() && !has("or") => "write `||`",
        _ if is_rust_type && left.ends_with(|last: char| last.is_ascii_digit() || last == '.') => {
            "a number takes no type here: leave it out"
        }
        _ => return None,
    })
}

/// For the `mod` of `5 mod 3`, or the `xor` of `1 xor 2`.
fn function_used_as_operator(word: &str, after: &str, dialect: Dialect) -> Option<&'static str> {
    let first = dialect.built_in(word).or_else(|| dialect.built_in(&format!("bit{word}")))?;
    let takes =
        |count| dialect.overloads(first).any(|(_, entry)| entry.op.row().arity.accepts(count));
    let is_called = after.trim_start().starts_with('(');
    (takes(2) && !takes(1) && !is_called)
        .then_some(dialect.table().functions[usize::from(first)].name)
}

/// The function and the digit of a text that ends as `sin^2` or `sin²` does.
fn power_of_function(text: &str, dialect: Dialect) -> Option<(&str, char)> {
    let mut characters = text.chars();
    let (power, name) = match characters.next_back()? {
        '²' => ('2', characters.as_str()),
        '³' => ('3', characters.as_str()),
        digit @ '0'..='9' => (digit, characters.as_str().strip_suffix('^')?),
        _ => return None,
    };
    let name = name.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next()?;
    dialect.built_in(name).map(|_| (name, power))
}

/// `token` stands where an operator should.
#[cold]
pub fn not_an_operator(source: &str, token: Token) -> Error {
    if token.is(Symbol::Arrow) {
        return misplaced_lambda(token.span);
    }
    let error = unexpected(source, token, "an operator");
    if source[token.span.start as usize..].starts_with("::") {
        return error
            .with_hint("a Rust path works only in a macro; at run time, supply a variable");
    }
    let next_word = source[token.span.end as usize..].split_whitespace().next();
    if token.is(Symbol::Not) && next_word.is_some_and(|word| word.eq_ignore_ascii_case("in")) {
        return error.with_hint("write `not (item in list)`");
    }
    error
}

#[cold]
pub fn misplaced_lambda(arrow: Span) -> Error {
    Error::new(ErrorKind::MisplacedLambda).at(arrow).with_hint(
        "to compare, write `>=`; a lambda is the last argument of `map`, `any` and their like",
    )
}

/// The error, still without its span, for a call whose lambda is absent or has other parameters.
#[cold]
pub fn needs_lambda(function: &str, parameters: u8) -> Error {
    let (count, call) = match parameters {
        1 => ("one parameter", "list, item => …"),
        _ => ("two parameters", "list, start, (so_far, item) => …"),
    };
    Error::new(ErrorKind::unsupported(format!("`{function}` takes a lambda of {count} last")))
        .with_hint(format!("write `{function}({call})`"))
}

#[cold]
pub fn ambiguous_default(operator: Span) -> Error {
    Error::new(ErrorKind::AmbiguousDefault)
        .at(operator)
        .with_hint("put brackets around one of them, as in `(a ?? 0) + 1`")
}

/// For the `sqrt` of `(x + 1).sqrt()`.
#[cold]
pub fn method_call(name: &str, span: Span, grammar: &Grammar) -> Error {
    let error =
        Error::new(ErrorKind::UnexpectedToken { found: format!(".{name}("), expected: "a field" });
    let function = function_for_method(name);
    error.at(span).with_hint(match grammar.function(function) {
        Some(_) => format!(
            "there are no methods: write `{}(…)`, with the value first",
            Printable(function)
        ),
        None => "there are no methods".into(),
    })
}

fn function_for_method(name: &str) -> &str {
    match name {
        "powi" | "powf" => "pow",
        "to_lowercase" => "lower",
        "to_uppercase" => "upper",
        _ => name,
    }
}

#[cold]
pub fn misplaced_separator(
    source: &str,
    separator: char,
    span: Span,
    dialect: Dialect,
    in_brackets: bool,
) -> Error {
    let has_let = dialect.table().keywords.contains(&Symbol::Let);
    let digits_after = source[span.end as usize..].bytes().take_while(u8::is_ascii_digit).count();
    let hint = match separator {
        ',' if dialect.separates_with_semicolons() => "separate arguments with `;`",
        ',' if digits_after == 3 => {
            "leave out a comma between thousands, and write a decimal comma as a point"
        }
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
    if let Some(first) = grammar.dialect.built_in(name) {
        let entry = &grammar.dialect.table().functions[usize::from(first)];
        return match (
            grammar.yielding_built_in(name),
            entry.op.missing_feature(),
            entry.op.row().lambda,
        ) {
            (None, ..) => error,
            (_, Some(feature), _) => {
                error.with_hint(format!("{}", ErrorKind::MissingFeature { feature }))
            }
            (.., Some(parameters)) => {
                error.with_hint(needs_lambda(name, parameters).hint().unwrap_or_default())
            }
            _ if entry.op.takes_function() => {
                error.with_hint("the built-in takes the name of a function first")
            }
            _ => error.with_hint("the built-in takes another number of arguments"),
        };
    }
    if let Some((_, method)) = name.rsplit_once('.')
        && grammar.function(function_for_method(method)).is_some()
    {
        return error
            .with_hint(method_call(method, Span::default(), grammar).hint().unwrap_or_default());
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

/// The error for the variable at `at`, which is none of the `known` names. It has no text yet.
#[cold]
pub fn unknown_variable(
    tree: &Tree,
    at: usize,
    name: &str,
    known: &[&str],
    suggester: &mut Suggester,
) -> Error {
    let unknown = |suggestion| {
        let kind = ErrorKind::UnknownVariable { name: name.into(), suggestion };
        Error::new(kind).at(tree.nodes[at].span)
    };
    let grammar = tree.grammar();
    let constants = core::iter::once(&grammar).flat_map(Grammar::constant_names);
    let locals = tree.locals.iter().map(|&local| tree.spelling(local));
    let suggestion = suggester.nearest(name, known.iter().copied().chain(locals).chain(constants));
    let is_function = suggestion.is_none() && grammar.function(name).is_some();
    if let Some((owner, field)) = name.rsplit_once('.')
        && tree.dialect.table().has_data
        && suggestion.as_deref().is_none_or(|nearest| nearest == owner)
        && known.contains(&owner)
    {
        let owner = Printable(owner);
        return unknown(None).with_hint(match field {
            "length" | "len" | "size" | "count" => format!("for its length, write `len({owner})`"),
            _ if field.parse::<u32>().is_ok() => format!("for an item, write `{owner}[{field}]`"),
            _ => format!("`{owner}` is not a record, so it has no fields"),
        });
    }
    let error = unknown(suggestion);
    if is_function {
        error.with_hint(format!("to call the function, write `{name}(…)`"))
    } else {
        error
    }
}

pub fn dialect_names(dialects: impl Iterator<Item = Dialect>) -> Option<String> {
    let mut names = None;
    for dialect in dialects {
        let earlier = names.map_or(String::new(), |names: String| names + " or ");
        names = Some(format!("{earlier}`{}`", dialect.name()));
    }
    names
}

#[cold]
pub fn ambiguous_not(operator: Span) -> Error {
    let error = Error::new(ErrorKind::AmbiguousNot).at(operator);
    error.with_hint("put brackets around all that `not` applies to, or around `not(…)`")
}
