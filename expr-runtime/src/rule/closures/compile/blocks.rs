//! The body of a lambda as [`columns`]. Its item is the innermost local.

use alloc::boxed::Box;

use expr_core::Value;
use expr_core::interpret::Relation;
use expr_core::ops::{Domain, Op, Set};
use expr_core::tree::Kind;
use expr_core::types::Types;
use expr_core::value::same_text;

use super::super::columns::{self, Column, Mask};
use super::super::conditions::{float_range, int_range, is_between, is_within};
use super::super::numbers::Number;
use super::Compiler;

/// Each node of a column takes a block's room on the stack.
const MOST_NODES: u32 = 48;

impl Compiler<'_> {
    /// The position of the node, if it is a field of the item that has these types.
    fn field_of_item(&self, at: usize, types: Types) -> Option<usize> {
        let field = self.path(at)?.field().filter(|field| field.owner.is_none())?;
        (self.typed.shape(at).types == types).then_some(field.position as usize)
    }

    /// Compiles a constant, or a path that starts outside the lambda, as it is seen from there.
    fn outside<T>(
        &mut self,
        at: usize,
        compile: fn(&mut Self, usize) -> Option<Number<T>>,
    ) -> Option<Number<T>> {
        let item = self.locals.pop()?;
        let is_fixed = self.path(at).is_some() || self.constant(at).is_some();
        // Reading a null gives the whole evaluation up.
        let is_present = !self.typed.shape(at).types.meets(Types::EMPTY);
        let number = (is_fixed && is_present).then(|| compile(self, at)).flatten();
        self.locals.push(item);
        number
    }

    fn operator(&self, at: usize) -> Option<Op> {
        let node = &self.tree.nodes[at];
        let Kind::Apply { op, .. } = node.kind else { return None };
        (node.size <= MOST_NODES).then_some(op)
    }

    pub(super) fn int_column(&mut self, at: usize) -> Option<Column<i64>> {
        if let Some(position) = self.field_of_item(at, Types::INT) {
            return Some(columns::ints(position));
        } else if self.typed.shape(at).types != Types::INT {
            return None;
        } else if let Some(number) = self.outside(at, Self::int) {
            return Some(columns::repeated(number));
        }
        match (self.operator(at)?, &self.children(at)[..]) {
            (Op::If, &[condition, a, b]) => Some(columns::choose(
                self.mask(condition)?,
                self.int_column(a)?,
                self.int_column(b)?,
            )),
            (op, &[a, b]) => columns::on_ints(op, self.int_column(a)?, self.int_column(b)?),
            _ => None,
        }
    }

    pub(super) fn float_column(&mut self, at: usize) -> Option<Column<f64>> {
        let types = self.typed.shape(at).types;
        if let Some(position) = self.field_of_item(at, Types::FLOAT) {
            return Some(columns::floats(position));
        } else if let Some(number) =
            self.outside(at, Self::float).filter(|_| Types::NUMBER.contains(types))
        {
            return Some(columns::repeated(number));
        } else if types == Types::INT {
            return self.int_column(at).map(columns::widened);
        }
        match (self.operator(at)?, &self.children(at)[..]) {
            (Op::If, &[condition, a, b]) => Some(columns::choose(
                self.mask(condition)?,
                self.float_column(a)?,
                self.float_column(b)?,
            )),
            (op, &[a, b]) if self.typed.domain(at) == Some(Domain::Float) => {
                columns::on_floats(op, self.float_column(a)?, self.float_column(b)?)
            }
            _ => None,
        }
    }

    pub(super) fn mask(&mut self, at: usize) -> Option<Mask> {
        if let Some(position) = self.field_of_item(at, Types::BOOL) {
            return Some(columns::test(columns::ints(position), |n| n != 0));
        }
        let (op, children) = (self.operator(at)?, self.children(at));
        let negated_if = |is_negated, mask| if is_negated { columns::not(mask) } else { mask };
        Some(match (op, &children[..], self.typed.domain(at)) {
            (Op::Not, &[a], _) => columns::not(self.mask(a)?),
            (Op::And | Op::Or, &[first, ref rest @ ..], _) => {
                let mut all = negated_if(op == Op::Or, self.mask(first)?);
                for &next in rest {
                    all = columns::both(all, negated_if(op == Op::Or, self.mask(next)?));
                }
                negated_if(op == Op::Or, all)
            }
            (_, &[a, b], Some(Domain::Int)) => {
                let (relation, a) = (Relation::of(op)?, self.int_column(a)?);
                match self.typed.int(b).and_then(|n| int_range(op, n)) {
                    Some((low, span)) => columns::test(a, move |n| is_within(n, low, span)),
                    None => columns::compare(relation, a, self.int_column(b)?),
                }
            }
            (_, &[a, b], Some(Domain::Float)) => {
                let (relation, a) = (Relation::of(op)?, self.float_column(a)?);
                match self.constant(b).and_then(|constant| float_range(op, constant.as_float()?)) {
                    Some((low, high)) => columns::test(a, move |x| is_between(x, low, high)),
                    None => columns::compare(relation, a, self.float_column(b)?),
                }
            }
            (Op::Equal | Op::NotEqual | Op::In, &[a, b], _) => {
                let position = self.field_of_item(a, Types::STRING)?;
                match (op, self.constant(b)?) {
                    (Op::In, Value::List(members))
                        if self.typed.shape(b).items == Types::STRING =>
                    {
                        let set = Set::new(&members, self.context.rules)?;
                        columns::test_text(position, move |text| set.has_text(text))
                    }
                    (Op::Equal | Op::NotEqual, Value::String(wanted)) => {
                        let wanted: Box<str> = (*wanted).into();
                        negated_if(
                            op == Op::NotEqual,
                            columns::test_text(position, move |text| same_text(text, &wanted)),
                        )
                    }
                    _ => return None,
                }
            }
            _ => return None,
        })
    }
}
