//! Assembled steps, and the loop that runs them whatever their length and frame size.

#![allow(unsafe_code, reason = "it starts the handlers")]

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::mem::MaybeUninit;

use expr_core::Error;

use super::call::Call;
use super::frame::{SpareFrame, with_frame};
use super::handlers::{CONTROL, Cell, Control, Step};
use super::moves::Location;

pub(crate) struct Machine {
    pub(super) steps: Vec<Step>,
    /// What steps point to.
    pub(super) calls: Vec<Arc<Call>>,
    pub(super) input_count: usize,
    pub(super) cell_count: usize,
    /// The input that the accumulator starts with, if there are inputs.
    pub(super) first_input: usize,
    pub(super) has_pauses: bool,
    /// Where a run leaves each result but the last, which stays in the accumulator.
    pub(super) stored_results: Vec<Location>,
    pub(super) result_count: usize,
    pub(super) spare_frame: SpareFrame,
}

impl Machine {
    /// Whether [`run`](Self::run) always succeeds.
    #[inline]
    pub fn is_infallible(&self) -> bool {
        self.calls.is_empty()
    }

    /// After a fault every result is NaN. Its error has a span but no text yet, and is not made at
    /// all if `is_quiet`.
    pub fn run(&self, inputs: &[f64], results: &mut [f64], is_quiet: bool) -> Result<(), Error> {
        assert!(inputs.len() == self.input_count && results.len() == self.result_count);
        let mut control = Control { is_quiet, ..Control::default() };
        with_frame(self.cell_count, &self.spare_frame, &mut |frame| {
            let accumulator = self.run_steps(inputs, frame, &mut control);
            if control.has_faulted {
                return results.fill(f64::NAN);
            }
            let Some((last, others)) = results.split_last_mut() else { return };
            for (result, &location) in others.iter_mut().zip(&self.stored_results) {
                *result = match location {
                    Location::Input(index) => inputs[index as usize],
                    Location::Constant(word) => word,
                    // SAFETY: a run that reaches its end has stored the slot of each result.
                    Location::Slot(slot) => unsafe { frame[slot as usize].assume_init().word },
                };
            }
            *last = accumulator;
        });
        control.error.map_or(Ok(()), Err)
    }

    /// Gives the last accumulator. The number of inputs has been checked.
    #[inline]
    fn run_steps(
        &self,
        inputs: &[f64],
        frame: &mut [MaybeUninit<Cell>],
        control: &mut Control,
    ) -> f64 {
        let control = &raw mut *control;
        frame[CONTROL].write(Cell { control });
        let frame = frame[..self.cell_count].as_mut_ptr().cast();

        let mut accumulator = inputs.get(self.first_input).copied().unwrap_or_default();
        let mut next = Some(self.steps.as_ptr());
        while let Some(step) = next {
            // SAFETY: `step` is the first step or follows a pause, and the inputs and the frame are
            // long enough. That is the handlers' contract. They have returned when `control` is read.
            unsafe {
                let Some(handler) = (*step).handler else { break };
                accumulator = handler(step, inputs.as_ptr(), frame, accumulator);
                next = (*control).resume_at.take();
            }
        }
        accumulator
    }
}
