//! The compiled patterns of a tree.

use alloc::vec::Vec;

use crate::math::Pattern;

/// By index into the tree's literals.
#[derive(Clone, Debug, Default)]
pub struct Patterns(Vec<Option<Pattern>>);

impl Patterns {
    pub fn insert(&mut self, literal: usize, pattern: Pattern) {
        self.0.resize(self.0.len().max(literal + 1), None);
        self.0[literal] = Some(pattern);
    }

    pub fn get(&self, literal: usize) -> Option<&Pattern> {
        self.0.get(literal)?.as_ref()
    }
}
