//! All that validation finds wrong with a formula.

use alloc::vec::{self, Vec};
use core::ops::Deref;
use core::{fmt, slice};

use expr_core::Error;

/// One error or more, in order of position, from [`validate`](crate::Expression::validate).
///
/// It dereferences to a slice. `{}` writes a line for each error, and `{:#}` adds their carets.
/// Where `?` needs one [`Error`], it becomes the first.
#[derive(Clone, PartialEq, Eq)]
pub struct Errors(pub(crate) Vec<Error>);

impl Deref for Errors {
    type Target = [Error];

    fn deref(&self) -> &[Error] {
        &self.0
    }
}

impl IntoIterator for Errors {
    type Item = Error;
    type IntoIter = vec::IntoIter<Error>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a> IntoIterator for &'a Errors {
    type Item = &'a Error;
    type IntoIter = slice::Iter<'a, Error>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl From<Errors> for Error {
    fn from(mut errors: Errors) -> Self {
        errors.0.swap_remove(0)
    }
}

impl fmt::Display for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, error) in self.iter().enumerate() {
            if index > 0 {
                f.write_str(if f.alternate() { "\n\n" } else { "\n" })?;
            }
            fmt::Display::fmt(error, f)?;
        }
        Ok(())
    }
}

impl fmt::Debug for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:#}")
    }
}

impl core::error::Error for Errors {}
