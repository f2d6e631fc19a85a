//! Values read in place, wherever and however the application keeps them.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use super::{Record, Value};
use crate::Type;

/// A borrowed value. Copying one touches no reference count and allocates nothing.
///
/// Its tag is a whole word, so that no variant makes the others be written in bytes.
#[derive(Clone, Copy, Debug, Default)]
#[repr(u64)]
pub enum View<'a> {
    #[default]
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(&'a str),
    /// Text that can become a [`Value`] without a copy.
    SharedText(&'a Arc<str>),
    /// One character in UTF-8, and its length. A `char` has no `&str` to lend.
    Char([u8; 4], u8),
    List(&'a dyn Items),
    /// A list of so many ints, counting up from the first.
    Range(i64, u64),
    Record(&'a dyn Entries),
    /// No value: a register of the interpreter that has not been given one.
    Unset(Asked),
}

/// What a scope has been asked for a name, in vain.
#[derive(Clone, Copy, Debug)]
#[repr(u64)]
pub enum Asked {
    Nothing,
    Variables,
    /// Its variables and its fallback.
    Everything,
}

/// A list that can be read in place.
pub trait Items {
    fn length(&self) -> usize;

    fn item(&self, index: usize) -> Option<View<'_>>;

    /// Writes the item to `place`, if there is one. A view that is returned must be copied, and
    /// the processor stalls when it reads at once what was just written in parts.
    fn read<'a>(&'a self, index: usize, place: &mut View<'a>) -> bool {
        self.item(index).map(|item| item.copy_to(place)).is_some()
    }

    /// The item, if it is a record. This and the next return in registers.
    #[inline]
    fn record(&self, index: usize) -> Option<&dyn Entries> {
        if let Some(View::Record(record)) = self.item(index) { Some(record) } else { None }
    }

    fn text(&self, index: usize) -> Option<&str> {
        self.item(index)?.lent_str()
    }

    /// Fills `column` with the field at `position` of the structs from `first` on, if each is an int
    /// or a bool. This and the next two cost one call for many items.
    fn read_ints(&self, first: usize, position: usize, column: &mut [i64]) -> Option<()> {
        read_column(self, first, position, column, |view| match view {
            View::Int(n) => Some(n),
            View::Bool(flag) => Some(flag.into()),
            _ => None,
        })
    }

    fn read_floats(&self, first: usize, position: usize, column: &mut [f64]) -> Option<()> {
        read_column(self, first, position, column, |view| {
            if let View::Float(x) = view { Some(x) } else { None }
        })
    }

    fn read_texts<'a>(
        &'a self,
        first: usize,
        position: usize,
        column: &mut [&'a str],
    ) -> Option<()> {
        read_column(self, first, position, column, View::lent_str)
    }

    /// The list as a value, if it is one already.
    fn as_shared(&self) -> Option<&Arc<[Value]>> {
        None
    }
}

#[inline]
fn read_column<'a, T>(
    items: &'a (impl Items + ?Sized),
    first: usize,
    position: usize,
    column: &mut [T],
    convert: impl Fn(View<'a>) -> Option<T>,
) -> Option<()> {
    for (index, place) in (first..).zip(column) {
        *place = convert(items.record(index)?.entry_at(position)?)?;
    }
    Some(())
}

/// A record that can be read in place.
pub trait Entries {
    fn length(&self) -> usize;

    fn entry(&self, key: &str) -> Option<View<'_>>;

    /// A struct's field by its position, which saves looking for its key. Other records have none.
    fn entry_at(&self, position: usize) -> Option<View<'_>> {
        let _ = position;
        None
    }

    /// As [`Items::read`].
    fn read<'a>(&'a self, key: &str, place: &mut View<'a>) -> bool {
        self.entry(key).map(|entry| entry.copy_to(place)).is_some()
    }

    /// The field at this position, if it is an int. This and the next five return in registers,
    /// and each compiles to a choice among the few fields of its type.
    #[inline]
    fn int_at(&self, position: usize) -> Option<i64> {
        if let Some(View::Int(n)) = self.entry_at(position) { Some(n) } else { None }
    }

    #[inline]
    fn float_at(&self, position: usize) -> Option<f64> {
        if let Some(View::Float(x)) = self.entry_at(position) { Some(x) } else { None }
    }

    #[inline]
    fn bool_at(&self, position: usize) -> Option<bool> {
        if let Some(View::Bool(flag)) = self.entry_at(position) { Some(flag) } else { None }
    }

    #[inline]
    fn text_at(&self, position: usize) -> Option<&str> {
        self.entry_at(position)?.lent_str()
    }

    #[inline]
    fn record_at(&self, position: usize) -> Option<&dyn Entries> {
        if let Some(View::Record(record)) = self.entry_at(position) { Some(record) } else { None }
    }

    #[inline]
    fn list_at(&self, position: usize) -> Option<&dyn Items> {
        if let Some(View::List(items)) = self.entry_at(position) { Some(items) } else { None }
    }

    /// Shows each key and value to `visitor`, in any order, for as long as it gives `true`.
    fn visit<'a>(&'a self, visitor: &mut dyn FnMut(&'a str, View<'a>) -> bool) -> bool;

    /// The record as a value, if it is one already.
    fn as_shared(&self) -> Option<&Record> {
        None
    }
}

impl dyn Entries + '_ {
    /// In any order.
    pub fn entries(&self) -> Vec<(&str, View<'_>)> {
        let mut entries = Vec::with_capacity(self.length());
        self.visit(&mut |key, value| {
            entries.push((key, value));
            true
        });
        entries
    }
}

impl fmt::Debug for dyn Items + '_ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{} items>", self.length())
    }
}

impl fmt::Debug for dyn Entries + '_ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{} entries>", self.length())
    }
}

impl<'a> View<'a> {
    #[inline]
    pub fn of_char(character: char) -> Self {
        let mut bytes = [0; 4];
        let length = character.encode_utf8(&mut bytes).len();
        Self::Char(bytes, length as u8)
    }

    #[inline]
    pub fn type_of(&self) -> Type {
        match self {
            Self::Null | Self::Unset(_) => Type::Empty,
            Self::Bool(_) => Type::Bool,
            Self::Int(_) => Type::Int,
            Self::Float(_) => Type::Float,
            Self::Text(_) | Self::SharedText(_) | Self::Char(..) => Type::String,
            Self::List(_) | Self::Range(..) => Type::List,
            Self::Record(_) => Type::Record,
        }
    }

    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    #[inline]
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::SharedText(text) => Some(text),
            Self::Char(bytes, length) => {
                core::str::from_utf8(bytes.get(..usize::from(*length))?).ok()
            }
            _ => None,
        }
    }

    /// The text, if it outlives the view, which that of a `char` does not.
    #[inline]
    pub fn lent_str(self) -> Option<&'a str> {
        match self {
            Self::Text(text) => Some(text),
            Self::SharedText(text) => Some(text),
            _ => None,
        }
    }

    /// The float, or the int as a float.
    #[inline]
    pub fn as_float(&self) -> Option<f64> {
        match *self {
            Self::Float(x) => Some(x),
            Self::Int(n) => Some(n as f64),
            _ => None,
        }
    }

    /// The value as arithmetic reads it: a bool is 1 or 0, and what is no number is NaN.
    #[inline]
    pub fn to_number(&self) -> f64 {
        match *self {
            Self::Bool(flag) => f64::from(u8::from(flag)),
            _ => self.as_float().unwrap_or(f64::NAN),
        }
    }

    /// The number of items, if this is a list.
    #[inline]
    pub fn item_count(&self) -> Option<usize> {
        match *self {
            Self::List(items) => Some(items.length()),
            Self::Range(_, length) => Some(length.try_into().unwrap_or(usize::MAX)),
            _ => None,
        }
    }

    /// The number of items or entries, if this is a list or a record.
    #[inline]
    pub fn part_count(&self) -> Option<usize> {
        if let Self::Record(entries) = self { Some(entries.length()) } else { self.item_count() }
    }

    /// Whether this is a list or a record that is a [`Value`] already.
    pub fn is_shared_whole(&self) -> bool {
        match self {
            Self::List(items) => items.as_shared().is_some(),
            Self::Record(entries) => entries.as_shared().is_some(),
            _ => false,
        }
    }

    /// The item of a list, if there is one at `index`.
    #[inline]
    pub fn item(&self, index: usize) -> Option<Self> {
        match *self {
            Self::List(items) => items.item(index),
            Self::Range(first, length) if (index as u64) < length => {
                Some(Self::Int(first.wrapping_add(index as i64)))
            }
            _ => None,
        }
    }

    /// Writes the view to `place` word by word. It was most likely just written so, and the
    /// processor stalls when it reads several such words at once.
    #[inline]
    pub fn copy_to(&self, place: &mut Self) {
        match *self {
            Self::Null => *place = Self::Null,
            Self::Bool(flag) => *place = Self::Bool(flag),
            Self::Int(n) => *place = Self::Int(n),
            Self::Float(x) => *place = Self::Float(x),
            Self::SharedText(text) => *place = Self::SharedText(text),
            Self::Text(text) => *place = Self::Text(text),
            Self::List(items) => *place = Self::List(items),
            Self::Record(entries) => *place = Self::Record(entries),
            _ => *place = *self,
        }
    }

    /// As [`Items::read`].
    #[inline]
    pub fn read_item(&self, index: usize, place: &mut Self) -> bool {
        match *self {
            Self::List(items) => items.read(index, place),
            _ => self.item(index).map(|item| *place = item).is_some(),
        }
    }

    /// The items of a list, and none of anything else.
    pub fn items(self) -> impl Iterator<Item = View<'a>> + Clone {
        (0..usize::MAX).map_while(move |index| self.item(index))
    }

    /// The value, unless it is a list or a record that would have to be copied.
    #[inline]
    pub fn to_shared(&self) -> Option<Value> {
        Some(match *self {
            Self::Null | Self::Unset(_) => Value::Empty,
            Self::Bool(flag) => Value::Bool(flag),
            Self::Int(n) => Value::Int(n),
            Self::Float(x) => Value::Float(x),
            Self::SharedText(text) => Value::String(Arc::clone(text)),
            Self::Text(_) | Self::Char(..) => self.as_str()?.into(),
            Self::List(items) => Value::List(Arc::clone(items.as_shared()?)),
            Self::Range(..) => return None,
            Self::Record(entries) => Value::Record(entries.as_shared()?.clone()),
        })
    }

    /// The value, however large or deep it is.
    pub fn to_value(self) -> Value {
        let Ok(value) = self.try_to_value::<core::convert::Infallible>(&mut |_, _| Ok(()));
        value
    }

    /// The value. `permit` is asked before each part is copied, with the number of lists and
    /// records around that part.
    pub fn try_to_value<E>(
        self,
        permit: &mut dyn FnMut(View<'_>, usize) -> Result<(), E>,
    ) -> Result<Value, E> {
        let mut open: Vec<Copying<'a>> = Vec::new();
        let mut next = self;
        loop {
            permit(next, open.len())?;
            let mut finished = next.to_shared();
            if finished.is_none() {
                open.push(Copying::new(next));
            }
            next = loop {
                let Some(innermost) = open.last_mut() else {
                    return Ok(finished.unwrap_or_default());
                };
                innermost.values.extend(finished);
                match innermost.next_part() {
                    Some(part) => break part,
                    None => finished = open.pop().map(Copying::finish),
                }
            };
        }
    }
}

/// A list or record whose parts are being copied.
struct Copying<'a> {
    source: View<'a>,
    entries: Vec<(&'a str, View<'a>)>,
    values: Vec<Value>,
}

impl<'a> Copying<'a> {
    fn new(source: View<'a>) -> Self {
        let entries = if let View::Record(record) = source { record.entries() } else { Vec::new() };
        let values = Vec::with_capacity(source.item_count().unwrap_or(entries.len()));
        Self { source, entries, values }
    }

    fn next_part(&self) -> Option<View<'a>> {
        let index = self.values.len();
        self.source.item(index).or_else(|| Some(self.entries.get(index)?.1))
    }

    fn finish(self) -> Value {
        if let View::Record(_) = self.source {
            let keys = self.entries.iter().map(|entry| entry.0.into());
            Value::Record(Record::new(keys.zip(self.values).collect()))
        } else {
            Value::List(self.values.into())
        }
    }
}

impl Value {
    #[doc(hidden)]
    #[inline]
    pub fn view(&self) -> View<'_> {
        match self {
            Self::Empty => View::Null,
            Self::Bool(flag) => View::Bool(*flag),
            Self::Int(n) => View::Int(*n),
            Self::Float(x) => View::Float(*x),
            Self::String(text) => View::SharedText(text),
            Self::List(items) => View::List(items),
            Self::Record(record) => View::Record(record),
        }
    }
}

impl Value {
    /// As [`view`](Self::view) and then [`View::copy_to`], with one choice among the variants.
    #[doc(hidden)]
    #[inline]
    pub fn view_to<'a>(&'a self, place: &mut View<'a>) {
        match self {
            Self::Empty => *place = View::Null,
            Self::Bool(flag) => *place = View::Bool(*flag),
            Self::Int(n) => *place = View::Int(*n),
            Self::Float(x) => *place = View::Float(*x),
            Self::String(text) => *place = View::SharedText(text),
            Self::List(items) => *place = View::List(items),
            Self::Record(record) => *place = View::Record(record),
        }
    }
}

impl Entries for Record {
    fn read<'a>(&'a self, key: &str, place: &mut View<'a>) -> bool {
        self.get(key).map(|value| value.view_to(place)).is_some()
    }

    fn length(&self) -> usize {
        self.len()
    }

    #[inline]
    fn entry(&self, key: &str) -> Option<View<'_>> {
        self.get(key).map(Value::view)
    }

    fn visit<'a>(&'a self, visitor: &mut dyn FnMut(&'a str, View<'a>) -> bool) -> bool {
        self.iter().all(|(key, value)| visitor(key, value.view()))
    }

    fn as_shared(&self) -> Option<&Record> {
        Some(self)
    }
}

/// `a == b`. Keys and most strings in rules are short, and for those two overlapping words are
/// quicker to compare than a call to `memcmp`.
#[inline]
pub fn same_text(a: &str, b: &str) -> bool {
    #[inline]
    fn same_ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a.first_chunk::<N>() == b.first_chunk::<N>() && a.last_chunk::<N>() == b.last_chunk::<N>()
    }

    let (a, b) = (a.as_bytes(), b.as_bytes());
    a.len() == b.len()
        && match a.len() {
            0..2 => a.first() == b.first(),
            2..4 => same_ends::<2>(a, b),
            4..8 => same_ends::<4>(a, b),
            8..=16 => same_ends::<8>(a, b),
            _ => a == b,
        }
}
