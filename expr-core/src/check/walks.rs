//! The shapes of lambdas' parameters, and of the operations that walk a list.

use super::data::{expect, sortable};
use super::{Checker, Shape, shape};
use crate::ops::{Mismatch, Op};
use crate::tree::Kind;
use crate::types::Types;
use crate::{Error, Type};

/// A `fold` whose lambda is being checked.
pub(super) struct Fold {
    /// The node of its start, which the lambda follows.
    start: usize,
    /// How many errors came before the lambda.
    errors: usize,
    rounds: u8,
}

impl Checker<'_> {
    /// The node at `at`, whose shape is on top of the stack, comes right before a lambda.
    pub(super) fn enter_lambda(&mut self, at: usize) {
        let owner = self.tree.nodes[self.tree.nodes.gate_owner(at)].kind;
        let (is_fold, top) =
            (matches!(owner, Kind::Apply { op: Op::Reduce, .. }), self.stack.len() - 1);
        let item = self.typed.shapes.item(self.stack[top - usize::from(is_fold)]);
        let mut so_far = is_fold.then_some(self.stack[top]);
        if is_fold {
            self.folds.push(Fold { start: at, errors: self.errors.len(), rounds: 0 });
            so_far =
                so_far.map(|start| if self.rechecks_left == 0 { Shape::UNKNOWN } else { start });
        }
        let parameters = so_far.into_iter().chain([item, Shape::of(Types::INT)]);
        for (local, shape) in self.tree.nodes.parameters_after(at).zip(parameters) {
            self.typed.locals[local as usize] = shape.coerced(self.rules);
        }
    }

    /// After the lambda at `at`: if it is a fold's, and gives what its first parameter was not
    /// taken to be, widens that and gives the node from which to check again.
    pub(super) fn leave_lambda(&mut self, at: usize) -> Option<usize> {
        const MOST_ROUNDS: u8 = 3;
        let Kind::Lambda { first_local, .. } = self.tree.nodes[at].kind else { return None };
        let mut fold = self.folds.pop_if(|fold| fold.start + 1 == self.tree.nodes.start(at))?;
        let (assumed, given) =
            (self.typed.locals[first_local as usize], self.stack[self.stack.len() - 1]);
        let mut either = self.typed.shapes.join(assumed, given);
        // A start of null, `[]` or `{}` is often guarded against, so an error that it causes may go.
        let is_placeholder =
            [Type::Empty, Type::List, Type::Record].iter().any(|&kind| assumed.types.has(kind));
        let is_wrong = self.errors.len() > fold.errors && !is_placeholder;
        if is_wrong || self.typed.shapes.covers(assumed, given) || assumed == Shape::UNKNOWN {
            return None;
        }
        // Folds within folds would be checked an exponential number of times.
        self.rechecks_left = self.rechecks_left.saturating_sub(at - fold.start);
        fold.rounds += 1;
        if fold.rounds == MOST_ROUNDS || self.rechecks_left == 0 {
            either = Shape::UNKNOWN;
        }
        self.typed.locals[first_local as usize] = either;
        self.stack.pop();
        self.errors.truncate(fold.errors);
        self.typed.nodes.truncate(fold.start + 1);
        let next = fold.start + 1;
        self.folds.push(fold);
        Some(next)
    }

    pub(super) fn walk(&mut self, at: usize, op: Op, first: usize) -> Result<Shape, Error> {
        let (list, given) = (self.stack[first], self.stack[self.stack.len() - 1]);
        let (tree, body) = (self.tree, at - 2);
        let in_body = |mismatch: Mismatch| tree.type_error(mismatch).at(tree.nodes[body].span);
        list.require(|found| expect(Types::LIST, found))
            .map_err(|mismatch| tree.mismatch(at, mismatch))?;
        if matches!(op, Op::Filter | Op::Any | Op::All | Op::Find | Op::Count) {
            self.condition(body, given);
        }
        if let Some(fold) = op.fold_over_lambda() {
            let (shape, domain) = shape::fold_items(fold, given, self.rules).map_err(in_body)?;
            self.domain = domain;
            return Ok(shape);
        }
        let shapes = &mut self.typed.shapes;
        Ok(match op {
            Op::Map => shapes.list(given),
            Op::Any | Op::All => Shape::of(Types::BOOL),
            Op::Count => Shape::of(Types::INT),
            Op::Find => shapes.item(list).optional(),
            Op::Reduce => shapes.join(self.stack[first + 1], given),
            Op::SortBy => sortable(given).map(|()| list.only(Types::LIST)).map_err(in_body)?,
            _ => list.only(Types::LIST),
        })
    }
}
