//! The variables of a `Context`, found by a hash of their names.
//!
//! The hash is quick and has no secret key, so names from a stranger can all collide. A search
//! therefore tries only a few slots, and names that find none free go into an ordered map.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Bound;

use expr_core::value::same_text;
use expr_core::{Limits, Record, Value};

/// So many variables are searched one by one, and need no slots.
const FEW: usize = 4;

/// How many slots a search tries.
const PROBES: usize = 8;

const FREE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(super) struct Variables {
    all: Vec<(Box<str>, Value)>,
    /// Positions in `all`. A removal leaves some stale, so each is checked against its name.
    slots: Vec<u32>,
    used_slots: usize,
    /// The positions of the dotted names, and of those that found no slot.
    ordered: BTreeMap<String, usize>,
}

/// Mixes the length with the bytes at the start, the middle and the end.
#[inline]
fn hash(name: &str) -> usize {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let bytes = name.as_bytes();
    let word =
        |chunk: Option<&[u8; 4]>| chunk.map_or(0, |&chunk| u64::from(u32::from_le_bytes(chunk)));
    let sample = match *bytes {
        [] => 0,
        [first] => u64::from(first),
        [first, last] => u64::from_le_bytes([first, last, 0, 0, 0, 0, 0, 0]),
        [first, middle, last] => u64::from_le_bytes([first, middle, last, 0, 0, 0, 0, 0]),
        _ => {
            let middle = word(bytes[bytes.len() / 2 - 2..].first_chunk());
            (word(bytes.first_chunk()) << 24 ^ word(bytes.last_chunk())).wrapping_add(middle << 11)
        }
    };
    let mixed = (sample ^ (bytes.len() as u64) << 56).wrapping_mul(ODD);
    (mixed >> 32 ^ mixed >> 51) as usize
}

impl Variables {
    #[inline]
    pub fn get(&self, name: &str) -> Option<&Value> {
        Some(&self.all[self.position(name)?].1)
    }

    #[inline]
    pub fn set(&mut self, name: &str, value: Value) {
        match self.position(name) {
            Some(position) => self.all[position].1 = value,
            None => self.add(name, value),
        }
    }

    pub fn remove(&mut self, name: &str) -> Option<Value> {
        let position = self.position(name)?;
        let removed = self.all.swap_remove(position);
        self.ordered.remove(name);
        if let Some(moved) = self.all.get(position) {
            if let Some(entry) = self.ordered.get_mut(&*moved.0) {
                *entry = position;
            }
            self.index(position);
        }
        Some(removed.1)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.all.iter().map(|(name, value)| (&**name, value))
    }

    /// The record of the names under `name.`, if there are any.
    #[inline]
    pub fn record_under(&self, name: &str) -> Option<Value> {
        if self.ordered.is_empty() { None } else { self.collect_under(name) }
    }

    fn collect_under(&self, name: &str) -> Option<Value> {
        let mut members = Vec::new();
        let later = self.ordered.range::<str, _>((Bound::Excluded(name), Bound::Unbounded));
        for (whole, &position) in later {
            let Some(rest) = whole.strip_prefix(name).filter(|&rest| rest < "/") else { break };
            members.extend(rest.strip_prefix('.').map(|rest| (rest, &self.all[position].1)));
        }
        (!members.is_empty()).then(|| nest(&mut members, Limits::new().nesting))
    }

    #[inline]
    fn position(&self, name: &str) -> Option<usize> {
        if self.slots.is_empty() {
            return self.all.iter().position(|variable| same_text(&variable.0, name));
        }
        let first = hash(name);
        for probe in 0..PROBES {
            let position = self.slots[first.wrapping_add(probe) & (self.slots.len() - 1)];
            match self.all.get(position as usize) {
                Some(variable) if same_text(&variable.0, name) => return Some(position as usize),
                None if position == FREE => return None,
                _ => {}
            }
        }
        self.position_without_slot(name)
    }

    #[cold]
    fn position_without_slot(&self, name: &str) -> Option<usize> {
        self.ordered.get(name).copied()
    }

    fn add(&mut self, name: &str, value: Value) {
        if name.contains('.') {
            self.ordered.insert(name.into(), self.all.len());
        }
        self.all.push((name.into(), value));
        self.index(self.all.len() - 1);
    }

    /// Makes the variable at `position` one that a search finds.
    fn index(&mut self, position: usize) {
        if self.slots.is_empty() && self.all.len() <= FEW {
            return;
        }
        if 2 * self.used_slots < self.slots.len() {
            return self.take_slot(position);
        }
        self.slots = alloc::vec![FREE; (4 * self.all.len()).next_power_of_two()];
        self.used_slots = 0;
        (0..self.all.len()).for_each(|position| self.take_slot(position));
    }

    fn take_slot(&mut self, position: usize) {
        let name = &*self.all[position].0;
        let (first, mask) = (hash(name), self.slots.len() - 1);
        let mut tried = (0..PROBES).map(|probe| first.wrapping_add(probe) & mask);
        match tried.find(|&slot| self.slots[slot] == FREE) {
            Some(slot) => {
                self.slots[slot] = position as u32;
                self.used_slots += 1;
            }
            None => drop(self.ordered.insert(name.into(), position)),
        }
    }
}

/// The record of sorted, dotted names. A name with a value of its own wins over those under it.
/// Past `levels`, the rest of a name is one key.
fn nest(mut members: &mut [(&str, &Value)], levels: usize) -> Value {
    let (mut records, mut values) = (Vec::new(), Vec::new());
    while let Some(&(name, value)) = members.first() {
        let mut count = 1;
        match name.find('.').filter(|_| levels > 0) {
            Some(dot) => {
                count =
                    members.iter().take_while(|member| member.0.starts_with(&name[..=dot])).count();
                members[..count].iter_mut().for_each(|member| member.0 = &member.0[dot + 1..]);
                records.push((&name[..dot], nest(&mut members[..count], levels - 1)));
            }
            None => values.push((name, value.clone())),
        }
        members = &mut members[count..];
    }
    records.append(&mut values);
    Value::Record(Record::from_iter(records))
}
