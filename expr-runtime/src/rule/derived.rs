//! What the code that `#[derive(Fields)]` writes refers to.

pub use alloc::vec::Vec;

use expr_core::Value;
use expr_core::value::Entries;
pub use expr_core::value::{Answer, Schema, Struct, View};

pub fn get(record: &dyn Entries, name: &str) -> Option<Value> {
    record.entry(name).map(View::to_value)
}

#[inline]
pub fn look_up<'a>(record: &'a impl Struct, name: &str) -> Answer<'a> {
    Answer::Lent(record.entry(name))
}
