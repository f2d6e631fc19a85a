//! Regular expressions. Without the feature `regex`, none can be made.

#[cfg_attr(not(feature = "regex"), path = "absent.rs")]
mod engine;

use alloc::string::String;
use core::ops::Range;

pub use engine::{Pattern, regex_matches, regex_replace};

use crate::FaultKind;

#[derive(Clone, Debug)]
pub enum PatternError {
    /// What is wrong, and in which bytes of the pattern.
    Syntax(String, Range<usize>),
    Limit(FaultKind),
}

impl From<PatternError> for FaultKind {
    fn from(error: PatternError) -> Self {
        match error {
            PatternError::Syntax(..) => Self::InvalidPattern,
            PatternError::Limit(kind) => kind,
        }
    }
}
