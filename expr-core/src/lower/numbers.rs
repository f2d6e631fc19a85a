//! Lowering the operations on numbers.

use alloc::vec::Vec;

use super::{Item, Lowered, Lowering};
use crate::Type;
use crate::ir::{Operand, Repr};
use crate::ops::{Domain, Op, Typing, helper, resolve};
use crate::tree::Kind;
use crate::types::Types;

/// Whether the operation is one call of its float kernel when its operands are floats.
#[inline]
fn is_float_kernel(op: Op) -> bool {
    op.row().keeps_floats() && !matches!(op.row().typing, Typing::Fold { .. })
}

impl<const RUST: bool> Lowering<'_, RUST> {
    /// Lowers a node that is a float made of floats, and gives whether it was one. Most are, and
    /// they raise no question of types.
    #[inline]
    pub(super) fn float_node(&mut self, kind: Kind, stack: &mut Vec<Item>) -> bool {
        let is_float = |operand| self.builder.repr(operand) == Repr::Float;
        let leaf = match (kind, &mut stack[..]) {
            (Kind::Float(x), _) => self.builder.float(x),
            (Kind::Whole(n), _) => self.builder.float(n as f64),
            (Kind::Variable { name, .. }, _) if self.assigned.is_empty() => {
                match self.inputs.index_of(name).map(|index| self.input(index)) {
                    Some(Item::Scalar(input)) if is_float(input) => input,
                    _ => return false,
                }
            }
            (Kind::Apply { op, count: 2, .. }, [.., Item::Scalar(a), Item::Scalar(b)])
                if is_float_kernel(op) && is_float(*a) && is_float(*b) =>
            {
                *a = self.checked_kernel(op, Domain::Float, &[*a, *b]);
                stack.pop();
                return true;
            }
            (Kind::Apply { op, count: 1, .. }, [.., Item::Scalar(x)])
                if is_float_kernel(op) && is_float(*x) =>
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
        if let Some(item) = self.structural(op, items)? {
            return Ok(item);
        }
        self.read_wholes_as_ints(items);
        match (op.row().typing, &*items) {
            (Typing::Fold { .. }, [list]) if self.type_of(list) == Type::List => {
                self.fold_list(op, list)
            }
            (Typing::Fold { .. }, _) => self.fold(op, items),
            (Typing::Condition, [item]) => {
                let truth = self.truth(item)?;
                Ok(Item::Scalar(if op == Op::Not { self.builder.not(truth) } else { truth }))
            }
            (Typing::Statistic(statistic), _) => match (self.fold_constants(op, items), &*items) {
                (Some(folded), _) => folded,
                (None, [list]) if RUST && self.type_of(list) == Type::List => {
                    self.statistic(statistic.name, list)
                }
                _ if RUST => {
                    self.list(items.to_vec()).and_then(|list| self.statistic(statistic.name, &list))
                }
                _ => Err(self.dynamic("a statistic cannot be compiled")),
            },
            _ => match self.domain(op, items)? {
                Domain::General => self.general(op, items),
                domain => self.numeric(op, domain, items).map(Item::Scalar),
            },
        }
    }

    /// The checker marks the whole constants that are ints for some data. Here it is known for which.
    pub(super) fn read_wholes_as_ints(&self, items: &mut [Item]) {
        let mut children = self.tree.nodes.children_backwards(self.at);
        if !self.typed.is_all_floats() && children.any(|(_, at)| self.typed.int(at).is_some()) {
            let has_int = items.iter().any(|item| self.may_be_int(item));
            for whole in self.tree.wholes_read_as_ints(self.at, has_int) {
                items[whole.position] = Item::Scalar(Operand::Int(whole.value));
            }
        }
    }

    #[inline]
    pub(super) fn may_be_int(&self, item: &Item) -> bool {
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
        let is_this_node =
            matches!(self.tree.nodes[self.at].kind, Kind::Apply { op: own, .. } if own == op);
        match self.typed.domain(self.at) {
            Some(domain @ (Domain::Float | Domain::Int)) if is_this_node => Ok(domain),
            _ => resolve(op, self.rules, items.iter().map(|item| self.type_of(item)))
                .map(|resolved| resolved.domain)
                .map_err(|mismatch| self.mismatch(mismatch)),
        }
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
            *operand = match self.unwrap(item)? {
                item if domain == Domain::Float => self.float(item)?,
                Item::Scalar(int) if self.builder.repr(*int) == Repr::Int => *int,
                other => return Err(self.expected(Types::INT, other)),
            };
        }
        if RUST
            && matches!(op.row().typing, Typing::ToInt)
            && let Some(int) = self.exact_int(op, operands[0])
        {
            return Ok(int);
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

    pub(super) fn fold_list(&mut self, op: Op, list: &Item) -> Lowered<Item> {
        let Item::List(list) = list else { return self.fold_stream(op, list) };
        let items = self.visit(list)?.iter().map(|item| self.plain(item, Type::Float));
        let items = items.collect::<Lowered<Vec<_>>>()?;
        self.fold(op, &items)
    }

    fn fold(&mut self, op: Op, items: &[Item]) -> Lowered<Item> {
        let Typing::Fold { step, start, empty, keeps_winner } = op.row().typing else {
            return Ok(Item::Empty);
        };
        let Some((first, rest)) = items.split_first() else {
            let x = empty.ok_or_else(|| self.dynamic("the list is empty"))?;
            let is_int = self.typed.domain(self.at) == Some(Domain::Int);
            return Ok(Item::Scalar(if is_int {
                Operand::Int(x as i64)
            } else {
                Operand::Float(x)
            }));
        };
        let domain =
            if self.domain(op, items)? == Domain::Int { Domain::Int } else { Domain::Float };
        let mut total = self.numeric(start, domain, core::slice::from_ref(first))?;
        for item in rest {
            total = self.numeric(step, domain, &[Item::Scalar(total), item.clone()])?;
        }
        if keeps_winner && domain == Domain::Float && items.iter().any(|item| self.may_be_int(item))
        {
            let mixed = Item::Mixed { float: total, may_be_int: true };
            return self.fold_constants(op, items).unwrap_or(Ok(mixed));
        }
        self.finish_fold(op, total, Operand::Int(items.len() as i64)).map(Item::Scalar)
    }

    pub(super) fn finish_fold(
        &mut self,
        op: Op,
        total: Operand,
        count: Operand,
    ) -> Lowered<Operand> {
        if op != Op::Average {
            return Ok(total);
        }
        self.numeric(Op::Divide, Domain::Float, &[total, count].map(Item::Scalar))
    }

    /// An item that must not be null, read as `wanted` if the formula does not show its kind.
    pub(super) fn plain(&mut self, item: &Item, wanted: Type) -> Lowered<Item> {
        let item = self.unwrap(item)?;
        Ok(if RUST { self.read_unknown(item, wanted) } else { item.clone() })
    }

    /// A number where a float is wanted.
    #[inline]
    pub(super) fn float(&mut self, item: &Item) -> Lowered<Operand> {
        match &self.plain(item, Type::Float)? {
            Item::Mixed { float, .. } => Ok(*float),
            item @ Item::Scalar(operand) if self.rules.numbers().has(self.type_of(item)) => {
                Ok(self.builder.widen(*operand))
            }
            other => Err(self.expected(Types::NUMBER, other)),
        }
    }

    /// A number where an int is wanted, by way of `Op::Int`, `Op::ExactInt` or `Op::Position`.
    pub(super) fn position(&mut self, item: &Item, conversion: Op) -> Lowered<Operand> {
        let domain = if self.type_of(item) == Type::Int { Domain::Int } else { Domain::Float };
        self.numeric(conversion, domain, core::slice::from_ref(item))
    }

    /// A value as a condition.
    pub(super) fn truth(&mut self, item: &Item) -> Lowered<Operand> {
        let item = &self.plain(item, Type::Float)?;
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
