//! From the IR to operations that each fill a block of rows, in linear time.
//!
//! `checks` drops the `strict` checks that later ones imply. `translate` walks the instructions,
//! `pack` puts their arithmetic into passes, and `slots` lets values share scratch memory. After
//! `jit`, `loops` joins runs of passes, and `parameters` stand for constant columns.
//!
//! Both branches of a conditional run, and a select joins them. Inside a branch, whatever is costly
//! or can fault gets a mask: a block with 1 in the rows that take the branch, and 0 elsewhere.

mod checks;
#[cfg(feature = "jit")]
mod loops;
mod pack;
mod parameters;
mod slots;
#[cfg(test)]
mod tests;
mod translate;

use alloc::vec::Vec;
use core::ops::Range;

use expr_core::ir::Program;
use expr_core::ops::Word;

use super::call::Call;
use super::column::{Column, Inputs};
use super::pass::{Shape, Term};
use super::{BLOCK_ROWS, LONE_PASS_ROWS};
#[cfg(feature = "jit")]
use crate::jit::vector::Loops;
use parameters::Parameter;

/// Blocks get shorter to keep the slots within this many words: 256 KiB.
const SCRATCH_WORDS: usize = 32 * 1024;
/// Shorter blocks would be no faster than the scalar engine.
const SHORTEST_BLOCK: usize = 32;

/// The columns that a plan is for.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    pub inputs: Inputs<'a>,
    pub gives_f32: bool,
}

impl Layout<'_> {
    /// Whether every input has rows, of the precision of the outputs.
    pub fn is_uniform(self) -> bool {
        self.inputs.iter().all(|column| match column {
            Column::Rows(_) => !self.gives_f32,
            Column::RowsF32(_) => self.gives_f32,
            Column::Constant(_) => false,
        })
    }
}

#[derive(Default)]
pub struct Plan {
    pub ops: Vec<BlockOp>,
    operands: Vec<Term<Buffer>>,
    /// How many blocks of scratch memory the operations use.
    pub slots: usize,
    parameters: Vec<Parameter>,
    #[cfg(feature = "jit")]
    pub loops: Option<Loops>,
}

/// Where a block of words is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Buffer {
    /// The values of a term that is a constant, which is then its scale.
    Ones,
    Column(u32),
    /// Until `slots` has run, a slot has the number of the operation that writes it.
    Slot(u32),
    Output(u32),
}

impl Buffer {
    #[inline]
    pub fn output(self) -> Option<usize> {
        if let Self::Output(index) = self { Some(index as usize) } else { None }
    }
}

#[derive(Clone, Debug)]
pub struct BlockOp {
    pub task: Task,
    operands: Range<u32>,
    /// `None` for all rows.
    pub mask: Option<Buffer>,
    /// Never a buffer that the operation reads.
    pub result: Option<Buffer>,
}

/// Only a pass applies its operands' scales and offsets. Ints stay out of passes, since arithmetic
/// would change those whose bits are a NaN's.
#[derive(Clone, Copy, Debug)]
pub enum Task {
    Pass(Shape),
    Fill(Word),
    /// Fills the block with the parameter at this index.
    Parameter(u32),
    /// Reads the input column at this index, which is of `f32`.
    Widen(u32),
    /// Rounds the operand into an output of `f32`.
    Narrow,
    Call(Call),
    /// `[flag, if_true, if_false]`
    SelectInt,
    /// `[index, items…]`, of which the items may be constants.
    Pick,
    /// Marks the rows where the operand is not finite as suspects.
    Check,
    /// Goes on at this operation if the mask has no row.
    Skip {
        to: u32,
    },
    /// Runs one of the plan's loops. The operands are its streams, and it writes the last of them.
    #[cfg(feature = "jit")]
    Fused {
        index: u32,
        writes: u32,
    },
}

impl Plan {
    /// It holds the values of the constant columns. There is no plan for a formula that calls the
    /// host or `rand`, or that has too many values alive at once.
    pub fn new(program: &Program, layout: Layout<'_>) -> Option<Self> {
        let (plan, outputs) = translate::translate(program, layout, false)?;
        plan.with_slots(outputs)
    }

    /// A plan with generated loops and parameters. `None` also if loops cannot be made here.
    #[cfg(feature = "jit")]
    pub fn fused(program: &Program, layout: Layout<'_>) -> Option<Self> {
        let (passes, outputs) = translate::translate(program, layout, true)?;
        let (plan, graphs) = loops::fuse(&passes, &outputs);
        let plan = plan.with_slots(outputs)?;
        let loops = if graphs.is_empty() { None } else { Some(Loops::new(graphs)?) };
        Some(Self { loops, parameters: passes.parameters, ..plan })
    }

    /// Computes the parameters for columns of the plan's kinds. Gives whether the plan serves them.
    #[cfg(feature = "jit")]
    pub fn bind(&self, inputs: Inputs<'_>, values: &mut Vec<Word>) -> bool {
        parameters::evaluate(&self.parameters, inputs, values)
    }

    fn with_slots(mut self, outputs: Vec<Option<Buffer>>) -> Option<Self> {
        slots::assign(&mut self, outputs);
        (self.slots <= SCRATCH_WORDS / SHORTEST_BLOCK).then_some(self)
    }

    pub fn block_rows(&self) -> usize {
        match self.ops[..] {
            [BlockOp { task: Task::Pass(_), .. }] => LONE_PASS_ROWS,
            // One loop has no scratch memory to bound.
            #[cfg(feature = "jit")]
            [BlockOp { task: Task::Fused { .. }, .. }] => usize::MAX,
            _ => (SCRATCH_WORDS / self.slots.next_power_of_two()).min(BLOCK_ROWS),
        }
    }

    #[inline]
    pub fn operands(&self, op: &BlockOp) -> &[Term<Buffer>] {
        &self.operands[op.operand_range()]
    }

    /// Adds an operation that has no result yet.
    fn push(
        &mut self,
        task: Task,
        operands: &[Term<Buffer>],
        mask: Option<Buffer>,
    ) -> &mut BlockOp {
        let (index, start) = (self.ops.len(), self.operands.len() as u32);
        self.operands.extend(operands);
        let operands = start..self.operands.len() as u32;
        self.ops.push(BlockOp { task, operands, mask, result: None });
        &mut self.ops[index]
    }

    /// Adds an operation that writes a new slot, numbered like the operation.
    fn compute(&mut self, task: Task, operands: &[Term<Buffer>], mask: Option<Buffer>) -> Buffer {
        let slot = Buffer::Slot(self.ops.len() as u32);
        *self.push(task, operands, mask).result.insert(slot)
    }
}

impl BlockOp {
    #[inline]
    fn operand_range(&self) -> Range<usize> {
        self.operands.start as usize..self.operands.end as usize
    }
}

impl Term<Buffer> {
    const fn of(word: Word) -> Self {
        Self { scale: word, ..Self::plain(Buffer::Ones) }
    }

    #[inline]
    pub fn constant(&self) -> Option<Word> {
        (self.values == Buffer::Ones).then_some(self.scale)
    }
}
