//! What is known of each Rust value that a formula reaches: a name, a field or the items of a list.

use std::collections::BTreeMap;
use std::sync::Arc;

use expr_core::tree::RustType;

/// Types are built by recursion, and a `fold` can ask for ever deeper ones.
const DEEPEST: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place(usize);

/// A use that settles what a place is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Number,
    Text,
    Bool,
}

/// A use that settles it only if no other does. The later ones win.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hint {
    None,
    /// It stands beside other values, which must all be held alike.
    Number,
    ListOrText,
    Text,
    ListOrNumber,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Optional {
    No,
    Maybe,
    /// It must be an `Option`.
    Yes,
}

enum Kind {
    Unknown,
    Scalar(RustType),
    AnyList,
    List,
    Array(Option<usize>),
    Tuple(Vec<Place>),
    Struct(BTreeMap<String, Place>),
}

struct Facts {
    /// As a capture list would spell it. The items of a list have the list's path.
    path: String,
    depth: usize,
    kind: Kind,
    hint: Hint,
    optional: Optional,
    /// Whether its type is written, or evident, so that it is optional only if that says so.
    is_declared: bool,
    /// How many `&` its written type starts with, inside any `Option`.
    references: usize,
    /// Whether it is used by more than `==`, which takes an `Option` of a string as well.
    is_read: bool,
    /// Whether a method of it is called.
    is_receiver: bool,
    items: Option<Place>,
    /// The entry of the capture list that gave its type.
    entry: Option<usize>,
}

#[derive(Default)]
pub struct Places {
    all: Vec<Facts>,
    /// The types of the capture list by path, each with the index of its entry.
    pub declared: BTreeMap<String, (usize, RustType)>,
    /// Counts what has been learnt, so that a pass can tell whether another is needed.
    pub changes: usize,
}

impl Places {
    pub fn parameter(&mut self, name: &str, written: Option<&RustType>) -> Place {
        // A name in a pattern has no type of its own.
        let place = self.add(name.into(), 0, written.filter(|&one| *one != RustType::Unknown));
        self.read(place);
        place
    }

    pub fn captured(&mut self, path: &str) -> Place {
        let place = self.add_named(path.into(), 0);
        self.all[place.0].is_declared |= path == "self";
        place
    }

    fn add_named(&mut self, path: String, depth: usize) -> Place {
        let (entry, written) = self.declared.get(&path).cloned().unzip();
        let place = self.add(path, depth, written.as_ref());
        self.all[place.0].entry = entry;
        place
    }

    fn add(&mut self, path: String, depth: usize, written: Option<&RustType>) -> Place {
        let (rust_type, references) = written.unwrap_or(&RustType::Unknown).referent();
        let mut inner = |path, written| self.add(path, depth + 1, Some(written));
        let (kind, items) = match rust_type {
            RustType::Option(value) => {
                let place = self.add(path, depth, Some(value));
                self.all[place.0].optional = Optional::Yes;
                return place;
            }
            RustType::Float(_) | RustType::Int(_) | RustType::Bool => {
                (Kind::Scalar(rust_type.clone()), None)
            }
            RustType::Str | RustType::String => (Kind::Scalar(RustType::Str), None),
            RustType::List(item) => (Kind::List, Some(inner(path.clone(), item))),
            RustType::Array(item, length) => {
                (Kind::Array(*length), Some(inner(path.clone(), item)))
            }
            RustType::Tuple(items) => {
                let items = items.iter().enumerate();
                (
                    Kind::Tuple(
                        items.map(|(at, item)| inner(format!("{path}.{at}"), item)).collect(),
                    ),
                    None,
                )
            }
            _ => (Kind::Unknown, None),
        };
        self.all.push(Facts {
            path,
            depth,
            // Traits and fields see through references by themselves.
            references: if matches!(kind, Kind::Unknown) { 0 } else { references },
            kind,
            hint: Hint::None,
            optional: Optional::No,
            is_declared: written.is_some(),
            is_read: written.is_some(),
            is_receiver: false,
            items,
            entry: None,
        });
        self.changes += 1;
        Place(self.all.len() - 1)
    }

    fn settle(&mut self, place: Place, kind: Kind) {
        if matches!(self.all[place.0].kind, Kind::Unknown) {
            self.all[place.0].kind = kind;
            self.changes += 1;
        }
    }

    /// The first use wins, and the checker reports any that contradicts it.
    pub fn use_as(&mut self, place: Place, used: Use) {
        self.read(place);
        self.compare_as(place, used);
    }

    pub fn read(&mut self, place: Place) {
        self.all[place.0].is_read = true;
    }

    pub fn compare_as(&mut self, place: Place, used: Use) {
        let rust_type = match used {
            Use::Number => RustType::AnyNumber,
            Use::Text => RustType::Str,
            Use::Bool => RustType::AnyBool,
        };
        self.settle(place, Kind::Scalar(rust_type));
    }

    pub fn call_method_of(&mut self, place: Place) {
        self.all[place.0].is_receiver = true;
    }

    fn use_as_struct(&mut self, place: Place) {
        self.settle(place, Kind::Struct(BTreeMap::new()));
    }

    pub fn use_as_list(&mut self, place: Place) {
        self.settle(place, Kind::AnyList);
    }

    pub fn hint(&mut self, place: Place, hint: Hint) {
        self.read(place);
        self.all[place.0].hint = self.all[place.0].hint.max(hint);
    }

    pub fn hint_number(&mut self, place: Place) {
        self.hint(place, Hint::Number);
    }

    pub fn mark_optional(&mut self, place: Place, optional: Optional) {
        let facts = &mut self.all[place.0];
        if !facts.is_declared {
            facts.optional = facts.optional.max(optional);
        }
    }

    pub fn may_be_optional(&self, place: Place) -> bool {
        !self.all[place.0].is_declared || self.all[place.0].optional != Optional::No
    }

    /// Follows the hints that can tell something of other places. Gives whether there were any.
    pub fn follow_hints(&mut self) -> bool {
        let before = self.changes;
        for (hint, used) in [(Hint::Text, Use::Text), (Hint::Number, Use::Number)] {
            for place in (0..self.all.len()).map(Place) {
                if self.all[place.0].hint == hint {
                    self.use_as(place, used);
                }
            }
            if self.changes > before {
                return true;
            }
        }
        false
    }

    /// `None` if it cannot have fields.
    pub fn field(&mut self, place: Place, name: &str) -> Option<Place> {
        self.use_as_struct(place);
        let Facts { kind, path, depth, .. } = &self.all[place.0];
        match kind {
            Kind::Tuple(items) => items.get(name.parse::<usize>().ok()?).copied(),
            Kind::Struct(fields) if fields.contains_key(name) => Some(fields[name]),
            Kind::Struct(_) if *depth < DEEPEST && crate::names::is_field(name) => {
                let field = self.add_named(format!("{path}.{name}"), depth + 1);
                if let Kind::Struct(fields) = &mut self.all[place.0].kind {
                    fields.insert(name.into(), field);
                }
                Some(field)
            }
            _ => None,
        }
    }

    /// Its items, if it is a list or may be one.
    pub fn items(&mut self, place: Place) -> Vec<Place> {
        let Facts { kind, path, depth, items, .. } = &self.all[place.0];
        match (kind, items) {
            (Kind::Tuple(items), _) => items.clone(),
            (Kind::Scalar(_) | Kind::Struct(_), _) => Vec::new(),
            (_, Some(items)) => vec![*items],
            _ if *depth >= DEEPEST => Vec::new(),
            _ => {
                let items = self.add(path.clone(), depth + 1, None);
                self.all[place.0].items = Some(items);
                vec![items]
            }
        }
    }

    /// What it is used as, if it is known to be a number, a bool or a string.
    pub fn scalar(&self, place: Place) -> Option<Use> {
        match &self.all[place.0].kind {
            Kind::Scalar(RustType::Str) => Some(Use::Text),
            Kind::Scalar(_) => Some(Use::Number),
            _ => None,
        }
    }

    pub fn is_list(&self, place: Place) -> bool {
        matches!(
            self.all[place.0].kind,
            Kind::AnyList | Kind::List | Kind::Array(_) | Kind::Tuple(_)
        )
    }

    pub fn has_entry(&self, entry: usize) -> bool {
        self.all.iter().any(|facts| facts.entry == Some(entry))
    }

    pub fn rust_type(&self, place: Place) -> Arc<RustType> {
        let facts = &self.all[place.0];
        let items =
            || facts.items.map_or(Arc::new(RustType::Unknown), |items| self.rust_type(items));
        let mut value = Arc::new(match &facts.kind {
            Kind::Unknown if facts.hint == Hint::ListOrNumber => RustType::ListOrNumber(items()),
            Kind::Unknown => RustType::Unknown,
            Kind::Scalar(RustType::Str) if !facts.is_read => RustType::Unknown,
            Kind::Scalar(scalar) => scalar.clone(),
            Kind::AnyList => RustType::AnyList(items()),
            Kind::List => RustType::List(items()),
            Kind::Array(length) => RustType::Array(items(), *length),
            Kind::Tuple(items) => {
                RustType::Tuple(items.iter().map(|&item| self.rust_type(item)).collect())
            }
            Kind::Struct(fields) => {
                let whole = facts.is_receiver.then(|| (String::new(), Arc::new(RustType::Unknown)));
                let fields =
                    fields.iter().map(|(name, &field)| (name.clone(), self.rust_type(field)));
                RustType::Struct(whole.into_iter().chain(fields).collect())
            }
        });
        for _ in 0..facts.references {
            value = Arc::new(RustType::Reference(value));
        }
        let value = match facts.optional {
            Optional::No => value,
            Optional::Maybe => Arc::new(RustType::MaybeOption(value)),
            Optional::Yes => Arc::new(RustType::Option(value)),
        };
        facts.entry.map_or(value.clone(), |entry| Arc::new(RustType::Listed(entry, value)))
    }
}
