//! Lowering the operations on numbers.

use alloc::vec::Vec;

use super::{Item, Lowered, Lowering};
use crate::Type;
use crate::ir::{Action, Helper, Operand, Repr};
use crate::ops::{Domain, Op, Typing, helper, resolve};
use crate::tree::Kind;
use crate::types::Types;

/// Whether the operation is its float kernel, and gives a float, when its operands are floats.
#[inline]
fn keeps_floats(op: Op) -> bool {
    let row = op.row();
    matches!(row.typing, Typing::Numbers | Typing::AddOrJoin)
        && row.float.as_ref().is_some_and(|kernel| kernel.function.result() == Type::Float)
}

impl Lowering<'_> {
    /// Lowers a node that is a float made of floats, and gives whether it was one. Most are, and
    /// they raise no question of types.
    #[inline]
    pub(super) fn float_node(&mut self, kind: Kind, stack: &mut Vec<Item>) -> bool {
        let is_float = |operand| self.builder.repr(operand) == Repr::Float;
        let leaf = match (kind, &mut stack[..]) {
            (Kind::Float(x), _) => self.builder.float(x),
            (Kind::Whole(n), _) => self.builder.float(n as f64),
            (Kind::Variable { name, .. }, _) if self.assigned.is_empty() => {
                match self.inputs.index_of(name).map(Operand::Input) {
                    Some(input) if is_float(input) => input,
                    _ => return false,
                }
            }
            (Kind::Apply { op, count: 2, .. }, [.., Item::Scalar(a), Item::Scalar(b)])
                if keeps_floats(op) && is_float(*a) && is_float(*b) =>
            {
                *a = self.checked_kernel(op, Domain::Float, &[*a, *b]);
                stack.pop();
                return true;
            }
            (Kind::Apply { op, count: 1, .. }, [.., Item::Scalar(x)])
                if keeps_floats(op) && is_float(*x) =>
            {
                *x = self.checked_kernel(op, Domain::Float, &[*x]);
                return true;
            }
            _ => return false,
        };
        stack.push(Item::Scalar(leaf));
        true
    }

    /// Any operation but those of [`Typing::Control`].
    #[inline]
    pub(super) fn apply(&mut self, op: Op, items: &mut [Item]) -> Lowered<Item> {
        let row = op.row();
        if row.reads_wholes_as_ints(items.iter().any(|item| self.may_be_int(item))) {
            self.tree
                .nodes
                .whole_children(self.at)
                .for_each(|(position, n)| items[position] = Item::Scalar(Operand::Int(n)));
        }
        match (row.typing, &*items) {
            (Typing::Fold { .. }, [Item::List(list)]) => {
                let items = self.visit(list)?;
                return self.fold(op, items);
            }
            (Typing::Fold { .. }, _) => return self.fold(op, items),
            (Typing::Condition, [item]) => {
                let truth = self.truth(item)?;
                return Ok(Item::Scalar(if op == Op::Not {
                    self.builder.not(truth)
                } else {
                    truth
                }));
            }
            _ => {}
        }
        match self.domain(op, items)? {
            Domain::General => self.general(op, items),
            domain => self.numeric(op, domain, items).map(Item::Scalar),
        }
    }

    #[inline]
    fn may_be_int(&self, item: &Item) -> bool {
        matches!(item, Item::Mixed { may_be_int: true, .. }) || self.type_of(item) == Type::Int
    }

    /// Refuses if the domain depends on the data in a way that could change the result.
    #[inline]
    pub(super) fn domain(&self, op: Op, items: &[Item]) -> Lowered<Domain> {
        if items.iter().any(|item| matches!(item, Item::Mixed { .. }))
            && !self.can_compute_in_floats(op, items)
        {
            return Err(self.value_dependent());
        }
        let types = items.iter().map(|item| self.type_of(item));
        resolve(op, self.rules, types)
            .map(|resolved| resolved.domain)
            .map_err(|mismatch| self.mismatch(mismatch))
    }

    fn can_compute_in_floats(&self, op: Op, items: &[Item]) -> bool {
        // Widening keeps the order against an int that a float holds exactly, in either width.
        let has_small_int = items.iter().any(
            |item| matches!(item, Item::Scalar(Operand::Int(n)) if n.unsigned_abs() < 1 << 24),
        );
        match op.row().typing {
            Typing::Equality if self.rules.compares_across_types => false,
            Typing::Order | Typing::Equality if has_small_int => true,
            Typing::Fold { keeps_winner: true, .. } => true,
            _ => op.row().int.is_none() || !items.iter().all(|item| self.may_be_int(item)),
        }
    }

    #[inline]
    pub(super) fn numeric(&mut self, op: Op, domain: Domain, items: &[Item]) -> Lowered<Operand> {
        let mut operands = [Operand::Int(0); crate::ops::MOST_OPERANDS];
        for (operand, item) in operands.iter_mut().zip(items) {
            *operand = match item {
                Item::Scalar(int) if domain == Domain::Int => *int,
                _ => self.float(item)?,
            };
        }
        Ok(self.checked_kernel(op, domain, &operands[..items.len()]))
    }

    /// The operation, and under `strict` the check of its result.
    #[inline]
    fn checked_kernel(&mut self, op: Op, domain: Domain, operands: &[Operand]) -> Operand {
        let result = self.builder.kernel(op, domain, operands);
        if self.rules.strict && !op.row().stays_finite && self.builder.repr(result) == Repr::Float {
            self.builder.check_finite(result, operands, op.row().divides);
        }
        result
    }

    fn fold(&mut self, op: Op, items: &[Item]) -> Lowered<Item> {
        let Typing::Fold { step, start, empty, keeps_winner } = op.row().typing else {
            return Ok(Item::Empty);
        };
        let (total, count, domain) = match items {
            [] => {
                return empty
                    .map(|x| Item::Scalar(Operand::Float(x)))
                    .ok_or_else(|| self.dynamic("the list is empty"));
            }
            &[Item::Scalar(slice)] if self.builder.repr(slice) == Repr::Slice => {
                let helper = Helper::SliceFold { step, start, empty, strict: self.rules.strict };
                let total = self.builder.share(Action::Helper(helper), Repr::Float, &[slice]);
                (total, self.plain("slice_length", Repr::Int, &[slice]), Domain::Float)
            }
            [first, rest @ ..] => {
                let resolved = self.domain(op, items)?;
                let domain = if resolved == Domain::Int { Domain::Int } else { Domain::Float };
                let mut total = self.numeric(start, domain, core::slice::from_ref(first))?;
                for item in rest {
                    total = self.numeric(step, domain, &[Item::Scalar(total), item.clone()])?;
                }
                (total, Operand::Int(items.len() as i64), domain)
            }
        };
        Ok(if op == Op::Average {
            Item::Scalar(self.numeric(
                Op::Divide,
                domain,
                &[Item::Scalar(total), Item::Scalar(count)],
            )?)
        } else if keeps_winner
            && domain == Domain::Float
            && items.iter().any(|item| self.may_be_int(item))
        {
            self.fold_constants(op, items)
                .unwrap_or(Ok(Item::Mixed { float: total, may_be_int: true }))?
        } else {
            Item::Scalar(total)
        })
    }

    /// A number where a float is wanted.
    #[inline]
    pub(super) fn float(&mut self, item: &Item) -> Lowered<Operand> {
        match item {
            Item::Mixed { float, .. } => Ok(*float),
            Item::Scalar(operand) if self.rules.numbers().has(self.type_of(item)) => {
                Ok(self.builder.widen(*operand))
            }
            _ => Err(self.expected(Types::NUMBER, item)),
        }
    }

    /// A number where an int is wanted, by way of `Op::Int`, `Op::ExactInt` or `Op::Position`.
    pub(super) fn position(&mut self, item: &Item, conversion: Op) -> Lowered<Operand> {
        let domain = if self.type_of(item) == Type::Int { Domain::Int } else { Domain::Float };
        self.numeric(conversion, domain, core::slice::from_ref(item))
    }

    /// A value as a condition.
    pub(super) fn truth(&mut self, item: &Item) -> Lowered<Operand> {
        let value_type = self.type_of(item);
        match (item, value_type) {
            (Item::Scalar(flag), Type::Bool) => Ok(*flag),
            _ if !self.rules.conditions().has(value_type) => Err(self.expected(Types::BOOL, item)),
            (_, Type::List) => Ok(Operand::Bool(true)),
            (Item::Scalar(text), Type::String) => {
                let length = self.call_helper(helper!(Measure text_length), &[*text]);
                Ok(self.builder.kernel(Op::Truth, Domain::Int, &[length]))
            }
            _ => self.numeric(
                Op::Truth,
                if value_type == Type::Int { Domain::Int } else { Domain::Float },
                core::slice::from_ref(item),
            ),
        }
    }
}
