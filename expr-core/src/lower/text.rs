//! Lowering the operations on strings, to calls of the functions in `math`.

use alloc::vec::Vec;

use super::{Item, Lowered, Lowering};
use crate::ir::{Action, Helper, Operand, Repr};
use crate::ops::{self, Argument, Domain, Op, Typing, helper, type_name};

impl Lowering<'_> {
    pub(super) fn text_operation(&mut self, op: Op, items: &[Item]) -> Lowered<Operand> {
        if let Typing::Helper(helper) = op.row().typing {
            let convert = |(item, parameter): (&Item, &Argument)| match parameter {
                Argument::Text => self.as_text(item),
                Argument::Position => self.position(item, Op::Position),
                Argument::Pattern => Err(self.dynamic("a pattern cannot be compiled")),
            };
            let operands = items.iter().zip(helper.function.parameters()).map(convert);
            return operands.collect::<Lowered<Vec<_>>>().map(|all| self.call_helper(helper, &all));
        }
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
                let order = self.call_helper(helper!(Locate text_order), &operands);
                self.builder.kernel(op, Domain::Int, &[order, Operand::Int(0)])
            }
            (Op::Length | Op::LengthOfAny, [item]) => self
                .as_text(item)
                .map(|text| self.call_helper(helper!(Measure text_length), &[text]))?,
            (Op::TypeOf, [item]) => {
                self.exact_type(item).map(|value_type| self.text_literal(type_name(value_type)))?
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

    pub(super) fn call_helper(&mut self, helper: ops::Helper, operands: &[Operand]) -> Operand {
        let repr = match helper.function.result() {
            crate::Type::String => Repr::String,
            other => Repr::of(other),
        };
        self.helper(Helper::Text(helper), repr, operands)
    }

    fn helper(&mut self, helper: Helper, repr: Repr, operands: &[Operand]) -> Operand {
        self.builder.share(Action::Helper(helper), repr, operands)
    }
}
