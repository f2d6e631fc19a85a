//! The built-in that a late call falls back on when the scope has no function of its name.

use alloc::borrow::Cow;

use super::{Callee, Kind, Nodes, Spelling, Tree};
use crate::ops::Op;

impl Tree {
    pub fn fallback(&self, callee: u32, count: u32) -> Option<Op> {
        self.fallback_entry(callee, count).map(|(_, op)| op)
    }

    fn fallback_entry(&self, callee: u32, count: u32) -> Option<(u8, Op)> {
        let Callee::Late(name) = &self.callees[callee as usize] else { return None };
        // Most late functions have no built-in, and this spares them a copy of the grammar.
        self.dialect.built_in(name)?;
        let mut entries = self.dialect.overloads(self.grammar().yielding_built_in(name)?);
        let (index, entry) = entries.find(|(_, entry)| {
            let takes_values = entry.op.row().lambda.is_none() && !entry.op.takes_function();
            takes_values && entry.arity().accepts(count as usize)
        })?;
        entry.op.missing_feature().is_none().then_some((index, entry.op))
    }

    /// The tree with its built-in in place of each late call that `is_chosen`, by node. An engine
    /// that has no scope of functions chooses them all. Every node keeps its place.
    pub fn with_fallbacks(&self, mut is_chosen: impl FnMut(usize) -> bool) -> Cow<'_, Self> {
        let mut tree = Cow::Borrowed(self);
        if self.callees.is_empty() {
            return tree;
        }
        let (mut nodes, mut has_changed) = (Nodes::with_capacity(self.nodes.len()), false);
        for (at, node) in self.nodes.iter().enumerate() {
            let mut kind = node.kind;
            if let Kind::Call { callee, count } = kind
                && let Some((index, op)) = self.fallback_entry(callee, count)
                && is_chosen(at)
            {
                (kind, has_changed) =
                    (Kind::Apply { op, spelling: Spelling::Function(index), count }, true);
            }
            nodes.push(kind, node.span);
        }
        if has_changed {
            tree.to_mut().nodes = nodes;
        }
        tree
    }
}
