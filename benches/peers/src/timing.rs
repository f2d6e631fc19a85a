//! The method: check the values, then take the best of several short, interleaved samples.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::time::{Duration, Instant};

use crate::engines::{self, Engine};

pub const VARIABLES: [&str; 7] = ["a", "b", "c", "x", "y", "z", "w"];
pub const VALUES: [f64; 7] = [1.1, 2.2, 3.3, 2.123_456, 3.123_456, 4.123_456, 5.123_456];

/// The values that `a` takes in turn.
const CHANGES: [f64; 2] = [VALUES[0], 1.2];
const SAMPLES: usize = 9;
const SAMPLE_TIME: Duration = Duration::from_micros(250);
/// Peers regroup sums and products, so their last digits differ.
const TOLERANCE: f64 = 1e-9;

/// Why an engine has no time for a formula.
pub enum Missing {
    /// Nobody wrote the formula in Rust.
    Unknown,
    Unreadable(String),
    Disagrees {
        value: f64,
        expected: f64,
    },
}

impl<E: std::error::Error> From<E> for Missing {
    fn from(error: E) -> Self {
        Self::Unreadable(error.to_string())
    }
}

/// Nanoseconds a round, by engine.
pub type Times = BTreeMap<&'static str, Result<f64, Missing>>;

/// Work that is ready to be timed. The loop is inside, so that a round pays for no dispatch of ours.
pub struct Job {
    /// The results for each of [`CHANGES`], if the work is an evaluation.
    values: Option<[f64; 2]>,
    repeat: Box<dyn FnMut(usize)>,
}

impl Job {
    /// From a function that sets `a` and evaluates.
    pub fn evaluating(mut evaluate: impl FnMut(f64) -> f64 + 'static) -> Self {
        let values = Some(CHANGES.map(&mut evaluate));
        let repeat = move |rounds| {
            let changes = black_box(CHANGES);
            for round in 0..rounds {
                black_box(evaluate(changes[round % 2]));
            }
        };
        Self { values, repeat: Box::new(repeat) }
    }

    /// From a function that builds something. Dropping it is timed too.
    pub fn building<T>(mut build: impl FnMut() -> T + 'static) -> Self {
        let repeat = move |rounds| (0..rounds).for_each(|_| drop(black_box(build())));
        Self { values: None, repeat: Box::new(repeat) }
    }

    fn checked(self, expected: Option<[f64; 2]>) -> Result<Self, Missing> {
        for (&value, &expected) in self.values.iter().flatten().zip(expected.iter().flatten()) {
            let is_close =
                (value - expected).abs() <= TOLERANCE * expected.abs().clamp(1.0, f64::MAX);
            let is_same =
                value.to_bits() == expected.to_bits() || value.is_nan() && expected.is_nan();
            if !is_close && !is_same {
                return Err(Missing::Disagrees { value, expected });
            }
        }
        Ok(self)
    }

    fn sample(&mut self, rounds: usize) -> Duration {
        let start = Instant::now();
        (self.repeat)(rounds);
        start.elapsed()
    }

    fn rounds_for_a_sample(&mut self) -> usize {
        let mut rounds = 2;
        while self.sample(rounds).min(self.sample(rounds)) < SAMPLE_TIME {
            rounds *= 2;
        }
        rounds
    }
}

pub fn measure(formula: &str, engines: &[&Engine]) -> Times {
    let expected = engines::interpreted(formula).ok().and_then(|job| job.values);
    let mut times = Times::new();
    let mut jobs = Vec::new();
    for engine in engines {
        match (engine.prepare)(formula).and_then(|job| job.checked(expected)) {
            Ok(mut job) => jobs.push((engine.name, job.rounds_for_a_sample(), job, Duration::MAX)),
            Err(missing) => drop(times.insert(engine.name, Err(missing))),
        }
    }
    for _ in 0..SAMPLES {
        for (_, rounds, job, best) in &mut jobs {
            *best = job.sample(*rounds).min(*best);
        }
    }
    for (name, rounds, _, best) in jobs {
        #[allow(clippy::cast_precision_loss, reason = "a sample has far fewer than 2^53 rounds")]
        times.insert(name, Ok(best.as_secs_f64() * 1e9 / rounds as f64));
    }
    times
}
