//! Errors that point at a node.

use super::{Kind, Tree};
use crate::ops::{Failure, Mismatch, Op};
use crate::types::Types;
use crate::{Error, ErrorKind, Type};

impl Tree {
    /// Points an error at a node of this text.
    #[cold]
    pub fn blame(&self, at: usize, error: Error) -> Error {
        error.at(self.nodes[at].span).in_text(self.source())
    }

    #[cold]
    pub fn failure(&self, at: usize, failure: impl Into<Failure>) -> Error {
        match failure.into() {
            Failure::Fault(kind) => self.blame(at, Error::fault(kind, &self.limits)),
            Failure::Mismatch(mismatch) => self.mismatch(at, mismatch).in_text(self.source()),
        }
    }

    /// Points at the operand. The error has no text yet, since the checker may make many.
    #[cold]
    pub fn mismatch(&self, at: usize, mismatch: Mismatch) -> Error {
        if let Kind::Apply { op: op @ (Op::AndOfMask | Op::OrOfMask), .. } = self.nodes[at].kind {
            let operator = if op == Op::AndOfMask { '&' } else { '|' };
            return Error::new(ErrorKind::MaskInLogic { operator }).at(self.nodes[at].span);
        }
        self.type_error(mismatch).at(self.nodes[self.nodes.child(at, mismatch.operand)].span)
    }

    /// The error, still without its span. For null it offers `??`, where the dialect has that.
    #[cold]
    pub fn type_error(&self, mismatch: Mismatch) -> Error {
        let error = mismatch.to_error();
        if mismatch.found != Type::Empty || !self.dialect.table().has_data {
            return error;
        }
        let example = match mismatch.expected {
            Types::RECORD => "name.field ?? 0",
            Types::STRING => "name ?? ''",
            Types::LIST => "name ?? []",
            _ => "name ?? 0",
        };
        error.with_hint(alloc::format!("give it a default with `??`, as in `({example})`"))
    }

    /// For the assignment at `at`, which would change its variable's type. It has no text yet.
    #[cold]
    pub fn retyping(&self, at: usize, expected: Types, found: Type) -> Error {
        let error = self.mismatch(at, Mismatch { operand: 0, expected, found });
        error.with_hint("a variable keeps its type when it is assigned")
    }
}
