//! A seeded, quick run of the properties that the targets in `fuzz/` explore at length.

#![cfg(all(feature = "macros", feature = "runtime", feature = "std"))]

mod data;
mod input;
#[cfg(feature = "serde")]
mod loading;
#[cfg(feature = "serde")]
mod memory;
mod properties;

use std::path::Path;
use std::{iter, panic, thread};

use fastrand::Rng;

const ROUNDS: usize = 6000;
const STACK: usize = 512 << 10;

fn pick<'a>(rng: &mut Rng, items: &'a [Vec<u8>]) -> &'a [u8] {
    &items[rng.usize(..items.len())]
}

/// The dictionary has one quoted token a line, with `\xNN` as its only escape.
fn tokens() -> Vec<Vec<u8>> {
    let unescape = |token: &str| {
        let mut parts = token.split("\\x");
        let mut bytes = Vec::from(parts.next().unwrap());
        for part in parts {
            bytes.push(u8::from_str_radix(&part[..2], 16).unwrap());
            bytes.extend(part[2..].bytes());
        }
        bytes
    };
    let lines = include_str!("tokens.dict").lines();
    lines.filter_map(|line| line.strip_prefix('"')?.strip_suffix('"')).map(unescape).collect()
}

fn mutated(seeds: &[Vec<u8>], tokens: &[Vec<u8>], rng: &mut Rng) -> Vec<u8> {
    let mut data = pick(rng, seeds).to_vec();
    for _ in 0..=rng.usize(..2) {
        let at = 3 + rng.usize(..data.len() - 2);
        let end = data.len().min(at + rng.usize(..3));
        match rng.usize(..4) {
            0 => data[rng.usize(..3)] = rng.u8(..),
            1 => drop(data.splice(at..end, pick(rng, tokens).iter().copied())),
            // A whole formula in place of a digit often still parses.
            _ => {
                if let Some(at) = (at..data.len()).find(|&at| data[at].is_ascii_digit()) {
                    data.splice(at..=at, [b"(", &pick(rng, seeds)[3..], b")"].concat());
                }
            }
        }
    }
    data
}

fn explore(property: fn(&[u8])) {
    let seeds = input::seeds(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/data"));
    check(property, mutations(seeds).take(ROUNDS));
}

fn mutations(seeds: Vec<Vec<u8>>) -> impl Iterator<Item = Vec<u8>> {
    let (tokens, mut rng) = (tokens(), Rng::with_seed(1));
    iter::repeat_with(move || mutated(&seeds, &tokens, &mut rng))
}

fn check(property: fn(&[u8]), inputs: impl Iterator<Item = Vec<u8>> + Send + 'static) {
    let run = move || {
        for data in inputs {
            let holds = panic::catch_unwind(|| property(&data)).is_ok();
            assert!(holds, "the input was b\"{}\"", data.escape_ascii());
        }
    };
    thread::Builder::new().stack_size(STACK).spawn(run).unwrap().join().unwrap();
}

#[test]
fn any_text() {
    explore(properties::any_text);
}

#[test]
fn round_trip() {
    explore(properties::round_trip);
}

#[test]
fn engines() {
    explore(properties::engines);
}

#[cfg(feature = "serde")]
#[test]
fn loading() {
    let seeds = loading::seeds();
    check(loading::loading, seeds.clone().into_iter().chain(mutations(seeds).take(400)));
}
