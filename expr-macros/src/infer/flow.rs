//! What a node's value may be, and how a use of it reaches the places that it came from.

use expr_core::tree::RustType;

use super::places::{Hint, Optional, Place, Places, Use};

/// One thing that a value may be. The indices are those of nodes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Null,
    Number,
    Text,
    Place(Place),
    /// A list that this node makes.
    List(usize),
    Record(usize),
    /// The result of a function of the scope, which has the name of a built-in.
    Call(usize),
}

/// Sorted, with each source once.
pub type Value = Vec<Source>;

pub fn either<'a>(values: impl IntoIterator<Item = &'a Value>) -> Value {
    let mut all: Value = values.into_iter().flatten().copied().collect();
    expr_core::sort::sort(&mut all);
    all.dedup();
    all
}

pub fn places(value: &Value) -> impl Iterator<Item = Place> + '_ {
    value
        .iter()
        .filter_map(|source| if let Source::Place(place) = *source { Some(place) } else { None })
}

pub struct Flow<'a> {
    pub places: &'a mut Places,
    /// For each node that makes a list its items, and for a record its keys and values.
    pub parts: Vec<Vec<(String, Value)>>,
    /// The calls that cannot be to a function of the scope, since that takes and gives numbers.
    pub built_in_calls: Vec<usize>,
}

impl Flow<'_> {
    pub fn list(&mut self, at: usize, items: impl IntoIterator<Item = Value>) -> Value {
        self.parts[at] = items.into_iter().map(|item| (String::new(), item)).collect();
        vec![Source::List(at)]
    }

    pub fn use_as(&mut self, value: &Value, used: Use) {
        places(value).for_each(|place| self.places.use_as(place, used));
        if used == Use::Text {
            self.is_no_number(value);
        }
    }

    pub fn hint(&mut self, value: &Value, hint: Hint) {
        places(value).for_each(|place| self.places.hint(place, hint));
    }

    /// Its value is needed, or those of its items.
    pub fn read(&mut self, value: &Value) {
        let (mut pending, mut seen) = (value.clone(), Value::new());
        while let Some(source) = pending.pop() {
            match source {
                _ if seen.contains(&source) => {}
                Source::Place(place) => {
                    self.places.read(place);
                    if self.places.is_list(place) {
                        pending.extend(self.items(&vec![source]));
                    }
                }
                Source::List(_) => pending.extend(self.items(&vec![source])),
                _ => {}
            }
            seen.push(source);
        }
    }

    /// A trait can tell which of the two one value is. Alternatives and sums need one Rust type.
    pub fn list_or_text(&mut self, value: &Value) {
        self.hint(value, if places(value).count() > 1 { Hint::Text } else { Hint::ListOrText });
        self.is_no_number(value);
    }

    pub fn mark_optional(&mut self, value: &Value, optional: Optional) {
        places(value).for_each(|place| self.places.mark_optional(place, optional));
    }

    pub fn is_no_number(&mut self, value: &Value) {
        for source in value {
            if let Source::Call(at) = *source {
                self.built_in_calls.push(at);
            }
        }
    }

    /// What the value is, if all that is known of it agrees.
    pub fn scalar(&self, value: &Value) -> Option<Use> {
        let mut uses = value.iter().filter_map(|source| match *source {
            Source::Number => Some(Use::Number),
            Source::Text => Some(Use::Text),
            Source::Place(place) => self.places.scalar(place),
            _ => None,
        });
        uses.next().filter(|&first| uses.all(|other| other == first))
    }

    pub fn is_list(&self, value: &Value) -> bool {
        value.iter().any(|source| match *source {
            Source::Place(place) => self.places.is_list(place),
            other => matches!(other, Source::List(_)),
        })
    }

    /// Whether it is known to be a string, a list or a record.
    pub fn is_evidently_no_number(&self, value: &Value) -> bool {
        self.scalar(value) == Some(Use::Text)
            || self.is_list(value)
            || value.iter().any(|source| matches!(source, Source::Record(_)))
    }

    /// Uses the value as a list, and gives any one of its items.
    pub fn walk(&mut self, value: &Value) -> Value {
        places(value).for_each(|place| self.places.use_as_list(place));
        self.is_no_number(value);
        self.items(value)
    }

    /// Any one of the items, if it is a list.
    pub fn items(&mut self, value: &Value) -> Value {
        let mut all = Value::new();
        for source in value {
            match *source {
                Source::Place(place) => {
                    all.extend(self.places.items(place).into_iter().map(Source::Place));
                }
                Source::List(at) => all.extend(self.parts[at].iter().flat_map(|(_, item)| item)),
                _ => {}
            }
        }
        either([&all])
    }

    /// The item at a known position, which matters in a written list or a tuple.
    pub fn item(&mut self, value: &Value, position: usize) -> Value {
        let any = self.walk(value);
        match value[..] {
            [Source::List(at)] => self.parts[at].get(position).map_or(any, |part| part.1.clone()),
            [Source::Place(place)] => self
                .places
                .items(place)
                .get(position)
                .map_or(any, |&item| vec![Source::Place(item)]),
            _ => any,
        }
    }

    pub fn field(&mut self, value: &Value, name: &str) -> Value {
        let mut all = Value::new();
        for source in value {
            match *source {
                Source::Place(place) => {
                    all.extend(self.places.field(place, name).map(Source::Place));
                }
                Source::Record(at) => {
                    let named = self.parts[at].iter().filter(|(key, _)| key == name);
                    all.extend(named.flat_map(|(_, field)| field));
                }
                _ => {}
            }
        }
        self.is_no_number(value);
        either([&all])
    }

    /// The values must be of one kind, so what is known of one holds for the others.
    pub fn alike<'v>(&mut self, values: impl IntoIterator<Item = &'v Value>) -> Value {
        let all = either(values);
        if let Some(used) = self.scalar(&all) {
            self.use_as(&all, used);
        } else if self.is_list(&all) && all.len() > 1 {
            let items = self.walk(&all);
            if let Some(used) = self.scalar(&items).filter(|_| places(&all).next().is_some()) {
                self.use_as(&items, used);
            }
        }
        all
    }

    /// As [`alike`](Self::alike), where one variable is to hold any of them.
    pub fn merge<'v>(&mut self, values: impl IntoIterator<Item = &'v Value>) -> Value {
        let all = self.alike(values);
        if all.iter().filter(|&&source| source != Source::Null).count() > 1 {
            self.hint(&all, Hint::Number);
        }
        all
    }

    /// The formula's result is to have this type.
    pub fn give(&mut self, value: &Value, wanted: &RustType, has_bools: bool) {
        match wanted {
            RustType::Bool if has_bools => self.use_as(value, Use::Bool),
            RustType::String | RustType::Reference(_) => self.use_as(value, Use::Text),
            RustType::Option(inner) => {
                self.mark_optional(value, Optional::Maybe);
                self.give(value, inner, has_bools);
            }
            RustType::List(item) | RustType::Array(item, _) => {
                let items = self.walk(value);
                self.give(&items, item, has_bools);
            }
            RustType::Tuple(items) => {
                for (position, wanted) in items.iter().enumerate() {
                    let item = self.item(value, position);
                    self.give(&item, wanted, has_bools);
                }
            }
            _ => self.use_as(value, Use::Number),
        }
    }
}
