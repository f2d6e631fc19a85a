//! The JIT: a formula as machine code, by way of Cranelift.
//!
//! `translate` turns the IR into a Cranelift function, with `inline` for the operations that are a
//! few instructions and `calls` for the rest. `compiler` makes bytes of that, `frameless` trims
//! them, and `code` puts them in executable memory and runs them.
//! Only `code` and `calls` use `unsafe`.

mod calls;
mod code;
mod compiler;
mod frameless;
mod inline;
mod translate;

use core::fmt::Display;

use expr_core::{Error, ErrorKind};

use code::Code;
pub(crate) use code::Entry;

use crate::Formula;

impl Formula {
    /// The same formula as machine code, which gives the same bits and the same faults.
    ///
    /// [`eval`](Self::eval) and [`try_eval`](Self::try_eval) of the result run that code, and
    /// every other method works as before. The code takes at least one page of memory, which is
    /// never writable and executable at once, and is freed with the last clone.
    ///
    /// A formula comes back as it is if it works on strings or lists at run time, has more than
    /// 20,000 operands, or would need more than 64 KiB of stack. [`is_native`](Self::is_native)
    /// tells.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::JitUnavailable`], if Cranelift does not know this processor or the system
    /// refuses executable memory. `self` still works, so `formula.jit().unwrap_or(formula)` runs
    /// anywhere.
    pub fn jit(&self) -> Result<Self, Error> {
        let mut formula = self.clone();
        if !self.is_native()
            && let Some(program) = self.program()
            && let Some(code) = Code::new(program, self.variables().len())?
        {
            formula.native = Entry::new(code);
        }
        Ok(formula)
    }

    /// Whether it runs as machine code that [`jit`](Self::jit) made.
    #[must_use]
    pub fn is_native(&self) -> bool {
        self.native.code().is_some()
    }
}

#[cold]
fn unavailable(reason: impl Display) -> Error {
    Error::new(ErrorKind::jit_unavailable(alloc::format!("{reason}")))
        .with_hint("the formula works without `jit`")
}
