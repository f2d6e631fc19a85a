//! The starts of dotted names: `a.b.c` may be a field of the variable `a.b`, or of `a`.

use alloc::vec::Vec;

use super::instruction::Register;
use crate::sort::sorted_positions;
use crate::span::Span;
use crate::tree::Tree;
use crate::value::{Spelling, View};

/// A start of more parts is not asked for, or a very long name would take quadratic time.
pub const MOST_PARTS: usize = 64;

/// The start of a name, and the register that remembers what the scope said of it.
#[derive(Clone, Copy, Debug)]
pub struct Start {
    pub spelling: Spelling,
    pub register: Register,
}

#[derive(Debug, Default)]
pub struct Paths {
    /// Those of each name in turn, shortest first.
    starts: Vec<Start>,
    /// For each name, where its starts begin, and then where the last end. Empty without dots.
    bounds: Vec<u32>,
}

impl Paths {
    /// Also gives the number of registers for names and starts. Equal spellings share one.
    pub fn new(tree: &Tree) -> (Self, Register) {
        let names = (0..tree.names.len() as u32).map(|name| tree.name(name));
        let (mut paths, mut registers) = (Self::default(), tree.names.len() as Register);
        if !names.clone().any(|name| name.bytes().any(|byte| byte == b'.')) {
            return (paths, registers);
        }
        let mut spellings: Vec<&str> = names.clone().collect();
        paths.bounds.push(0);
        for (name, entry) in names.zip(&tree.names) {
            for length in dots(name) {
                spellings.push(&name[..length]);
                let span = Span { end: entry.text.start + length as u32, ..entry.text };
                paths
                    .starts
                    .push(Start { spelling: Spelling::new(tree.text(), span), register: 0 });
            }
            paths.bounds.push(paths.starts.len() as u32);
        }
        // The order is stable, so a whole name comes before the starts that are spelt like it.
        let mut previous = None;
        for index in sorted_positions(spellings.len(), &|a, b| spellings[a].cmp(spellings[b])) {
            let start = index.checked_sub(tree.names.len());
            let register = match previous {
                _ if start.is_none() => index as Register,
                Some((spelling, register)) if spelling == spellings[index] => register,
                _ => {
                    registers += 1;
                    registers - 1
                }
            };
            if let Some(start) = start {
                paths.starts[start].register = register;
            }
            previous = Some((spellings[index], register));
        }
        (paths, registers)
    }

    #[inline]
    pub fn starts(&self, name: Register) -> &[Start] {
        match self.bounds.get(name as usize..) {
            Some(&[from, to, ..]) => &self.starts[from as usize..to as usize],
            _ => &[],
        }
    }
}

/// The lengths of a name's starts, shortest first.
pub fn dots(name: &str) -> impl Iterator<Item = usize> {
    (0..name.len()).filter(|&at| name.as_bytes()[at] == b'.').take(MOST_PARTS)
}

/// Follows the fields of `path` after its first `length` bytes, from the value in `place` to the
/// value at its end. Where a field cannot be read, `place` holds what lacks it, and the error is
/// the range of its key.
#[inline]
pub fn follow(place: &mut View<'_>, path: &str, mut length: usize) -> Result<(), (usize, usize)> {
    while length < path.len() {
        let start = length + 1;
        let dot = path.as_bytes()[start..].iter().position(|&byte| byte == b'.');
        length = dot.map_or(path.len(), |dot| start + dot);
        let View::Record(record) = *place else { return Err((start, length)) };
        if !record.read(&path[start..length], place) {
            return Err((start, length));
        }
    }
    Ok(())
}
