//! Records: values under string keys.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use super::Value;
use super::view::same_text;
use crate::sort::sorted_positions;

/// Values under string keys, each key once. Cloning one is cheap.
///
/// It is made by collecting pairs. Of pairs with the same key, the last is kept.
#[derive(Clone, Default, PartialEq)]
pub struct Record(Arc<[(Arc<str>, Value)]>);

impl Record {
    /// The value under a key.
    #[inline]
    #[must_use]
    pub fn get(&self, key: &str) -> Option<&Value> {
        /// So many keys are searched one by one, which is quicker than halving.
        const FEW: usize = 16;
        let field = if self.0.len() <= FEW {
            self.0.iter().find(|field| same_text(&field.0, key))?
        } else {
            &self.0[self.0.binary_search_by(|field| (*field.0).cmp(key)).ok()?]
        };
        Some(&field.1)
    }

    /// The keys and their values, sorted by key.
    #[must_use]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> + DoubleEndedIterator {
        self.0.iter().map(|(key, value)| (&**key, value))
    }

    /// The number of keys.
    #[must_use]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has no keys.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn at(&self, index: usize) -> Option<(&str, &Value)> {
        self.0.get(index).map(|(key, value)| (&**key, value))
    }

    pub(crate) fn new(mut fields: Vec<(Arc<str>, Value)>) -> Self {
        if !fields.is_sorted_by(|a, b| a.0 < b.0) {
            // Backwards, so that the last of equal keys comes first and survives.
            fields.reverse();
            let order = sorted_positions(fields.len(), &|a, b| fields[a].0.cmp(&fields[b].0));
            fields = order.into_iter().map(|position| fields[position].clone()).collect();
            fields.dedup_by(|a, b| a.0 == b.0);
        }
        Self(fields.into())
    }
}

impl<K: AsRef<str>, V: Into<Value>> FromIterator<(K, V)> for Record {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        Self::new(
            pairs.into_iter().map(|(key, value)| (key.as_ref().into(), value.into())).collect(),
        )
    }
}

impl<K: AsRef<str>, V: Into<Value>, const N: usize> From<[(K, V); N]> for Record {
    fn from(pairs: [(K, V); N]) -> Self {
        pairs.into_iter().collect()
    }
}

impl fmt::Debug for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
