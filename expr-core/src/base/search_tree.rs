//! A balanced tree that orders the positions of a list, and is told how their keys compare.
//!
//! It is an AA tree: a left child is a level below its parent, and a right grandchild is too.

use alloc::vec::Vec;
use core::cmp::Ordering;

const NONE: u32 = u32::MAX;

/// How the wanted key compares with the one at a position.
pub type Compare<'a> = &'a dyn Fn(usize) -> Ordering;

#[derive(Clone, Copy, Debug)]
struct Node {
    left: u32,
    right: u32,
    level: u8,
}

#[derive(Clone, Debug, Default)]
pub struct SearchTree {
    /// By position.
    nodes: Vec<Node>,
    /// Out of range while there are no nodes.
    root: u32,
}

impl SearchTree {
    #[inline]
    pub fn find(&self, compare: Compare<'_>) -> Option<usize> {
        let mut at = self.root as usize;
        loop {
            let node = self.nodes.get(at)?;
            at = match compare(at) {
                Ordering::Less => node.left,
                Ordering::Equal => return Some(at),
                Ordering::Greater => node.right,
            } as usize;
        }
    }

    /// The position of the key, which is the next free one if the key is new.
    pub fn find_or_add(&mut self, compare: Compare<'_>) -> usize {
        let mut position = self.nodes.len();
        self.root = self.add_below(self.root, compare, &mut position);
        position
    }

    /// Gives the new root of the subtree. It recurses at most twice for each level.
    fn add_below(&mut self, mut at: u32, compare: Compare<'_>, position: &mut usize) -> u32 {
        let Some(&Node { left, right, level }) = self.nodes.get(at as usize) else {
            self.nodes.push(Node { left: NONE, right: NONE, level: 1 });
            return *position as u32;
        };
        match compare(at as usize) {
            Ordering::Less => self.node(at).left = self.add_below(left, compare, position),
            Ordering::Equal => *position = at as usize,
            Ordering::Greater => self.node(at).right = self.add_below(right, compare, position),
        }
        let left = self.node(at).left;
        if self.is_at(level, left) {
            self.node(at).left = core::mem::replace(&mut self.node(left).right, at);
            at = left;
        }
        let right = self.node(at).right;
        if right != NONE && self.is_at(level, self.nodes[right as usize].right) {
            self.node(at).right = core::mem::replace(&mut self.node(right).left, at);
            self.node(right).level += 1;
            at = right;
        }
        at
    }

    fn node(&mut self, at: u32) -> &mut Node {
        &mut self.nodes[at as usize]
    }

    fn is_at(&self, level: u8, at: u32) -> bool {
        at != NONE && self.nodes[at as usize].level == level
    }

    /// Every position, in the order of the keys.
    pub fn in_order(&self) -> Vec<usize> {
        let mut positions = Vec::with_capacity(self.nodes.len());
        self.list_below(self.root, &mut positions);
        positions
    }

    fn list_below(&self, at: u32, positions: &mut Vec<usize>) {
        if let Some(node) = self.nodes.get(at as usize) {
            self.list_below(node.left, positions);
            positions.push(at as usize);
            self.list_below(node.right, positions);
        }
    }
}

#[cfg(test)]
mod tests {
    use core::cell::Cell;

    use super::*;

    #[test]
    fn keys_in_any_order_are_found_in_logarithmic_time() {
        const COUNT: usize = 1021;
        for step in [1, 2, 37, 510, COUNT - 1] {
            let (mut tree, mut keys) = (SearchTree::default(), Vec::new());
            for key in (0..COUNT).map(|n| n * step % COUNT) {
                assert_eq!(tree.find(&|at| key.cmp(&keys[at])), None);
                assert_eq!(tree.find_or_add(&|at| key.cmp(&keys[at])), keys.len());
                keys.push(key);
            }
            for (position, key) in keys.iter().enumerate() {
                let comparisons = Cell::new(0);
                let compare = |at: usize| {
                    comparisons.set(comparisons.get() + 1);
                    key.cmp(&keys[at])
                };
                assert_eq!(tree.find(&compare), Some(position));
                assert!(comparisons.get() <= 20);
                assert_eq!(tree.find_or_add(&compare), position);
            }
            assert!(tree.in_order().into_iter().map(|at| keys[at]).eq(0..COUNT));
        }
    }
}
