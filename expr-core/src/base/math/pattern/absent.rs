//! What stands in for `engine` without the feature `regex`.

use alloc::string::String;

use super::PatternError;
use crate::math::{Budget, Checked};

#[derive(Clone, Debug)]
pub struct Pattern(Never);

#[derive(Clone, Debug)]
enum Never {}

impl Pattern {
    pub fn new(_: &mut Budget, text: &str) -> Result<Self, PatternError> {
        Err(PatternError::Syntax("the feature `regex` is off".into(), 0..text.len()))
    }

    pub fn text(&self) -> &str {
        match self.0 {}
    }
}

pub fn regex_matches(_: &mut Budget, _: &str, pattern: &Pattern) -> Checked<bool> {
    match pattern.0 {}
}

pub fn regex_replace(_: &mut Budget, _: &str, pattern: &Pattern, _: &str) -> Checked<String> {
    match pattern.0 {}
}
