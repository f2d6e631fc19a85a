//! Values as terms that the parser could have made.

use alloc::vec;
use alloc::vec::Vec;

use super::terms::{Id, Terms};
use crate::Value;
use crate::dialect::{Numbers, Sequence};
use crate::ops::Op;
use crate::tree::{Kind, Name};

impl Terms {
    /// A term with exactly this value and type. A list, or a value that the dialect cannot write,
    /// is a literal until it is emitted.
    pub fn constant(&mut self, value: Value) -> Id {
        match self.rules.coerce(value) {
            Value::Float(x) => self.float(x),
            Value::Int(n) if self.rules.numbers == Numbers::Typed => self.whole(n),
            Value::Int(n) => {
                let whole = self.whole(n);
                self.apply(Op::Int, &[whole])
            }
            Value::Bool(flag) => self.push(Kind::Bool(flag), &[]),
            other => {
                let kind = self.tree.add_literal(other);
                self.push(kind, &[])
            }
        }
    }

    pub fn float(&mut self, x: f64) -> Id {
        if x.is_nan() && self.grammar.dialect.table().reserved_value("nan").is_none() {
            // Unlike `0 / 0`, this is no fault under `strict`.
            let operands = [self.float(f64::INFINITY), self.float(0.0)];
            return self.apply(Op::Multiply, &operands);
        }
        let size = self.push(Kind::Float(x.abs()), &[]);
        if x.is_sign_negative() && !x.is_nan() { self.apply(Op::Negate, &[size]) } else { size }
    }

    /// What the dialect makes of the number written with no point.
    pub fn whole(&mut self, n: i64) -> Id {
        let Some(size) = n.checked_abs() else {
            let operands = [self.whole(n + 1), self.whole(1)];
            return self.apply(Op::Subtract, &operands);
        };
        let kind = match self.rules.numbers {
            Numbers::Adaptive => Kind::Whole(size),
            Numbers::FloatsOnly => Kind::Float(size as f64),
            Numbers::Typed => Kind::Int(size),
        };
        let size = self.push(kind, &[]);
        if n < 0 { self.apply(Op::Negate, &[size]) } else { size }
    }

    /// A node of the tree as a term that means the same. Expanding a definition leaves literals
    /// and conversions that the parser does not make, and these get a written form.
    pub fn copy(&mut self, kind: Kind, operands: &[Id]) -> Id {
        match kind {
            Kind::Float(x) => self.float(x),
            Kind::Int(n) => self.constant(Value::Int(n)),
            Kind::Literal(index) => self.constant(self.tree.literals[index as usize].clone()),
            Kind::Apply { op: op @ (Op::ExactInt | Op::Truth | Op::SameString), .. }
                if self.is_for_printing =>
            {
                self.equivalent(op, operands).unwrap_or_else(|| self.push(kind, operands))
            }
            _ => self.push(kind, operands),
        }
    }

    /// The term that writes a literal which is not a string, if the dialect can.
    pub fn written_literal(&mut self, value: &Value) -> Option<Id> {
        self.can_write_shallowly(value).then(|| match value {
            Value::List(items) => {
                let items: Vec<_> = items.iter().map(|item| self.constant(item.clone())).collect();
                self.apply(self.list_op(), &items)
            }
            Value::Record(record) => {
                let fields = record.iter().flat_map(|(key, value)| [key.into(), value.clone()]);
                let fields: Vec<_> = fields.map(|part| self.constant(part)).collect();
                self.apply(Op::Record, &fields)
            }
            _ if self.has_null() => {
                let name = self.null_name();
                self.push(Kind::Variable { name, or_constant: true }, &[])
            }
            _ => self.push(Kind::Empty, &[]),
        })
    }

    fn has_null(&self) -> bool {
        matches!(self.grammar.constant("null"), Some(Value::Empty))
    }

    fn null_name(&mut self) -> u32 {
        let tree = &mut self.tree;
        if !tree.names.len().checked_sub(1).is_some_and(|last| tree.is_null(last as u32)) {
            let text = tree.add_spelling("null");
            tree.names.push(Name { text, constant: Some(Value::Empty) });
        }
        tree.names.len() as u32 - 1
    }

    /// An operand of arithmetic, where a bare `null` would be read as a variable.
    pub fn arithmetic_operand(&mut self, id: Id) -> Id {
        let is_null = match self[id].kind {
            Kind::Variable { name, or_constant } => or_constant && self.tree.is_null(name),
            Kind::Literal(_) => matches!(self[id].value, Some(Value::Empty)) && self.has_null(),
            _ => false,
        };
        if !is_null {
            return id;
        }
        let operands = [self.apply(Op::List, &[id]), self.whole(0)];
        self.apply(Op::Index, &operands)
    }

    /// Whether the dialect can write the value. Looking counts as scanning it.
    pub fn can_write(&mut self, value: &Value) -> bool {
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            if self.evaluation.scan_shallowly(value).is_err() || !self.can_write_shallowly(value) {
                return false;
            }
            pending.extend(parts(value));
        }
        true
    }

    /// As [`can_write`](Self::can_write), apart from what a list or record holds.
    pub fn can_write_shallowly(&self, value: &Value) -> bool {
        let table = self.grammar.dialect.table();
        match value {
            Value::Empty => table.sequence == Sequence::WithEmpty || self.has_null(),
            Value::String(_) => !table.quotes.is_empty(),
            Value::Int(_) => self.rules.numbers != Numbers::Adaptive || self.can_spell(Op::Int, 1),
            Value::List(items) => {
                let op = self.list_op();
                self.can_spell(op, items.len())
                    // A list from outside can hold types that the dialect has no literals for.
                    && items.iter().all(|item| self.rules.coerce(item.clone()).type_of() == item.type_of())
                    && (op == Op::List || items.iter().all(|item| item.as_list().is_none()))
            }
            Value::Record(_) => table.has_data,
            Value::Bool(_) | Value::Float(_) => true,
        }
    }

    fn list_op(&self) -> Op {
        if self.grammar.dialect.comma() == Op::Flatten { Op::Flatten } else { Op::List }
    }
}

/// The items of a list, or the values of a record.
pub fn parts(value: &Value) -> impl Iterator<Item = &Value> {
    let fields =
        value.as_record().into_iter().flat_map(|record| record.iter().map(|field| field.1));
    value.as_list().unwrap_or_default().iter().chain(fields)
}
