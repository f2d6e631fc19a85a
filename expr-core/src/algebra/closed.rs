//! Evaluates a term that needs nothing from outside, as a formula of its own. So calls, lambdas and
//! optional paths are worked out by the interpreter, and have no second definition here.

use alloc::vec;

use super::terms::{Id, Needs, Terms};
use super::{bound_by, expand};
use crate::Value;
use crate::interpret::evaluate_within;
use crate::maps::IdMap;
use crate::ops::Op;
use crate::span::Span;
use crate::tree::{Kind, Tree};

/// The most items of a list made from a range that are worth writing out.
const LONGEST_WRITTEN_RANGE: usize = 32;

impl Terms {
    /// The term as a constant, or else as it is. All such evaluations share one budget.
    pub fn evaluated(&mut self, id: Id, is_optional: bool) -> Id {
        // A range is never built where it is only walked.
        if self[id].needs != Needs::Nothing || self.op(id) == Some(Op::Range) {
            return id;
        }
        let outcome = self.closed_tree(id).and_then(|mut tree| {
            if is_optional {
                tree.nodes.make_optional(tree.nodes.root());
            }
            expand(&mut tree).ok()?;
            self.evaluation.budget.step(tree.nodes.len()).ok()?;
            let value = evaluate_within(&tree, &(), &mut self.evaluation.budget).ok()?;
            Some((tree, value))
        });
        let Some((tree, value)) = outcome else {
            // The terms around it would fail as well, and trying each would take quadratic time.
            self.leave_for_evaluation(id);
            return id;
        };
        let is_long_range = value
            .as_list()
            .is_some_and(|items| items.len() > LONGEST_WRITTEN_RANGE)
            && tree.nodes.iter().any(|node| matches!(node.kind, Kind::Apply { op: Op::Range, .. }));
        if !is_long_range && self.can_write(&value) { self.constant(value) } else { id }
    }

    fn closed_tree(&mut self, root: Id) -> Option<Tree> {
        self.evaluation.budget.step(self[root].size as usize).ok()?;
        let (mut tree, mut locals) = (Tree::new("", &self.grammar), IdMap::default());
        let mut pending = vec![(root, false)];
        while let Some((id, has_operands)) = pending.pop() {
            let term = &self[id];
            let known: Option<&Value> = term.value.as_ref().filter(|_| !term.is_whole);
            if !has_operands && known.is_none() {
                for local in bound_by(term.kind) {
                    locals.insert(local as usize, tree.add_local(""));
                }
                pending.push((id, true));
                pending.extend(self.operands(id).iter().rev().map(|&operand| (operand, false)));
                continue;
            }
            let new = |local: u32| locals.get(&(local as usize)).copied();
            let kind = match (known, term.kind) {
                (Some(value), _) => tree.add_literal(value.clone()),
                (_, Kind::Constant(_)) => tree.add_literal(self.tree.literal(term.kind)?),
                (_, Kind::Local(local)) => Kind::Local(new(local)?),
                (_, Kind::Let(local)) => Kind::Let(new(local)?),
                (_, Kind::Lambda { first_local, count }) => {
                    Kind::Lambda { first_local: new(first_local)?, count }
                }
                (_, Kind::Call { callee, count }) => {
                    tree.callees.push(self.tree.callees[callee as usize].clone());
                    Kind::Call { callee: tree.callees.len() as u32 - 1, count }
                }
                (_, other) => other,
            };
            tree.nodes.push(kind, Span::default());
        }
        Some(tree)
    }
}
