//! The array of nodes, which keeps sizes, gates and wholeness right as it grows.

use alloc::vec::Vec;
use core::ops::Deref;

use super::{Gate, Kind, Node, Spelling};
use crate::ops::Op;
use crate::span::Span;

#[derive(Clone, Debug, Default)]
pub struct Nodes(Vec<Node>);

impl Deref for Nodes {
    type Target = [Node];

    #[inline]
    fn deref(&self) -> &[Node] {
        &self.0
    }
}

impl Nodes {
    #[inline]
    pub fn with_capacity(capacity: usize) -> Self {
        Self(Vec::with_capacity(capacity))
    }

    /// Adds a node whose children are the last subtrees.
    #[inline]
    pub fn push(&mut self, kind: Kind, span: Span) {
        if kind.child_count() > 0 {
            return self.push_parent(kind, span);
        }
        self.0.push(Node { is_whole: matches!(kind, Kind::Whole(_)), ..Node::new(kind, span) });
    }

    /// As [`push`](Self::push), but quicker for arithmetic, which has no gates.
    #[inline(always)]
    #[allow(clippy::inline_always, reason = "it is most of what the parser does")]
    pub(crate) fn push_operation(&mut self, op: Op, spelling: Spelling, count: u32, span: Span) {
        let (size, is_whole) = match (count, &self.0[..]) {
            (2, [rest @ .., right]) if op.row().float.is_some() => {
                let left = &rest[rest.len() - right.size as usize];
                (left.size + right.size + 1, left.is_whole && right.is_whole)
            }
            (1, [.., only]) if op.row().float.is_some() => (only.size + 1, only.is_whole),
            _ => return self.push(Kind::Apply { op, spelling, count }, span),
        };
        let kind = Kind::Apply { op, spelling, count };
        let is_whole = is_whole && kind.keeps_wholes();
        self.0.push(Node { size, is_whole, ..Node::new(kind, span) });
    }

    /// Adds a node, and gives its children their gates.
    #[inline(never)]
    fn push_parent(&mut self, kind: Kind, span: Span) {
        let earlier = &mut self.0;
        let ends_with_lambda =
            earlier.last().is_some_and(|last| matches!(last.kind, Kind::Lambda { .. }));
        let at = earlier.len();
        let mut is_whole = kind.keeps_wholes();
        let count = kind.child_count();
        let (mut start, mut next_size) = (at, 0);
        for position in (0..count).rev() {
            let to_parent = (at - start) as u32;
            let child = &mut earlier[start - 1];
            (child.gate, child.skip) = match kind {
                _ if position + 1 == count => (Gate::None, 0),
                _ if ends_with_lambda && position + 2 == count => (Gate::Walk, to_parent),
                Kind::Apply { op: Op::Coalesce, .. } => (Gate::Coalesce, to_parent),
                Kind::Let(_) => (Gate::Bind, to_parent),
                Kind::Apply { op: Op::And, .. } => (Gate::And, to_parent),
                Kind::Apply { op: Op::Or, .. } => (Gate::Or, to_parent),
                Kind::Apply { op: Op::If | Op::Ifs, .. } if position % 2 == 0 => {
                    (Gate::Then, next_size)
                }
                Kind::Apply { op: Op::If | Op::Ifs, .. } => (Gate::Else, to_parent),
                _ => (Gate::None, 0),
            };
            is_whole &= child.is_whole;
            next_size = child.size;
            start -= child.size as usize;
        }
        self.0.push(Node { size: (at - start + 1) as u32, is_whole, ..Node::new(kind, span) });
        match kind {
            Kind::Apply { op: Op::Has, .. } => self.make_optional(at - 1),
            Kind::Apply { op: Op::Coalesce, .. } => {
                let mut end = self.start(at - 1);
                for _ in 1..count {
                    self.make_optional(end - 1);
                    end = self.start(end - 1);
                }
            }
            _ => {}
        }
    }

    /// Marks the steps of the path that ends at this node.
    pub fn make_optional(&mut self, mut at: usize) {
        while !self.0[at].is_optional {
            match self.0[at].kind {
                Kind::Apply { op: Op::Field | Op::Index, .. } => {
                    self.0[at].is_optional = true;
                    at = self.child(at, 0);
                }
                Kind::Variable { .. } => self.0[at].is_optional = true,
                _ => return,
            }
        }
    }

    /// Gives a node another kind that has the same children and gates.
    pub fn replace(&mut self, at: usize, kind: Kind) {
        self.0[at].kind = kind;
    }

    /// Exchanges the last two subtrees.
    pub fn swap_last_two(&mut self) {
        let second = self.start(self.root());
        let first = self.start(second - 1);
        self.0[first..].rotate_left(second - first);
    }

    /// For a node with [`Gate::Walk`], the locals of the lambda after it.
    pub fn parameters_after(&self, at: usize) -> core::ops::Range<u32> {
        match self.0[at + self.0[at].skip as usize].kind {
            Kind::Lambda { first_local, count } if self.0[at].gate == Gate::Walk => {
                first_local..first_local + u32::from(count)
            }
            _ => 0..0,
        }
    }

    /// Makes ints of the whole constants in the last node's list operands, where a float would
    /// round them. A search for an int then compares as exactly as `==` does.
    pub fn keep_listed_wholes_exact(&mut self) {
        let lists = self.children_backwards(self.root()).map(|(_, child)| child);
        let mut large = Vec::new();
        for list in
            lists.filter(|&child| matches!(self.0[child].kind, Kind::Apply { op: Op::List, .. }))
        {
            for (_, item) in self.children_backwards(list) {
                if self
                    .exact_whole(item)
                    .is_some_and(|n| n.unsigned_abs() >> f64::MANTISSA_DIGITS > 0)
                {
                    large.push(self.start(item)..=item);
                }
            }
        }
        for item in large {
            for node in &mut self.0[item] {
                node.is_whole = false;
                if let Kind::Whole(n) = node.kind {
                    node.kind = Kind::Int(n);
                }
            }
        }
    }

    /// Removes the last node, which leaves its children as the last subtrees.
    pub fn pop(&mut self) -> Option<Node> {
        self.0.pop()
    }

    #[inline]
    pub fn root(&self) -> usize {
        self.0.len() - 1
    }

    /// The first node of the subtree that ends at `at`.
    #[inline]
    pub fn start(&self, at: usize) -> usize {
        at + 1 - self.0[at].size as usize
    }

    /// The children of a node from last to first, each with its position among them.
    #[inline]
    pub fn children_backwards(&self, at: usize) -> impl Iterator<Item = (usize, usize)> {
        let mut end = at;
        (0..self.0[at].kind.child_count()).rev().map(move |position| {
            let child = end - 1;
            end = self.start(child);
            (position, child)
        })
    }

    /// The child at `position`, or else the node itself.
    pub fn child(&self, at: usize, position: usize) -> usize {
        self.children_backwards(at).find(|child| child.0 == position).map_or(at, |child| child.1)
    }

    /// The parent of a node that has a gate.
    #[inline]
    pub fn gate_owner(&self, at: usize) -> usize {
        let last = at + self.0[at].skip as usize;
        if self.0[at].gate == Gate::Then { last + self.0[last].skip as usize + 1 } else { last + 1 }
    }

    /// The local whose value the node is.
    pub fn local_bound_to(&self, at: usize) -> Option<u32> {
        let owner = (self.0[at].gate == Gate::Bind).then(|| self.gate_owner(at))?;
        if let Kind::Let(local) = self.0[owner].kind { Some(local) } else { None }
    }
}
