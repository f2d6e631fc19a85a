//! The variables of a `Context`, found by a hash of their names.
//!
//! The hash is quick and has no secret key, so names from a stranger can all collide. A search
//! therefore tries only a few slots, and names that find none free go into an ordered map.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Bound;

use expr_core::value::Fingerprint;
use expr_core::{Limits, Record, Value};

/// So many variables are searched one by one, and need no slots.
const FEW: usize = 4;

/// How many slots a search tries.
const PROBES: usize = 8;

const FREE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(super) struct Variables {
    all: Vec<Variable>,
    /// Positions in `all`. A removal leaves some stale, so each is checked against its name.
    slots: Vec<u32>,
    used_slots: usize,
    /// The positions of the dotted names, and of those that found no slot.
    ordered: BTreeMap<String, usize>,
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
        self.find(name, &Fingerprint::of(name))
    }

    #[inline]
    pub fn find(&self, name: &str, print: &Fingerprint) -> Option<&Value> {
        Some(&self.all.get(self.position(name, print)?)?.value)
    }

    #[inline]
    pub fn set(&mut self, name: &str, value: Value) {
        match self.position(name, &Fingerprint::of(name)) {
            Some(position) => self.all[position].value = value,
            None => self.add(name, value),
        }
    }

    pub fn remove(&mut self, name: &str) -> Option<Value> {
        let position = self.position(name, &Fingerprint::of(name))?;
        let removed = self.all.swap_remove(position);
        self.ordered.remove(name);
        if let Some(moved) = self.all.get(position) {
            if let Some(entry) = self.ordered.get_mut(&*moved.name) {
                *entry = position;
            }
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
            members.extend(rest.strip_prefix('.').map(|rest| (rest, &self.all[position].value)));
        }
        (!members.is_empty()).then(|| nest(&mut members, Limits::new().nesting))
    }

    #[inline]
    fn position(&self, name: &str, print: &Fingerprint) -> Option<usize> {
        if self.slots.is_empty() {
            return self.all.iter().position(|variable| variable.is(name, print));
        }
        let first = print.hash();
        for probe in 0..PROBES {
            let position = self.slots[first.wrapping_add(probe) & (self.slots.len() - 1)];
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
        self.ordered.get(name).copied()
    }

    fn add(&mut self, name: &str, value: Value) {
        if name.contains('.') {
            self.ordered.insert(name.into(), self.all.len());
        }
        self.all.push(Variable { print: Fingerprint::of(name), value, name: name.into() });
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
        let Variable { name, print, .. } = &self.all[position];
        let (first, mask) = (print.hash(), self.slots.len() - 1);
        let mut tried = (0..PROBES).map(|probe| first.wrapping_add(probe) & mask);
        match tried.find(|&slot| self.slots[slot] == FREE) {
            Some(slot) => {
                self.slots[slot] = position as u32;
                self.used_slots += 1;
            }
            None => drop(self.ordered.insert((**name).into(), position)),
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
