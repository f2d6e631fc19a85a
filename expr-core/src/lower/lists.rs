//! Lowering the operations on lists, and equality between values of any type.

use alloc::vec::Vec;

use super::{Item, Lowered, Lowering};
use crate::ir::{Folding, Operand, Reading, Repr, RustOp};
use crate::ops::{self, Domain, Op, check_searchable, helper};
use crate::types::Types;
use crate::{FaultKind, Type, Value};

impl<const RUST: bool> Lowering<'_, RUST> {
    /// The operations that take null, a record or a value of unknown kind as it is. For any other
    /// it makes the operands [plain](Self::plain), and gives `None`.
    #[inline]
    pub(super) fn structural(&mut self, op: Op, items: &mut [Item]) -> Lowered<Option<Item>> {
        let is_special = |item: &Item| item.is_data() || self.type_of(item) == Type::Any;
        let is_optional = self.tree.nodes[self.at].is_optional;
        let scalar = match (op, &*items) {
            (Op::List, _) => return self.list(items.to_vec()).map(Some),
            (Op::Record, _) => return self.written_record(items).map(Some),
            (Op::Range, [from, to]) => return self.range(from, to).map(Some),
            (Op::Has, [item]) => item.split_optional().0,
            (Op::Field | Op::Index, [record, key]) if self.type_of(key) == Type::String => {
                return self.field(record, &self.key(key)?).map(Some);
            }
            (Op::Index, [sequence, index]) if is_optional => {
                return self.optional_index(sequence, index).map(Some);
            }
            _ if !items.iter().any(is_special) => return Ok(None),
            (Op::Equal, [a, b]) => self.equal(a, b)?,
            (Op::NotEqual, [a, b]) => self.equal(a, b).map(|equal| self.builder.not(equal))?,
            (Op::In, [_, record])
            | (Op::Contains | Op::Keys | Op::Values | Op::Length, [record, ..])
                if self.type_of(record) == Type::Record =>
            {
                self.make_plain(items)?;
                return self.record_operation(op, items).map(Some);
            }
            (Op::In | Op::InList, [item, sequence])
            | (Op::Contains | Op::ListContains, [sequence, item]) => {
                self.find(item, sequence, true)?
            }
            (Op::IndexOf, [sequence, item]) | (Op::IndexIn, [item, sequence]) => {
                self.find(item, sequence, false)?
            }
            (Op::Length, [sequence]) => self.length(sequence)?,
            _ => return self.make_plain(items).map(|()| None),
        };
        Ok(Some(Item::Scalar(scalar)))
    }

    fn make_plain(&mut self, items: &mut [Item]) -> Lowered<()> {
        items
            .iter_mut()
            .try_for_each(|item| self.plain(item, Type::Float).map(|plain| *item = plain))
    }

    /// An operation whose domain is [`Domain::General`].
    pub(super) fn general(&mut self, op: Op, items: &[Item]) -> Lowered<Item> {
        let is_quick = matches!(op, Op::Index | Op::TruncatingIndex | Op::Length | Op::LengthOfAny)
            && matches!(items[0], Item::List(_));
        // To a macro these give a `Vec`, constant or not.
        let is_stream = RUST && matches!(op, Op::Split | Op::Sort);
        if !(is_quick || is_stream)
            && let Some(folded) = self.fold_constants(op, items)
        {
            return folded;
        }
        let scalar = match (op, items) {
            (Op::Split, [text, separator]) if RUST => return self.split(text, separator),
            (Op::Sort, [list]) if RUST => return self.sort(list, None),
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
            (Op::Length | Op::LengthOfAny, [sequence]) => self.length(sequence)?,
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

    pub(super) fn length(&mut self, sequence: &Item) -> Lowered<Operand> {
        let sequence = self.unwrap(sequence)?;
        if RUST && let Some(length) = self.stored_length(sequence) {
            return Ok(length);
        } else if RUST && let Some(place) = self.unknown_place(sequence) {
            return Ok(self.share(RustOp::Read(Reading::Length), Repr::Int, &[place]));
        }
        match sequence {
            Item::List(list) => Ok(Operand::Int(list.len() as i64)),
            Item::Compound(..) => self.count(sequence),
            _ => (self.as_text(sequence))
                .map(|text| self.call_helper(helper!(Measure text_length), &[text])),
        }
    }

    fn index(&mut self, sequence: &Item, index: &Item, conversion: Op) -> Lowered<Item> {
        let mut index = self.position(index, conversion)?;
        let length = match sequence {
            Item::List(list) => Some(Operand::Int(list.len() as i64)),
            _ if RUST => self.stored_length(sequence),
            _ => None,
        };
        if let Some(length) = length {
            index = self.builder.kernel(Op::BoundedIndex, Domain::Int, &[index, length]);
        }
        self.item_at(sequence, index)
    }

    /// If the items are written or lie in memory, the index is known to be in range.
    pub(super) fn item_at(&mut self, sequence: &Item, index: Operand) -> Lowered<Item> {
        let list = match sequence {
            Item::List(list) => list,
            _ if RUST && self.stored_length(sequence).is_some() => {
                return self.stored_item(sequence, index);
            }
            Item::Compound(..) => return self.nth(sequence, index),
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
        let items = self.visit(list)?;
        if items.is_empty() {
            // The index has faulted, so this value is never used.
            return Ok(Item::Scalar(Operand::Float(f64::NAN)));
        }
        self.zip(items, &mut |this, leaves| {
            let is_alike = this.are_alike(leaves);
            let leaves =
                leaves.iter().map(|&leaf| if is_alike { leaf } else { this.builder.widen(leaf) });
            let operands: Vec<_> = [index].into_iter().chain(leaves).collect();
            this.builder.pick(&operands)
        })
    }

    fn nth(&mut self, stream: &Item, index: Operand) -> Lowered<Item> {
        let (found, item) = self.first(stream, &mut |this, _, position| {
            Ok(this.builder.kernel(Op::Equal, Domain::Int, &[position, index]))
        })?;
        self.require(found, FaultKind::IndexOutOfRange).map(|()| item)
    }

    /// Values of types that cannot be compared are not equal.
    pub(super) fn equal(&mut self, a: &Item, b: &Item) -> Lowered<Operand> {
        let value_type = self.type_of(a);
        if matches!(a, Item::Optional { .. }) || matches!(b, Item::Optional { .. }) {
            return self.optionals_equal(a, b);
        } else if RUST && [value_type, self.type_of(b)].contains(&Type::Any) {
            return self.unknowns_equal(a, b);
        }
        if self.rules.compares_across_types {
            self.exact_type(a).and(self.exact_type(b))?;
        }
        if !self.rules.comparable_with(value_type).has(self.type_of(b)) {
            return Ok(Operand::Bool(false));
        }
        match (a, b, value_type) {
            (Item::Empty, ..) => Ok(Operand::Bool(true)),
            (Item::List(a), Item::List(b), _) if a.len() != b.len() => Ok(Operand::Bool(false)),
            (Item::List(a), Item::List(b), _) => {
                let (a, b) = (self.visit(a)?, self.visit(b)?);
                self.all_equal(a, b)
            }
            (.., Type::Record) => {
                let ((a_keys, a), (b_keys, b)) = (self.entries(a)?, self.entries(b)?);
                self.charge_list_work(a.len())?;
                if a_keys == b_keys { self.all_equal(a, b) } else { Ok(Operand::Bool(false)) }
            }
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

    fn all_equal(&mut self, a: &[Item], b: &[Item]) -> Lowered<Operand> {
        a.iter().zip(b).try_fold(Operand::Bool(true), |so_far, (a, b)| {
            self.equal(a, b).map(|equal| self.builder.and(so_far, equal))
        })
    }

    /// The position of the item or -1, or with `as_bool` whether it is there.
    fn find(&mut self, item: &Item, sequence: &Item, as_bool: bool) -> Lowered<Operand> {
        let sequence = self.unwrap(sequence)?;
        if RUST
            && as_bool
            && let Some(place) = self.unknown_place(sequence)
        {
            return self.unknown_contains(place, item);
        }
        let list = match sequence {
            Item::List(list) => list,
            Item::Compound(..) if as_bool => {
                return self.any(sequence, &mut |this, candidate| this.equal(item, candidate));
            }
            Item::Compound(..) => return self.position_in(sequence, item),
            _ => {
                let item = self.plain(item, Type::String)?;
                let operands = [self.as_text(sequence)?, self.as_text(&item)?];
                let (test, locate) = (helper!(Test text_contains), helper!(Locate text_position));
                return Ok(self.call_helper(if as_bool { test } else { locate }, &operands));
            }
        };
        let candidates = self.visit(list)?;
        let types = candidates
            .iter()
            .fold(Types::NONE, |all, candidate| all | Types::of(self.type_of(candidate)));
        if self.type_of(item) != Type::Any {
            check_searchable(self.type_of(item), types, self.rules)
                .map_err(|mismatch| self.expected(mismatch.expected, item))?;
        }
        let answer =
            |index: i64| if as_bool { Operand::Bool(index >= 0) } else { Operand::Int(index) };
        candidates.iter().enumerate().try_rfold(answer(-1), |later, (index, candidate)| {
            self.equal(item, candidate)
                .map(|equal| self.builder.select(equal, answer(index as i64), later))
        })
    }

    pub(super) fn unknown_length(&self) -> super::Refusal {
        self.dynamic("this cannot be compiled for a list whose length is not known")
    }
}
