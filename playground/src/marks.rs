//! Errors and warnings as the page underlines them, with spans in JavaScript's UTF-16 units.

use std::ops::Range;

use expr::{Error, Warning};
use serde_json::{Value as Json, json};

/// The error, with a span if it has one in `text`.
pub fn error(error: &Error, text: &str) -> Json {
    let span = error.span().filter(|_| error.text() == Some(text));
    mark("error", &error.kind().to_string(), error.hint(), text, span)
}

pub fn warning(warning: &Warning) -> Json {
    let message = warning.kind().to_string();
    mark("warning", &message, Some(warning.hint()), warning.text(), Some(warning.span()))
}

/// `serde_json` points just past the mistake, by line and byte.
pub fn json_error(error: &serde_json::Error, text: &str) -> Json {
    let lines_before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let end = lines_before.map(str::len).sum::<usize>() + error.column();
    let last = text.trim_end().char_indices().take_while(|&(at, _)| at < end).last();
    let span = last.map(|(at, character)| at..at + character.len_utf8());
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    mark("error", &format!("this is not JSON, on line {}", error.line()), Some(cause), text, span)
}

pub fn mark(
    level: &str,
    message: &str,
    hint: Option<&str>,
    text: &str,
    span: Option<Range<usize>>,
) -> Json {
    let in_utf16 = |offset: usize| text[..offset].encode_utf16().count();
    let span = span.map(|span| [in_utf16(span.start), in_utf16(span.end)]);
    json!({ "level": level, "message": message, "hint": hint, "span": span })
}
