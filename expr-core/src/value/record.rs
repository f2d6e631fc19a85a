//! Values by string keys.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::Value;

/// Values by string keys, each key once. Cloning one is cheap.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record(Arc<[(Arc<str>, Value)]>);

impl Record {
    /// The value of a field.
    pub fn get(&self, key: &str) -> Option<&Value> {
        let position = self.0.binary_search_by(|(own, _)| (**own).cmp(key)).ok()?;
        Some(&self.0[position].1)
    }

    /// The fields, sorted by key.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.0.iter().map(|(key, value)| (&**key, value))
    }

    /// The number of fields.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether it has no fields.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// Of two fields with one key, the later wins.
impl<K: Into<Arc<str>>, V: Into<Value>> FromIterator<(K, V)> for Record {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(fields: I) -> Self {
        let mut fields: Vec<(Arc<str>, Value)> =
            fields.into_iter().map(|(key, value)| (key.into(), value.into())).collect();
        fields.reverse();
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        fields.dedup_by(|later, earlier| later.0 == earlier.0);
        Self(fields.into())
    }
}
