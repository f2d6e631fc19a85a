//! Generated code in executable memory, and the ways into it.

#![allow(unsafe_code, reason = "it writes machine code and runs it")]

use alloc::sync::Arc;
use core::{mem, ptr};
use std::panic::resume_unwind;

use cranelift_jit::{BranchProtection, JITMemoryKind, JITMemoryProvider, SystemMemoryProvider};
use expr_core::Error;
use expr_core::host::HostFailure;
use expr_core::ir::Program;

use super::calls::Stop;
use super::compiler::{Compiled, compile};
use super::translate::Tables;
use super::unavailable;
use crate::attempt::Attempt;

/// Takes the constants, the inputs, and where to leave a [`Stop`], in which case it gives NaN.
/// Without attempts it ignores the third argument.
type Native = unsafe extern "C-unwind" fn(*const (), *const f64, *mut ()) -> f64;

pub(crate) struct Code {
    function: Native,
    tables: Tables,
    input_count: usize,
    _pages: Pages,
}

impl Code {
    /// The program must be numeric and give one float. `None` if it is too large.
    pub fn new(program: &Program, input_count: usize) -> Result<Option<Self>, Error> {
        let Some(Compiled { bytes, entry, tables }) = compile(program)? else { return Ok(None) };
        let (pages, start) = Pages::holding(&bytes)?;
        // SAFETY: `translate` gives the function this signature and the platform's C convention.
        let function = unsafe { mem::transmute::<*const u8, Native>(start.add(entry)) };
        Ok(Some(Self { function, tables, input_count, _pages: pages }))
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
        // SAFETY: these are the arguments that `Native` describes, and `self` keeps it mapped.
        let result = unsafe { (self.function)(constants.cast(), inputs, (&raw mut stop).cast()) };
        match stop {
            None => Ok(result),
            Some(Stop::Failure(attempt, failure)) => Err((attempt, failure)),
            Some(Stop::Panic(payload)) => resume_unwind(payload),
        }
    }
}

/// The short way in: one comparison and one call. The scalar engine's entry also prepares a frame
/// and an accumulator, which generated code has no use for.
#[derive(Clone)]
pub(crate) struct Entry {
    /// The number of inputs, or one that no slice has if there is no code.
    input_count: usize,
    function: Native,
    /// The first argument, which points into `code`.
    data: *const (),
    code: Option<Arc<Code>>,
}

// SAFETY: `data` is only read, and points into `code`, which is `Send + Sync`.
unsafe impl Send for Entry where Code: Send + Sync {}
// SAFETY: as for `Send`.
unsafe impl Sync for Entry where Code: Send + Sync {}

impl Entry {
    /// An entry that turns every call away.
    pub fn closed() -> Self {
        Self { input_count: usize::MAX, function: run_quietly, data: ptr::null(), code: None }
    }

    pub fn new(code: Code) -> Self {
        let code = Arc::new(code);
        let (function, data): (Native, *const ()) = if code.tables.attempts.is_empty() {
            (code.function, code.tables.constants.as_ptr().cast())
        } else {
            (run_quietly, Arc::as_ptr(&code).cast())
        };
        Self { input_count: code.input_count, function, data, code: Some(code) }
    }

    pub fn code(&self) -> Option<&Code> {
        self.code.as_deref()
    }

    /// The result, NaN on a fault, or `None` if there is no code or the number of inputs is wrong.
    #[inline]
    pub fn call(&self, inputs: &[f64]) -> Option<f64> {
        // SAFETY: the number of inputs is right, so there is code. `new` paired `data` with a
        // function that expects it and ignores the third argument.
        (inputs.len() == self.input_count)
            .then(|| unsafe { (self.function)(self.data, inputs.as_ptr(), ptr::null_mut()) })
    }
}

/// # Safety
///
/// `code` must point to a live [`Code`], and `inputs` to as many floats as that takes.
unsafe extern "C-unwind" fn run_quietly(code: *const (), inputs: *const f64, _: *mut ()) -> f64 {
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
