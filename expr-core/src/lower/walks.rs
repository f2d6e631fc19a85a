//! Lowering the operations that walk a list: those with a lambda, and others on a stream.

use alloc::vec;
use alloc::vec::Vec;

use super::streams::{SHORT, Until};
use super::{Form, Item, Lowered, Lowering};
use crate::ir::{Operand, Repr, RustOp};
use crate::ops::{Domain, Op, Typing};
use crate::types::Types;
use crate::{FaultKind, Type};

const NO: Item = Item::Scalar(Operand::Bool(false));
const ZERO: Item = Item::Scalar(Operand::Int(0));

/// Says whether an item is the one wanted, given its position.
type Test<'t, L> = &'t mut dyn FnMut(&mut L, &Item, Operand) -> Lowered<Operand>;

impl<const RUST: bool> Lowering<'_, RUST> {
    /// `start` is that of a `fold`.
    pub(super) fn walk_with_lambda(&mut self, op: Op, list: &Item, start: Item) -> Lowered<Item> {
        let (list, lambda) = (self.unwrap(list)?, self.at - 1);
        if self.type_of(list) != Type::List {
            return Err(self.expected(Types::LIST, list));
        }
        let holds = |this: &mut Self, item: &Item| {
            let value = this.run_lambda(lambda, core::slice::from_ref(item))?;
            this.truth(&value)
        };
        match op {
            Op::Map => match self.map(list)? {
                written @ Item::List(_) => Ok(written),
                stream => self.settle(stream),
            },
            Op::Filter => self.add_stage(list, true).and_then(|stream| self.settle(stream)),
            Op::Any => self.any(list, &mut |this, item| holds(this, item)).map(Item::Scalar),
            Op::All => {
                let fails = &mut |this: &mut Self, item: &Item| {
                    holds(this, item).map(|x| this.builder.not(x))
                };
                self.any(list, fails).map(|fails| Item::Scalar(self.builder.not(fails)))
            }
            Op::Find => {
                let (found, item) = self.first(list, &mut |this, item, _| holds(this, item))?;
                Ok(self.optional(found, &item))
            }
            Op::Count => self.walk(list, ZERO, Until::End, &mut |this, count, item| {
                holds(this, item).map(|holds| this.count_up(count.leaf(0), holds))
            }),
            Op::Reduce => self.reduce(list, start),
            Op::SortBy if RUST => self.sort(list, Some(lambda)),
            _ => match op.fold_over_lambda() {
                Some(fold) => self.map(list).and_then(|mapped| self.fold_list(fold, &mapped)),
                None => Err(self.unknown_length()),
            },
        }
    }

    fn map(&mut self, list: &Item) -> Lowered<Item> {
        if !matches!(list, Item::List(_)) {
            return self.add_stage(list, false);
        }
        let (lambda, mut mapped) = (self.at - 1, Vec::new());
        self.walk(list, Item::Empty, Until::End, &mut |this, _, item| {
            let index = Item::Scalar(Operand::Int(mapped.len() as i64));
            mapped.push(this.run_lambda(lambda, &[item.clone(), index])?);
            Ok(Item::Empty)
        })?;
        self.list(mapped)
    }

    fn reduce(&mut self, list: &Item, start: Item) -> Lowered<Item> {
        let (lambda, state) = (self.at - 1, self.list(vec![start, ZERO])?);
        let state = self.walk(list, state, Until::End, &mut |this, state, item| {
            let arguments = [state.part(0).clone(), item.clone(), state.part(1).clone()];
            let next = this.run_lambda(lambda, &arguments)?;
            let index = this.count_up(state.leaf(1), Operand::Bool(true));
            this.list(vec![next, index])
        })?;
        Ok(state.part(0).clone())
    }

    fn count_up(&mut self, count: Operand, flag: Operand) -> Item {
        Item::Scalar(match (count, flag) {
            (Operand::Int(count), Operand::Bool(flag)) => Operand::Int(count + i64::from(flag)),
            _ if RUST => self.share(RustOp::CountUp, Repr::Int, &[count, flag]),
            _ => {
                let one = self.builder.select(flag, Operand::Int(1), Operand::Int(0));
                self.builder.kernel(Op::Add, Domain::Int, &[count, one])
            }
        })
    }

    pub(super) fn any(
        &mut self,
        list: &Item,
        test: &mut dyn FnMut(&mut Self, &Item) -> Lowered<Operand>,
    ) -> Lowered<Operand> {
        let state = self.list(vec![NO])?;
        let state = self.walk(list, state, Until::Found, &mut |this, _, item| {
            test(this, item).and_then(|found| this.list(vec![Item::Scalar(found)]))
        })?;
        Ok(state.leaf(0))
    }

    /// Whether any item passes the test, and if so the first that does.
    pub(super) fn first(&mut self, list: &Item, test: Test<'_, Self>) -> Lowered<(Operand, Item)> {
        // The item is in a list of its own, so that its null is not taken for that of the start.
        let state = self.list(vec![NO, ZERO, Item::Empty])?;
        let state = self.walk(list, state, Until::Found, &mut |this, state, item| {
            let found = Item::Scalar(test(this, item, state.leaf(1))?);
            let next = this.count_up(state.leaf(1), Operand::Bool(true));
            let item = this.list(vec![item.clone()])?;
            this.list(vec![found, next, item])
        })?;
        Ok((state.leaf(0), state.part(2).split_optional().1.part(0).clone()))
    }

    /// Where the stream has the item, or -1.
    pub(super) fn position_in(&mut self, stream: &Item, wanted: &Item) -> Lowered<Operand> {
        let state = self.list(vec![NO, Item::Scalar(Operand::Int(-1))])?;
        let state = self.walk(stream, state, Until::Found, &mut |this, state, item| {
            let found = Item::Scalar(this.equal(wanted, item)?);
            let position = this.count_up(state.leaf(1), Operand::Bool(true));
            this.list(vec![found, position])
        })?;
        Ok(self.builder.select(state.leaf(0), state.leaf(1), Operand::Int(-1)))
    }

    pub(super) fn count(&mut self, stream: &Item) -> Lowered<Operand> {
        let count = self.walk(stream, ZERO, Until::End, &mut |this, count, _| {
            Ok(this.count_up(count.leaf(0), Operand::Bool(true)))
        })?;
        Ok(count.leaf(0))
    }

    pub(super) fn fold_stream(&mut self, op: Op, stream: &Item) -> Lowered<Item> {
        let Typing::Fold { step, empty, .. } = op.row().typing else { return Ok(Item::Empty) };
        let domain = match self.typed.domain(self.at) {
            Some(domain @ (Domain::Int | Domain::Float)) => domain,
            // A macro has no interpreter to fall back on, and widens ints that come among floats.
            _ if RUST => Domain::Float,
            _ => return Err(self.unknown_length()),
        };
        // What the step leaves any first item as, to the bit.
        let neutral = match (step, domain) {
            (Op::Min, Domain::Int) => Operand::Int(i64::MAX),
            (Op::Max, Domain::Int) => Operand::Int(i64::MIN),
            (_, Domain::Int) => Operand::Int(0),
            (Op::Min, _) => Operand::Float(f64::INFINITY),
            (Op::Max, _) => Operand::Float(f64::NEG_INFINITY),
            _ => Operand::Float(-0.0),
        };
        let state = self.list(vec![Item::Scalar(neutral), ZERO])?;
        let state = self.walk(stream, state, Until::End, &mut |this, state, item| {
            let total = this.numeric(step, domain, &[state.part(0).clone(), item.clone()])?;
            let count = this.count_up(state.leaf(1), Operand::Bool(true));
            this.list(vec![Item::Scalar(total), count])
        })?;
        let (total, count) = (state.leaf(0), state.leaf(1));
        let has_items = self.builder.kernel(Op::NotEqual, Domain::Int, &[count, Operand::Int(0)]);
        Ok(Item::Scalar(match empty {
            Some(_) if domain == Domain::Int && step == Op::Add => total,
            Some(x) if domain == Domain::Float => {
                self.builder.select(has_items, total, Operand::Float(x))
            }
            _ => {
                self.require(has_items, FaultKind::EmptyList)?;
                self.finish_fold(op, total, count)?
            }
        }))
    }

    /// A macro loops over any range. For `compile`, a short constant one is a written list.
    pub(super) fn range(&mut self, from: &Item, to: &Item) -> Lowered<Item> {
        let (from, to) = (self.position(from, Op::ExactInt)?, self.position(to, Op::ExactInt)?);
        if RUST {
            self.compound(Form::Range, vec![Item::Scalar(from), Item::Scalar(to)])
        } else {
            self.written_range(from, to)
        }
    }

    pub(super) fn written_range(&mut self, from: Operand, to: Operand) -> Lowered<Item> {
        match (from, to) {
            (Operand::Int(from), Operand::Int(to)) if to.saturating_sub(from) <= SHORT => {
                self.charge_steps(to.saturating_sub(from).max(0) as usize)?;
                let items =
                    (from..to).map(|n| self.coerce(Item::Scalar(Operand::Int(n)))).collect();
                self.list(items)
            }
            _ => Err(self.unknown_length()),
        }
    }
}
