//! Reads the operations that walk a list with a lambda.
//!
//! An item of data, as in `sum(items, i => i.qty * x)`, is a constant. But the items of `[x, x^2]`
//! have derivatives, so such a list is walked by position: `sum(range(0, len(xs)), k => … xs[k] …)`.
//! The rule for an index then gives each item its derivative.

use alloc::vec;
use alloc::vec::Vec;

use super::Differentiator;
use crate::algebra::terms::{Id, Needs, Terms};
use crate::check::shape::Shape;
use crate::ops::Op;
use crate::tree::Kind;

pub struct OpenWalk {
    /// The terms before this one do not depend on the item.
    first_term: Id,
    /// The named ones among those that the lambda uses.
    invariants: Vec<Id>,
    /// The local that holds the position, if the list is walked by position.
    position: Option<u32>,
}

impl Differentiator<'_> {
    /// Binds the parameters of the lambda that follows the node at `at`.
    pub(super) fn open_walk(&mut self, at: usize, list: Id, is_differentiated: bool) {
        let (nodes, terms) = (&self.tree.nodes, &mut self.terms);
        let mut walk =
            OpenWalk { first_term: terms.count(), invariants: Vec::new(), position: None };
        let parameters = nodes.parameters_after(at);
        let is_linear = matches!(
            nodes[nodes.gate_owner(at)].kind,
            Kind::Apply { op: Op::SumOver | Op::AverageOver | Op::Map, .. }
        );
        if is_differentiated && is_linear && parameters.len() == 1 && !terms.is_data(list) {
            let (local, position) = (parameters.start, terms.tree.add_local("k"));
            let index = terms.leaf(Kind::Local(position), Shape::UNKNOWN);
            let mut item = terms.apply(Op::Index, &[list, index]);
            if self.chosen_locals.contains(&(local as usize)) {
                item = terms.push(Kind::Local(local), &[item]);
            }
            self.locals[local as usize] = item;
            (walk.position, walk.invariants) = (Some(position), vec![list]);
        } else {
            for local in parameters {
                let parameter = terms.leaf(Kind::Local(local), Shape::UNKNOWN);
                self.sources.insert(parameter, list);
                self.locals[local as usize] = parameter;
            }
        }
        self.open_walks.push(walk);
    }

    pub(super) fn read_local(&mut self, local: u32) -> Id {
        let value = self.locals[local as usize];
        let outermost = self.open_walks.partition_point(|walk| walk.first_term <= value);
        if let Some(walk) = self.open_walks.get_mut(outermost) {
            walk.invariants.push(value);
        }
        value
    }

    /// The term of the walk whose lambda has just been read.
    pub(super) fn close_walk(&mut self, kind: Kind, operands: &[Id]) -> Id {
        let terms = &mut self.terms;
        let Some(walk) = self.open_walks.pop() else { unreachable!("each walk has a gate") };
        let id = match (walk.position, operands) {
            (Some(first_local), &[list, lambda]) => {
                let bounds = [terms.whole(0), terms.apply(Op::Length, &[list])];
                let (positions, body) =
                    (terms.apply(Op::Range, &bounds), terms.operands(lambda)[0]);
                let lambda = terms.push(Kind::Lambda { first_local, count: 1 }, &[body]);
                terms.push(kind, &[positions, lambda])
            }
            _ => terms.push(kind, operands),
        };
        self.origins.invariants.insert(id, walk.invariants);
        id
    }
}

impl Terms {
    /// Whether the list's items come from outside, or are constants.
    fn is_data(&self, mut list: Id) -> bool {
        use Op::{Coalesce, Field, Filter, Index, Keys, List, Range, Sort, SortBy, Split, Values};
        /// So that a long chain of `let`s is not followed again for each walk.
        const MOST_LINKS: usize = 16;
        let is_constant = |id: &Id| self[*id].needs == Needs::Nothing;
        for _ in 0..MOST_LINKS {
            list = match (self.op(list), self.operands(list)) {
                (None, []) | (Some(Range | Keys | Split), _) => return true,
                (Some(List), _) => return is_constant(&list),
                (Some(Field | Index | Filter | Sort | SortBy | Values), &[inner, ..]) => inner,
                (Some(Coalesce), &[inner, default]) if is_constant(&default) => inner,
                _ => return false,
            };
        }
        false
    }
}
