//! Ordered maps and sets that share their code.
//!
//! Each type of `BTreeMap` is a copy of a great deal of code, paid for in every user's build and
//! binary. These keep their entries in lists, and one `SearchTree` orders the positions.

use alloc::string::String;
use alloc::vec::Vec;
use core::borrow::Borrow;

use super::search_tree::SearchTree;

pub type NameMap<V> = Map<String, V>;
pub type NameSet = Set<String>;
pub type IdMap<V> = Map<usize, V>;
pub type IdSet = Set<usize>;

/// Apart from the values, so that there is one copy of this for each type of key.
#[derive(Clone, Debug)]
struct Keys<K> {
    list: Vec<K>,
    tree: SearchTree,
}

impl<K: Ord> Keys<K> {
    fn find<Q: Ord + ?Sized>(&self, key: &Q) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        self.tree.find(&|at| key.cmp(self.list[at].borrow()))
    }

    fn find_or_add(&mut self, key: K) -> usize {
        let position = self.tree.find_or_add(&|at| key.cmp(&self.list[at]));
        if position == self.list.len() {
            self.list.push(key);
        }
        position
    }
}

#[derive(Clone, Debug)]
pub struct Map<K, V> {
    keys: Keys<K>,
    values: Vec<V>,
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Self { keys: Keys { list: Vec::new(), tree: SearchTree::default() }, values: Vec::new() }
    }
}

impl<K: Ord, V> Map<K, V> {
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        Some(&self.values[self.keys.find(key)?])
    }

    pub fn insert(&mut self, key: K, value: V) {
        let position = self.keys.find_or_add(key);
        match self.values.get_mut(position) {
            Some(old) => *old = value,
            None => self.values.push(value),
        }
    }

    pub fn get_or_insert_with(&mut self, key: K, make: impl FnOnce() -> V) -> &mut V {
        let position = self.keys.find_or_add(key);
        if position == self.values.len() {
            self.values.push(make());
        }
        &mut self.values[position]
    }

    /// In the order of the keys.
    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        self.keys.tree.in_order().into_iter().map(|at| (&self.keys.list[at], &self.values[at]))
    }
}

impl<K: Ord, V> core::ops::Index<K> for Map<K, V> {
    type Output = V;

    fn index(&self, key: K) -> &V {
        self.get(&key).expect("the key is in the map")
    }
}

#[derive(Clone, Debug)]
pub struct Set<K> {
    /// A key that has been removed stays, with `false`.
    is_member: Map<K, bool>,
    length: usize,
}

impl<K> Default for Set<K> {
    fn default() -> Self {
        Self { is_member: Map::default(), length: 0 }
    }
}

impl<K: Ord> Set<K> {
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    pub fn contains(&self, key: &K) -> bool {
        matches!(self.is_member.get(key), Some(true))
    }

    /// Whether it is new.
    pub fn insert(&mut self, key: K) -> bool {
        let is_new = !core::mem::replace(self.is_member.get_or_insert_with(key, || false), true);
        self.length += usize::from(is_new);
        is_new
    }

    pub fn remove(&mut self, key: &K) {
        if let Some(at) = self.is_member.keys.find(key) {
            self.length -= usize::from(core::mem::take(&mut self.is_member.values[at]));
        }
    }

    /// In order.
    pub fn iter(&self) -> impl Iterator<Item = &K> {
        self.is_member.iter().filter_map(|(key, is_member)| is_member.then_some(key))
    }
}

impl<K: Ord> FromIterator<K> for Set<K> {
    fn from_iter<I: IntoIterator<Item = K>>(keys: I) -> Self {
        let mut set = Self::default();
        for key in keys {
            set.insert(key);
        }
        set
    }
}
