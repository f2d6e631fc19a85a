//! The variables of a `Context`, found by a hash of their names.
//!
//! The hash is quick and has no secret key, so names from a stranger can all collide. A search
//! therefore tries only a few slots, and names that find none free go into an ordered map.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Bound;

use expr_core::value::{Fingerprint, Spelling, View};
use expr_core::{Limits, Record, Value};

/// How many slots a search tries.
const PROBES: usize = 8;

const FREE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(super) struct Variables {
    all: Vec<Variable>,
    /// Positions in `all`. A removal leaves some stale, so each is checked against its name.
    slots: Vec<u32>,
    used_slots: usize,
    /// The positions of the dotted names, and of those that found no slot. A removed name stays
    /// until the slots are next rebuilt, which spares every program the code of `BTreeMap::remove`.
    ordered: BTreeMap<String, Option<usize>>,
}

#[derive(Clone)]
struct Variable {
    print: Fingerprint,
    value: Value,
    name: Box<str>,
}

impl Variable {
    #[inline]
    fn is(&self, name: &str, print: &Fingerprint) -> bool {
        self.print == *print && (print.is_unique() || *self.name == *name)
    }
}

impl Variables {
    #[inline]
    pub fn get(&self, name: &str) -> Option<&Value> {
        Some(&self.all[self.position(name)?].value)
    }

    /// As `Scope::read_variable`. The first slot nearly always settles it.
    #[inline]
    pub fn read<'a>(&'a self, text: &str, name: &Spelling, place: &mut View<'a>) {
        if let Some(&position) =
            self.slots.get(name.print.hash() & self.slots.len().wrapping_sub(1))
        {
            match self.all.get(position as usize) {
                Some(variable) if variable.print == name.print && name.print.is_unique() => {
                    return variable.value.view_to(place);
                }
                None if position == FREE => return,
                _ => {}
            }
        }
        self.search_and_read(text, name, place);
    }

    #[inline(never)]
    fn search_and_read<'a>(&'a self, text: &str, name: &Spelling, place: &mut View<'a>) {
        if let Some(position) = self.search(name.within(text), &name.print) {
            self.all[position].value.view_to(place);
        }
    }

    #[inline]
    pub fn set(&mut self, name: &str, value: Value) {
        match self.position(name) {
            Some(position) => self.all[position].value = value,
            None => self.add(name, value),
        }
    }

    pub fn remove(&mut self, name: &str) -> Option<Value> {
        let position = self.position(name)?;
        let removed = self.all.swap_remove(position);
        if let Some(entry) = self.ordered.get_mut(name) {
            *entry = None;
        }
        if position < self.all.len() {
            self.index(position);
        }
        Some(removed.value)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.all.iter().map(|variable| (&*variable.name, &variable.value))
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
            if let (Some(rest), Some(position)) = (rest.strip_prefix('.'), position) {
                members.push((rest, &self.all[position].value));
            }
        }
        (!members.is_empty()).then(|| nest(&mut members, Limits::new().nesting))
    }

    #[inline]
    fn position(&self, name: &str) -> Option<usize> {
        self.search(name, &Fingerprint::of(name))
    }

    #[inline]
    fn search(&self, name: &str, print: &Fingerprint) -> Option<usize> {
        let first = print.hash();
        for probe in 0..PROBES {
            let position =
                *self.slots.get(first.wrapping_add(probe) & self.slots.len().wrapping_sub(1))?;
            match self.all.get(position as usize) {
                Some(variable) if variable.is(name, print) => return Some(position as usize),
                None if position == FREE => return None,
                _ => {}
            }
        }
        self.position_without_slot(name)
    }

    #[cold]
    fn position_without_slot(&self, name: &str) -> Option<usize> {
        *self.ordered.get(name)?
    }

    fn add(&mut self, name: &str, value: Value) {
        self.all.push(Variable { print: Fingerprint::of(name), value, name: name.into() });
        self.index(self.all.len() - 1);
    }

    /// Makes the variable at `position` one that a search finds.
    fn index(&mut self, position: usize) {
        if 4 * self.used_slots < self.slots.len() {
            return self.take_slot(position);
        }
        self.slots = alloc::vec![FREE; (8 * self.all.len()).max(32).next_power_of_two()];
        (self.used_slots, self.ordered) = (0, BTreeMap::new());
        (0..self.all.len()).for_each(|position| self.take_slot(position));
    }

    fn take_slot(&mut self, position: usize) {
        let Variable { name, print, .. } = &self.all[position];
        let (first, mask) = (print.hash(), self.slots.len() - 1);
        let mut tried = (0..PROBES).map(|probe| first.wrapping_add(probe) & mask);
        let free = tried.find(|&slot| self.slots[slot] == FREE);
        if let Some(slot) = free {
            self.slots[slot] = position as u32;
        }
        if free.is_none() || name.contains('.') || self.ordered.contains_key(&**name) {
            self.ordered.insert((**name).into(), Some(position));
        }
        self.used_slots += 1;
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
