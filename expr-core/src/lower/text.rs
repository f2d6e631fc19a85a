//! Lowering the operations on strings, to calls of the functions in `math`.

use alloc::vec::Vec;

use super::{Item, Lowered, Lowering};
use crate::ir::{Action, Helper, Operand, Repr};
use crate::ops::{Domain, Op, type_name};

impl Lowering<'_> {
    pub(super) fn text_operation(&mut self, op: Op, items: &[Item]) -> Lowered<Operand> {
        Ok(match (op, items) {
            (Op::Add | Op::Concat | Op::ConcatOrMerge | Op::Str, _) => self.join(items, None)?,
            (Op::Join, [list, separator]) | (Op::JoinWith, [separator, list]) => {
                let separator = self.as_text(separator)?;
                match list {
                    Item::List(list) => {
                        self.visit(list).and_then(|items| self.join(items, Some(separator)))?
                    }
                    Item::Scalar(slice) => self.helper(
                        Helper::SliceJoin(self.rules.text_style),
                        Repr::String,
                        &[*slice, separator],
                    ),
                    _ => return Err(self.unknown_length()),
                }
            }
            (Op::Less | Op::LessOrEqual | Op::Greater | Op::GreaterOrEqual, [a, b]) => {
                let operands = [self.as_text(a)?, self.as_text(b)?];
                let order = self.plain("text_order", Repr::Int, &operands);
                self.builder.kernel(op, Domain::Int, &[order, Operand::Int(0)])
            }
            (Op::Length | Op::LengthOfAny, [item]) => {
                self.as_text(item).map(|text| self.plain("text_length", Repr::Int, &[text]))?
            }
            (Op::TypeOf, [item]) => {
                self.exact_type(item).map(|value_type| self.text_literal(type_name(value_type)))?
            }
            (
                Op::Lower | Op::Upper | Op::Trim | Op::Substring | Op::SubstringFrom,
                [text, positions @ ..],
            ) => {
                let mut operands = alloc::vec![self.as_text(text)?];
                for position in positions {
                    operands.push(self.position(position, Op::Position)?);
                }
                let name = match op {
                    Op::Lower => "lower",
                    Op::Upper => "upper",
                    Op::Trim => "trim",
                    Op::Substring => "substring",
                    _ => "substring_from",
                };
                self.building(name, &operands)
            }
            _ => return Err(self.unknown_length()),
        })
    }

    fn join(&mut self, items: &[Item], separator: Option<Operand>) -> Lowered<Operand> {
        let mut parts = Vec::new();
        for item in items {
            parts.extend(separator.filter(|_| !parts.is_empty()));
            parts.push(self.as_text(item)?);
        }
        Ok(self.helper(Helper::Concat, Repr::String, &parts))
    }

    /// A string as it is, and a number or a bool as the dialect writes it.
    pub(super) fn as_text(&mut self, item: &Item) -> Lowered<Operand> {
        self.exact_type(item)?;
        let &Item::Scalar(operand) = item else {
            return Err(
                self.dynamic("a list cannot be turned into text in compiled code; use `join`")
            );
        };
        Ok(match self.builder.repr(operand) {
            Repr::Float => {
                self.helper(Helper::FloatText(self.rules.text_style), Repr::String, &[operand])
            }
            Repr::Int => self.plain("int_text", Repr::String, &[operand]),
            Repr::Bool => {
                let [yes, no] = ["true", "false"].map(|word| self.text_literal(word));
                self.builder.select(operand, yes, no)
            }
            Repr::Str | Repr::String => operand,
            Repr::Slice | Repr::Unit => return Err(self.unknown_length()),
        })
    }

    fn text_literal(&mut self, text: &str) -> Operand {
        Operand::Text(self.builder.text(text.into()))
    }

    pub(super) fn plain(
        &mut self,
        name: &'static str,
        repr: Repr,
        operands: &[Operand],
    ) -> Operand {
        self.helper(Helper::Plain(name), repr, operands)
    }

    pub(super) fn checked(
        &mut self,
        name: &'static str,
        repr: Repr,
        operands: &[Operand],
    ) -> Operand {
        self.helper(Helper::Checked(name), repr, operands)
    }

    pub(super) fn building(&mut self, name: &'static str, operands: &[Operand]) -> Operand {
        self.helper(Helper::Building(name), Repr::String, operands)
    }

    fn helper(&mut self, helper: Helper, repr: Repr, operands: &[Operand]) -> Operand {
        self.builder.share(Action::Helper(helper), repr, operands)
    }
}
