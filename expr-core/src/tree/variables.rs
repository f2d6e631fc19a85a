//! The names that a formula needs from outside.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::{Gate, Kind, Node, Spelling, Tree};
use crate::maps::NameSet;
use crate::sort::{sort, sort_by_key};

impl Tree {
    /// For each name that may be read before it is assigned, the node that first reads it, in
    /// order. Names that may stand for a constant are among them. It goes by the text, since a
    /// derivative may drop or reorder names.
    pub fn free_reads(&self) -> Vec<&Node> {
        let mut reads = Vec::new();
        // For each name, the node before which a read needs no value from outside, as it has been
        // listed or assigned.
        let mut settled_until = vec![0; self.names.len()];
        let mut constant_seen = vec![false; self.names.len()];
        // Where each branch around the current node ends.
        let mut branch_ends: Vec<usize> = Vec::new();
        for (at, node) in self.as_written().iter().enumerate() {
            while branch_ends.last().is_some_and(|&end| end < at) {
                branch_ends.pop();
            }
            match node.kind {
                Kind::Variable { name, or_constant } if settled_until[name as usize] <= at => {
                    if !or_constant {
                        settled_until[name as usize] = usize::MAX;
                        reads.push(node);
                    } else if !core::mem::replace(&mut constant_seen[name as usize], true) {
                        reads.push(node);
                    }
                }
                Kind::Assign(name) => {
                    let until = branch_ends.last().map_or(usize::MAX, |end| end + 1);
                    settled_until[name as usize] = settled_until[name as usize].max(until);
                }
                _ => {}
            }
            if !matches!(node.gate, Gate::None | Gate::Bind) {
                branch_ends.push(at + node.skip as usize);
            }
        }
        if self.dialect.table().has_trailing_if {
            self.put_in_order_of_text(&mut reads);
        }
        reads
    }

    /// In `a if c else b`, the nodes of `c` come first.
    fn put_in_order_of_text<'a>(&'a self, reads: &mut [&'a Node]) {
        let key = |node: &Node| match node.kind {
            Kind::Variable { name, or_constant } => {
                Some(2 * name as usize + usize::from(or_constant))
            }
            _ => None,
        };
        let mut first: Vec<Option<&Node>> = vec![None; 2 * self.names.len()];
        for node in self.as_written().iter() {
            if let Some(first) = key(node).map(|key| &mut first[key])
                && first.is_none_or(|first| node.span.start < first.span.start)
            {
                *first = Some(node);
            }
        }
        for read in reads.iter_mut() {
            *read = key(read).and_then(|key| first[key]).unwrap_or(read);
        }
        sort_by_key(reads, |node| node.span.start);
    }

    /// The functions that are called, in order of first appearance.
    pub fn functions(&self) -> impl Iterator<Item = &str> {
        let table = self.dialect.table();
        let mut calls: Vec<(u32, Reverse<usize>, &str)> = (self.as_written().iter().enumerate())
            .filter_map(|(at, node)| {
                let name = match node.kind {
                    Kind::Apply { spelling: Spelling::Function(index), .. } => {
                        table.functions[usize::from(index)].name
                    }
                    Kind::Call { callee, .. } => self.callee_name(callee),
                    _ => return None,
                };
                Some((node.span.start, Reverse(at), name))
            })
            .collect();
        sort(&mut calls);
        let mut seen = NameSet::default();
        calls.into_iter().map(|call| call.2).filter(move |&name| seen.insert(name.into()))
    }

    /// The [keys](crate::Dialect::key) of the names that are assigned to.
    pub fn assigned_names(&self) -> NameSet {
        let assigned = self.nodes.iter().filter_map(|node| match node.kind {
            Kind::Assign(name) => Some(self.dialect.key(self.name(name))),
            _ => None,
        });
        assigned.collect()
    }

    /// The names that are read as constants unless they are supplied, in order of first appearance.
    pub fn constants(&self) -> impl Iterator<Item = u32> {
        self.free_reads().into_iter().filter_map(|node| match node.kind {
            Kind::Variable { name, or_constant: true } => Some(name),
            _ => None,
        })
    }

    /// The variables in order of first appearance, without the constants.
    pub fn variables(&self) -> impl Iterator<Item = u32> {
        self.free_reads().into_iter().filter_map(|node| match node.kind {
            Kind::Variable { name, or_constant: false } => Some(name),
            _ => None,
        })
    }
}
