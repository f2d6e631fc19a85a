//! Rows that are evaluated one at a time.

use alloc::vec;
use core::{iter, mem};

use expr_core::Error;

use super::BLOCK_ROWS;
use super::column::{Inputs, Outputs};
use crate::compiled::Compiled;

/// Up to this many variables and results, a row is gathered without allocating.
const VALUES_ON_STACK: usize = 24;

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

/// Fills the `rows` rows of the outputs, from the inputs at `first_row` and after.
#[expect(clippy::inline_always, reason = "a short batch needs the kinds of its columns known")]
#[inline(always)]
pub fn eval_all(
    compiled: &Compiled,
    inputs: Inputs<'_>,
    first_row: usize,
    outputs: &mut Outputs<'_, '_>,
    rows: usize,
) -> Result<(), Error> {
    match (compiled.is_infallible(), inputs.len(), &mut *outputs) {
        (true, 1, Outputs::F64([out])) => eval_few_variables::<1>(compiled, inputs, first_row, out),
        (true, 2, Outputs::F64([out])) => eval_few_variables::<2>(compiled, inputs, first_row, out),
        (true, 3, Outputs::F64([out])) => eval_few_variables::<3>(compiled, inputs, first_row, out),
        (true, 4, Outputs::F64([out])) => eval_few_variables::<4>(compiled, inputs, first_row, out),
        _ => {
            let mut first_fault = None;
            eval_some(compiled, inputs, first_row, &mut (0..rows), outputs, &mut first_fault);
            return first_fault.map_or(Ok(()), Err);
        }
    }
    Ok(())
}

/// The loop that a caller of `eval` would write: a loop over the columns costs as much as a short
/// formula does.
#[expect(clippy::inline_always, reason = "a short batch needs the kinds of its columns known")]
#[inline(always)]
fn eval_few_variables<const N: usize>(
    compiled: &Compiled,
    inputs: Inputs<'_>,
    first_row: usize,
    out: &mut [f64],
) {
    let mut values = [0.0; N];
    for (row, result) in (first_row..).zip(out) {
        for (index, value) in values.iter_mut().enumerate() {
            *value = inputs.column(index).at(row);
        }
        *result = compiled.eval_one(&values);
    }
}

/// Fills these rows of the outputs, which must ascend.
pub fn eval_some(
    compiled: &Compiled,
    inputs: Inputs<'_>,
    first_row: usize,
    rows: &mut dyn Iterator<Item = usize>,
    outputs: &mut Outputs<'_, '_>,
    first_fault: &mut Option<Error>,
) {
    let count = inputs.len() + outputs.len();
    let both: &mut [f64] =
        if count <= VALUES_ON_STACK { &mut [0.0; VALUES_ON_STACK] } else { &mut vec![0.0; count] };
    let (values, results) = both[..count].split_at_mut(inputs.len());
    for row in rows {
        for (value, column) in values.iter_mut().zip(inputs.iter()) {
            *value = column.at(first_row + row);
        }
        // Only the first fault is worth the cost of an `Error`.
        if first_fault.is_none() && !compiled.is_infallible() {
            let fault = compiled.try_eval(values, results).err();
            *first_fault = fault.map(|error| error.in_row(first_row + row));
        } else if let [result] = results {
            *result = compiled.eval_one(values);
        } else {
            compiled.eval(values, results);
        }
        outputs.set_row(row, results);
    }
}
