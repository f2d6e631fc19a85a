//! The one error type of every stage.

mod kind;
mod messages;
mod render;
mod suggest;
mod warning;

use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use core::ops::Range;

pub use kind::{Category, ErrorKind};
pub use render::Printable;
pub use suggest::Suggester;
pub use warning::{Warning, WarningKind};

use crate::base::fault::Position;
use crate::span::Span;
use crate::{Fault, FaultKind, Limit, Limits};

/// The error of a host function: any error type, or a string.
pub type HostError = Box<dyn core::error::Error + Send + Sync>;

/// A mistake in a formula or in the use of one.
///
/// `{}` is one line with the position. `{:#}` adds the source line and carets, and so does `{:?}`,
/// so that the error reads well when `main` returns it.
#[derive(Clone)]
pub struct Error(Arc<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    span: Option<Span>,
    text: Option<Arc<str>>,
    file: Option<String>,
    row: Option<usize>,
    formula: Option<String>,
    hint: Option<String>,
    note: Option<String>,
    source: Option<Arc<dyn core::error::Error + Send + Sync>>,
}

impl Error {
    /// The broad class of the error.
    pub fn category(&self) -> Category {
        self.0.kind.category()
    }

    /// What went wrong, with the data needed to word or translate the message.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The bytes of [`text`](Self::text) that the error is about.
    pub fn span(&self) -> Option<Range<usize>> {
        self.0.span.map(Span::range)
    }

    /// The formula or formula file that the error is in.
    pub fn text(&self) -> Option<&str> {
        self.0.text.as_deref()
    }

    /// Where the span starts, counted from 1, the column in characters.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        self.position().map(|position| (position.line, position.column))
    }

    /// The index of the row that faulted, if the error comes from a batch.
    pub fn row(&self) -> Option<usize> {
        self.0.row
    }

    /// The name of the formula that the error is in, if that is one of a system.
    pub fn formula(&self) -> Option<&str> {
        self.0.formula.as_deref()
    }

    /// What to write instead, where that can be told.
    pub fn hint(&self) -> Option<&str> {
        self.0.hint.as_deref()
    }

    fn position(&self) -> Option<Position> {
        Some(Position::of(self.text()?, self.span()?.start))
    }

    fn change(mut self, change: impl FnOnce(&mut Details)) -> Self {
        change(self.details_mut());
        self
    }

    /// Out of line, since it may copy the details.
    #[inline(never)]
    fn details_mut(&mut self) -> &mut Details {
        Arc::make_mut(&mut self.0)
    }
}

#[doc(hidden)]
#[allow(clippy::return_self_not_must_use, reason = "an unused error is noticed at once")]
impl Error {
    #[cold]
    pub fn new(kind: ErrorKind) -> Self {
        let hint = kind.default_hint();
        let (span, text, file, note, source) = (None, None, None, None, None);
        Self(Arc::new(Details {
            kind,
            span,
            text,
            file,
            row: None,
            formula: None,
            hint,
            note,
            source,
        }))
    }

    #[cold]
    pub fn limit(limit: Limit, limits: &Limits) -> Self {
        Self::new(ErrorKind::LimitExceeded { limit, maximum: limits.get(limit) })
    }

    #[cold]
    pub fn fault(kind: FaultKind, limits: &Limits) -> Self {
        match kind {
            FaultKind::LimitExceeded(limit) => Self::limit(limit, limits),
            _ => Self::new(ErrorKind::Fault(kind)),
        }
    }

    #[cold]
    pub fn host(function: &str, source: HostError) -> Self {
        let kind = ErrorKind::HostFunction { name: function.into(), message: format!("{source}") };
        Self::new(kind).caused_by(source)
    }

    pub fn caused_by(self, source: HostError) -> Self {
        self.change(|details| details.source = Some(source.into()))
    }

    pub fn at(self, span: Span) -> Self {
        self.change(|details| details.span = Some(span))
    }

    /// Attaches the text that the span refers to, unless the error has one.
    pub fn in_text(self, text: impl Into<Arc<str>>) -> Self {
        self.change(|details| details.text = details.text.take().or_else(|| Some(text.into())))
    }

    /// Moves the error into a larger text, where its own starts at `offset`.
    pub fn moved(self, offset: u32, text: Arc<str>) -> Self {
        self.change(|details| {
            details.span = details
                .span
                .map(|span| Span { start: span.start + offset, end: span.end + offset });
            details.text = Some(text);
        })
    }

    pub fn in_file(self, path: impl Into<String>) -> Self {
        self.change(|details| details.file = Some(path.into()))
    }

    pub fn in_formula(self, name: impl Into<String>) -> Self {
        self.change(|details| details.formula = Some(name.into()))
    }

    /// For the field `key`, at the end of `path`, which is none of `keys`.
    #[cold]
    pub fn unknown_field(path: &str, key: &str, keys: &mut dyn Iterator<Item = &str>) -> Self {
        Self::new(ErrorKind::unknown_field(path, Suggester::default().nearest(key, keys)))
    }

    pub fn in_row(self, row: usize) -> Self {
        self.change(|details| details.row = Some(row))
    }

    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        self.change(|details| details.hint = Some(hint.into()))
    }

    pub fn with_note(self, note: impl Into<String>) -> Self {
        self.change(|details| details.note = Some(note.into()))
    }
}

impl core::error::Error for Error {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        self.0.source.as_deref().map(|source| source as _)
    }
}

/// Two errors are equal when they have the same kind at the same place in the same text,
/// whichever row of a batch they come from.
impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        (self.kind(), self.span(), self.text()) == (other.kind(), other.span(), other.text())
    }
}

impl Eq for Error {}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        let span = Span::new(fault.span().start, fault.span().end);
        Self::fault(fault.kind(), &Limits::new()).at(span).in_text(fault.text())
    }
}
