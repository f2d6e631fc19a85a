//! The machine code of a formula, and the ways into it.

#![allow(unsafe_code, reason = "it runs generated code")]

use alloc::sync::Arc;
use core::{mem, ptr};
use std::panic::resume_unwind;

use expr_core::Error;
use expr_core::host::HostFailure;
use expr_core::ir::{Operand, Program};

use super::calls::{Exchange, Stop};
use super::compiler::{MachineCode, compile};
use super::pages::Pages;
use super::translate::Tables;
use crate::fallible::FallibleCall;

/// Takes the constants, the inputs and an [`Exchange`], and gives the last result. It ignores the
/// exchange if it has one result and no call that can fail.
type Native = unsafe extern "C-unwind" fn(*const (), *const f64, *mut ()) -> f64;

pub(crate) struct Code {
    function: Native,
    tables: Tables,
    input_count: usize,
    result_count: usize,
    _pages: Pages,
}

impl Code {
    /// The program must be numeric, and `results` its output. `None` if it is too large.
    pub fn new(
        program: &Program,
        results: &[Operand],
        input_count: usize,
    ) -> Result<Option<Self>, Error> {
        let Some(MachineCode { bytes, entry, tables }) = compile(program, results)? else {
            return Ok(None);
        };
        let (pages, start) = Pages::holding(&bytes)?;
        // SAFETY: `translate` gives the function this signature and the platform's C convention.
        let function = unsafe { mem::transmute::<*const u8, Native>(start.add(entry)) };
        Ok(Some(Self { function, tables, input_count, result_count: results.len(), _pages: pages }))
    }

    /// After a fault every result is NaN. Its error has a span but no text yet, and is not made at
    /// all if `is_quiet`.
    #[inline]
    pub fn run(&self, inputs: &[f64], results: &mut [f64], is_quiet: bool) -> Result<(), Error> {
        assert!(inputs.len() == self.input_count && results.len() == self.result_count);
        // SAFETY: both lengths are right.
        match unsafe { self.call(inputs.as_ptr(), results.as_mut_ptr()) } {
            Ok(last) => results.last_mut().into_iter().for_each(|result| *result = last),
            Err((call, failure)) => {
                results.fill(f64::NAN);
                if !is_quiet {
                    return Err(call.error(failure));
                }
            }
        }
        Ok(())
    }

    /// Gives the last result. A host function's panic goes on from here, now that no generated code
    /// is in its way.
    ///
    /// # Safety
    ///
    /// `inputs` must point to `input_count` floats, and `results` to room for the other results.
    #[inline]
    unsafe fn call(
        &self,
        inputs: *const f64,
        results: *mut f64,
    ) -> Result<f64, (&FallibleCall, HostFailure)> {
        let (constants, mut exchange) =
            (self.tables.constants.as_ptr(), Exchange { results, stop: None });
        // SAFETY: these are the arguments that `Native` describes, and `self` keeps it mapped.
        let result =
            unsafe { (self.function)(constants.cast(), inputs, (&raw mut exchange).cast()) };
        match exchange.stop {
            None => Ok(result),
            Some(Stop::Failure(call, failure)) => Err((call, failure)),
            Some(Stop::Panic(payload)) => resume_unwind(payload),
        }
    }
}

/// The code, if there is any, and a way to run code of one result with one comparison and one call.
/// The scalar engine's fast path also prepares a frame and an accumulator, which this does not need.
#[derive(Clone)]
pub(crate) struct NativeFunction {
    /// The number of inputs, or `usize::MAX`, which no slice has, if `call` cannot be used.
    input_count: usize,
    function: Native,
    /// The first argument, which points into `code`.
    data: *const (),
    code: Option<Arc<Code>>,
}

// SAFETY: `data` is only read, and points into `code`, which is `Send + Sync`.
unsafe impl Send for NativeFunction where Code: Send + Sync {}
// SAFETY: as for `Send`.
unsafe impl Sync for NativeFunction where Code: Send + Sync {}

impl NativeFunction {
    /// No code.
    pub fn none() -> Self {
        Self { input_count: usize::MAX, function: run_quietly, data: ptr::null(), code: None }
    }

    pub fn new(code: Code) -> Self {
        let code = Arc::new(code);
        let (function, data): (Native, *const ()) = if code.tables.fallible_calls.is_empty() {
            (code.function, code.tables.constants.as_ptr().cast())
        } else {
            (run_quietly, Arc::as_ptr(&code).cast())
        };
        let input_count = if code.result_count == 1 { code.input_count } else { usize::MAX };
        Self { input_count, function, data, code: Some(code) }
    }

    #[inline]
    pub fn code(&self) -> Option<&Code> {
        self.code.as_deref()
    }

    /// The one result, or NaN on a fault. `None` if there is no such code, or the number of inputs
    /// is wrong.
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
/// `code` must point to a live [`Code`] of one result, and `inputs` to as many floats as that takes.
unsafe extern "C-unwind" fn run_quietly(code: *const (), inputs: *const f64, _: *mut ()) -> f64 {
    // SAFETY: the caller promises both.
    unsafe { (*code.cast::<Code>()).call(inputs, ptr::null_mut()) }.unwrap_or(f64::NAN)
}
