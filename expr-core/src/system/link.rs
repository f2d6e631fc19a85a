//! What each formula uses, and an order in which they can be computed.

use alloc::vec;
use alloc::vec::Vec;

use super::System;
use crate::tree::{Kind, Tree};
use crate::{Error, ErrorKind};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    NotYet,
    Open,
    Done,
}

impl System {
    /// The formula that a name stands for within the formula `user`, and the fields after it. So
    /// `size.width` is a field of the formula `size`, unless that is evidently no record.
    pub(super) fn resolve<'a>(&self, user: usize, name: &'a str) -> Option<(usize, &'a str)> {
        /// Each start is a search, so a path of thousands of parts would take quadratic time.
        const MOST_STARTS: usize = 16;
        let starts = name.match_indices('.').take(MOST_STARTS).filter_map(|(dot, _)| {
            let index = self
                .position(&name[..dot])
                .filter(|&index| index != user && self.formulas[index].may_be_record)?;
            Some((index, &name[dot + 1..]))
        });
        self.position(name).map(|index| (index, "")).or_else(|| starts.last())
    }

    pub(super) fn link(&mut self, trees: &[Tree]) -> Result<(), Error> {
        for (index, tree) in trees.iter().enumerate() {
            let (mut uses, mut inputs) = (Vec::new(), Vec::new());
            for node in tree.free_reads() {
                let Kind::Variable { name, or_constant } = node.kind else { continue };
                let name = tree.name(name);
                if let Some((used, _)) = self.resolve(index, name) {
                    uses.push(used);
                } else if !or_constant {
                    inputs.push(*self.input_positions.get_or_insert_with(
                        tree.dialect.key(name),
                        || {
                            self.inputs.push(name.into());
                            self.inputs.len() - 1
                        },
                    ));
                }
            }
            crate::sort::sort(&mut uses);
            (self.formulas[index].uses, self.formulas[index].inputs) = (uses, inputs);
        }
        self.order = self.sorted().map_err(|members| self.circle(&members, trees))?;
        Ok(())
    }

    /// The written order, with each formula moved up before the first that needs it; or else the
    /// members of a circle.
    fn sorted(&self) -> Result<Vec<usize>, Vec<usize>> {
        let (mut visits, mut order) = (vec![Visit::NotYet; self.formulas.len()], Vec::new());
        // The formulas that wait for the next, each with the uses that are left. The first entry
        // stands for the whole system.
        let all: Vec<usize> = (0..self.formulas.len()).collect();
        let mut path = vec![(None, all.iter())];
        while let Some((user, uses)) = path.last_mut() {
            match uses.next().map(|&used| (used, visits[used])) {
                Some((_, Visit::Done)) => {}
                Some((used, Visit::NotYet)) => {
                    visits[used] = Visit::Open;
                    path.push((Some(used), self.formulas[used].uses.iter()));
                }
                Some((used, Visit::Open)) => {
                    return Err(path
                        .iter()
                        .filter_map(|entry| entry.0)
                        .skip_while(|&index| index != used)
                        .collect());
                }
                None => {
                    if let Some(index) = *user {
                        visits[index] = Visit::Done;
                        order.push(index);
                    }
                    path.pop();
                }
            }
        }
        Ok(order)
    }

    /// It points at where the first member uses the second.
    fn circle(&self, members: &[usize], trees: &[Tree]) -> Error {
        let (first, second) = (members[0], members[1 % members.len()]);
        let names = members.iter().map(|&index| self.formulas[index].name.clone()).collect();
        let (tree, error) = (&trees[first], Error::new(ErrorKind::CircularDefinition { names }));
        let uses_second = |kind| matches!(kind, Kind::Variable { name, .. } if self.resolve(first, tree.name(name)).is_some_and(|used| used.0 == second));
        let span =
            tree.free_reads().iter().find(|node| uses_second(node.kind)).map(|node| node.span);
        self.blame(first, error.at(span.unwrap_or_default()))
    }
}
