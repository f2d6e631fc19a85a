//! The compiled patterns of a tree.

use alloc::vec::Vec;

use crate::math::Pattern;

/// By index into the tree's literals.
#[derive(Clone, Debug, Default)]
pub struct Patterns {
    compiled: Vec<Option<Pattern>>,
    /// What compiling them was charged, for a budget that several trees share.
    pub built_bytes: usize,
}

impl Patterns {
    pub fn insert(&mut self, literal: usize, pattern: Pattern) {
        self.compiled.resize(self.compiled.len().max(literal + 1), None);
        self.compiled[literal] = Some(pattern);
    }

    pub fn get(&self, literal: usize) -> Option<&Pattern> {
        self.compiled.get(literal)?.as_ref()
    }
}
