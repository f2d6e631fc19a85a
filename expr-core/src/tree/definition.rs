//! A constant or function of a formula file.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{Parameter, Tree};
use crate::span::Span;
use crate::{Error, Value, Warning};

#[derive(Debug)]
pub struct Definition {
    pub name: String,
    /// Where the name stands in the file.
    pub name_span: Span,
    /// The lines of the comment above it, without their markers.
    pub doc: Vec<String>,
    pub parameters: Vec<Parameter>,
    /// The value, if it is a constant.
    pub value: Option<Value>,
    /// The body, checked and expanded. Its variables are the parameters and constants.
    pub tree: Tree,
    /// For each name of the tree, the parameter that it is, or that it is a field of.
    pub bindings: Vec<Option<u32>>,
    /// They point into the file.
    pub warnings: Vec<Warning>,
    /// Where the body starts in the file.
    pub(crate) body_start: u32,
    pub(crate) file_text: Arc<str>,
}

impl Definition {
    /// Moves an error from the body's text to its place in the file.
    pub fn in_file_text(&self, error: Error) -> Error {
        error.moved(self.body_start, Arc::clone(&self.file_text))
    }

    /// Points an error at the name in the file.
    pub fn blame_name(&self, error: Error) -> Error {
        error.at(self.name_span).in_text(Arc::clone(&self.file_text))
    }
}
