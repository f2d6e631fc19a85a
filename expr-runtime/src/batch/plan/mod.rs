//! From the IR to steps that each fill a block of rows, in loops whose time is linear.
//!
//! `checks` drops the `strict` checks that later ones imply. `translate` walks the instructions,
//! `fuse` packs their arithmetic into passes, and `slots` lets values share scratch memory.
//!
//! Both branches of a conditional run, and a select joins them. Inside a branch, whatever is costly
//! or can fault gets a mask: a block with 1 in the rows that take the branch, and 0 elsewhere.

mod checks;
mod fuse;
mod slots;
#[cfg(test)]
mod tests;
mod translate;

use alloc::vec::Vec;
use core::ops::Range;

use expr_core::ir::Program;
use expr_core::ops::Word;

use super::call::Call;
use super::pass::{Shape, Term};
use super::{BLOCK_ROWS, LONE_PASS_ROWS};

/// Blocks get shorter to keep the slots within this many words: 256 KiB.
const SCRATCH_WORDS: usize = 32 * 1024;
/// Shorter blocks would be no faster than the scalar engine.
const SHORTEST_BLOCK: usize = 32;

#[derive(Debug, Default)]
pub struct Plan {
    pub steps: Vec<Step>,
    operands: Vec<Term<Place>>,
    /// How many blocks of scratch memory the steps use.
    pub slots: usize,
}

/// Where a block of words is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// The values of a term that is a constant, which is then its scale.
    Ones,
    Column(u32),
    /// Until `slots` has run, each step writes a slot of its own.
    Slot(u32),
    Output,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub task: Task,
    operands: Range<u32>,
    /// `None` for all rows.
    pub mask: Option<Place>,
    /// Never a place that the step reads.
    pub result: Option<Place>,
}

/// Only a pass applies its operands' scales and offsets. Ints stay out of passes, since arithmetic
/// would change those whose bits are a NaN's.
#[derive(Clone, Copy, Debug)]
pub enum Task {
    Pass(Shape),
    Fill(Word),
    Call(Call),
    /// `[index, items…]`, of which the items may be constants.
    Pick,
    /// Marks the rows where the operand is not finite as suspects.
    Check,
    /// Goes on at this step if the mask has no row.
    Skip {
        to: u32,
    },
}

impl Plan {
    /// `constant` gives the value of each input that is the same in all rows. There is no plan for
    /// a formula that calls the host or `rand`, or that has too many values alive at once.
    pub fn new(program: &Program, constant: &dyn Fn(usize) -> Option<f64>) -> Option<Self> {
        let (mut plan, result) = translate::translate(program, constant)?;
        slots::assign(&mut plan, result);
        (plan.slots <= SCRATCH_WORDS / SHORTEST_BLOCK).then_some(plan)
    }

    pub fn block_rows(&self) -> usize {
        if let [Step { task: Task::Pass(_), .. }] = self.steps[..] {
            return LONE_PASS_ROWS;
        }
        (SCRATCH_WORDS / self.slots.next_power_of_two()).min(BLOCK_ROWS)
    }

    #[inline]
    pub fn operands(&self, step: &Step) -> &[Term<Place>] {
        &self.operands[step.operand_range()]
    }

    /// Adds a step that gives no value.
    fn push(&mut self, task: Task, operands: &[Term<Place>], mask: Option<Place>) {
        let start = self.operands.len() as u32;
        self.operands.extend(operands);
        self.steps.push(Step {
            task,
            operands: start..self.operands.len() as u32,
            mask,
            result: None,
        });
    }

    /// Adds a step that writes a new slot, numbered like the step.
    fn compute(&mut self, task: Task, operands: &[Term<Place>], mask: Option<Place>) -> Place {
        let index = self.steps.len();
        self.push(task, operands, mask);
        *self.steps[index].result.insert(Place::Slot(index as u32))
    }
}

impl Step {
    #[inline]
    fn operand_range(&self) -> Range<usize> {
        self.operands.start as usize..self.operands.end as usize
    }
}

impl Term<Place> {
    const fn of(word: Word) -> Self {
        Self { scale: word, ..Self::plain(Place::Ones) }
    }

    #[inline]
    pub fn constant(&self) -> Option<Word> {
        (self.values == Place::Ones).then_some(self.scale)
    }
}
