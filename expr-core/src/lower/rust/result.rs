//! The result of a macro: its Rust type, and the conversions to the type that the user named.

use alloc::format;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use super::super::{Item, Lowered, Lowering, Refusal, Wanted};
use crate::Type;
use crate::ir::{Action, Operand, Repr, RustOp};
use crate::maps::IdSet;
use crate::math::exact_int;
use crate::tree::RustType;

impl<const RUST: bool> Lowering<'_, RUST> {
    /// The type of a result when the user names none. `has_leaves` is false for a blank.
    pub(super) fn natural_type(&mut self, item: &Item, has_leaves: bool) -> Lowered<RustType> {
        Ok(match (item, self.type_of(item)) {
            (Item::Optional { value, .. }, _) => {
                RustType::Option(Arc::new(self.natural_type(value, has_leaves)?))
            }
            (Item::List(list), _) => {
                let items = self.visit(list)?.iter();
                let items = items.map(|item| self.natural_type(item, has_leaves).map(Arc::new));
                RustType::Tuple(items.collect::<Lowered<_>>()?)
            }
            (_, Type::List) => {
                let blank = self.blank_item(item, &mut |_, item| Ok(item.clone()))?;
                let blank = blank.unwrap_or(Item::Scalar(Operand::Float(0.0)));
                RustType::List(Arc::new(self.natural_type(&blank, false)?))
            }
            (_, Type::Record) => {
                return Err(self.dynamic("a macro cannot give a record: name one of its fields"));
            }
            (_, Type::Empty) => RustType::Tuple(Vec::new()),
            (_, Type::Int) => RustType::I64,
            (_, Type::Bool) => RustType::Bool,
            (_, Type::String) if has_leaves && self.is_literal(item.leaf(0)) => {
                RustType::Reference(Arc::new(RustType::Str))
            }
            (_, Type::String) => RustType::String,
            _ => RustType::Float(self.width()),
        })
    }

    /// Whether the string is always one of the formula's literals.
    fn is_literal(&self, text: Operand) -> bool {
        let (mut pending, mut seen) = (vec![text], IdSet::default());
        while let Some(operand) = pending.pop() {
            match (operand, self.builder.program().definition(operand)) {
                (Operand::Text(_) | Operand::Absent(Repr::Str), _) => {}
                (Operand::Value(at), _) if !seen.insert(at as usize) => {}
                (
                    _,
                    Some(
                        (Action::Phi, choices) | (Action::Select | Action::Pick, [_, choices @ ..]),
                    ),
                ) => {
                    pending.extend(choices);
                }
                _ => return false,
            }
        }
        true
    }

    /// The item as a value of the type. With `is_whole` it is the whole result, and no part of it.
    pub(super) fn give(
        &mut self,
        item: &Item,
        wanted: &RustType,
        is_whole: bool,
    ) -> Lowered<Operand> {
        if let RustType::Option(inner) = wanted {
            return self.give_option(item, inner);
        }
        let is_text = matches!(wanted, RustType::String | RustType::Reference(_));
        let item = self.unwrap(item)?;
        let item = &self.read_unknown(item, if is_text { Type::String } else { Type::Float });
        let found = self.type_of(item);
        Ok(match (wanted, found) {
            (&RustType::Float(width), _) => {
                let float = self.scalar_result(item, Wanted::Number)?;
                if width == self.width() { float } else { self.cast(float, width.name()) }
            }
            (&RustType::Int(name), _) => self.give_int(item, name, is_whole)?,
            (RustType::Bool, _) => self.scalar_result(item, Wanted::Bool)?,
            (RustType::String, Type::String) => self.owned(item.leaf(0)),
            (RustType::Reference(_), Type::String) if self.is_literal(item.leaf(0)) => item.leaf(0),
            (RustType::List(wanted), Type::List) => {
                let vec = self.fill_vec(item, &mut |this, item| this.give(item, wanted, false))?;
                self.push(RustOp::Load, Repr::Owned, &[vec])
            }
            (RustType::Tuple(_) | RustType::Array(..), Type::List) => {
                self.give_items(item, wanted)?
            }
            (RustType::Tuple(items), Type::Empty) if items.is_empty() => {
                self.push(RustOp::Tuple, Repr::Owned, &[])
            }
            _ => return Err(self.misfit(item, wanted)),
        })
    }

    fn cast(&mut self, number: Operand, name: &'static str) -> Operand {
        self.push(RustOp::Cast(name), Repr::Copied, &[number])
    }

    fn give_int(&mut self, item: &Item, name: &'static str, is_whole: bool) -> Lowered<Operand> {
        let written = self.tree.nodes.exact_whole(self.at).filter(|_| is_whole);
        let constant = match *item {
            Item::Scalar(Operand::Float(x)) => written.or(exact_int(x).ok()),
            _ => None,
        };
        let int = match constant {
            Some(n) => Operand::Int(n),
            None => self.scalar_result(item, Wanted::Int)?,
        };
        if name == "i64" {
            return Ok(int);
        }
        let int = self.push(RustOp::Narrow(name), Repr::Int, &[int]);
        Ok(self.cast(int, name))
    }

    fn give_option(&mut self, item: &Item, wanted: &RustType) -> Lowered<Operand> {
        let (present, value) = item.split_optional();
        let option = self.branch(present, &mut |this, is_present| {
            let value = is_present.then(|| this.give(value, wanted, false)).transpose()?;
            Ok(Item::Scalar(this.push(RustOp::Option, Repr::Owned, value.as_slice())))
        })?;
        Ok(option.leaf(0))
    }

    /// As a tuple or an array.
    fn give_items(&mut self, list: &Item, wanted: &RustType) -> Lowered<Operand> {
        let Ok(Item::List(written)) = self.written(list) else {
            return Err(self.dynamic(&format!(
                "the length of this list depends on the data, so it fits a `Vec` and not `{wanted}`"
            )));
        };
        let (op, types) = match wanted {
            RustType::Tuple(types) => (RustOp::Tuple, types.clone()),
            RustType::Array(item, length) => (
                RustOp::Array,
                vec![Arc::clone(item); length.unwrap_or(written.len()).min(1 << 20)],
            ),
            _ => return Err(self.misfit(list, wanted)),
        };
        if types.len() != written.len() {
            return Err(self.misfit(&Item::List(written), wanted));
        }
        let pairs = self.visit(&written)?.iter().zip(&types);
        let values = pairs.map(|(item, wanted)| self.give(item, wanted, false));
        let values = values.collect::<Lowered<Vec<_>>>()?;
        Ok(self.push(op, Repr::Owned, &values))
    }

    fn misfit(&mut self, item: &Item, wanted: &RustType) -> Refusal {
        match self.natural_type(item, true) {
            Ok(natural) => self.dynamic(&format!("the formula gives `{natural}`, not `{wanted}`")),
            Err(refusal) => refusal,
        }
    }
}
