//! Ordered maps and sets that share their code.
//!
//! Each type of `BTreeMap` is a copy of a great deal of code, paid for in every user's build and
//! binary. These keep only positions in the tree, so there is one copy for each type of key.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use core::borrow::Borrow;

pub type NameMap<V> = Map<String, V>;
pub type NameSet = Set<String>;
pub type IdMap<V> = Map<usize, V>;
pub type IdSet = Set<usize>;

#[derive(Clone, Debug)]
pub struct Map<K, V> {
    positions: BTreeMap<K, usize>,
    values: Vec<V>,
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Self { positions: BTreeMap::new(), values: Vec::new() }
    }
}

impl<K: Ord, V> Map<K, V> {
    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        Some(&self.values[*self.positions.get(key)?])
    }

    pub fn insert(&mut self, key: K, value: V) {
        let position = *self.positions.entry(key).or_insert(self.values.len());
        match self.values.get_mut(position) {
            Some(old) => *old = value,
            None => self.values.push(value),
        }
    }

    pub fn get_or_insert_with(&mut self, key: K, make: impl FnOnce() -> V) -> &mut V {
        let position = *self.positions.entry(key).or_insert(self.values.len());
        if position == self.values.len() {
            self.values.push(make());
        }
        &mut self.values[position]
    }

    /// In the order of the keys.
    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        self.positions.iter().map(|(key, &position)| (key, &self.values[position]))
    }
}

impl<K: Ord, V> core::ops::Index<K> for Map<K, V> {
    type Output = V;

    fn index(&self, key: K) -> &V {
        &self.values[self.positions[&key]]
    }
}

#[derive(Clone, Debug, Default)]
pub struct Set<K>(BTreeMap<K, usize>);

impl<K: Ord> Set<K> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, key: &K) -> bool {
        self.0.contains_key(key)
    }

    /// Whether it is new.
    pub fn insert(&mut self, key: K) -> bool {
        self.0.insert(key, 0).is_none()
    }

    pub fn remove(&mut self, key: &K) {
        self.0.remove(key);
    }

    /// In order.
    pub fn iter(&self) -> impl Iterator<Item = &K> {
        self.0.keys()
    }
}

impl<K: Ord> FromIterator<K> for Set<K> {
    fn from_iter<I: IntoIterator<Item = K>>(keys: I) -> Self {
        // `BTreeMap::from_iter` would bring a copy of the sorting code.
        let mut set = Self(BTreeMap::new());
        for key in keys {
            set.insert(key);
        }
        set
    }
}
