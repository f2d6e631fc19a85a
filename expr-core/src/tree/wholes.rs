//! The rule for whole literals, which every pass takes from here.
//!
//! A whole literal, or a constant made of them with `+ - * %`, is a float. But an operation that
//! has an int kernel reads it as an exact int when another operand is an int, and so does one that
//! makes an int.

use alloc::vec::Vec;

use super::{Callee, Kind, Node, Nodes, Spelling, Tree};
use crate::Type;
use crate::ops::{Op, int_to_word, word_to_int};

/// An operand that is read as an exact int.
#[derive(Clone, Copy, Debug)]
pub struct Whole {
    /// Its node.
    pub at: usize,
    /// Its place among the operands.
    pub position: usize,
    pub value: i64,
}

impl Tree {
    /// The operands of an operation or a call that are read as exact ints. `has_int` says whether
    /// any operand is an int.
    #[inline]
    pub fn wholes_read_as_ints(
        &self,
        at: usize,
        has_int: bool,
    ) -> impl Iterator<Item = Whole> + use<'_> {
        let kind = self.nodes[at].kind;
        let is_read_as_int = move |position| match kind {
            Kind::Apply { op, .. } => op.row().reads_wholes_as_ints(has_int),
            Kind::Call { callee, .. } => {
                matches!(&self.callees[callee as usize], Callee::Host(host) if host.signature.parameter(position) == Type::Int)
            }
            _ => false,
        };
        let children = self
            .nodes
            .children_backwards(at)
            .filter(move |&(position, _)| is_read_as_int(position));
        children.filter_map(|(position, at)| {
            Some(Whole { at, position, value: self.nodes.exact_whole(at)? })
        })
    }
}

impl Kind {
    /// Whether it makes a whole constant of whole constants.
    #[inline]
    pub fn keeps_wholes(self) -> bool {
        use Op::{Add, Multiply, Negate, Plus, Remainder, Subtract};
        matches!(
            self,
            Self::Apply {
                op: Add | Subtract | Multiply | Remainder | Negate | Plus,
                spelling: Spelling::Operator,
                ..
            }
        )
    }

    /// The exact value of a node that [keeps wholes](Self::keeps_wholes), from those of its first
    /// and last operands, unless it overflows.
    pub fn on_wholes(self, first: i64, last: i64) -> Option<i64> {
        let Self::Apply { op, .. } = self else { return None };
        op.row().int?.function.call([first, last].map(int_to_word)).ok().map(word_to_int)
    }
}

impl Nodes {
    /// The value of a whole constant, unless it overflows on the way.
    pub fn exact_whole(&self, at: usize) -> Option<i64> {
        match self[at] {
            Node { is_whole: false, .. } => return None,
            Node { kind: Kind::Whole(n), .. } => return Some(n),
            _ => {}
        }
        let mut stack = Vec::new();
        for node in &self[self.start(at)..=at] {
            let value = if let Kind::Whole(n) = node.kind {
                n
            } else {
                let last = stack.pop()?;
                let first = if node.kind.child_count() == 2 { stack.pop()? } else { last };
                node.kind.on_wholes(first, last)?
            };
            stack.push(value);
        }
        stack.pop()
    }
}
