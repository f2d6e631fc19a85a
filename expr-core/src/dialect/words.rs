//! Indexes that spare a name the search through a dialect's keywords, constants and functions.

use super::{Dialect, TABLES, Table};

/// For each first byte, a bit for each sum of length and last byte that one of the words has.
#[derive(Debug)]
pub struct WordSieve([u32; 32]);

static SIEVES: [WordSieve; TABLES.len()] = {
    let mut sieves = [const { WordSieve([0; 32]) }; TABLES.len()];
    let mut preset = 0;
    while preset < sieves.len() {
        sieves[preset].add_words_of(TABLES[preset]);
        preset += 1;
    }
    sieves
};

impl WordSieve {
    /// The low five bits of a letter are the same in either case.
    #[inline]
    const fn place(word: &[u8]) -> (usize, u32) {
        let (Some(&first), Some(&last)) = (word.first(), word.last()) else { return (0, 1) };
        (first as usize % 32, 1 << ((word.len() + last as usize) % 32))
    }

    const fn add(&mut self, word: &str) {
        let (index, bit) = Self::place(word.as_bytes());
        self.0[index] |= bit;
    }

    const fn add_words_of(&mut self, table: &Table) {
        let Table { mut keywords, mut reserved, mut constants, .. } = *table;
        while let [keyword, rest @ ..] = keywords {
            self.add(keyword.text());
            keywords = rest;
        }
        while let [(name, _), rest @ ..] = reserved {
            self.add(name);
            reserved = rest;
        }
        while let [(name, _), rest @ ..] = constants {
            self.add(name);
            constants = rest;
        }
        if table.has_data {
            self.add("null");
        }
    }

    /// False only for a word that is no keyword, reserved name or built-in constant.
    #[inline]
    pub fn may_hold(&self, word: &[u8]) -> bool {
        let (index, bit) = Self::place(word);
        self.0[index] & bit != 0
    }
}

/// A hash table of a dialect's functions. Each slot holds an index into its table, or `FREE`.
#[derive(Debug)]
pub struct FunctionIndex([u8; 256]);

const FREE: u8 = u8::MAX;

static INDEXES: [FunctionIndex; TABLES.len()] = {
    let mut indexes = [const { FunctionIndex([FREE; 256]) }; TABLES.len()];
    let mut preset = 0;
    while preset < indexes.len() {
        indexes[preset].add_functions_of(TABLES[preset]);
        preset += 1;
    }
    indexes
};

impl FunctionIndex {
    /// The same for a name in either case.
    #[inline]
    const fn home(name: &[u8]) -> u8 {
        let [first, .., last] = *name else { return 0 };
        let letters = [first % 32, name[name.len() / 2] % 32, last % 32, name.len() as u8];
        (u32::from_le_bytes(letters).wrapping_mul(0x9E37_79B9) >> 24) as u8
    }

    const fn add_functions_of(&mut self, table: &Table) {
        assert!(table.functions.len() < 200, "the index needs free slots");
        let mut index = 0;
        while index < table.functions.len() {
            let mut slot = Self::home(table.functions[index].name.as_bytes());
            while self.0[slot as usize] != FREE {
                slot = slot.wrapping_add(1);
            }
            self.0[slot as usize] = index as u8;
            index += 1;
        }
    }

    /// The functions that may have this name. Those that do come in the order of the table.
    #[inline]
    pub fn candidates(&self, name: &[u8]) -> impl Iterator<Item = u8> + use<'_> {
        let mut slot = Self::home(name);
        core::iter::from_fn(move || {
            let index = self.0[usize::from(slot)];
            slot = slot.wrapping_add(1);
            (index != FREE).then_some(index)
        })
    }
}

#[doc(hidden)]
impl Dialect {
    #[inline]
    pub fn function_index(self) -> &'static FunctionIndex {
        &INDEXES[usize::from(self.preset)]
    }

    #[inline]
    pub fn special_words(self) -> &'static WordSieve {
        &SIEVES[usize::from(self.preset)]
    }
}
