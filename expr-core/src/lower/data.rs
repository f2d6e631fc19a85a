//! Lowering records and values that may be null.

use alloc::rc::Rc;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{Form, Item, Lowered, Lowering};
use crate::FaultKind;
use crate::ir::{Operand, Repr, RustOp};
use crate::ops::{Domain, Op};
use crate::types::Types;

impl<const RUST: bool> Lowering<'_, RUST> {
    /// `value` where `present` holds, and otherwise null.
    pub(super) fn optional(&mut self, present: Operand, value: &Item) -> Item {
        let (is_there, value) = value.split_optional();
        match (self.builder.and(present, is_there), value) {
            (Operand::Bool(false), _) | (_, Item::Empty) => Item::Empty,
            (Operand::Bool(true), _) => value.clone(),
            (present, _) => Item::Optional { present, value: Rc::new(value.clone()) },
        }
    }

    /// The value of an item that must not be null.
    pub(super) fn unwrap<'i>(&mut self, item: &'i Item) -> Lowered<&'i Item> {
        let Item::Optional { present, value } = item else { return Ok(item) };
        self.require(*present, FaultKind::Null).map(|()| &**value)
    }

    /// The engines of `Formula` have no instruction for this, so they leave it to the interpreter.
    pub(super) fn require(&mut self, flag: Operand, fault: FaultKind) -> Lowered<()> {
        if flag == Operand::Bool(true) || self.builder.is_known_true(flag) {
            Ok(())
        } else if RUST {
            self.share(RustOp::Require(fault), Repr::Unit, &[flag]);
            Ok(())
        } else {
            Err(self.dynamic("a value here may be missing"))
        }
    }

    pub(super) fn record(&mut self, mut fields: Vec<(Arc<str>, Item)>) -> Lowered<Item> {
        crate::sort::sort_by(&mut fields, &|a, b| a.0.cmp(&b.0));
        let (keys, values) = fields.into_iter().unzip();
        self.compound(Form::Record(keys), values)
    }

    /// `items` are keys and values in turn.
    pub(super) fn written_record(&mut self, items: &[Item]) -> Lowered<Item> {
        let fields = items.chunks(2).map(|pair| Ok((self.key(&pair[0])?, pair[1].clone())));
        let fields = fields.collect::<Lowered<_>>()?;
        self.record(fields)
    }

    pub(super) fn key(&self, item: &Item) -> Lowered<Arc<str>> {
        match item {
            Item::Scalar(Operand::Text(index)) => Ok(self.builder.text_of(*index).clone()),
            _ => Err(self.dynamic("to be compiled, the key of a field must be written out")),
        }
    }

    pub(super) fn field(&mut self, record: &Item, key: &str) -> Lowered<Item> {
        let is_optional = self.tree.nodes[self.at].is_optional;
        let (present, record) = if is_optional {
            record.split_optional()
        } else {
            (Operand::Bool(true), self.unwrap(record)?)
        };
        match (record.get(key), record.form().and_then(|(form, _)| form.keys())) {
            (Some(field), _) => Ok(self.optional(present, field)),
            (None, keys) if is_optional && (keys.is_some() || *record == Item::Empty) => {
                Ok(Item::Empty)
            }
            (None, Some(_)) => Err(self.dynamic("the record has no such field")),
            (None, None) => Err(self.expected(Types::RECORD, record)),
        }
    }

    /// The keys and values of a record that the formula writes.
    pub(super) fn entries<'i>(&self, record: &'i Item) -> Lowered<(&'i [Arc<str>], &'i [Item])> {
        match record.form() {
            Some((Form::Record(keys), values)) => Ok((keys, values)),
            _ => Err(self.dynamic("a macro cannot list or compare a struct's fields: name them")),
        }
    }

    /// Any operation on a record but reading a field.
    pub(super) fn record_operation(&mut self, op: Op, items: &[Item]) -> Lowered<Item> {
        let (keys, values) = self.entries(&items[usize::from(op == Op::In)])?;
        match (op, items) {
            (Op::Keys, _) => {
                let text = |key: &Arc<str>| Operand::Text(self.builder.text(key.clone()));
                let keys = keys.iter().map(text).map(Item::Scalar).collect();
                self.list(keys)
            }
            (Op::Values, _) => self.list(values.to_vec()),
            (Op::Length, _) => Ok(Item::Scalar(Operand::Int(keys.len() as i64))),
            (Op::In, [key, record]) | (Op::Contains, [record, key]) => {
                Ok(Item::Scalar(Operand::Bool(record.get(&self.key(key)?).is_some())))
            }
            _ => Err(self.dynamic("this cannot be compiled for a record")),
        }
    }

    /// `sequence[index]` under `??`, where an item that is missing is null.
    pub(super) fn optional_index(&mut self, sequence: &Item, index: &Item) -> Lowered<Item> {
        let (present, sequence) = sequence.split_optional();
        self.branch(present, &mut |this, is_present| {
            if !is_present {
                return Ok(Item::Empty);
            }
            let (length, index) = (this.length(sequence)?, this.position(index, Op::Position)?);
            let [is_past_start, is_before_end] =
                [(Op::GreaterOrEqual, Operand::Int(0)), (Op::Less, length)]
                    .map(|(op, bound)| this.builder.kernel(op, Domain::Int, &[index, bound]));
            let is_inside = this.builder.and(is_past_start, is_before_end);
            this.branch(is_inside, &mut |this, is_inside| {
                if is_inside { this.item_at(sequence, index) } else { Ok(Item::Empty) }
            })
        })
    }

    /// `a == b`, where either may be null.
    pub(super) fn optionals_equal(&mut self, a: &Item, b: &Item) -> Lowered<Operand> {
        let ((has_a, a), (has_b, b)) = (a.split_optional(), b.split_optional());
        if *a == Item::Empty || *b == Item::Empty {
            return Ok(self.builder.not(if *a == Item::Empty { has_b } else { has_a }));
        }
        let has_both = self.builder.and(has_a, has_b);
        let equal = self.branch(has_both, &mut |this, has_both| {
            if has_both {
                return this.equal(a, b).map(Item::Scalar);
            }
            let has_either = this.builder.select(has_a, Operand::Bool(true), has_b);
            let is_sure = [has_a, has_b].contains(&Operand::Bool(true));
            Ok(Item::Scalar(if is_sure {
                Operand::Bool(false)
            } else {
                this.builder.not(has_either)
            }))
        })?;
        self.truth(&equal)
    }
}
