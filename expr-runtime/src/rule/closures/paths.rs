//! Fields of the data and of locals.

use alloc::boxed::Box;
use alloc::vec::Vec;

use expr_core::Type;
use expr_core::value::{Entries, Items, Schema, View};

use super::frame::Frame;

/// A local or the data, and the fields that lead from it to a value.
pub struct Path {
    /// How many frames out it starts.
    distance: u32,
    /// Whether it starts at the frame's own [record](Frame::record).
    is_near: bool,
    keys: Vec<Key>,
    /// Of its end.
    pub schema: Schema,
    /// Whether a missing field gives null.
    is_optional: bool,
    /// Whether a value on the way may be null.
    passes_null: bool,
}

enum Key {
    Position(usize),
    Name(Box<str>),
}

/// A field of the frame's record, or of a struct that is one.
#[derive(Clone, Copy)]
pub struct Field {
    pub owner: Option<u32>,
    pub position: u32,
}

/// Each reader names the record twice, so that its own field is inlined where its type is known.
macro_rules! readers {
    ($($name:ident $getter:ident $result:ty;)*) => {$(
        #[inline(always)]
        #[allow(clippy::inline_always, clippy::needless_lifetimes, reason = "see above")]
        pub fn $name<'a>(self, record: &'a dyn Entries) -> Option<$result> {
            match self.owner {
                None => record.$getter(self.position as usize),
                Some(owner) => record.record_at(owner as usize)?.$getter(self.position as usize),
            }
        }
    )*};
}

impl Field {
    readers! {
        int int_at i64;
        float float_at f64;
        bool bool_at bool;
        text text_at &'a str;
        list list_at &'a dyn Items;
        view entry_at View<'a>;
    }

    /// Whether it is null, or its owner is.
    #[inline]
    pub fn is_null(self, frame: &Frame<'_, '_>) -> bool {
        self.view(frame.record).is_none_or(|view| view.is_null())
    }
}

impl Path {
    pub fn new(distance: u32, is_near: bool, schema: Schema) -> Self {
        Self { distance, is_near, keys: Vec::new(), schema, is_optional: false, passes_null: false }
    }

    pub fn push(&mut self, key: &str, is_optional: bool) {
        self.passes_null |= matches!(self.schema, Schema::Optional(_));
        self.is_optional = is_optional;
        let (key, schema) = match self.schema.present() {
            Schema::Struct { names, fields, .. } => {
                match names.iter().position(|&name| name == key) {
                    Some(position) => (Key::Position(position), fields[position]()),
                    None => (Key::Name(key.into()), Schema::Of(Type::Any)),
                }
            }
            Schema::Map(value) => (Key::Name(key.into()), value()),
            _ => (Key::Name(key.into()), Schema::Of(Type::Any)),
        };
        self.keys.push(key);
        self.schema = schema;
    }

    /// The same, if the typed getters can read it.
    pub fn field(&self) -> Option<Field> {
        let (owner, position) = match self.keys[..] {
            [Key::Position(position)] => (None, position),
            [Key::Position(owner), Key::Position(position)] => (Some(owner as u32), position),
            _ => return None,
        };
        self.is_near.then_some(Field { owner, position: position as u32 })
    }

    /// Whether nothing can go wrong on the way, so that a getter fails only for the value's type.
    pub fn always_arrives(&self) -> bool {
        self.is_optional || !self.passes_null
    }

    #[inline]
    pub fn read<'a>(&self, frame: &Frame<'_, 'a>) -> Option<View<'a>> {
        let mut view = frame.local(self.distance);
        for key in &self.keys {
            let field = match (view, key) {
                (View::Record(record), &Key::Position(position)) => record.entry_at(position),
                (View::Record(record), Key::Name(name)) => record.entry(name),
                (View::Null, _) => None,
                _ => return None,
            };
            view = field.or(self.is_optional.then_some(View::Null))?;
        }
        Some(view)
    }
}
