//! Runs a short formula of one result at the cost of one comparison and one indirect call.

#![allow(unsafe_code, reason = "it starts the handlers")]

use alloc::sync::Arc;
use core::mem::MaybeUninit;
use core::ptr;

use super::frame::STACK_CELLS;
use super::handlers::{CONTROL, Cell, Handler, Step};
use super::machine::Machine;

#[derive(Clone)]
pub(crate) struct FastPath {
    /// The number of inputs, or `usize::MAX`, which no slice has, if the path is closed.
    input_count: usize,
    first_input: usize,
    handler: Handler,
    step: *const Step,
    /// Keeps `handler` and `step` valid.
    _owner: Option<Arc<Machine>>,
}

// SAFETY: `step` is only read, and points into the owner, which is `Send + Sync`.
unsafe impl Send for FastPath {}
// SAFETY: as for `Send`.
unsafe impl Sync for FastPath {}

impl FastPath {
    /// A path whose `call` always gives `None`.
    pub fn closed() -> Self {
        let (handler, step) = (super::handlers::pause, ptr::null());
        Self { input_count: usize::MAX, first_input: 0, handler, step, _owner: None }
    }

    /// It is closed if the machine has several results, or needs its loop or a larger frame.
    pub fn new(machine: &Arc<Machine>) -> Self {
        let is_small = !machine.has_pauses && machine.cell_count <= STACK_CELLS;
        match machine.steps[0].handler {
            Some(handler) if is_small && machine.result_count == 1 => Self {
                input_count: machine.input_count,
                first_input: machine.first_input,
                handler,
                step: machine.steps.as_ptr(),
                _owner: Some(machine.clone()),
            },
            _ => Self::closed(),
        }
    }

    /// The result, NaN on a fault, or `None` if the path is closed or the number of inputs wrong.
    #[inline]
    pub fn call(&self, inputs: &[f64]) -> Option<f64> {
        if inputs.len() != self.input_count {
            return None;
        }
        let mut frame = [const { MaybeUninit::uninit() }; STACK_CELLS];
        frame[CONTROL].write(Cell { control: ptr::null_mut() });
        let first = inputs.get(self.first_input).copied().unwrap_or_default();
        // SAFETY: the path is open, so its steps fit this frame and have no pause, and the number
        // of inputs is right. That is the contract of the handlers.
        Some(unsafe {
            (self.handler)(self.step, inputs.as_ptr(), frame.as_mut_ptr().cast(), first)
        })
    }
}
