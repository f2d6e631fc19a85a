//! Everything that has no move of its own: ints, operations that can fault, and host functions.

use alloc::vec;
use alloc::vec::Vec;

use expr_core::host::HostFailure;
use expr_core::ops::{Word, word_to_int};

use super::moves::{LIVE_VALUES, Location};
use crate::fallible::{Callee, FallibleCall};

pub(super) enum Task {
    /// Takes `[index, items…]`, and reads only the item.
    Pick,
    Fallible(FallibleCall),
}

impl Task {
    /// Whether it is a check of `strict`, which leaves the accumulator as it is.
    pub fn is_check(&self) -> bool {
        matches!(self, Self::Fallible(FallibleCall { callee: Callee::CheckFinite { .. }, .. }))
    }
}

pub(super) struct Call {
    pub task: Task,
    /// `None` stands for the accumulator.
    pub operands: Vec<Option<Location>>,
}

impl Call {
    #[inline]
    pub fn perform(
        &self,
        read: impl Fn(Option<Location>) -> Word,
    ) -> Result<Word, (&FallibleCall, HostFailure)> {
        const FEW: usize = 4;
        let Task::Fallible(call) = &self.task else {
            let index = word_to_int(read(self.operands[0])) as usize;
            return Ok(read(self.operands[1 + index]));
        };
        let count = self.operands.len();
        let words: &mut [Word] = if count <= FEW {
            &mut [0.0; FEW]
        } else if count <= LIVE_VALUES {
            &mut [0.0; LIVE_VALUES]
        } else {
            &mut vec![0.0; count]
        };
        for (word, &operand) in words.iter_mut().zip(&self.operands) {
            *word = read(operand);
        }
        call.perform(&words[..count]).map_err(|failure| (call, failure))
    }
}
