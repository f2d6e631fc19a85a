//! What stands for a value during lowering. Lists exist only here: the IR has just their items.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::{Lowered, Lowering, Wanted};
use crate::dialect::{Numbers, Truth};
use crate::ir::{Operand, Output, Repr};
use crate::types::Types;
use crate::{Limit, Type, Value};

/// Lists are walked by recursion here, so deeper ones are left to the interpreter.
const DEEPEST: usize = 16;

#[derive(Clone, Debug)]
pub enum Item {
    Empty,
    Scalar(Operand),
    /// A number or bool whose type depends on the data, as the float that it widens to.
    Mixed {
        float: Operand,
        may_be_int: bool,
    },
    List(Rc<List>),
}

#[derive(Debug)]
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

impl Lowering<'_> {
    #[inline]
    pub(super) fn type_of(&self, item: &Item) -> Type {
        match item {
            Item::Empty => Type::Empty,
            Item::Mixed { .. } => Type::Float,
            Item::List(_) => Type::List,
            Item::Scalar(operand) => match self.builder.repr(*operand) {
                Repr::Float => Type::Float,
                Repr::Int => Type::Int,
                Repr::Bool => Type::Bool,
                Repr::Str | Repr::String => Type::String,
                Repr::Slice => Type::List,
                Repr::Unit => Type::Empty,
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
        let inner = items
            .iter()
            .filter_map(|item| if let Item::List(list) = item { Some(list) } else { None });
        let weight = items.len() + inner.clone().map(|list| list.weight).sum::<usize>();
        let depth = 1 + inner.map(|list| list.depth).max().unwrap_or(0);
        if depth > DEEPEST.min(self.evaluation.nesting)
            || self.evaluation.budget.build(weight * size_of::<Value>()).is_err()
        {
            return Err(self.dynamic("this list is too large or too deep to compile"));
        }
        Ok(Item::List(Rc::new(List { items, weight, depth })))
    }

    /// The items of a list, charged as work.
    pub(super) fn visit<'l>(&mut self, list: &'l List) -> Lowered<&'l [Item]> {
        self.list_work += list.len() + 1;
        if self.list_work > self.tree.limits.get(Limit::Nodes) {
            return Err(self.dynamic("the lists are used too often to compile"));
        }
        Ok(&list.items)
    }

    pub(super) fn item_of(&mut self, value: &Value, depth: usize) -> Lowered<Item> {
        let operand = match value {
            Value::Empty => return Ok(Item::Empty),
            Value::Bool(flag) => Operand::Bool(*flag),
            Value::Int(n) => Operand::Int(*n),
            Value::Float(x) => self.builder.float(*x),
            Value::String(text) => Operand::Text(self.builder.text(text.clone())),
            Value::Record(_) => return Err(self.dynamic("a record cannot be compiled")),
            Value::List(_) if depth == DEEPEST => {
                return Err(self.dynamic("this list is too deep to compile"));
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
        Ok(Output::Scalar(match (item, wanted) {
            (Item::Scalar(operand), Wanted::Number)
                if self.builder.repr(*operand) == Repr::Bool =>
            {
                self.builder.widen(*operand)
            }
            (_, Wanted::Number) => self.float(item)?,
            (Item::List(list), Wanted::Numbers) => {
                let items = self.visit(list)?.iter().map(|item| self.output(item, Wanted::Number));
                return items.collect::<Lowered<_>>().map(Output::Tuple);
            }
            (_, Wanted::Numbers) => return Err(self.expected(Types::LIST, item)),
            (Item::Scalar(operand), Wanted::Int) if self.type_of(item) == Type::Int => *operand,
            (Item::Mixed { .. }, Wanted::Int) => return Err(self.value_dependent()),
            (_, Wanted::Int) => return Err(self.expected(Types::INT, item)),
            (_, Wanted::Bool)
                if self.type_of(item) == Type::Bool || self.rules.truth == Truth::Numeric =>
            {
                self.truth(item)?
            }
            (_, Wanted::Bool) => return Err(self.expected(Types::BOOL, item)),
            (Item::Scalar(operand) | Item::Mixed { float: operand, .. }, _) => *operand,
            (Item::Empty, _) => return Ok(Output::Tuple(Vec::new())),
            (Item::List(list), _) => {
                let items = self.visit(list)?.iter().map(|item| self.output(item, wanted));
                return items.collect::<Lowered<_>>().map(Output::Tuple);
            }
        }))
    }
}
