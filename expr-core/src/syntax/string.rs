//! String literals and back-quoted names.

use alloc::borrow::Cow;
use alloc::string::String;

use super::mistakes::unclosed;
use crate::span::Span;
use crate::{Error, ErrorKind};

/// The length of the string literal at `start`, quotes included.
pub fn length(source: &str, start: usize) -> Result<usize, Error> {
    let bytes = &source.as_bytes()[start..];
    let mut at = 1;
    while let Some(&byte) = bytes.get(at) {
        if byte == bytes[0] {
            return Ok(at + 1);
        }
        at += if byte == b'\\' { 2 } else { 1 };
    }
    Err(unclosed(if bytes[0] == b'"' { "\"" } else { "'" }, start))
}

/// The text that a string literal stands for.
pub fn unescape(source: &str, literal: Span, javascript: bool) -> Result<String, Error> {
    let end = literal.end as usize - 1;
    let mut rest = &source[literal.start as usize + 1..end];
    let mut text = String::with_capacity(rest.len());
    while let Some((plain, escape)) = rest.split_once('\\') {
        let (character, length) = read_escape(escape, javascript).ok_or_else(|| {
            let start = end - escape.len();
            Error::new(ErrorKind::InvalidEscape)
                .at(Span::new(start - 1, start + escape.chars().next().map_or(0, char::len_utf8)))
                .with_hint(r#"the escapes are `\\`, `\"`, `\'`, `\n`, `\t`, `\r` and `\u{…}`"#)
        })?;
        text.push_str(plain);
        text.push(character);
        rest = &escape[length..];
    }
    Ok(text + rest)
}

/// Where the byte at `offset` of the text that a string literal stands for is in the source.
pub fn source_offset(
    source: &str,
    literal: Span,
    offset: usize,
    javascript: bool,
) -> Option<usize> {
    let mut rest =
        source[..literal.end as usize][literal.start as usize..].strip_prefix(['"', '\''])?;
    let mut passed = 0;
    while passed < offset {
        let (character, length) = match rest.strip_prefix('\\') {
            Some(escape) => read_escape(escape, javascript)
                .map(|(character, length)| (character, length + 1))?,
            None => rest.chars().next().map(|character| (character, character.len_utf8()))?,
        };
        (passed, rest) = (passed + character.len_utf8(), &rest[length..]);
    }
    Some(literal.end as usize - rest.len())
}

/// The character of the escape after a backslash, and the escape's length.
fn read_escape(escape: &str, javascript: bool) -> Option<(char, usize)> {
    let hex =
        |digits: &str| u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
    let character = match *escape.as_bytes() {
        [byte @ (b'\\' | b'"' | b'\''), ..] => char::from(byte),
        [b'n', ..] => '\n',
        [b't', ..] => '\t',
        [b'r', ..] => '\r',
        [b'u', b'{', ..] => {
            let (digits, _) = escape[2..].split_once('}')?;
            return Some((char::from_u32(hex(digits)?)?, digits.len() + 3));
        }
        [b'/', ..] if javascript => '/',
        [b'b', ..] if javascript => '\u{8}',
        [b'f', ..] if javascript => '\u{c}',
        [b'u', ..] if javascript => {
            let first = hex(escape.get(1..5)?)?;
            if let Some(character) = char::from_u32(first) {
                return Some((character, 5));
            }
            let second = hex(escape.get(5..11)?.strip_prefix("\\u")?)?;
            return Some((char::decode_utf16([first as u16, second as u16]).next()?.ok()?, 11));
        }
        _ => return None,
    };
    Some((character, 1))
}

/// The length of the back-quoted name at `start`. A doubled back-quote stands for one.
pub fn quoted_name_length(source: &str, start: usize) -> Result<usize, Error> {
    let mut end = start;
    while source[end..].starts_with('`') {
        end += source[end + 1..].find('`').ok_or_else(|| unclosed("`", start))? + 2;
    }
    Ok(end - start)
}

/// The name between back-quotes.
pub fn unquote(quoted: &str) -> Cow<'_, str> {
    let inner = &quoted[1..quoted.len() - 1];
    if inner.contains('`') { inner.replace("``", "`").into() } else { inner.into() }
}
