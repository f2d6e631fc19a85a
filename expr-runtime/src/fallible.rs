//! A call that can fail and so end the evaluation. The scalar engine and the JIT share it.

use alloc::sync::Arc;

use expr_core::host::{Host, HostFailure};
use expr_core::ops::{Function, Word};
use expr_core::span::Span;
use expr_core::{Error, Limits, math};

pub(crate) enum Callee {
    Kernel(Function),
    /// Takes `[result, operands…]`, and gives the result back.
    CheckFinite {
        divides: bool,
    },
    Host(Arc<Host>),
}

pub(crate) struct FallibleCall {
    pub callee: Callee,
    pub span: Span,
}

impl FallibleCall {
    #[inline]
    pub fn perform(&self, words: &[Word]) -> Result<Word, HostFailure> {
        match &self.callee {
            Callee::Kernel(function) => function.call(words).map_err(HostFailure::Fault),
            Callee::CheckFinite { divides } => {
                math::check_finite(words[0], &words[1..], *divides).map_err(HostFailure::Fault)?;
                Ok(words[0])
            }
            Callee::Host(host) => host.body.call_words(words),
        }
    }

    /// The error, still without its text.
    #[cold]
    pub fn error(&self, failure: HostFailure) -> Error {
        let error = match (&self.callee, failure) {
            (Callee::Host(host), failure) => host.error(failure),
            // No operation on numbers runs into a limit.
            (_, HostFailure::Fault(kind)) => Error::fault(kind, &Limits::new()),
            (_, HostFailure::Returned(_)) => unreachable!("only a host function returns an error"),
        };
        error.at(self.span)
    }
}
