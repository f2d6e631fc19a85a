//! Generated code in executable memory, and the ways into it.

#![allow(unsafe_code, reason = "it writes machine code and runs it")]

use alloc::sync::Arc;
use core::{mem, ptr};
use std::panic::resume_unwind;

use cranelift_jit::{BranchProtection, JITMemoryKind, JITMemoryProvider, SystemMemoryProvider};
use expr_core::Error;
use expr_core::host::HostFailure;
use expr_core::ir::Program;

use super::calls::{Attempt, Stop};
use super::compiler::{Compiled, compile};
use super::translate::Tables;
use super::unavailable;
use crate::scalar::{Entry, Native};

pub(crate) struct Code {
    /// Takes the constants, the inputs, and where to leave a [`Stop`], in which case it gives NaN.
    /// Without attempts it ignores the third argument, and it always ignores the fourth.
    function: Native,
    tables: Tables,
    input_count: usize,
    _pages: Pages,
}

impl Code {
    /// The program must be numeric and give one float. `None` if it is too large.
    pub fn new(program: &Program, input_count: usize) -> Result<Option<Self>, Error> {
        let Some(Compiled { bytes, tables }) = compile(program)? else { return Ok(None) };
        let (pages, start) = Pages::holding(&bytes)?;
        // SAFETY: `translate` gives the function this signature and the platform's C convention.
        let function = unsafe { mem::transmute::<*const u8, Native>(start) };
        Ok(Some(Self { function, tables, input_count, _pages: pages }))
    }

    /// The short way in, which gives NaN for a fault.
    pub fn entry(self: &Arc<Self>) -> Entry {
        let (function, data): (Native, *const ()) = if self.tables.attempts.is_empty() {
            (self.function, self.tables.constants.as_ptr().cast())
        } else {
            (run_quietly, Arc::as_ptr(self).cast())
        };
        // SAFETY: each function has the data that it expects, which the owner keeps alive. They
        // read `input_count` inputs at most, and write only to the calling thread's stack.
        unsafe { Entry::native(function, data, self.input_count, self.clone()) }
    }

    /// The result, or a fault that has its span but not its text.
    pub fn run(&self, inputs: &[f64]) -> Result<f64, Error> {
        assert_eq!(inputs.len(), self.input_count);
        // SAFETY: the number of inputs is right.
        let outcome = unsafe { self.call(inputs.as_ptr()) };
        outcome.map_err(|(attempt, failure)| attempt.error(failure))
    }

    /// A host function's panic goes on from here, now that no generated code is in its way.
    ///
    /// # Safety
    ///
    /// `inputs` must point to `input_count` floats.
    #[inline]
    unsafe fn call(&self, inputs: *const f64) -> Result<f64, (&Attempt, HostFailure)> {
        let (constants, mut stop) = (self.tables.constants.as_ptr(), None::<Stop<'_>>);
        // SAFETY: these are the arguments that `function` describes, and `self` keeps it mapped.
        let result =
            unsafe { (self.function)(constants.cast(), inputs, (&raw mut stop).cast(), 0.0) };
        match stop {
            None => Ok(result),
            Some(Stop::Failure(attempt, failure)) => Err((attempt, failure)),
            Some(Stop::Panic(payload)) => resume_unwind(payload),
        }
    }
}

/// # Safety
///
/// `code` must point to a live [`Code`], and `inputs` to as many floats as that takes.
unsafe extern "C-unwind" fn run_quietly(
    code: *const (),
    inputs: *const f64,
    _: *mut (),
    _: f64,
) -> f64 {
    // SAFETY: the caller promises both.
    unsafe { (*code.cast::<Code>()).call(inputs) }.unwrap_or(f64::NAN)
}

/// Memory that is writable, then executable, and unmapped on drop. The code has no relocations, so
/// it needs only this much of `cranelift-jit`, and not a module with its symbol tables.
struct Pages(SystemMemoryProvider);

// SAFETY: a shared reference gives no access to the provider.
unsafe impl Sync for Pages {}

impl Pages {
    /// The pages, and where the bytes start.
    fn holding(bytes: &[u8]) -> Result<(Self, *const u8), Error> {
        let mut pages = Self(SystemMemoryProvider::new());
        // The first allocation starts a page, which satisfies any alignment.
        let start =
            pages.0.allocate(bytes.len(), 1, JITMemoryKind::Executable).map_err(unavailable)?;
        // SAFETY: `start` is a fresh, writable allocation of this length.
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), start, bytes.len()) };
        pages
            .0
            .finalize(BranchProtection::None)
            .map_err(|_| unavailable("the system refuses executable memory"))?;
        Ok((pages, start))
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: whoever runs the code holds the `Code` that owns these pages.
        unsafe { self.0.free_memory() };
    }
}
