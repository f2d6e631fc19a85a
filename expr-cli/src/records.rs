//! The records of `--data`: a JSON object, an array of them, or one on each line.
//!
//! Each is given as soon as it is complete. A line of JSON Lines that is wrong costs no other line.

use std::collections::VecDeque;
use std::fmt;
use std::io::Read;

use serde_json::Value as Json;

use crate::failure::{Failure, Result};
use crate::lines::Lines;

pub type Record = serde_json::Map<String, Json>;

/// Where a record starts or a mistake is, counted from 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    line: usize,
    column: Option<usize>,
    item: Option<usize>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}", self.line)?;
        self.column.map_or(Ok(()), |column| write!(f, ", column {column}"))?;
        self.item.map_or(Ok(()), |item| write!(f, ", item {item}"))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Unknown,
    JsonLines,
    /// A value may take several lines.
    Documents,
    /// After a mistake in a document, there is no telling where the next starts.
    Lost,
}

pub struct Records<R> {
    lines: Lines<R>,
    /// Lines that were read too soon.
    put_back: VecDeque<Result<String>>,
    /// What is left of an array of records.
    items: std::iter::Enumerate<std::vec::IntoIter<Json>>,
    layout: Layout,
    lines_taken: usize,
    place: Place,
}

impl<R: Read> Records<R> {
    pub fn new(lines: Lines<R>) -> Self {
        Self {
            lines,
            put_back: VecDeque::new(),
            items: Vec::new().into_iter().enumerate(),
            layout: Layout::Unknown,
            lines_taken: 0,
            place: Place::default(),
        }
    }

    fn next_record(&mut self) -> Result<Option<Record>> {
        let value = loop {
            if let Some((index, item)) = self.items.next() {
                self.place.item = Some(index + 1);
                break item;
            }
            match self.next_value()? {
                Some(Json::Array(items)) => self.items = items.into_iter().enumerate(),
                Some(value) => break value,
                None => return Ok(None),
            }
        };
        let found = match value {
            Json::Object(record) => return Ok(Some(record)),
            Json::Null => "null",
            Json::Bool(_) => "a bool",
            Json::Number(_) => "a number",
            Json::String(_) => "a string",
            Json::Array(_) => "an array",
        };
        Err(Failure::Line(format!(
            "expected a JSON object, whose keys are the variables, and found {found}"
        )))
    }

    fn next_value(&mut self) -> Result<Option<Json>> {
        let mut text = String::new();
        while self.layout != Layout::Lost && text.trim().is_empty() {
            let Some(line) = self.next_line()? else { return Ok(None) };
            text = line;
        }
        let first_line = self.lines_taken;
        let value = match (self.layout, serde_json::from_str(&text)) {
            (Layout::Lost, _) => return Ok(None),
            // A pretty-printer puts `{}` on one line, and the next record on several.
            (layout, Err(error))
                if error.is_eof() && (layout != Layout::JsonLines || text == "{") =>
            {
                self.finish_document(&mut text).inspect_err(|_| self.layout = Layout::Lost)?
            }
            (Layout::Unknown, Ok(value)) => {
                self.layout = Layout::JsonLines;
                Ok(value)
            }
            (_, result) => result,
        };
        self.place = Place { line: first_line, ..Place::default() };
        value.map(Some).map_err(|error| {
            let mut message = self.locate(&error, &text);
            if self.layout != Layout::JsonLines {
                let next = self.peek();
                if next.trim_start().starts_with('{') && !next.trim_end().ends_with(',') {
                    self.layout =
                        if text.contains('\n') { Layout::Documents } else { Layout::JsonLines };
                } else if !next.is_empty() {
                    // The rest of a document would give an error on every line.
                    self.layout = Layout::Lost;
                    message += "\n  note: the rest of the data is not read";
                }
            }
            Failure::Line(message)
        })
    }

    /// Adds lines to `text` until its brackets close, and reads it.
    fn finish_document(&mut self, text: &mut String) -> Result<serde_json::Result<Json>> {
        let (first_length, mut depth) = (text.len(), brackets_opened(text));
        while depth > 0
            && let Some(line) = self.next_line()?
        {
            let is_new_record =
                line.starts_with('{') && !text.trim_end().ends_with(['[', ',', ':']);
            if is_new_record {
                self.put_back(Ok(line));
                break;
            }
            depth += brackets_opened(&line);
            text.extend(["\n", &line]);
            if text.len() > self.lines.longest() {
                return Err(self.lines.too_long("document"));
            }
        }
        let value = serde_json::from_str(text);
        let rest = &text[first_length..];
        if value.is_ok() {
            self.layout = Layout::Documents;
        } else if text.starts_with('{') && rest.trim_start_matches('\n').starts_with('{') {
            // It was JSON Lines after all, whose first record is cut short.
            rest[1..].rsplit('\n').for_each(|line| self.put_back(Ok(line.into())));
            text.truncate(first_length);
            return Ok(serde_json::from_str(text));
        }
        Ok(value)
    }

    /// The next line that is not blank, or nothing if there is none or it cannot be read.
    fn peek(&mut self) -> String {
        let place = self.place;
        let mut lines = std::iter::from_fn(|| self.next_line().transpose());
        let next = lines.find(|line| !line.as_ref().is_ok_and(|line| line.trim().is_empty()));
        let text = next.iter().flatten().next().cloned().unwrap_or_default();
        if let Some(line) = next {
            self.put_back(line);
        }
        self.place = place;
        text
    }

    fn next_line(&mut self) -> Result<Option<String>> {
        self.lines_taken += 1;
        self.place = Place { line: self.lines_taken, ..Place::default() };
        let mut line = self.put_back.pop_front().or_else(|| self.lines.next()).transpose()?;
        // Files that were joined have a byte-order mark each.
        if let Some(line) = &mut line {
            line.drain(..line.len() - line.trim_start_matches('\u{feff}').len());
        }
        self.lines_taken -= usize::from(line.is_none());
        Ok(line)
    }

    fn put_back(&mut self, line: Result<String>) {
        self.put_back.push_front(line);
        self.lines_taken -= 1;
    }

    /// `serde_json` counts lines from the start of `text`, and columns in bytes.
    fn locate(&mut self, error: &serde_json::Error, text: &str) -> String {
        let index = error.line().saturating_sub(1);
        let line = text.split('\n').nth(index).unwrap_or_default();
        let column = line.char_indices().take_while(|&(at, _)| at < error.column()).count();
        self.place.line += index;
        self.place.column = Some(column.max(1));

        let message = error.to_string();
        match message.rsplit_once(" at line ").map_or(&*message, |parts| parts.0) {
            "recursion limit exceeded" => "the data nests deeper than 127 levels".into(),
            _ if error.is_eof() => "this is not JSON: it is cut short".into(),
            cause => {
                let rest: String = line.chars().skip(column.saturating_sub(1)).take(8).collect();
                format!("this is not JSON: {}", foreign_syntax(&rest).unwrap_or(cause))
            }
        }
    }
}

impl<R: Read> Iterator for Records<R> {
    type Item = (Place, Result<Record>);

    fn next(&mut self) -> Option<Self::Item> {
        let record = self.next_record().transpose()?;
        Some((self.place, record))
    }
}

/// How many more brackets a line of JSON opens than it closes. No string goes past a line's end.
fn brackets_opened(line: &str) -> isize {
    let (mut opened, mut is_in_string, mut bytes) = (0, false, line.bytes());
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => is_in_string = !is_in_string,
            b'\\' => _ = bytes.next(),
            b'{' | b'[' if !is_in_string => opened += 1,
            b'}' | b']' if !is_in_string => opened -= 1,
            _ => {}
        }
    }
    opened
}

/// Names what other notations allow and JSON does not, if `text` starts with one.
fn foreign_syntax(text: &str) -> Option<&'static str> {
    const CAUSES: [(&[&str], &str); 5] = [
        (&["NaN", "Infinity"], "it has no NaN or infinity; write null"),
        (&["//", "/*", "#"], "it has no comments"),
        (&["```"], "remove the Markdown fence"),
        (&["'", "“"], "its strings take plain double quotes"),
        (&["True", "False", "None"], "it spells these true, false and null"),
    ];
    let found =
        CAUSES.iter().find(|(starts, _)| starts.iter().any(|start| text.starts_with(start)));
    found.map(|&(_, cause)| cause)
}
