//! Reading a context, in which a map gives dotted names.

use alloc::string::String;
use alloc::vec::Vec;

use serde::Deserializer;
use serde::de::{self, DeserializeSeed};

use super::raw::{Entries, MapReader, Raw};
use super::{into_value, past, untag};
use crate::{Limit, Limits, Value};

/// Each dotted name repeats the keys above it, so a long key over many short ones would take memory
/// that grows with the square of the input. The repeated part may come to this much in all, and
/// [`BYTES_FOR_EACH_NAME`] more.
const BYTES_FOR_ALL_NAMES: usize = 4 << 20;
const BYTES_FOR_EACH_NAME: usize = 256;

/// Reads a map of variables, in the order that it has them. A map within it gives dotted names, as
/// `order.total`.
pub fn read_variables<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<(String, Value)>, D::Error> {
    let mut flattener = Flattener::default();
    flattener.add(MapReader::default().deserialize(deserializer)?)?;
    Ok(flattener.variables)
}

#[derive(Default)]
struct Flattener {
    variables: Vec<(String, Value)>,
    /// The keys above the entries being added, each followed by a dot.
    prefix: String,
    repeated_bytes: usize,
}

impl Flattener {
    fn add<E: de::Error>(&mut self, entries: Entries) -> Result<(), E> {
        let length = self.prefix.len();
        for (key, entry) in entries {
            match untag(entry)? {
                Raw::Map(inner) => {
                    self.prefix.extend([&key, "."]);
                    self.add(inner)?;
                    self.prefix.truncate(length);
                }
                raw => {
                    self.repeated_bytes += length;
                    let allowed = BYTES_FOR_ALL_NAMES + BYTES_FOR_EACH_NAME * self.variables.len();
                    if self.repeated_bytes > allowed {
                        return Err(past(Limit::BuiltBytes, &Limits::new().built_bytes(allowed)));
                    }
                    self.variables.push(([&*self.prefix, &key].concat(), into_value(raw, 0)?));
                }
            }
        }
        Ok(())
    }
}
