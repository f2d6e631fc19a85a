//! A constant list, arranged so that `in` takes logarithmic time at worst.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::Rules;
use crate::sort::sorted_positions;
use crate::types::Types;
use crate::value::{View, same_text};
use crate::{Type, Value};

#[derive(Clone, Debug)]
pub struct Set {
    /// The [`text_key`]s of the strings, ascending, and the strings in that order.
    text_keys: Keys,
    texts: Vec<Arc<str>>,
    /// The [`number_key`]s of the numbers, ascending.
    numbers: Keys,
    /// The numbers that are ints and too large for a float to tell apart, ascending by their bits.
    large_ints: Keys,
    /// The keys of the numbers that are floats, which such an int equals once it is rounded.
    floats: Keys,
    has_null: bool,
    /// The types whose search cannot be a type error.
    answers: Types,
}

/// The longest text that its key holds whole.
const SHORT: usize = 7;

/// A short text and its length, or a sample of a longer one.
#[inline]
fn text_key(text: &str) -> u64 {
    let bytes = text.as_bytes();
    let sample = match (bytes.first_chunk(), bytes.last_chunk(), bytes) {
        (Some(&first), Some(&last), _) => {
            let shift = 8 * (bytes.len().min(SHORT) - 4);
            u64::from(u32::from_le_bytes(first)) | u64::from(u32::from_le_bytes(last)) << shift
        }
        (_, _, [first, .., last]) => {
            u64::from(*first) | u64::from(bytes[bytes.len() / 2]) << 8 | u64::from(*last) << 16
        }
        _ => bytes.first().map_or(0, |&only| only.into()),
    };
    sample | (bytes.len().min(255) as u64) << 56
}

/// Adding zero makes one number of the two zeros.
#[inline]
fn number_key(x: f64) -> u64 {
    (x + 0.0).to_bits()
}

#[inline]
fn is_large(n: i64) -> bool {
    n.unsigned_abs() >> f64::MANTISSA_DIGITS > 0
}

/// Ascending keys, and for a moderate number of them a perfect hash.
#[derive(Clone, Debug, Default)]
struct Keys {
    sorted: Vec<u64>,
    /// By hash, the position of the only key that can be there. Empty without a perfect hash.
    slots: Vec<u8>,
    factor: u64,
}

impl Keys {
    fn of(items: &[Value], key: &dyn Fn(&Value) -> Option<u64>) -> Self {
        /// With the square of their number in slots, most factors give no collision.
        const HASHED: core::ops::RangeInclusive<usize> = 3..=64;
        const TRIES: usize = 16;
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let mut keys =
            Self { sorted: items.iter().filter_map(key).collect(), slots: Vec::new(), factor: 1 };
        crate::sort::sort(&mut keys.sorted);
        let count = keys.sorted.len();
        for _ in (0..TRIES).take_while(|_| HASHED.contains(&count)) {
            keys.factor = keys.factor.wrapping_mul(ODD);
            keys.slots = alloc::vec![0; count * count];
            for position in 0..count {
                let slot = keys.slot(keys.sorted[position]);
                keys.slots[slot] = position as u8;
            }
            if keys.sorted.iter().all(|&key| keys.has(key)) {
                return keys;
            }
        }
        Self { slots: Vec::new(), ..keys }
    }

    /// From the top bits, which depend on all bits of the key.
    #[inline]
    fn slot(&self, key: u64) -> usize {
        (((key.wrapping_mul(self.factor) >> 32) * self.slots.len() as u64) >> 32) as usize
    }

    #[inline]
    fn has(&self, key: u64) -> bool {
        if let [a, b] = self.sorted[..] {
            return a == key || b == key;
        }
        match self.slots.get(self.slot(key)) {
            Some(&position) => self.sorted.get(usize::from(position)) == Some(&key),
            None => self.search(key),
        }
    }

    fn search(&self, key: u64) -> bool {
        self.sorted.binary_search(&key).is_ok()
    }
}

impl Set {
    /// A search costs nothing, so there is no set with a very long string.
    pub fn new(items: &[Value], rules: Rules) -> Option<Self> {
        if items.iter().any(|item| item.as_str().is_some_and(|text| text.len() > super::FREE_BYTES))
        {
            return None;
        }

        let types = items.iter().fold(Types::NONE, |all, item| all | Types::of(item.type_of()));
        let numeric = types.without(Types::ANY.without(Types::NUMBER | Types::BOOL));
        let mut answers = Types::EMPTY | types.without(Types::ANY.without(Types::STRING));
        if !rules.compares_across_types
            && numeric != Types::NONE
            && rules.numbers().contains(numeric)
        {
            answers = answers | Types::NUMBER;
        } else if numeric == Types::INT || numeric == Types::FLOAT {
            answers = answers | numeric;
        }

        let texts: Vec<_> = (items.iter())
            .filter_map(|item| {
                if let Value::String(text) = item { Some((text_key(text), text)) } else { None }
            })
            .collect();
        let order = sorted_positions(texts.len(), &|a, b| texts[a].cmp(&texts[b]));
        let number = |item: &Value| item.coerce_to_float().filter(|x| !x.is_nan()).map(number_key);
        let large_int = |item: &Value| match *item {
            Value::Int(n) if is_large(n) => Some(n as u64),
            _ => None,
        };
        Some(Self {
            text_keys: Keys::of(items, &|item| item.as_str().map(text_key)),
            texts: order.iter().map(|&position| Arc::clone(texts[position].1)).collect(),
            numbers: Keys::of(items, &number),
            large_ints: Keys::of(items, &large_int),
            floats: Keys::of(items, &|item| number(item).filter(|_| item.type_of() == Type::Float)),
            has_null: types.has(Type::Empty),
            answers,
        })
    }

    /// Whether the item is in the list, or `None` if only a search item by item can tell.
    #[inline]
    pub fn contains(&self, item: &View<'_>) -> Option<bool> {
        let answers = |types| self.answers.contains(types);
        Some(match *item {
            View::Null => self.has_null,
            View::Int(n) if answers(Types::INT) => self.has_int(n),
            View::Float(x) if answers(Types::FLOAT) => self.numbers.has(number_key(x)),
            _ => self.has_text(item.as_str().filter(|_| answers(Types::STRING))?),
        })
    }

    #[inline]
    pub fn has_int(&self, n: i64) -> bool {
        if is_large(n) {
            self.large_ints.has(n as u64) || self.floats.has(number_key(n as f64))
        } else {
            self.numbers.has(number_key(n as f64))
        }
    }

    #[inline]
    pub fn has_text(&self, text: &str) -> bool {
        let key = text_key(text);
        self.text_keys.has(key) && (text.len() <= SHORT || self.has_long_text(text, key))
    }

    fn has_long_text(&self, text: &str, key: u64) -> bool {
        let start = self.text_keys.sorted.partition_point(|&other| other < key);
        let end = self.text_keys.sorted.partition_point(|&other| other <= key);
        match &self.texts[start..end] {
            [only] => same_text(only, text),
            alike => alike.binary_search_by(|other| (**other).cmp(text)).is_ok(),
        }
    }
}
