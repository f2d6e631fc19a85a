//! Runs a plan, one block of rows after another.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::Error;
use expr_core::ops::{Word, word_to_int};

use super::pass::{self, Term};
use super::plan::{Place, Plan, Step, Task};
use super::rows::{self, RowSet};
use super::simd::InstructionSet;
use super::{BLOCK_ROWS, Column, LONE_PASS_ROWS};
use crate::Formula;

/// The floats in a cache line. A vector that straddles two lines costs two accesses.
const LINE: usize = 8;
/// From here on, a short first block that brings the output to the start of a line pays off.
const FEWEST_ROWS_TO_ALIGN: usize = 4 * BLOCK_ROWS;

#[repr(align(64))]
struct Aligned([f64; LONE_PASS_ROWS]);

static ONES: Aligned = Aligned([1.0; LONE_PASS_ROWS]);

/// A plan with its scratch memory.
pub struct Blocks<'a> {
    formula: &'a Formula,
    plan: &'a Plan,
    set: InstructionSet,
    /// The rows in a block, and so the distance between slots.
    stride: usize,
    scratch: Vec<Word>,
    /// Rows of the current block that may have faulted.
    suspects: RowSet,
}

impl<'a> Blocks<'a> {
    /// Allocates for no more than `rows` rows at a time.
    pub fn new(formula: &'a Formula, plan: &'a Plan, rows: usize) -> Self {
        let stride = rows.clamp(1, plan.block_rows()).next_multiple_of(LINE);
        let words = if plan.slots == 0 { 0 } else { plan.slots * stride + LINE };
        let set = formula.batch_settings.instruction_set.unwrap_or_else(InstructionSet::best);
        Self { formula, plan, set, stride, scratch: vec![0.0; words], suspects: RowSet::default() }
    }

    /// Fills `out`, whose first row is row `start` of the columns.
    pub fn eval<'c, C: Copy + Into<Column<'c>>>(
        &mut self,
        columns: &[C],
        mut start: usize,
        out: &mut [f64],
    ) -> Result<(), Error> {
        let mut first_fault = None;
        // Large allocations tend to start alike within a line, so this often aligns the columns too.
        let lead = if out.len() >= FEWEST_ROWS_TO_ALIGN { rows_to_next_line(out) } else { 0 };
        let (head, rest) = out.split_at_mut(lead);
        for out in head.chunks_mut(self.stride).chain(rest.chunks_mut(self.stride)) {
            self.run_steps(|index| &columns[index].into().rows()[start..], out);
            if !self.suspects.is_empty() {
                let suspects = self.suspects.drain();
                rows::eval_some(self.formula, columns, start, suspects, out, &mut first_fault);
            }
            start += out.len();
        }
        first_fault.map_or(Ok(()), Err)
    }

    fn run_steps<'c>(&mut self, column: impl Fn(usize) -> &'c [f64], out: &mut [f64]) {
        let (set, stride, rows) = (self.set, self.stride, out.len());
        let vector_math = self.formula.batch_settings.vector_math.then_some(set);
        let padding = rows_to_next_line(&self.scratch);
        let scratch = self.scratch.get_mut(padding..).unwrap_or_default();

        let mut next = 0;
        while let Some(step) = self.plan.steps.get(next) {
            next += 1;
            let (memory, result) = Memory::split(scratch, stride, out, step.result);
            let read = |place| match place {
                Place::Ones => &ONES.0[..],
                Place::Column(index) => column(index as usize),
                Place::Slot(slot) => memory.slot(slot as usize),
                Place::Output => memory.output,
            };
            let Step { task, mask, .. } = *step;
            let operands = self.plan.operands(step);
            match task {
                Task::Pass(shape) => {
                    let mut terms = [Term::plain(&[][..]); 4];
                    for (term, &Term { values, scale, offset }) in terms.iter_mut().zip(operands) {
                        *term = Term { values: read(values), scale, offset };
                    }
                    shape.apply(set, &terms, result);
                }
                Task::Fill(word) => result.fill(word),
                Task::Call(call) => {
                    let place = |index| {
                        operands.get(index).map_or(Place::Ones, |term: &Term<_>| term.values)
                    };
                    let arguments = [0, 1, 2].map(|index| read(place(index)));
                    call.apply(vector_math, arguments, mask.map(read), result, &mut self.suspects);
                }
                Task::Pick => pick(operands, read, result),
                Task::Check => {
                    let values = &read(operands[0].values)[..rows];
                    if !pass::all_finite(set, values) {
                        let mask = read(mask.unwrap_or(Place::Ones));
                        (0..rows)
                            .filter(|&row| !values[row].is_finite() && mask[row] != 0.0)
                            .for_each(|row| self.suspects.insert(row));
                    }
                }
                Task::Skip { to } => {
                    if is_all_zero(&read(mask.unwrap_or(Place::Ones))[..rows]) {
                        next = to as usize;
                    }
                }
            }
        }
    }
}

/// All that a step may read: everything but the place that it writes.
struct Memory<'a> {
    below: &'a [Word],
    above: &'a [Word],
    stride: usize,
    output: &'a [f64],
}

impl<'a> Memory<'a> {
    #[inline]
    fn split(
        scratch: &'a mut [Word],
        stride: usize,
        out: &'a mut [f64],
        result: Option<Place>,
    ) -> (Self, &'a mut [Word]) {
        match result {
            Some(Place::Slot(slot)) => {
                let (below, rest) = scratch.split_at_mut(slot as usize * stride);
                let (result, above) = rest.split_at_mut(stride);
                (Self { below, above, stride, output: out }, &mut result[..out.len()])
            }
            Some(Place::Output) => (Self { below: scratch, above: &[], stride, output: &[] }, out),
            _ => (Self { below: scratch, above: &[], stride, output: out }, &mut []),
        }
    }

    #[inline]
    fn slot(&self, slot: usize) -> &'a [Word] {
        let start = slot * self.stride;
        match start.checked_sub(self.below.len()) {
            None => &self.below[start..],
            Some(past) => &self.above[past - self.stride..],
        }
    }
}

fn pick<'a>(operands: &[Term<Place>], read: impl Fn(Place) -> &'a [Word], out: &mut [Word]) {
    let items = &operands[1..];
    for (row, (result, &index)) in out.iter_mut().zip(read(operands[0].values)).enumerate() {
        // A row that has faulted, or is outside its branch, may hold any index.
        if let Some(item) = items.get(word_to_int(index) as usize) {
            *result = item.constant().unwrap_or_else(|| read(item.values)[row]);
        }
    }
}

fn rows_to_next_line(rows: &[f64]) -> usize {
    rows.as_ptr().align_offset(align_of::<Aligned>()).min(LINE)
}

fn is_all_zero(mask: &[f64]) -> bool {
    mask.chunks(32).all(|rows| rows.iter().fold(0, |bits, row| bits | row.to_bits()) == 0)
}
