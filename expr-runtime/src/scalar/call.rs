//! Everything that has no move of its own: ints, operations that can fault, and host functions.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use expr_core::host::{Host, HostFailure};
use expr_core::ops::{Function, Word, word_to_int};
use expr_core::span::Span;
use expr_core::{Error, Limits, math};

use super::machine::LIVE_VALUES;
use super::moves::Place;

pub(super) enum Callee {
    Kernel(Function),
    /// `[index, items…]`
    Pick,
    /// `[result, operands…]`. Gives the result back.
    CheckFinite {
        divides: bool,
    },
    Host(Arc<Host>),
}

pub(super) struct Call {
    pub callee: Callee,
    /// `None` stands for the accumulator.
    pub operands: Vec<Option<Place>>,
    pub span: Span,
}

impl Call {
    #[inline]
    pub fn perform(&self, read: impl Fn(Option<Place>) -> Word) -> Result<Word, HostFailure> {
        match &self.callee {
            Callee::Kernel(function) => {
                let mut words = [0.0; 3];
                self.gather(&mut words, read);
                function.call(words).map_err(HostFailure::Fault)
            }
            Callee::Pick => {
                let index = word_to_int(read(self.operands[0])) as usize;
                Ok(read(self.operands[1 + index]))
            }
            Callee::CheckFinite { divides } => self.with_words(read, |words| {
                math::check_finite(words[0], &words[1..], *divides).map_err(HostFailure::Fault)?;
                Ok(words[0])
            }),
            Callee::Host(host) => self.with_words(read, |words| host.body.call_words(words)),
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

    fn gather(&self, words: &mut [Word], read: impl Fn(Option<Place>) -> Word) {
        for (word, &operand) in words.iter_mut().zip(&self.operands) {
            *word = read(operand);
        }
    }

    fn with_words<T>(
        &self,
        read: impl Fn(Option<Place>) -> Word,
        use_words: impl FnOnce(&[Word]) -> T,
    ) -> T {
        const FEW: usize = 4;
        let count = self.operands.len();
        let words: &mut [Word] = if count <= FEW {
            &mut [0.0; FEW]
        } else if count <= LIVE_VALUES {
            &mut [0.0; LIVE_VALUES]
        } else {
            &mut vec![0.0; count]
        };
        self.gather(words, read);
        use_words(&words[..count])
    }
}
