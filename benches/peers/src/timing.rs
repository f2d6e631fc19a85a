//! The method: check the values, then take the best of several short, interleaved samples.

use std::hint::black_box;
use std::time::{Duration, Instant};

const SAMPLES: usize = 9;
const SAMPLE_TIME: Duration = Duration::from_micros(250);
/// Peers regroup sums and products, so their last digits differ.
const TOLERANCE: f64 = 1e-9;

/// One way to do a `Task`: a formula, or a rule with its data.
pub struct Engine<Task> {
    pub name: &'static str,
    pub is_ours: bool,
    prepare: Prepare<Task>,
}

type Prepare<Task> = fn(&Task) -> Result<Job, Missing>;

pub const fn ours<Task>(name: &'static str, prepare: Prepare<Task>) -> Engine<Task> {
    Engine { name, is_ours: true, prepare }
}

pub const fn peer<Task>(name: &'static str, prepare: Prepare<Task>) -> Engine<Task> {
    Engine { name, is_ours: false, prepare }
}

/// Why an engine has no time for a task.
pub enum Missing {
    /// The task has not been written in the engine's language, which may have no way to say it.
    Unwritten,
    Unreadable(String),
    Disagrees {
        value: f64,
        expected: f64,
    },
}

impl<E: std::fmt::Display> From<E> for Missing {
    fn from(error: E) -> Self {
        Self::Unreadable(error.to_string())
    }
}

/// What came of one engine on one task.
pub struct Timed {
    pub engine: &'static str,
    pub is_ours: bool,
    /// Nanoseconds for one input.
    pub time: Result<f64, Missing>,
}

/// Work that is ready to be timed. The loop is inside, so that a round pays for no dispatch of ours.
pub struct Job {
    /// The result for each input. It is empty if the work is not an evaluation.
    pub values: Vec<f64>,
    /// Goes over all the inputs so many times.
    repeat: Box<dyn FnMut(usize)>,
}

impl Job {
    /// Evaluates on each input in turn. `number` serves only to check the results.
    pub fn over<Input: 'static, R>(
        inputs: impl AsRef<[Input]> + 'static,
        mut evaluate: impl FnMut(&Input) -> R + 'static,
        number: impl Fn(R) -> f64,
    ) -> Self {
        let values = inputs.as_ref().iter().map(&mut evaluate).map(number).collect();
        let repeat = move |rounds| {
            for _ in 0..rounds {
                for input in black_box(inputs.as_ref()) {
                    black_box(&evaluate(input));
                }
            }
        };
        Self { values, repeat: Box::new(repeat) }
    }

    /// From a function that writes the results of all `rows`.
    pub fn filling(rows: usize, mut fill: impl FnMut(&mut [f64]) + 'static) -> Self {
        let mut out = vec![0.0; rows];
        fill(&mut out);
        let values = out.clone();
        let repeat = move |rounds| (0..rounds).for_each(|_| fill(black_box(&mut out)));
        Self { values, repeat: Box::new(repeat) }
    }

    /// From a function that builds something. Dropping it is timed too.
    pub fn building<T>(mut build: impl FnMut() -> T + 'static) -> Self {
        let repeat = move |rounds| (0..rounds).for_each(|_| drop(black_box(build())));
        Self { values: Vec::new(), repeat: Box::new(repeat) }
    }

    fn checked(self, expected: &[f64]) -> Result<Self, Missing> {
        match self.values.iter().zip(expected).find(|pair| !is_close(*pair.0, *pair.1)) {
            Some((&value, &expected)) => Err(Missing::Disagrees { value, expected }),
            None => Ok(self),
        }
    }

    fn sample(&mut self, rounds: usize) -> Duration {
        let start = Instant::now();
        (self.repeat)(rounds);
        start.elapsed()
    }

    fn rounds_for_a_sample(&mut self) -> usize {
        let mut rounds = 1;
        while self.sample(rounds).min(self.sample(rounds)) < SAMPLE_TIME {
            rounds *= 2;
        }
        rounds
    }
}

pub fn is_close(value: f64, expected: f64) -> bool {
    (value - expected).abs() <= TOLERANCE * expected.abs().clamp(1.0, f64::MAX)
        || value.to_bits() == expected.to_bits()
        || value.is_nan() && expected.is_nan()
}

/// Times the engines that give the `expected` values.
pub fn measure<Task>(task: &Task, expected: &[f64], engines: &[&Engine<Task>]) -> Vec<Timed> {
    let prepare = |engine: &&Engine<Task>| {
        let mut job = (engine.prepare)(task)?.checked(expected)?;
        Ok((job.rounds_for_a_sample(), job, Duration::MAX))
    };
    let mut jobs: Vec<Result<_, Missing>> = engines.iter().map(prepare).collect();
    for _ in 0..SAMPLES {
        for (rounds, job, best) in jobs.iter_mut().flatten() {
            *best = job.sample(*rounds).min(*best);
        }
    }
    #[allow(clippy::cast_precision_loss, reason = "a sample has far fewer than 2^53 rounds")]
    let nanoseconds = |(rounds, job, best): (usize, Job, Duration)| {
        best.as_secs_f64() * 1e9 / (rounds * job.values.len().max(1)) as f64
    };
    let timed = |(engine, job): (&&Engine<Task>, Result<_, _>)| Timed {
        engine: engine.name,
        is_ours: engine.is_ours,
        time: job.map(nanoseconds),
    };
    engines.iter().zip(jobs).map(timed).collect()
}
