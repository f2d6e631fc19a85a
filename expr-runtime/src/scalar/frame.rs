//! The memory for the intermediate results of one run, found without allocating.

#![allow(unsafe_code, reason = "a frame is uninitialised, and is passed between threads")]

use alloc::boxed::Box;
use core::mem::MaybeUninit;
use core::sync::atomic::{AtomicPtr, Ordering};
use core::{mem, ptr};

use super::handlers::{Cell, FIRST_SLOT};
use super::moves::LIVE_VALUES;

pub(super) const STACK_CELLS: usize = FIRST_SLOT as usize + LIVE_VALUES;
/// 32 KiB, which holds a large gradient. Without `std` the stack may be too small to spare that.
const LARGE_STACK_CELLS: usize = if cfg!(feature = "std") { 4096 } else { STACK_CELLS };

type Frame = [MaybeUninit<Cell>];

/// Calls `run` with at least `cells` cells. Only a frame too large for the stack, whose spare is in
/// use on another thread, is allocated.
#[inline]
pub(super) fn with_frame(cells: usize, spare: &SpareFrame, run: &mut dyn FnMut(&mut Frame)) {
    if cells <= STACK_CELLS {
        on_stack::<STACK_CELLS>(run);
    } else if cells <= LARGE_STACK_CELLS {
        on_stack::<LARGE_STACK_CELLS>(run);
    } else {
        let mut frame = spare.swap(None).unwrap_or_else(|| Box::new_uninit_slice(cells));
        run(&mut frame);
        spare.swap(Some(frame));
    }
}

/// Out of line, so that a small frame does not take the stack of a large one.
#[inline(never)]
fn on_stack<const CELLS: usize>(run: &mut dyn FnMut(&mut Frame)) {
    run(&mut [const { MaybeUninit::uninit() }; CELLS]);
}

/// A frame on the heap that one thread at a time borrows, without a lock.
#[derive(Default)]
pub(super) struct SpareFrame {
    /// Null, or a box of `cells` cells.
    start: AtomicPtr<MaybeUninit<Cell>>,
    cells: usize,
}

impl SpareFrame {
    /// Empty if the frame fits the stack.
    pub fn new(cells: usize) -> Self {
        let spare = Self { start: AtomicPtr::default(), cells };
        if cells > LARGE_STACK_CELLS {
            spare.swap(Some(Box::new_uninit_slice(cells)));
        }
        spare
    }

    fn swap(&self, frame: Option<Box<Frame>>) -> Option<Box<Frame>> {
        assert!(frame.as_ref().is_none_or(|frame| frame.len() == self.cells));
        let start = frame.map_or(ptr::null_mut(), |frame| Box::into_raw(frame).cast());
        self.boxed(self.start.swap(start, Ordering::AcqRel))
    }

    /// `start` has just been taken out of `self`.
    fn boxed(&self, start: *mut MaybeUninit<Cell>) -> Option<Box<Frame>> {
        // SAFETY: only a box of this length is ever put in, and the caller now owns this one.
        (!start.is_null())
            .then(|| unsafe { Box::from_raw(ptr::slice_from_raw_parts_mut(start, self.cells)) })
    }
}

impl Drop for SpareFrame {
    fn drop(&mut self) {
        let start = mem::take(self.start.get_mut());
        drop(self.boxed(start));
    }
}
