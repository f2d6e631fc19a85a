//! Runs a plan, one block of rows after another.

use alloc::vec;
use alloc::vec::Vec;
use core::mem;

use expr_core::Error;
use expr_core::ops::{Word, word_to_int};

use super::column::{Block, Column, Inputs, Outputs};
#[cfg(feature = "jit")]
use super::fused::LoopRunner;
use super::pass::Term;
use super::plan::{BlockOp, Buffer, Plan, Task};
use super::rows::{self, RowSet};
use super::simd::InstructionSet;
use super::{BLOCK_ROWS, LONE_PASS_ROWS, scan};
use crate::compiled::Compiled;

/// The `f64`s in a cache line. A vector that straddles two lines costs two accesses.
const LINE: usize = 8;
/// From here on, a short first block that brings the output to the start of a line pays off.
const FEWEST_ROWS_TO_ALIGN: usize = 4 * BLOCK_ROWS;

#[repr(align(64))]
struct Aligned([f64; LONE_PASS_ROWS]);

static ONES: Aligned = Aligned([1.0; LONE_PASS_ROWS]);

/// A plan with its scratch memory.
pub struct Blocks<'a> {
    compiled: &'a Compiled,
    plan: &'a Plan,
    parameters: &'a [Word],
    set: InstructionSet,
    uses_vector_math: bool,
    /// The rows in a block, and so the distance between slots.
    stride: usize,
    scratch: Vec<Word>,
    /// Rows of the current block that may have faulted.
    suspects: RowSet,
    #[cfg(feature = "jit")]
    loop_runner: LoopRunner,
}

impl<'a> Blocks<'a> {
    /// Allocates for no more than `rows` rows at a time.
    pub fn new(
        compiled: &'a Compiled,
        plan: &'a Plan,
        parameters: &'a [Word],
        set: InstructionSet,
        uses_vector_math: bool,
        rows: usize,
    ) -> Self {
        let stride = rows.clamp(1, plan.block_rows()).next_multiple_of(LINE);
        let words = if plan.slots == 0 { 0 } else { plan.slots * stride + LINE };
        Self {
            compiled,
            plan,
            parameters,
            set,
            uses_vector_math,
            stride,
            scratch: vec![0.0; words],
            suspects: RowSet::default(),
            #[cfg(feature = "jit")]
            loop_runner: LoopRunner::default(),
        }
    }

    /// Fills the `rows` rows of the outputs, from the inputs at `first_row` and after.
    pub fn eval(
        &mut self,
        inputs: Inputs<'_>,
        first_row: usize,
        outputs: &mut Outputs<'_, '_>,
        rows: usize,
    ) -> Result<(), Error> {
        // Large allocations tend to start alike within a line, so this often aligns all columns.
        let lead = match outputs {
            _ if rows < FEWEST_ROWS_TO_ALIGN => 0,
            Outputs::F64(all) => all.first().map_or(0, |first| rows_to_next_line(first)),
            Outputs::F32(all) => all.first().map_or(0, |first| rows_to_next_line(first)),
        };
        let mut block = Block { inputs, first_row, rows: 0..0 };
        let mut first_fault = None;
        while block.rows.end < rows {
            let start = block.rows.end;
            let end = if start < lead { lead } else { rows };
            block.rows = start..end.min(start + self.stride);
            self.run_block(&block, outputs);
            if !self.suspects.is_empty() {
                let suspects = &mut self.suspects.drain().map(|row| start + row);
                rows::eval_some(
                    self.compiled,
                    inputs,
                    first_row,
                    suspects,
                    outputs,
                    &mut first_fault,
                );
            }
        }
        first_fault.map_or(Ok(()), Err)
    }

    fn run_block(&mut self, block: &Block<'_>, outputs: &mut Outputs<'_, '_>) {
        let (set, stride, rows) = (self.set, self.stride, block.rows.len());
        let padding = rows_to_next_line(&self.scratch);
        let scratch = self.scratch.get_mut(padding..).unwrap_or_default();

        let mut next = 0;
        while let Some(op) = self.plan.ops.get(next) {
            next += 1;
            let BlockOp { task, mask, result, .. } = *op;
            let operands = self.plan.operands(op);
            #[cfg(feature = "jit")]
            if let (Task::Fused { index, .. }, Some(loops)) = (task, &self.plan.loops) {
                self.loop_runner.run(
                    (loops, index as usize),
                    operands,
                    self.parameters,
                    block,
                    (scratch, stride),
                    outputs,
                );
                continue;
            }

            // An output is taken out of its list while it is written, so that the others can be read.
            let (wide, narrow): (&mut [_], &mut [_]) = match outputs {
                Outputs::F64(all) => (all, &mut []),
                Outputs::F32(all) => (&mut [], all),
            };
            let output = result.and_then(Buffer::output);
            let taken = output.and_then(|at| wide.get_mut(at)).map(mem::take).unwrap_or_default();
            let (below, written, above): (&[_], &mut [_], &[_]) = match result {
                Some(Buffer::Slot(slot)) => {
                    let (below, rest) = scratch.split_at_mut(slot as usize * stride);
                    let (written, above) = rest.split_at_mut(stride);
                    (below, &mut written[..rows], above)
                }
                _ => (scratch, taken.get_mut(block.rows.clone()).unwrap_or_default(), &[]),
            };
            let memory = Memory { below, above, stride, block, outputs: wide };
            let read = |buffer| memory.read(buffer);
            let operand =
                |index: usize| read(operands.get(index).map_or(Buffer::Ones, |term| term.values));

            match task {
                Task::Pass(shape) => {
                    let mut terms = [Term::plain(&[][..]); 4];
                    for (term, &Term { values, scale, offset }) in terms.iter_mut().zip(operands) {
                        *term = Term { values: read(values), scale, offset };
                    }
                    shape.apply(set, &terms, written);
                }
                Task::Fill(word) => written.fill(word),
                Task::Parameter(index) => written.fill(self.parameters[index as usize]),
                Task::Widen(column) => {
                    let Column::RowsF32(values) = block.column(column) else {
                        unreachable!("the plan is for these columns");
                    };
                    scan::widen(set, values, written);
                }
                Task::Narrow => {
                    let column =
                        &mut narrow[output.expect("it writes an output")][block.rows.clone()];
                    scan::narrow(set, operand(0), column);
                }
                Task::Call(call) => {
                    let (vector_math, arguments) =
                        (self.uses_vector_math.then_some(set), [operand(0), operand(1)]);
                    call.apply(vector_math, arguments, mask.map(read), written, &mut self.suspects);
                }
                Task::SelectInt => select_ints([0, 1, 2].map(operand), written),
                Task::Pick => pick(operands, read, written),
                Task::Check => {
                    let mask = read(mask.unwrap_or(Buffer::Ones));
                    check(set, &operand(0)[..rows], mask, &mut self.suspects);
                }
                Task::Skip { to } => {
                    if is_all_zero(&read(mask.unwrap_or(Buffer::Ones))[..rows]) {
                        next = to as usize;
                    }
                }
                #[cfg(feature = "jit")]
                Task::Fused { .. } => unreachable!("a plan that has this task has its loops"),
            }
            if let Some(column) = output.and_then(|at| wide.get_mut(at)) {
                *column = taken;
            }
        }
    }
}

/// All that an operation may read: everything but the buffer that it writes.
struct Memory<'a, 'b> {
    /// The slots before the one that is written, if one is, and those after it.
    below: &'a [Word],
    above: &'a [Word],
    stride: usize,
    block: &'a Block<'a>,
    outputs: &'a [&'b mut [f64]],
}

impl<'a> Memory<'a, '_> {
    /// The block's rows, and maybe more.
    #[inline]
    fn read(&self, buffer: Buffer) -> &'a [Word] {
        match buffer {
            Buffer::Ones => &ONES.0,
            Buffer::Column(index) => match self.block.column(index) {
                Column::Rows(values) => values,
                _ => unreachable!("the plan is for these columns"),
            },
            Buffer::Slot(slot) => {
                let start = slot as usize * self.stride;
                match start.checked_sub(self.below.len()) {
                    None => &self.below[start..],
                    Some(past) => &self.above[past - self.stride..],
                }
            }
            Buffer::Output(index) => &self.outputs[index as usize][self.block.rows.start..],
        }
    }
}

fn select_ints([flags, if_true, if_false]: [&[Word]; 3], out: &mut [Word]) {
    for (((result, &flag), &a), &b) in out.iter_mut().zip(flags).zip(if_true).zip(if_false) {
        *result = if flag == 0.0 { b } else { a };
    }
}

fn pick<'a>(operands: &[Term<Buffer>], read: impl Fn(Buffer) -> &'a [Word], out: &mut [Word]) {
    let items = &operands[1..];
    for (row, (result, &index)) in out.iter_mut().zip(read(operands[0].values)).enumerate() {
        // A row that has faulted, or is outside its branch, may hold any index.
        if let Some(item) = items.get(word_to_int(index) as usize) {
            *result = item.constant().unwrap_or_else(|| read(item.values)[row]);
        }
    }
}

/// Adds the rows of the mask that are NaN or infinite to `suspects`.
fn check(set: InstructionSet, values: &[f64], mask: &[f64], suspects: &mut RowSet) {
    if !scan::all_finite(set, values) {
        let rows = (0..values.len()).filter(|&row| !values[row].is_finite() && mask[row] != 0.0);
        rows.for_each(|row| suspects.insert(row));
    }
}

fn rows_to_next_line<T>(rows: &[T]) -> usize {
    rows.as_ptr().align_offset(align_of::<Aligned>()).min(align_of::<Aligned>() / size_of::<T>())
}

fn is_all_zero(mask: &[f64]) -> bool {
    mask.chunks(32).all(|rows| rows.iter().fold(0, |bits, row| bits | row.to_bits()) == 0)
}
