//! Which terms of a derivative get a `let`, and where.
//!
//! A derivative uses parts of its function many times. Written out, it could grow exponentially,
//! and would repeat an impure call.

use alloc::collections::BinaryHeap;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::terms::{Id, Terms, is_lazy, is_pure};
use crate::dialect::Symbol;
use crate::maps::{IdMap, IdSet};
use crate::tree::Kind;

/// An unnamed term of up to so many nodes reads better repeated.
const SMALL: u32 = 24;

/// What the maker of a derivative knows of its terms.
#[derive(Default)]
pub struct Origins {
    /// The values of the function's own locals, and their derivatives.
    pub names: IdMap<String>,
    /// Terms that may be run before any condition is tested.
    pub unconditional: IdSet,
    /// For a walk, the terms that its lambda uses but that do not depend on the item. They have run
    /// before it, and must not run again for each item.
    pub invariants: IdMap<Vec<Id>>,
    /// The steps of paths under `??` and `has`. In a `let` they would no longer be optional.
    pub optional: IdSet,
    /// The locals that are in scope around a call to `derivative`.
    pub outer_locals: IdSet,
    /// The terms before this one have already run, outside that call.
    pub first_inside: Id,
}

pub struct Sharing<'a> {
    pub origins: &'a Origins,
    shared: IdSet,
    /// The shared terms that have a local at the place being emitted.
    bound: IdMap<Option<u32>>,
    impure_calls: IdSet,
}

impl<'a> Sharing<'a> {
    pub fn new(terms: &Terms, root: Id, origins: &'a Origins) -> Self {
        let (shared, impure_calls) = (IdSet::default(), IdSet::default());
        let mut sharing = Self { origins, shared, bound: IdMap::default(), impure_calls };
        if !terms.grammar.dialect.table().keywords.contains(&Symbol::Let) {
            return sharing;
        }
        // From the top down, so that all of a term's uses are counted when its turn comes.
        let (mut uses, mut pending) = (IdMap::default(), BinaryHeap::new());
        uses.insert(root, 1_usize);
        pending.push(root);
        let mut invariants = IdSet::default();
        while let Some(id) = pending.pop() {
            let (term, mut count) = (&terms[id], uses[id]);
            if sharing.is_outer_local(terms, id) {
                continue;
            }
            let is_named = term.size > 2 && origins.names.get(&id).is_some();
            let is_large = term.size > SMALL;
            let is_costly = is_named || is_large || !is_pure(&terms.tree, term.kind);
            // A long run of `let`s, each used once, would nest too deeply if it were written out.
            let is_link = is_named && is_large && id != root;
            let is_invariant =
                invariants.contains(&id) && (is_costly || (term.size > 1 && term.value.is_none()));
            let is_value =
                !matches!(term.kind, Kind::Lambda { .. }) && !origins.optional.contains(&id);
            if is_value && ((count > 1 && is_costly) || is_link || is_invariant) {
                sharing.shared.insert(id);
                count = 1;
            }
            for &invariant in origins.invariants.get(&id).into_iter().flatten() {
                invariants.insert(invariant);
            }
            for &operand in terms.operands(id) {
                let total = uses.get_or_insert_with(operand, || {
                    pending.push(operand);
                    0
                });
                *total = total.saturating_add(count);
            }
        }
        sharing
    }

    pub fn bind(&mut self, id: Id, local: u32) {
        self.bound.insert(id, Some(local));
    }

    pub fn unbind(&mut self, id: Id) -> Option<u32> {
        self.bound.get_or_insert_with(id, || None).take()
    }

    pub fn local_of(&self, id: Id) -> Option<u32> {
        *self.bound.get(&id)?
    }

    pub fn is_outer_local(&self, terms: &Terms, id: Id) -> bool {
        matches!(terms[id].kind, Kind::Local(local) if self.origins.outer_locals.contains(&(local as usize)))
    }

    /// The terms to bind around `branch`, in order: those that it is sure to run. Binding any
    /// other could raise a fault from a branch that is not taken.
    pub fn to_bind(&self, terms: &Terms, branch: Id, is_root: bool) -> Vec<Id> {
        if self.shared.is_empty() {
            return Vec::new();
        }
        let (mut pending, mut seen) = (vec![branch], IdSet::default());
        if is_root {
            pending.extend(self.shared.iter().filter(|id| self.origins.unconditional.contains(id)));
        }
        while let Some(id) = pending.pop() {
            if self.local_of(id).is_none() && !self.is_outer_local(terms, id) && seen.insert(id) {
                let operands = terms.operands(id).iter().enumerate();
                let eager = operands.filter(|&(position, _)| !is_lazy(terms[id].kind, position));
                pending.extend(eager.map(|(_, &operand)| operand));
                let invariants = self.origins.invariants.get(&id).into_iter().flatten();
                pending.extend(invariants.filter(|id| self.shared.contains(id)));
            }
        }
        seen.iter().copied().filter(|id| self.shared.contains(id)).collect()
    }

    /// Notes that the term is being written out, and gives whether that repeats an impure call.
    pub fn repeats_a_call(&mut self, terms: &Terms, id: Id) -> bool {
        !is_pure(&terms.tree, terms[id].kind)
            && (id < self.origins.first_inside || !self.impure_calls.insert(id))
    }
}
