//! The columns that a batch reads and writes.

use alloc::vec::Vec;
use core::ops::Range;

use expr_core::{Error, ErrorKind};

use crate::compiled::Compiled;

/// The values of one variable, for [`Formula::eval_columns`](crate::Formula::eval_columns).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Column<'a> {
    /// One value for each row.
    Rows(&'a [f64]),
    /// The same value in every row.
    Constant(f64),
    /// One value for each row, which is widened to `f64` as it is read.
    RowsF32(&'a [f32]),
}

impl Column<'_> {
    /// `None` for a constant.
    #[inline]
    fn len(self) -> Option<usize> {
        match self {
            Self::Rows(rows) => Some(rows.len()),
            Self::RowsF32(rows) => Some(rows.len()),
            Self::Constant(_) => None,
        }
    }

    #[inline]
    pub(super) fn at(self, row: usize) -> f64 {
        match self {
            Self::Rows(rows) => rows[row],
            Self::RowsF32(rows) => rows[row].into(),
            Self::Constant(value) => value,
        }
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

/// A column for each variable, as the caller gave them.
#[derive(Clone, Copy)]
pub(crate) enum Inputs<'a> {
    F64(&'a [&'a [f64]]),
    F32(&'a [&'a [f32]]),
    Mixed(&'a [Column<'a>]),
}

impl<'a> Inputs<'a> {
    #[inline]
    pub(super) fn len(self) -> usize {
        match self {
            Self::F64(columns) => columns.len(),
            Self::F32(columns) => columns.len(),
            Self::Mixed(columns) => columns.len(),
        }
    }

    #[inline]
    pub(super) fn column(self, index: usize) -> Column<'a> {
        match self {
            Self::F64(columns) => Column::Rows(columns[index]),
            Self::F32(columns) => Column::RowsF32(columns[index]),
            Self::Mixed(columns) => columns[index],
        }
    }

    #[inline]
    pub(super) fn iter(self) -> impl Iterator<Item = Column<'a>> {
        (0..self.len()).map(move |index| self.column(index))
    }
}

/// A column for each result.
pub(crate) enum Outputs<'a, 'b> {
    F64(&'a mut [&'b mut [f64]]),
    F32(&'a mut [&'b mut [f32]]),
}

impl Outputs<'_, '_> {
    #[inline]
    pub(super) fn len(&self) -> usize {
        match self {
            Self::F64(columns) => columns.len(),
            Self::F32(columns) => columns.len(),
        }
    }

    #[inline]
    fn rows_of(&self, index: usize) -> usize {
        match self {
            Self::F64(columns) => columns[index].len(),
            Self::F32(columns) => columns[index].len(),
        }
    }

    #[inline]
    pub(super) fn set_row(&mut self, row: usize, results: &[f64]) {
        match self {
            Self::F64(columns) => columns.iter_mut().zip(results).for_each(|(to, &x)| to[row] = x),
            Self::F32(columns) => {
                columns.iter_mut().zip(results).for_each(|(to, &x)| to[row] = x as f32);
            }
        }
    }
}

/// Some rows of a batch.
pub(super) struct Block<'a> {
    pub inputs: Inputs<'a>,
    /// The row of the inputs that goes with row 0 of the outputs. Threads get a part of those each.
    pub first_row: usize,
    /// In the outputs.
    pub rows: Range<usize>,
}

impl<'a> Block<'a> {
    /// Just these rows of a column.
    #[inline]
    pub fn column(&self, index: u32) -> Column<'a> {
        let rows = self.first_row + self.rows.start..self.first_row + self.rows.end;
        match self.inputs.column(index as usize) {
            Column::Rows(values) => Column::Rows(&values[rows]),
            Column::RowsF32(values) => Column::RowsF32(&values[rows]),
            constant => constant,
        }
    }
}

/// Checks that there is a column for each variable and each result, and gives their one length.
#[expect(clippy::inline_always, reason = "a short batch needs the kinds of its columns known")]
#[inline(always)]
pub(super) fn check(
    compiled: &Compiled,
    inputs: Inputs<'_>,
    outputs: &Outputs<'_, '_>,
) -> Result<usize, Error> {
    compiled.check_counts(inputs.len(), outputs.len()).map_err(about_columns)?;
    let rows = match outputs.len() {
        0 => inputs.iter().find_map(Column::len).unwrap_or(0),
        _ => outputs.rows_of(0),
    };
    for index in 1..outputs.len() {
        if outputs.rows_of(index) != rows {
            return Err(Error::new(ErrorKind::wrong_result_length(
                index,
                rows,
                outputs.rows_of(index),
            )));
        }
    }
    for index in 0..inputs.len() {
        let found = inputs.column(index).len().unwrap_or(rows);
        if found != rows {
            return Err(Error::new(ErrorKind::wrong_column_length(index, rows, found)));
        }
    }
    Ok(rows)
}

#[cold]
fn about_columns(error: Error) -> Error {
    let hint = match error.kind() {
        ErrorKind::WrongValueCount { .. } => "give one column for each variable",
        _ => "give one output column for each result",
    };
    error.with_hint(hint)
}
