//! What stands for a value during lowering. Lists, records and null exist only here: the IR has
//! just the operands at their leaves.

use alloc::rc::Rc;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::streams::Stage;
use super::{Lowered, Lowering, Wanted};
use crate::dialect::{Numbers, Truth};
use crate::ir::{Operand, Output, Repr};
use crate::tree::RustType;
use crate::types::Types;
use crate::{Limit, Type, Value};

/// Lists are walked by recursion here, so deeper ones are left to the interpreter.
const DEEPEST: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Empty,
    Scalar(Operand),
    /// A number or bool whose type depends on the data, as the float that it widens to.
    Mixed {
        float: Operand,
        may_be_int: bool,
    },
    /// A list whose items are known one by one, as those of a written one are.
    List(Rc<List>),
    /// A value or null. Where it is null the value's leaves mean nothing.
    Optional {
        present: Operand,
        value: Rc<Item>,
    },
    /// A record or a stream, and its parts.
    Compound(Rc<Form>, Rc<List>),
}

/// What the parts of a compound item are.
#[derive(Debug, PartialEq)]
pub enum Form {
    /// The values of these keys, which are sorted.
    Record(Vec<Arc<str>>),
    /// The same for a Rust struct, which may have more.
    Struct(Vec<Arc<str>>),
    /// `[list, locals…]`
    Stage(Stage),
    /// `[from, to]`
    Range,
    /// `[string, separator]`
    Split,
    /// `[slice]`. Two of one `origin` have the same Rust type.
    Slice { item: Arc<RustType>, length: Option<usize>, origin: usize },
    /// `[vec]` of tuples, which from `first_column` on have the leaves of an item like this blank.
    Built { item: Item, first_column: u32 },
    /// `[condition, list, list]`
    Either,
}

impl Form {
    pub fn keys(&self) -> Option<&[Arc<str>]> {
        if let Self::Record(keys) | Self::Struct(keys) = self { Some(keys) } else { None }
    }
}

impl Item {
    pub fn form(&self) -> Option<(&Form, &[Self])> {
        if let Self::Compound(form, parts) = self { Some((form, &parts.items)) } else { None }
    }

    /// Whether it is optional, a record or a stream.
    pub fn is_data(&self) -> bool {
        matches!(self, Self::Optional { .. } | Self::Compound(..))
    }

    /// A part of a list or a compound. Any other item is its own only part.
    pub fn part(&self, index: usize) -> &Self {
        if let Self::List(parts) | Self::Compound(_, parts) = self {
            &parts.items[index]
        } else {
            self
        }
    }

    /// A [part](Self::part) that is known to be one operand.
    pub fn leaf(&self, index: usize) -> Operand {
        match self.part(index) {
            Self::Scalar(leaf) | Self::Mixed { float: leaf, .. } => *leaf,
            other => unreachable!("{other:?} is no leaf"),
        }
    }

    /// The field of a record.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let (form, values) = self.form()?;
        values.get(form.keys()?.binary_search_by(|own| (**own).cmp(key)).ok()?)
    }

    /// Whether it is not null, and its value then.
    pub fn split_optional(&self) -> (Operand, &Self) {
        match self {
            Self::Optional { present, value } => (*present, value),
            _ => (Operand::Bool(!matches!(self, Self::Empty)), self),
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct List {
    items: Vec<Item>,
    /// The items at every depth, as if none were shared.
    weight: usize,
    depth: usize,
}

impl List {
    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn get(&self, index: i64) -> Option<&Item> {
        self.items.get(usize::try_from(index).ok()?)
    }
}

impl<const RUST: bool> Lowering<'_, RUST> {
    /// The type, where it is not null.
    #[inline]
    pub(super) fn type_of(&self, item: &Item) -> Type {
        match item.split_optional().1 {
            Item::Empty | Item::Optional { .. } => Type::Empty,
            Item::Mixed { .. } => Type::Float,
            Item::Compound(form, _) if form.keys().is_some() => Type::Record,
            Item::List(_) | Item::Compound(..) => Type::List,
            Item::Scalar(operand) => match self.builder.repr(*operand) {
                Repr::Float => Type::Float,
                Repr::Int => Type::Int,
                Repr::Bool => Type::Bool,
                Repr::Str | Repr::String => Type::String,
                _ => Type::Any,
            },
        }
    }

    /// The type, for an operation that can tell an int or a bool from a float.
    pub(super) fn exact_type(&self, item: &Item) -> Lowered<Type> {
        if matches!(item, Item::Mixed { .. }) {
            Err(self.value_dependent())
        } else {
            Ok(self.type_of(item))
        }
    }

    /// What [`Rules::coerce`](crate::dialect::Rules::coerce) does to a value.
    #[inline]
    pub(super) fn coerce(&mut self, item: Item) -> Item {
        let Item::Scalar(operand) = item else {
            return item;
        };
        match (self.rules.numbers, self.rules.truth) {
            (Numbers::FloatsOnly, _) if self.builder.repr(operand) == Repr::Int => {
                Item::Scalar(self.builder.widen(operand))
            }
            (_, Truth::Numeric) if self.builder.repr(operand) == Repr::Bool => {
                Item::Scalar(self.builder.widen(operand))
            }
            _ => item,
        }
    }

    pub(super) fn list(&mut self, items: Vec<Item>) -> Lowered<Item> {
        self.parts(items).map(Item::List)
    }

    pub(super) fn compound(&mut self, form: Form, parts: Vec<Item>) -> Lowered<Item> {
        Ok(Item::Compound(Rc::new(form), self.parts(parts)?))
    }

    pub(super) fn parts(&mut self, items: Vec<Item>) -> Lowered<Rc<List>> {
        let inner = items.iter().filter_map(|item| match item.split_optional().1 {
            Item::List(list) | Item::Compound(_, list) => Some(list),
            _ => None,
        });
        let weight = items.len() + inner.clone().map(|list| list.weight).sum::<usize>();
        let depth = 1 + inner.map(|list| list.depth).max().unwrap_or(0);
        if depth > DEEPEST.min(self.evaluation.nesting)
            || self.evaluation.budget.build(weight * size_of::<Value>()).is_err()
        {
            return Err(self.dynamic("this list is too large or too deep to compile"));
        }
        Ok(Rc::new(List { items, weight, depth }))
    }

    /// The items of a list, charged as work.
    pub(super) fn visit<'l>(&mut self, list: &'l List) -> Lowered<&'l [Item]> {
        self.charge_list_work(list.len() + 1).map(|()| &list.items[..])
    }

    pub(super) fn charge_list_work(&mut self, items: usize) -> Lowered<()> {
        self.list_work += items;
        if self.list_work > self.tree.limits.get(Limit::Nodes) {
            return Err(self.dynamic("the lists are used too often to compile"));
        }
        Ok(())
    }

    pub(super) fn item_of(&mut self, value: &Value, depth: usize) -> Lowered<Item> {
        let operand = match value {
            Value::Empty => return Ok(Item::Empty),
            Value::Bool(flag) => Operand::Bool(*flag),
            Value::Int(n) => Operand::Int(*n),
            Value::Float(x) => self.builder.float(*x),
            Value::String(text) => Operand::Text(self.builder.text(text.clone())),
            Value::List(_) | Value::Record(_) if depth == DEEPEST => {
                return Err(self.dynamic("this list is too deep to compile"));
            }
            Value::Record(record) => {
                let fields = (record.iter())
                    .map(|(key, value)| Ok((key.into(), self.item_of(value, depth + 1)?)))
                    .collect::<Lowered<_>>()?;
                return self.record(fields);
            }
            Value::List(values) => {
                let items = values
                    .iter()
                    .map(|value| self.item_of(value, depth + 1))
                    .collect::<Lowered<_>>()?;
                return self.list(items);
            }
        };
        Ok(self.coerce(Item::Scalar(operand)))
    }

    /// The value of an item that is constant.
    pub(super) fn value_of(&mut self, item: &Item) -> Option<Value> {
        Some(match item {
            Item::Empty => Value::Empty,
            Item::Scalar(Operand::Float(x)) => Value::Float(*x),
            Item::Scalar(Operand::Int(n)) => Value::Int(*n),
            Item::Scalar(Operand::Bool(flag)) => Value::Bool(*flag),
            Item::Scalar(Operand::Text(index)) => {
                Value::String(self.builder.text_of(*index).clone())
            }
            Item::List(list) => self
                .visit(list)
                .ok()?
                .iter()
                .map(|item| self.value_of(item))
                .collect::<Option<_>>()?,
            _ => return None,
        })
    }

    #[inline]
    pub(super) fn output(&mut self, item: &Item, wanted: Wanted) -> Lowered<Output> {
        if wanted == Wanted::Int
            && let Some(n) = self.tree.nodes.exact_whole(self.at)
        {
            return Ok(Output::Scalar(Operand::Int(n)));
        }
        match (item, wanted) {
            _ if item.is_data() => Err(self.dynamic("the shape of the result depends on the data")),
            (Item::Empty, Wanted::Natural) => Ok(Output::Tuple(Vec::new())),
            (Item::List(list), Wanted::Natural | Wanted::Numbers) => {
                let wanted = if wanted == Wanted::Numbers { Wanted::Number } else { wanted };
                let items = self.visit(list)?.iter().map(|item| self.output(item, wanted));
                items.collect::<Lowered<_>>().map(Output::Tuple)
            }
            _ => self.scalar_result(item, wanted).map(Output::Scalar),
        }
    }

    #[inline]
    pub(super) fn scalar_result(&mut self, item: &Item, wanted: Wanted) -> Lowered<Operand> {
        match (wanted, self.type_of(item)) {
            (Wanted::Number, Type::Bool) => Ok(self.builder.widen(item.leaf(0))),
            (Wanted::Number, _) => self.float(item),
            (Wanted::Numbers, _) => Err(self.expected(Types::LIST, item)),
            (Wanted::Natural, _) | (Wanted::Int, Type::Int) | (Wanted::Bool, Type::Bool) => {
                Ok(item.leaf(0))
            }
            (Wanted::Int, _) => self.exact_type(item).and(Err(self.expected(Types::INT, item))),
            (Wanted::Bool, _) if self.rules.truth == Truth::Numeric => self.truth(item),
            (Wanted::Bool, _) => Err(self.expected(Types::BOOL, item)),
        }
    }
}
