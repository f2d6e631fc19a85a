//! Lowering what is lazy. A constant condition leaves no trace of the branch not taken.

use alloc::vec::Vec;

use super::{Item, Lowered, Lowering, Refusal};
use crate::ir::{Branch, Operand, Repr};
use crate::tree::{Gate, Kind};
use crate::{Error, ErrorKind, Type};

/// A conditional of the IR that its node has yet to close.
#[derive(Debug)]
pub struct Open {
    owner: usize,
    branch: Branch,
    /// The value of the first side, once that is done.
    if_true: Option<Item>,
}

impl Lowering<'_> {
    /// Gives what stays on the stack, and whether to skip.
    pub(super) fn pass_gate(&mut self, item: Item) -> Lowered<(Option<Item>, bool)> {
        let (gate, owner) = (self.tree.nodes[self.at].gate, self.tree.nodes.gate_owner(self.at));
        if let Kind::Let(local) = self.tree.nodes[owner].kind {
            self.locals[local as usize] = item;
            return Ok((None, false));
        }
        if gate == Gate::Else {
            let Some(open) =
                self.open.last_mut().filter(|open| open.owner == owner && open.if_true.is_none())
            else {
                return Ok((Some(item), true));
            };
            open.if_true = Some(item);
            self.builder.begin_else(&mut open.branch);
            return Ok((None, false));
        }
        // Closing the last link first keeps a long `and(…)` from nesting.
        let condition = if gate == Gate::Then {
            self.truth(&item)?
        } else {
            self.close_logic(owner, gate == Gate::Or, &item)?
        };
        if let Operand::Bool(holds) = condition {
            let skips = holds == (gate == Gate::Or);
            return Ok(((skips && gate != Gate::Then).then_some(Item::Scalar(condition)), skips));
        }
        let mut branch = self.builder.begin_if(condition);
        if gate == Gate::Or {
            self.builder.begin_else(&mut branch);
        }
        self.open.push(Open { owner, branch, if_true: None });
        Ok((None, false))
    }

    /// The truth of an `and` or an `or` up to its operand `last`.
    pub(super) fn close_logic(
        &mut self,
        owner: usize,
        is_or: bool,
        last: &Item,
    ) -> Lowered<Operand> {
        let truth = self.truth(last)?;
        let Some(Open { mut branch, .. }) = self.open.pop_if(|open| open.owner == owner) else {
            return Ok(truth);
        };
        if !is_or {
            self.builder.begin_else(&mut branch);
        }
        self.builder.end_if(&mut branch);
        let (if_true, if_false) =
            if is_or { (Operand::Bool(true), truth) } else { (truth, Operand::Bool(false)) };
        Ok(self.builder.merge(&branch, if_true, if_false))
    }

    pub(super) fn close_conditional(&mut self, mut item: Item) -> Lowered<Item> {
        while let Some(Open { mut branch, if_true, .. }) =
            self.open.pop_if(|open| open.owner == self.at)
        {
            self.builder.end_if(&mut branch);
            let sides = [if_true.unwrap_or(Item::Empty), item];
            // The phis must stand together, so a second walk does what follows them.
            let mut merged = Vec::new();
            self.zip(&sides, &mut |this, leaves| {
                merged.push(this.merge_leaves(&branch, leaves));
                Operand::Int(0)
            })?;
            let mut merged = merged.into_iter();
            item = self.zip(&sides, &mut |this, _| match merged.next() {
                Some((both, None)) => both,
                Some((if_true, Some(if_false))) => {
                    let (if_true, if_false) =
                        (this.builder.widen(if_true), this.builder.widen(if_false));
                    this.builder.select(branch.condition, if_true, if_false)
                }
                None => unreachable!("both walks meet the same leaves"),
            })?;
        }
        Ok(item)
    }

    /// One operand for both sides, or one for each if they must still be widened.
    fn merge_leaves(&mut self, branch: &Branch, leaves: &[Operand]) -> (Operand, Option<Operand>) {
        let [mut a, mut b] = [leaves[0], leaves[1]];
        let is_alike =
            |this: &Self, a, b| this.type_of(&Item::Scalar(a)) == this.type_of(&Item::Scalar(b));
        if !is_alike(self, a, b) {
            [a, b] = [a, b]
                .map(|leaf| if leaf.word().is_some() { self.builder.widen(leaf) } else { leaf });
        }
        if is_alike(self, a, b) {
            return (self.builder.merge(branch, a, b), None);
        }
        let [like_a, like_b] = [a, b].map(|leaf| match self.builder.repr(leaf) {
            Repr::Int => Operand::Int(0),
            Repr::Bool => Operand::Bool(false),
            _ => Operand::Float(0.0),
        });
        (self.builder.merge(branch, a, like_a), Some(self.builder.merge(branch, like_b, b)))
    }

    /// Makes one item of several alternatives with the same shape. `join` gets each set of
    /// matching leaves, and must give a float if their types differ.
    pub(super) fn zip(
        &mut self,
        sides: &[Item],
        join: &mut dyn FnMut(&mut Self, &[Operand]) -> Operand,
    ) -> Lowered<Item> {
        let (mut leaves, mut lists) = (Vec::new(), Vec::new());
        let (mut is_mixed, mut may_be_int, mut all_numeric) = (false, false, true);
        for side in sides {
            let value_type = self.type_of(side);
            is_mixed |= value_type != self.type_of(&sides[0]) || matches!(side, Item::Mixed { .. });
            may_be_int |=
                value_type == Type::Int || matches!(side, Item::Mixed { may_be_int: true, .. });
            all_numeric &= self.rules.numbers().has(value_type);
            match side {
                Item::Scalar(leaf) | Item::Mixed { float: leaf, .. } => leaves.push(*leaf),
                Item::List(list) => lists.push(self.visit(list)?),
                Item::Empty => {}
            }
        }
        if leaves.len() == sides.len() && (all_numeric || !is_mixed) {
            let joined = join(self, &leaves);
            Ok(if is_mixed {
                Item::Mixed { float: joined, may_be_int }
            } else {
                Item::Scalar(joined)
            })
        } else if lists.len() == sides.len()
            && lists.iter().all(|list| list.len() == lists[0].len())
        {
            let column =
                |index: usize| lists.iter().map(|list| list[index].clone()).collect::<Vec<_>>();
            let items = (0..lists[0].len())
                .map(|index| self.zip(&column(index), join))
                .collect::<Lowered<_>>()?;
            self.list(items)
        } else if leaves.is_empty() && lists.is_empty() {
            Ok(Item::Empty)
        } else if lists.len() == sides.len() {
            Err(self.dynamic("to be compiled, lists that are alternatives must have one length"))
        } else {
            let error = Error::new(ErrorKind::ValueDependentType)
                .with_hint("to be compiled, the alternatives must have one type");
            Err(Refusal::Dynamic(self.tree.blame(self.at, error)))
        }
    }
}
