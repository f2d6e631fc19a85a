//! Matching names in any case.

use alloc::vec::Vec;

use crate::maps::NameMap;
use crate::sort::sort;
use crate::text::fold_case;
use crate::{Error, ErrorKind};

/// Finds the one name that differs from another only in case.
#[derive(Debug)]
pub struct CaseMatcher<'a> {
    names: Vec<&'a str>,
    searches: usize,
    /// Built once searching one by one has cost about as much.
    index: NameMap<Vec<&'a str>>,
}

impl<'a> CaseMatcher<'a> {
    pub fn new(names: Vec<&'a str>) -> Self {
        Self { names, searches: 0, index: NameMap::default() }
    }

    /// The error for several matches is still without its span and text.
    pub fn find(&mut self, name: &str) -> Result<Option<&'a str>, Error> {
        const SEARCHES_BEFORE_INDEXING: usize = 16;
        self.searches += 1;
        if self.searches == SEARCHES_BEFORE_INDEXING {
            for &known in &self.names {
                self.index.get_or_insert_with(fold_case(known), Vec::new).push(known);
            }
        }
        let mut matches: Vec<&str> = if self.searches < SEARCHES_BEFORE_INDEXING {
            let folded = |text: &'_ str, other: &'_ str| {
                text.chars()
                    .flat_map(char::to_lowercase)
                    .eq(other.chars().flat_map(char::to_lowercase))
            };
            self.names.iter().copied().filter(|known| folded(known, name)).collect()
        } else {
            self.index.get(&fold_case(name)).cloned().unwrap_or_default()
        };
        sort(&mut matches);
        matches.dedup();
        match matches[..] {
            [] | [_] => Ok(matches.pop()),
            _ => Err(Error::new(ErrorKind::ambiguous_name(name, &matches))
                .with_hint("write one of them exactly")),
        }
    }
}
