//! A function of the operation table over a block of rows.

use expr_core::ops::{Function, Word};

use super::rows::RowSet;
use super::simd::InstructionSet;
use super::vector_math::VectorFunction;
use super::{BLOCK_ROWS, scan};

#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub scalar: Function,
    pub vector: Option<VectorFunction>,
}

impl Call {
    /// Fills the rows of `out` where `mask` is not 0, and adds those that fault to `suspects`.
    /// The other rows hold anything afterwards. Unused arguments still need a word for each row.
    pub fn apply(
        self,
        vector_math: Option<InstructionSet>,
        arguments: [&[Word]; 2],
        mask: Option<&[f64]>,
        out: &mut [Word],
        suspects: &mut RowSet,
    ) {
        let rows = out.len();
        let mask = mask.map(|mask| &mask[..rows]);
        if let (Some(set), Some(vector)) = (vector_math, self.vector) {
            vector.apply(set, arguments[0], arguments[1], out);
            if !vector.covers_every_number() && scan::any_nan(set, out, mask) {
                let is_active = |row: usize| mask.is_none_or(|mask| mask[row] != 0.0);
                let left = RowList::of(rows, |row| out[row].is_nan() & is_active(row));
                self.on_rows(left.iter(), arguments, out, suspects);
            }
        } else if let Some(mask) = mask {
            let active = RowList::of(rows, |row| mask[row] != 0.0);
            self.on_rows(active.iter(), arguments, out, suspects);
        } else {
            self.on_rows(0..rows, arguments, out, suspects);
        }
    }

    fn on_rows(
        self,
        rows: impl Iterator<Item = usize>,
        arguments: [&[Word]; 2],
        out: &mut [Word],
        suspects: &mut RowSet,
    ) {
        let [a, b] = arguments.map(|words| &words[..out.len()]);
        match self.scalar {
            Function::Float1(function) => rows.for_each(|row| out[row] = function(a[row])),
            Function::Float2(function) => rows.for_each(|row| out[row] = function(a[row], b[row])),
            function => rows.for_each(|row| match function.call([a[row], b[row]]) {
                Ok(word) => out[row] = word,
                Err(_) => suspects.insert(row),
            }),
        }
    }
}

/// Rows chosen without a branch, which scattered rows would mispredict at the cost of a call each.
struct RowList {
    rows: [u16; BLOCK_ROWS],
    count: usize,
}

impl RowList {
    #[inline]
    fn of(rows: usize, is_chosen: impl Fn(usize) -> bool) -> Self {
        let (mut chosen, mut count) = ([0; BLOCK_ROWS], 0);
        for row in 0..rows {
            chosen[count] = row as u16;
            count += usize::from(is_chosen(row));
        }
        Self { rows: chosen, count }
    }

    fn iter(&self) -> impl Iterator<Item = usize> {
        self.rows[..self.count].iter().map(|&row| usize::from(row))
    }
}
