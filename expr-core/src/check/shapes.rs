//! What is inside lists and records: a table that [`Shape`]s point into, so that they stay `Copy`
//! and may be recursive.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::shape::Shape;
use crate::maps::IdMap;
use crate::types::Types;
use crate::{Type, Value};

/// Deeper parts of a value, or of two alternatives, are left unknown.
const DEEPEST: usize = 8;

/// The most fields that joining may visit. Past it, the fields of alternatives are left unknown.
const MOST_JOINED: usize = 1 << 20;

/// A place in [`Shapes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LayoutId(u32);

#[derive(Clone, Debug)]
pub enum Layout {
    /// Any number of items of one shape.
    List(Shape),
    /// Any keys, with values of one shape.
    Map(Shape),
    /// These fields, sorted by key. Any other key is a mistake, even under `??` if they are declared.
    Record { fields: Arc<[(Arc<str>, Shape)]>, is_declared: bool },
}

#[derive(Clone, Debug, Default)]
pub struct Shapes {
    layouts: Vec<Layout>,
    /// By the address of a list or record, which a formula may use many times.
    of_values: IdMap<Shape>,
    joined: usize,
}

impl Shapes {
    pub fn list(&mut self, item: Shape) -> Shape {
        let is_plain = !item.types.meets(Types::LIST | Types::RECORD) && !item.allows_null;
        let layout = (!is_plain).then(|| self.add(Layout::List(item)));
        Shape { layout, ..Shape::list_of(item.types) }
    }

    pub fn map(&mut self, value: Shape) -> Shape {
        self.of_layout(Layout::Map(value))
    }

    /// A declared record whose fields are still to be [set](Self::set_fields), so that they may
    /// hold it.
    pub fn record(&mut self) -> Shape {
        self.of_layout(Layout::Record { fields: Arc::new([]), is_declared: true })
    }

    pub fn set_fields(&mut self, record: Shape, fields: Vec<(Arc<str>, Shape)>) {
        if let Some(LayoutId(index)) = record.layout {
            self.layouts[index as usize] =
                Layout::Record { fields: sorted(fields), is_declared: true };
        }
    }

    pub(super) fn written_record(&mut self, fields: Vec<(Arc<str>, Shape)>) -> Shape {
        self.of_layout(Layout::Record { fields: sorted(fields), is_declared: false })
    }

    fn of_layout(&mut self, layout: Layout) -> Shape {
        Shape { layout: Some(self.add(layout)), ..Shape::of(Types::RECORD) }
    }

    fn add(&mut self, layout: Layout) -> LayoutId {
        self.layouts.push(layout);
        LayoutId(self.layouts.len() as u32 - 1)
    }

    pub fn layout(&self, shape: Shape) -> Option<&Layout> {
        shape.layout.map(|LayoutId(index)| &self.layouts[index as usize])
    }

    /// Any one item of a list.
    pub fn item(&self, list: Shape) -> Shape {
        match self.layout(list) {
            Some(&Layout::List(item)) => item.as_one_of_many(),
            _ => list.item(),
        }
    }

    /// The field of a record, or `None` if it is known to have no such key.
    pub fn field(&self, record: Shape, key: &str) -> Option<Shape> {
        match self.layout(record) {
            Some(Layout::Record { fields, .. }) => {
                fields.binary_search_by(|field| (*field.0).cmp(key)).ok().map(|at| fields[at].1)
            }
            Some(&Layout::Map(value)) => Some(value),
            _ => Some(Shape::UNKNOWN),
        }
    }

    /// Any one field of a record.
    pub(super) fn any_field(&mut self, record: Shape) -> Shape {
        match self.layout(record).cloned() {
            Some(Layout::Record { fields, .. }) if self.may_join(fields.len()) => {
                let all = fields.iter().map(|field| field.1).reduce(|a, b| self.join(a, b));
                all.map_or(Shape::UNKNOWN, Shape::as_one_of_many)
            }
            Some(Layout::Map(value)) => value,
            _ => Shape::UNKNOWN,
        }
    }

    /// A value that has either shape.
    pub fn join(&mut self, a: Shape, b: Shape) -> Shape {
        self.join_within(a, b, DEEPEST)
    }

    fn may_join(&mut self, fields: usize) -> bool {
        self.joined += fields + 1;
        self.joined <= MOST_JOINED
    }

    fn join_within(&mut self, a: Shape, b: Shape, depth: usize) -> Shape {
        let either = a.or(b);
        let (Some(first), Some(second)) = (self.layout(a).cloned(), self.layout(b).cloned()) else {
            return either;
        };
        if either.layout.is_some() || depth == 0 || !self.may_join(0) {
            return either;
        }
        let layout = match (first, second) {
            (Layout::List(a), Layout::List(b)) => Layout::List(self.join_within(a, b, depth - 1)),
            (Layout::Map(a), Layout::Map(b)) => Layout::Map(self.join_within(a, b, depth - 1)),
            (Layout::Record { fields: a, .. }, Layout::Record { fields: b, .. })
                if self.may_join(a.len())
                    && a.iter().map(|field| &field.0).eq(b.iter().map(|field| &field.0)) =>
            {
                let pairs = a.iter().zip(b.iter());
                let fields = pairs.map(|(a, b)| {
                    (a.0.clone(), self.join_within(a.1, b.1, depth - 1).as_one_of_many())
                });
                Layout::Record { fields: fields.collect(), is_declared: false }
            }
            _ => return either,
        };
        Shape { layout: Some(self.add(layout)), ..either }
    }

    /// Whether every value of the shape `inner` has the shape `outer`.
    pub(super) fn covers(&mut self, outer: Shape, inner: Shape) -> bool {
        self.covers_within(outer, inner, DEEPEST)
    }

    fn covers_within(&mut self, outer: Shape, inner: Shape, depth: usize) -> bool {
        if !outer.types.contains(inner.types) || !outer.items.contains(inner.items) {
            return false;
        } else if outer.or(inner).layout == outer.layout {
            return true;
        }
        match (self.layout(outer).cloned(), self.layout(inner).cloned()) {
            _ if depth == 0 => false,
            (Some(Layout::List(a)), Some(Layout::List(b)))
            | (Some(Layout::Map(a)), Some(Layout::Map(b))) => self.covers_within(a, b, depth - 1),
            (Some(Layout::Record { fields: a, .. }), Some(Layout::Record { fields: b, .. })) => {
                a.len() == b.len()
                    && self.may_join(a.len())
                    && a.iter()
                        .zip(b.iter())
                        .all(|(a, b)| a.0 == b.0 && self.covers_within(a.1, b.1, depth - 1))
            }
            _ => false,
        }
    }

    pub fn of_value(&mut self, value: &Value) -> Shape {
        self.of_value_within(value, DEEPEST)
    }

    fn of_value_within(&mut self, value: &Value, depth: usize) -> Shape {
        let address = match value {
            Value::List(items) => items.first().map(|first| core::ptr::from_ref(first).addr()),
            Value::Record(record) => {
                record.iter().next().map(|first| core::ptr::from_ref(first.1).addr())
            }
            _ => None,
        };
        let Some(address) = address.filter(|_| depth > 0) else {
            return if address.is_none() {
                Shape::of_value(value)
            } else {
                Shape::of(Types::of(value.type_of()))
            };
        };
        if let Some(&known) = self.of_values.get(&address) {
            return known;
        }
        let shape = if let Value::Record(record) = value {
            let fields = record
                .iter()
                .map(|(key, value)| (key.into(), self.of_value_within(value, depth - 1)));
            let fields = fields.collect();
            self.written_record(fields)
        } else {
            let item =
                value.as_list().unwrap_or_default().iter().fold(Shape::NEVER, |all, item| {
                    let item = self.of_value_within(item, depth - 1);
                    self.join(all, item)
                });
            self.list(item)
        };
        self.of_values.insert(address, shape);
        shape
    }
}

impl Shape {
    /// Where many values differ in kind, the formula may pick one that suits it.
    fn as_one_of_many(self) -> Self {
        let present = self.types.without(Types::EMPTY);
        let is_one_kind = present.summary() != Type::Any || present == Types::NONE;
        Self { is_precise: self.is_precise && is_one_kind, ..self }
    }
}

fn sorted(fields: Vec<(Arc<str>, Shape)>) -> Arc<[(Arc<str>, Shape)]> {
    // Through the map that is linked anyway, in place of another copy of the sorting code.
    let mut by_key = crate::maps::NameMap::default();
    for field in fields {
        by_key.insert((*field.0).into(), field);
    }
    by_key.iter().map(|(_, field)| field.clone()).collect()
}
