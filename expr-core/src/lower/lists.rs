//! Lowering the operations on lists, and equality between values of any type.

use alloc::vec::Vec;

use super::{Item, Lowered, Lowering};
use crate::ir::{Folding, Operand, Repr};
use crate::ops::{self, Domain, Op, check_searchable, helper};
use crate::types::Types;
use crate::{Type, Value};

impl Lowering<'_> {
    /// An operation whose domain is [`Domain::General`].
    pub(super) fn general(&mut self, op: Op, items: &[Item]) -> Lowered<Item> {
        let is_structural =
            matches!(op, Op::List | Op::Index | Op::TruncatingIndex | Op::Length | Op::LengthOfAny)
                && (op == Op::List || matches!(items[0], Item::List(_)));
        if !is_structural && let Some(folded) = self.fold_constants(op, items) {
            return folded;
        }
        let scalar = match (op, items) {
            (Op::List, _) => return self.list(items.to_vec()),
            (Op::Append, _) => return self.spread(items, 1),
            (Op::Flatten, _) => return self.spread(items, items.len()),
            (Op::ConcatOrMerge, [first, _]) if self.type_of(first) == Type::List => {
                return self.spread(items, 2);
            }
            (Op::FloatList, [Item::List(list)]) => {
                let floats = self
                    .visit(list)?
                    .iter()
                    .map(|item| self.float(item).map(Item::Scalar))
                    .collect::<Lowered<_>>()?;
                return self.list(floats);
            }
            (Op::FloatList | Op::SameString, [same]) => return Ok(same.clone()),
            (Op::Index, [sequence, index]) => return self.index(sequence, index, Op::Position),
            (Op::TruncatingIndex, [sequence, index]) => {
                return self.index(sequence, index, Op::Int);
            }
            (Op::Equal, [a, b]) => self.equal(a, b)?,
            (Op::NotEqual, [a, b]) => self.equal(a, b).map(|equal| self.builder.not(equal))?,
            (Op::IndexOf, [sequence, item]) | (Op::IndexIn, [item, sequence]) => {
                self.find(item, sequence, false)?
            }
            (Op::In | Op::InList, [item, sequence])
            | (Op::Contains | Op::ListContains, [sequence, item]) => {
                self.find(item, sequence, true)?
            }
            (Op::ContainsAny, [sequence, Item::List(wanted)]) => {
                self.visit(wanted)?.iter().try_fold(Operand::Bool(false), |so_far, item| {
                    self.find(item, sequence, true)
                        .map(|found| self.builder.select(so_far, Operand::Bool(true), found))
                })?
            }
            (Op::Length | Op::LengthOfAny, [Item::List(list)]) => Operand::Int(list.len() as i64),
            (Op::Length | Op::LengthOfAny, [Item::Scalar(slice)])
                if self.builder.repr(*slice) == Repr::Slice =>
            {
                self.plain("slice_length", Repr::Int, &[*slice])
            }
            _ => self.text_operation(op, items)?,
        };
        Ok(Item::Scalar(scalar))
    }

    /// Runs the operation now, if its operands are constant and it does not fail.
    pub(super) fn fold_constants(&mut self, op: Op, items: &[Item]) -> Option<Lowered<Item>> {
        if self.builder.folding == Folding::F32 {
            return None;
        }
        let values: Vec<Value> =
            items.iter().map(|item| self.value_of(item)).collect::<Option<_>>()?;
        let value = ops::apply(op, &values, &mut self.evaluation).ok()?;
        Some(self.item_of(&value, 0))
    }

    /// A list of the items, where a list among the first `count` gives its own items.
    fn spread(&mut self, items: &[Item], count: usize) -> Lowered<Item> {
        let mut all = Vec::new();
        for (position, item) in items.iter().enumerate() {
            match item {
                Item::List(list) if position < count => all.extend_from_slice(self.visit(list)?),
                _ if position < count && self.type_of(item) == Type::List => {
                    return Err(self.unknown_length());
                }
                _ => all.push(item.clone()),
            }
        }
        self.list(all)
    }

    fn index(&mut self, sequence: &Item, index: &Item, conversion: Op) -> Lowered<Item> {
        let index = self.position(index, conversion)?;
        let list = match sequence {
            Item::List(list) => list,
            Item::Scalar(slice) if self.builder.repr(*slice) == Repr::Slice => {
                return Ok(Item::Scalar(self.checked("slice_at", Repr::Float, &[*slice, index])));
            }
            _ => {
                return self.as_text(sequence).map(|text| {
                    Item::Scalar(self.call_helper(helper!(Cut1 text_at), &[text, index]))
                });
            }
        };
        if let Operand::Int(known) = index
            && let Some(item) = list.get(known)
        {
            return Ok(item.clone());
        }
        let index = self.builder.kernel(
            Op::BoundedIndex,
            Domain::Int,
            &[index, Operand::Int(list.len() as i64)],
        );
        let items = self.visit(list)?;
        if items.is_empty() {
            // The index has faulted, so this value is never used.
            return Ok(Item::Scalar(Operand::Float(f64::NAN)));
        }
        self.zip(items, &mut |this, leaves| {
            let type_of = |&leaf: &Operand| this.type_of(&Item::Scalar(leaf));
            let is_alike = leaves.iter().all(|leaf| type_of(leaf) == type_of(&leaves[0]));
            let leaves =
                leaves.iter().map(|&leaf| if is_alike { leaf } else { this.builder.widen(leaf) });
            let operands: Vec<_> = [index].into_iter().chain(leaves).collect();
            this.builder.pick(&operands)
        })
    }

    /// Values of types that cannot be compared are not equal.
    fn equal(&mut self, a: &Item, b: &Item) -> Lowered<Operand> {
        let value_type = self.type_of(a);
        if self.rules.compares_across_types {
            self.exact_type(a).and(self.exact_type(b))?;
        }
        if !self.rules.comparable_with(value_type).has(self.type_of(b)) {
            return Ok(Operand::Bool(false));
        }
        match (a, b, value_type) {
            (Item::Empty, ..) => Ok(Operand::Bool(true)),
            (Item::List(a), Item::List(b), _) if a.len() != b.len() => Ok(Operand::Bool(false)),
            (Item::List(a), Item::List(b), _) => self
                .visit(a)?
                .iter()
                .zip(self.visit(b)?)
                .try_fold(Operand::Bool(true), |so_far, (a, b)| {
                    self.equal(a, b)
                        .map(|equal| self.builder.select(so_far, equal, Operand::Bool(false)))
                }),
            (.., Type::List) => Err(self.unknown_length()),
            (&Item::Scalar(a), &Item::Scalar(b), Type::String) => {
                Ok(self.call_helper(helper!(Test text_equal), &[a, b]))
            }
            (&Item::Scalar(a), &Item::Scalar(b), Type::Bool)
                if self.builder.repr(b) == Repr::Bool =>
            {
                let opposite = self.builder.not(b);
                Ok(self.builder.select(a, b, opposite))
            }
            _ => {
                let pair = [a.clone(), b.clone()];
                self.numeric(Op::Equal, self.domain(Op::Equal, &pair)?, &pair)
            }
        }
    }

    /// The position of the item or -1, or with `as_bool` whether it is there.
    fn find(&mut self, item: &Item, sequence: &Item, as_bool: bool) -> Lowered<Operand> {
        let position = match sequence {
            Item::List(list) => {
                let candidates = self.visit(list)?;
                let types = candidates
                    .iter()
                    .fold(Types::NONE, |all, candidate| all | Types::of(self.type_of(candidate)));
                check_searchable(self.type_of(item), types, self.rules)
                    .map_err(|mismatch| self.expected(mismatch.expected, item))?;
                let answer = |index: i64| {
                    if as_bool { Operand::Bool(index >= 0) } else { Operand::Int(index) }
                };
                return candidates.iter().enumerate().try_rfold(
                    answer(-1),
                    |later, (index, candidate)| {
                        self.equal(item, candidate)
                            .map(|equal| self.builder.select(equal, answer(index as i64), later))
                    },
                );
            }
            &Item::Scalar(slice) if self.builder.repr(slice) == Repr::Slice => {
                if self.rules.compares_across_types && self.exact_type(item)? != Type::Float {
                    Operand::Int(-1)
                } else {
                    let wanted = self.float(item)?;
                    self.plain("slice_position", Repr::Int, &[slice, wanted])
                }
            }
            _ => {
                let operands = [self.as_text(sequence)?, self.as_text(item)?];
                self.call_helper(helper!(Locate text_position), &operands)
            }
        };
        Ok(if as_bool {
            self.builder.kernel(Op::GreaterOrEqual, Domain::Int, &[position, Operand::Int(0)])
        } else {
            position
        })
    }

    pub(super) fn unknown_length(&self) -> super::Refusal {
        self.dynamic("this cannot be compiled for a list whose length is not known")
    }
}
