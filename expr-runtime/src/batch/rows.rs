//! Rows that go one at a time through the scalar engine.

use alloc::vec;
use core::{iter, mem};

use expr_core::Error;

use super::{BLOCK_ROWS, Column};
use crate::Formula;

/// Up to this many variables, a row is gathered without allocating.
const VALUES_ON_STACK: usize = 16;

/// Some of the rows of a block.
#[derive(Debug, Default)]
pub struct RowSet([u64; BLOCK_ROWS / 64]);

impl RowSet {
    #[inline]
    pub fn insert(&mut self, row: usize) {
        self.0[row / 64] |= 1 << (row % 64);
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&bits| bits == 0)
    }

    /// Takes the rows out, in ascending order.
    pub fn drain(&mut self) -> impl Iterator<Item = usize> {
        self.0.iter_mut().enumerate().flat_map(|(word, bits)| {
            let mut bits = mem::take(bits);
            iter::from_fn(move || {
                let lowest = bits.trailing_zeros() as usize;
                bits &= bits.checked_sub(1)?;
                Some(word * 64 + lowest)
            })
        })
    }
}

/// Fills `out`, whose first row is row `start` of the columns.
#[inline]
pub fn eval_all<'a, C: Copy + Into<Column<'a>>>(
    formula: &Formula,
    columns: &[C],
    start: usize,
    out: &mut [f64],
) -> Result<(), Error> {
    match (formula.is_infallible(), columns) {
        (true, &[a]) => eval_narrow(formula, [a], start, out),
        (true, &[a, b]) => eval_narrow(formula, [a, b], start, out),
        (true, &[a, b, c]) => eval_narrow(formula, [a, b, c], start, out),
        (true, &[a, b, c, d]) => eval_narrow(formula, [a, b, c, d], start, out),
        _ => {
            let mut first_fault = None;
            eval_some(formula, columns, start, 0..out.len(), out, &mut first_fault);
            return first_fault.map_or(Ok(()), Err);
        }
    }
    Ok(())
}

/// The loop that a caller of `eval` would write: a loop over the columns costs as much as a short
/// formula does.
#[inline]
fn eval_narrow<'a, C: Copy + Into<Column<'a>>, const N: usize>(
    formula: &Formula,
    columns: [C; N],
    start: usize,
    out: &mut [f64],
) {
    for (row, result) in (start..).zip(out) {
        *result = formula.eval(&columns.map(|column| column.into().at(row)));
    }
}

/// Fills these rows of `out`, which must ascend.
pub fn eval_some<'a, C: Copy + Into<Column<'a>>>(
    formula: &Formula,
    columns: &[C],
    start: usize,
    rows: impl Iterator<Item = usize>,
    out: &mut [f64],
    first_fault: &mut Option<Error>,
) {
    let (mut on_stack, mut on_heap);
    let values = if columns.len() <= VALUES_ON_STACK {
        on_stack = [0.0; VALUES_ON_STACK];
        &mut on_stack[..columns.len()]
    } else {
        on_heap = vec![0.0; columns.len()];
        &mut on_heap[..]
    };
    for row in rows {
        for (value, &column) in values.iter_mut().zip(columns) {
            *value = column.into().at(start + row);
        }
        // Only the first fault is worth the cost of an `Error`.
        out[row] = if first_fault.is_some() || formula.is_infallible() {
            formula.eval(values)
        } else {
            formula.try_eval(values).unwrap_or_else(|error| {
                *first_fault = Some(error.in_row(start + row));
                f64::NAN
            })
        };
    }
}
