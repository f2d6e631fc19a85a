//! The one renderer of errors, for the macros, the runtime and the command line.

use alloc::string::String;
use core::fmt::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::Error;

/// How many characters of a long line stand before the span, and from its start on.
const BEFORE: usize = 36;
const FROM_START: usize = 60;

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_headline(f, true)?;
        if f.alternate() {
            return self.write_details(f);
        }
        [&self.0.hint, &self.0.note]
            .into_iter()
            .flatten()
            .try_for_each(|text| write!(f, "; {text}"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:#}")
    }
}

impl Error {
    /// The form for a compile error, where a column within the literal would only confuse.
    #[doc(hidden)]
    pub fn for_compiler(&self) -> impl fmt::Display {
        crate::text::display(|f| {
            self.write_headline(f, false)?;
            self.write_details(f)
        })
    }

    fn write_headline(&self, f: &mut fmt::Formatter<'_>, with_position: bool) -> fmt::Result {
        if let Some(row) = self.row() {
            write!(f, "row at index {row}: ")?;
        }
        let position = self.position();
        if let Some(file) = &self.0.file {
            Printable(file).write_whole(f)?;
            if let Some(position) = position {
                write!(f, ":{}:{}", position.line, position.column)?;
            }
            f.write_str(": ")?;
        }
        if let Some(name) = self.formula() {
            write!(f, "in `{}`: ", Printable(name))?;
        }
        write!(f, "{}", self.kind())?;
        position
            .filter(|_| with_position && self.0.file.is_none())
            .map_or(Ok(()), |position| write!(f, " at {position}"))
    }

    fn write_details(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((before, marked, after)) = self.excerpt() {
            let (indent, carets) = (before.width(), marked.width().max(1));
            let line = [before, marked, after].concat();
            write!(f, "\n\n  {}\n  {:indent$}{:^<carets$}", line.trim_end(), "", "")?;
            self.hint().map_or(Ok(()), |hint| write!(f, " {hint}"))?;
        } else if let Some(hint) = self.hint() {
            write!(f, "\n  help: {hint}")?;
        }
        self.0.note.as_ref().map_or(Ok(()), |note| write!(f, "\n  note: {note}"))
    }

    /// The line where the span starts, ready for a terminal: before, within and after the span.
    fn excerpt(&self) -> Option<(String, String, String)> {
        let span = self.span()?;
        let (head, tail) = self.text()?.split_at_checked(span.start)?;
        let head = head.rsplit(['\n', '\r']).next()?;
        let tail = tail.split(['\n', '\r']).next()?;

        let is_short = head.chars().chain(tail.chars()).nth(BEFORE + FROM_START).is_none();
        let (mut from, mut to) = (0, tail.len());
        if !is_short {
            from = head.char_indices().nth_back(BEFORE).map_or(0, |(offset, _)| offset);
            to = tail.char_indices().nth(FROM_START).map_or(to, |(offset, _)| offset);
        }
        let (marked, after) = tail[..to].split_at_checked(span.len().min(to))?;

        let mut parts = [&head[from..], marked, after].map(for_terminal);
        if from > 0 {
            parts[0].insert(0, '…');
        }
        if to < tail.len() {
            parts[2].push('…');
        }
        Some(parts.into())
    }
}

fn for_terminal(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        match character {
            '\t' => shown.push_str("    "),
            '\u{feff}' => {}
            _ if is_unprintable(character) => shown.extend(character.escape_default()),
            _ => shown.push(character),
        }
    }
    shown
}

/// Characters that would move the cursor, colour the terminal or reorder the line.
fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// A user's text inside a message: on one line, inert, and cut short if it is long.
#[derive(Clone, Copy, Debug)]
pub struct Printable<'a>(pub &'a str);

impl Printable<'_> {
    pub(super) fn write_whole(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| {
            if is_unprintable(character) {
                write!(f, "{}", character.escape_default())
            } else {
                f.write_char(character)
            }
        })
    }
}

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((cut, _)) = self.0.char_indices().nth(FROM_START) else {
            return self.write_whole(f);
        };
        Printable(&self.0[..cut]).write_whole(f)?;
        f.write_char('…')
    }
}
