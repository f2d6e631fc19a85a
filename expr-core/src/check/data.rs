//! The shapes of records, fields, paths and `??`.

use alloc::format;
use alloc::vec::Vec;

use super::{Checker, Layout, Shape};
use crate::maps::NameMap;
use crate::ops::{Mismatch, Op};
use crate::span::Span;
use crate::types::Types;
use crate::{Error, ErrorKind, Type};

impl Checker<'_> {
    /// Adds what is inside the lists and records that an operation gives. `result` is what its row
    /// says.
    pub(super) fn inside(
        &mut self,
        at: usize,
        op: Op,
        first: usize,
        result: Shape,
    ) -> Result<Shape, Error> {
        let (tree, operands, shapes) = (self.tree, &self.stack[first..], &mut self.typed.shapes);
        Ok(match (op, operands) {
            (Op::List, _) => {
                let item = operands.iter().fold(Shape::NEVER, |all, &item| shapes.join(all, item));
                shapes.list(item)
            }
            (Op::Record, _) => {
                let keys =
                    tree.nodes.children_backwards(at).filter(|(position, _)| position % 2 == 0);
                let field = |(position, key): (usize, usize)| {
                    (tree.text_literal(key).unwrap_or_default().into(), operands[position + 1])
                };
                shapes.written_record(keys.map(field).collect())
            }
            (Op::Keys | Op::Split, _) => Shape::list_of(Types::STRING),
            (Op::Range, _) => Shape::list_of(Types::INT),
            (Op::Values, &[record]) => {
                let value = shapes.any_field(record);
                shapes.list(value)
            }
            (Op::Sort, &[list]) => {
                sortable(shapes.item(list)).map_err(|mismatch| tree.mismatch(at, mismatch))?;
                list.only(Types::LIST)
            }
            (Op::Field | Op::Index | Op::TruncatingIndex, &[base, _]) => {
                let is_optional = tree.nodes[at].is_optional;
                let part = match (base.types.without(Types::EMPTY), tree.text_literal(at - 1)) {
                    (Types::LIST, _) => shapes.item(base),
                    (Types::RECORD, None) => shapes.any_field(base),
                    (Types::RECORD, Some(key)) => {
                        let span = tree.nodes[at].span;
                        return self.field(base, key, is_optional, tree.spelling(span), span);
                    }
                    _ => result,
                };
                if is_optional { part.optional() } else { part }
            }
            _ => result,
        })
    }

    /// `path` is the text up to and with the key, and `span` is where an error points.
    fn field(
        &mut self,
        record: Shape,
        key: &str,
        is_optional: bool,
        path: &str,
        span: Span,
    ) -> Result<Shape, Error> {
        let shapes = &self.typed.shapes;
        match (shapes.field(record, key), shapes.layout(record)) {
            (Some(field), Some(Layout::Record { .. })) if !record.types.has(Type::Empty) => {
                Ok(field)
            }
            (Some(field), _) => Ok(if is_optional { field.optional() } else { field }),
            (None, Some(Layout::Record { is_declared: false, .. })) if is_optional => {
                Ok(Shape::NULL)
            }
            (None, layout) => {
                let fields = if let Some(Layout::Record { fields, .. }) = layout {
                    &fields[..]
                } else {
                    &[]
                };
                let suggestion = self.suggester.nearest(key, fields.iter().map(|field| &*field.0));
                let path = crate::text::truncated(path, 256);
                Err(Error::new(ErrorKind::unknown_field(path, suggestion)).at(span))
            }
        }
    }

    /// The shape of a dotted name, if a start of it is declared and may be a record.
    pub(super) fn path(&mut self, at: usize, name: u32) -> Option<Result<Shape, Error>> {
        let (input, length) = self.inputs.prefix_of(name)?;
        let (path, node) = (self.tree.name(name), self.tree.nodes[at]);
        let (mut shape, mut end) = (self.inputs.shape(input), length);
        for key in path[length + 1..].split('.') {
            end += 1 + key.len();
            if node.is_optional && shape.types == Types::EMPTY {
                return Some(Ok(Shape::NULL));
            }
            let field = match shape.require(|found| expect(Types::RECORD, found)) {
                Ok(()) => self.field(shape, key, node.is_optional, &path[..end], node.span),
                Err(mismatch) => Err(self.tree.type_error(mismatch).at(node.span)),
            };
            shape = match field {
                Ok(field) => field,
                error => return Some(error),
            };
        }
        Some(Ok(shape))
    }

    /// The record of the declared names under `name.`, as a `Context` gives it.
    pub(super) fn group(&mut self, name: &str) -> Option<Shape> {
        /// Deeper names are left unknown, and so are those past this much searching.
        const DEEPEST: usize = 8;
        const MOST_SEARCHED: usize = 1 << 22;
        self.searched += self.inputs.names.len();
        if !self.inputs.has_groups || self.searched > MOST_SEARCHED {
            return None;
        }
        let (prefix, mut fields) = (format!("{name}."), NameMap::default());
        for (index, declared) in self.inputs.names.iter().enumerate() {
            match declared.strip_prefix(&prefix).map(|rest| rest.split_once('.').ok_or(rest)) {
                Some(Err(key)) => fields.insert(key.into(), self.inputs.shape(index as u32)),
                Some(Ok((key, _))) if fields.get(key).is_none() => {
                    let is_shallow = name.matches('.').count() < DEEPEST;
                    let inner = is_shallow.then(|| self.group(&format!("{prefix}{key}"))).flatten();
                    fields.insert(key.into(), inner.unwrap_or(Shape::UNKNOWN));
                }
                _ => {}
            }
        }
        let fields: Vec<_> =
            fields.iter().map(|(key, &shape)| (key.as_str().into(), shape)).collect();
        let record = (!fields.is_empty()).then(|| self.typed.shapes.record())?;
        self.typed.shapes.set_fields(record, fields);
        Some(record)
    }

    /// `a ?? b ?? c`. A whole literal that stands in for an int is one.
    pub(super) fn coalesce(&mut self, at: usize, first: usize) -> Shape {
        let (last, others) = (self.stack.len() - 1, &self.stack[first..self.stack.len() - 1]);
        let present = others.iter().map(|shape| shape.only(Types::ANY.without(Types::EMPTY)));
        let present = present.fold(Shape::NEVER, |all, shape| self.typed.shapes.join(all, shape));
        if present.types == Types::INT
            && let Some(n) = self.tree.nodes.exact_whole(at - 1)
        {
            self.read_as_int(at - 1, last, n);
        }
        self.typed.shapes.join(present, self.stack[last])
    }
}

/// A mismatch in the first operand, unless `found` is among the `expected`.
pub(super) fn expect(expected: Types, found: Type) -> Result<(), Mismatch> {
    if expected.has(found) { Ok(()) } else { Err(Mismatch { operand: 0, expected, found }) }
}

pub(super) fn sortable(key: Shape) -> Result<(), Mismatch> {
    key.require(|found| {
        if found == Type::Bool { Ok(()) } else { expect(Types::NUMBER | Types::STRING, found) }
    })
}
