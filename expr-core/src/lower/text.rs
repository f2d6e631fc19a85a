//! Lowering the operations on strings, to calls of the functions in `math`.

use alloc::vec::Vec;

use super::{Item, Lowered, Lowering};
use crate::Type;
use crate::ir::{Operand, Repr, RustOp};
use crate::ops::{self, Argument, Domain, Op, Typing, helper, type_name};

impl<const RUST: bool> Lowering<'_, RUST> {
    pub(super) fn text_operation(&mut self, op: Op, items: &[Item]) -> Lowered<Operand> {
        if let Typing::Helper(helper) = op.row().typing {
            let convert = |(item, parameter): (&Item, &Argument)| match parameter {
                Argument::Text => self.as_text(item),
                Argument::Position => self.position(item, Op::Position),
                Argument::Pattern => self.pattern(item),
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
                    _ if RUST => self.join_stream(list, separator)?,
                    _ => return Err(self.unknown_length()),
                }
            }
            (Op::Less | Op::LessOrEqual | Op::Greater | Op::GreaterOrEqual, [a, b]) => {
                let operands = [self.as_text(a)?, self.as_text(b)?];
                let order = self.call_helper(helper!(Locate text_order), &operands);
                self.builder.kernel(op, Domain::Int, &[order, Operand::Int(0)])
            }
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
        Ok(self.share(RustOp::Concat, Repr::String, &parts))
    }

    /// A string as it is, and a number or a bool as the dialect writes it.
    pub(super) fn as_text(&mut self, item: &Item) -> Lowered<Operand> {
        let item = &self.plain(item, Type::String)?;
        match self.exact_type(item)? {
            Type::String => Ok(item.leaf(0)),
            Type::Float | Type::Int => {
                Ok(self.share(RustOp::ToText(self.rules.text_style), Repr::String, &[item.leaf(0)]))
            }
            Type::Bool => {
                let [yes, no] = ["true", "false"].map(|word| self.text_literal(word));
                Ok(self.builder.select(item.leaf(0), yes, no))
            }
            _ => {
                Err(self.dynamic("a list cannot be turned into text in compiled code; use `join`"))
            }
        }
    }

    fn text_literal(&mut self, text: &str) -> Operand {
        Operand::Text(self.builder.text(text.into()))
    }

    fn pattern(&mut self, item: &Item) -> Lowered<Operand> {
        let is_checked = self.tree.pattern(self.tree.nodes.child(self.at, 1)).is_some();
        Ok(match self.as_text(item)? {
            Operand::Text(index) if is_checked => {
                self.share(RustOp::LiteralPattern(index), Repr::Reference, &[])
            }
            text => self.share(RustOp::CompilePattern, Repr::Owned, &[text]),
        })
    }

    pub(super) fn call_helper(&mut self, helper: ops::Helper, operands: &[Operand]) -> Operand {
        let repr = match helper.function.result() {
            Type::String => Repr::String,
            other => Repr::of(other),
        };
        self.share(RustOp::Text(helper), repr, operands)
    }
}
