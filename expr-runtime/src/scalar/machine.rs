//! Assembled steps, and the loop that runs them whatever their length and frame size.

#![allow(unsafe_code, reason = "it starts the handlers")]

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::mem::MaybeUninit;

use expr_core::Error;
use expr_core::ir::Program;

use super::call::Call;
use super::handlers::{CONTROL, Cell, Control, FIRST_SLOT, Step};

/// How many intermediate results fit on the stack. The rustdoc of `Formula` and the manual state it.
pub(super) const LIVE_VALUES: usize = 128;
pub(super) const STACK_CELLS: usize = FIRST_SLOT as usize + LIVE_VALUES;

pub(super) type StackFrame = [MaybeUninit<Cell>; STACK_CELLS];

pub(crate) struct Machine {
    pub(super) steps: Vec<Step>,
    /// What steps point to.
    pub(super) calls: Vec<Arc<Call>>,
    pub(super) input_count: usize,
    pub(super) cell_count: usize,
    /// The input that the accumulator starts with, if there are inputs.
    pub(super) first_input: usize,
    pub(super) has_pauses: bool,
}

impl Machine {
    /// The program must be numeric and give one float.
    pub fn new(program: &Program, input_count: usize) -> Self {
        super::schedule::schedule(program, input_count)
    }

    /// Whether [`run`](Self::run) is sure to succeed.
    #[inline]
    pub fn is_infallible(&self) -> bool {
        self.calls.is_empty()
    }

    /// The result, or a fault that has its span but not its text.
    pub fn run(&self, inputs: &[f64]) -> Result<f64, Error> {
        let mut control = Control::default();
        let result = self.run_with(inputs, &mut control);
        control.error.map_or(Ok(result), Err)
    }

    /// The result, or NaN on a fault.
    pub fn run_quietly(&self, inputs: &[f64]) -> f64 {
        self.run_with(inputs, &mut Control { is_quiet: true, ..Control::default() })
    }

    fn run_with(&self, inputs: &[f64], control: &mut Control) -> f64 {
        assert_eq!(inputs.len(), self.input_count);
        let mut on_stack: StackFrame = [MaybeUninit::uninit(); STACK_CELLS];
        let mut on_heap = Vec::new();
        let frame: &mut [MaybeUninit<Cell>] = if self.cell_count <= STACK_CELLS {
            &mut on_stack
        } else {
            on_heap.reserve_exact(self.cell_count);
            on_heap.spare_capacity_mut()
        };
        let control = &raw mut *control;
        frame[CONTROL].write(Cell { control });
        let frame = frame.as_mut_ptr().cast();

        let mut accumulator = inputs.get(self.first_input).copied().unwrap_or_default();
        let mut next = Some(self.steps.as_ptr());
        while let Some(step) = next {
            // SAFETY: `step` is the first step or follows a pause, and the inputs and the frame were
            // sized above. That is the handlers' contract. They have returned when `control` is read.
            unsafe {
                let Some(handler) = (*step).handler else { break };
                accumulator = handler(step, inputs.as_ptr(), frame, accumulator);
                next = (*control).resume_at.take();
            }
        }
        accumulator
    }
}
