//! Lowering what is lazy. A constant condition leaves no trace of the branch not taken.

use super::{Item, Lowered, Lowering};
use crate::ir::{Branch, Operand};
use crate::tree::{Gate, Kind};

/// A conditional of the IR that its node has yet to close.
#[derive(Debug)]
pub struct Open {
    owner: usize,
    branch: Branch,
    /// The value of the first side, once that is done.
    if_true: Option<Item>,
}

impl<const RUST: bool> Lowering<'_, RUST> {
    /// Gives what stays on the stack, and whether to skip.
    pub(super) fn pass_gate(&mut self, item: Item) -> Lowered<(Option<Item>, bool)> {
        let (gate, owner) = (self.tree.nodes[self.at].gate, self.tree.nodes.gate_owner(self.at));
        if let Kind::Let(local) = self.tree.nodes[owner].kind {
            self.locals[local as usize] = item;
            return Ok((None, false));
        }
        if gate == Gate::Walk {
            return Ok((Some(item), true));
        } else if gate == Gate::Coalesce {
            return Ok(self.pass_coalesce(owner, &item));
        } else if gate == Gate::Else {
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
            item = self.merge(&branch, &[if_true.unwrap_or(Item::Empty), item])?;
        }
        Ok(item)
    }

    fn pass_coalesce(&mut self, owner: usize, item: &Item) -> (Option<Item>, bool) {
        match item.split_optional() {
            (Operand::Bool(false), _) => (None, false),
            (Operand::Bool(true), value) => (Some(value.clone()), true),
            (present, value) => {
                let mut branch = self.builder.begin_if(present);
                self.builder.begin_else(&mut branch);
                self.open.push(Open { owner, branch, if_true: Some(value.clone()) });
                (None, false)
            }
        }
    }

    pub(super) fn close_coalesce(&mut self, item: Item) -> Lowered<Item> {
        // The default is read as an int only where the others are ints, so a float is the default.
        let default =
            self.typed.int(self.at - 1).filter(|_| self.type_of(&item) == crate::Type::Float);
        let item = default.map_or(item, |n| Item::Scalar(Operand::Int(n)));
        Ok(match self.close_conditional(item)? {
            // A macro reads a number with no type as a float, so an int in its place is one too.
            Item::Mixed { float, .. } if RUST => Item::Scalar(float),
            item => item,
        })
    }

    /// A conditional that is not in the tree. `side` is told whether the condition holds.
    pub(super) fn branch(
        &mut self,
        condition: Operand,
        side: &mut dyn FnMut(&mut Self, bool) -> Lowered<Item>,
    ) -> Lowered<Item> {
        if let Operand::Bool(holds) = condition {
            return side(self, holds);
        }
        let mut branch = self.builder.begin_if(condition);
        let if_true = side(self, true)?;
        self.builder.begin_else(&mut branch);
        let if_false = side(self, false)?;
        self.builder.end_if(&mut branch);
        self.merge(&branch, &[if_true, if_false])
    }
}
