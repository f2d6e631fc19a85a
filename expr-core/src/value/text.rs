//! Values as text.

use alloc::vec::Vec;
use core::fmt::{self, Write};

use super::Value;
use crate::math::{TextStyle, write_float};

/// What `str(value)` gives in the standard dialect: a string as it is, a number as the shortest
/// text that reads back as it, a list in square brackets and a record in braces, with their strings
/// quoted. [`Value::Empty`] is `null` inside those, and `()` on its own.
///
/// A precision, as in `{:.2}`, applies to a float.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Float(x) if f.precision().is_some() => x.fmt(f),
            Self::Int(n) => n.fmt(f),
            Self::Empty => f.pad("()"),
            _ if f.width().is_some() => f.pad(&alloc::string::ToString::to_string(self)),
            _ => write_value(f, self, TextStyle::Standard),
        }
    }
}

pub fn write_value(out: &mut dyn Write, value: &Value, style: TextStyle) -> fmt::Result {
    let (open, separator, close) = match style {
        TextStyle::Standard => ("[", ", ", "]"),
        TextStyle::JavaScript => ("", ",", ""),
        TextStyle::Rust => ("(", ", ", ")"),
    };
    // The lists and records that are open, each with the number of its parts that are written.
    let mut around: Vec<(&Value, usize)> = Vec::new();
    let mut next = value;
    loop {
        match next {
            Value::Empty => out.write_str(if style == TextStyle::Rust { "()" } else { "null" })?,
            Value::Bool(flag) => write!(out, "{flag}")?,
            Value::Int(n) => write!(out, "{n}")?,
            Value::Float(x) => write_float(out, *x, style)?,
            Value::String(text) if around.is_empty() || style == TextStyle::JavaScript => {
                out.write_str(text)?;
            }
            Value::String(text) if style == TextStyle::Rust => write!(out, "\"{text}\"")?,
            Value::String(text) => write_quoted(out, text)?,
            Value::List(_) | Value::Record(_) => {
                out.write_str(if next.as_list().is_some() { open } else { "{" })?;
                around.push((next, 0));
            }
        }
        next = loop {
            let Some((whole, written)) = around.last_mut() else { return Ok(()) };
            let index = core::mem::replace(written, *written + 1);
            if let Some(item) = whole.as_list().and_then(|items| items.get(index)) {
                out.write_str(if index == 0 { "" } else { separator })?;
                break item;
            }
            if let Some((key, value)) = whole.as_record().and_then(|record| record.at(index)) {
                out.write_str(if index == 0 { "" } else { ", " })?;
                write_key(out, key)?;
                break value;
            }
            out.write_str(if whole.as_list().is_some() { close } else { "}" })?;
            around.pop();
        };
    }
}

fn write_key(out: &mut dyn Write, key: &str) -> fmt::Result {
    let is_word = key.starts_with(|first: char| !first.is_ascii_digit())
        && key.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_word {
        out.write_str(key)?;
    } else {
        write_quoted(out, key)?;
    }
    out.write_str(": ")
}

/// Writes a string literal that every dialect with strings reads back.
pub fn write_quoted(out: &mut dyn Write, text: &str) -> fmt::Result {
    out.write_char('"')?;
    for character in text.chars() {
        match character {
            '"' | '\\' => write!(out, "\\{character}")?,
            '\n' => out.write_str("\\n")?,
            '\r' => out.write_str("\\r")?,
            '\t' => out.write_str("\\t")?,
            _ if character.is_control() => write!(out, "{}", character.escape_unicode())?,
            _ => out.write_char(character)?,
        }
    }
    out.write_char('"')
}
