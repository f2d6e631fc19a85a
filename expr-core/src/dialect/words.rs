//! A sieve that spares most names the search through a dialect's keywords and constants.

use super::{Dialect, TABLES, Table};

/// For each first byte, a bit for each length that one of the words has.
#[derive(Debug)]
pub struct WordSieve([u8; 32]);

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
    const fn place(word: &[u8]) -> (usize, u8) {
        let first = if let [first, ..] = word { *first } else { 0 };
        (first as usize % 32, 1 << (word.len() % 8))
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
    }

    /// False only for a word that is no keyword, reserved name or built-in constant.
    #[inline]
    pub fn may_hold(&self, word: &[u8]) -> bool {
        let (index, bit) = Self::place(word);
        self.0[index] & bit != 0
    }
}

#[doc(hidden)]
impl Dialect {
    #[inline]
    pub fn special_words(self) -> &'static WordSieve {
        &SIEVES[usize::from(self.preset)]
    }
}
