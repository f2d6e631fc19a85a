//! Values as text.

use alloc::vec::Vec;
use core::fmt::{self, Write};

use super::Value;
use crate::math::{TextStyle, write_float};

/// What `str(value)` gives in the standard dialect: a string as it is, a number as the shortest
/// text that reads back as it, and a list in square brackets with its strings quoted.
///
/// A precision, as in `{:.2}`, applies to a float.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Float(x) if f.precision().is_some() => x.fmt(f),
            Self::Int(n) => n.fmt(f),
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
    let mut lists = Vec::new();
    let mut next = value;
    loop {
        match next {
            Value::Empty => out.write_str("()")?,
            Value::Bool(flag) => write!(out, "{flag}")?,
            Value::Int(n) => write!(out, "{n}")?,
            Value::Float(x) => write_float(out, *x, style)?,
            Value::String(text) if lists.is_empty() || style == TextStyle::JavaScript => {
                out.write_str(text)?;
            }
            Value::String(text) if style == TextStyle::Rust => write!(out, "\"{text}\"")?,
            Value::String(text) => write_quoted(out, text)?,
            Value::Record(record) => {
                out.write_char('{')?;
                for (index, (key, value)) in record.iter().enumerate() {
                    out.write_str(if index == 0 { "" } else { ", " })?;
                    write_quoted(out, key)?;
                    out.write_str(": ")?;
                    write_value(out, value, style)?;
                }
                out.write_char('}')?;
            }
            Value::List(items) => {
                out.write_str(open)?;
                lists.push(items.iter().enumerate());
            }
        }
        next = loop {
            match lists.last_mut().map(Iterator::next) {
                None => return Ok(()),
                Some(Some((0, item))) => break item,
                Some(Some((_, item))) => {
                    out.write_str(separator)?;
                    break item;
                }
                Some(None) => {
                    lists.pop();
                    out.write_str(close)?;
                }
            }
        };
    }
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
