//! The input of a batch.

use alloc::vec::Vec;

use expr_core::{Error, ErrorKind};

/// The values of one variable, for [`Formula::eval_columns`](crate::Formula::eval_columns).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Column<'a> {
    /// One value for each row.
    Rows(&'a [f64]),
    /// The same value in every row.
    Constant(f64),
}

impl<'a> Column<'a> {
    #[inline]
    pub(super) fn constant(self) -> Option<f64> {
        match self {
            Self::Rows(_) => None,
            Self::Constant(value) => Some(value),
        }
    }

    /// Empty for a constant.
    #[inline]
    pub(super) fn rows(self) -> &'a [f64] {
        match self {
            Self::Rows(rows) => rows,
            Self::Constant(_) => &[],
        }
    }

    #[inline]
    pub(super) fn at(self, row: usize) -> f64 {
        self.constant().unwrap_or_else(|| self.rows()[row])
    }
}

impl<'a> From<&'a [f64]> for Column<'a> {
    #[inline]
    fn from(rows: &'a [f64]) -> Self {
        Self::Rows(rows)
    }
}

impl<'a> From<&'a Vec<f64>> for Column<'a> {
    #[inline]
    fn from(rows: &'a Vec<f64>) -> Self {
        Self::Rows(rows)
    }
}

impl From<f64> for Column<'_> {
    #[inline]
    fn from(value: f64) -> Self {
        Self::Constant(value)
    }
}

/// Checks that there is a column for each variable, and a value for each row.
#[inline]
pub(super) fn check<'a, C>(columns: &[C], variables: usize, rows: usize) -> Result<(), Error>
where
    C: Copy + Into<Column<'a>>,
{
    if columns.len() != variables {
        return Err(wrong_count(variables, columns.len()));
    }
    for (index, &column) in columns.iter().enumerate() {
        if let Column::Rows(values) = column.into()
            && values.len() != rows
        {
            return Err(wrong_length(index, rows, values.len()));
        }
    }
    Ok(())
}

#[cold]
fn wrong_count(expected: usize, found: usize) -> Error {
    Error::new(ErrorKind::wrong_value_count(expected, found))
        .with_hint("give one column for each variable")
}

#[cold]
fn wrong_length(column: usize, expected: usize, found: usize) -> Error {
    Error::new(ErrorKind::wrong_column_length(column, expected, found))
}
