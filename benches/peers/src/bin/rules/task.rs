//! A rule, its records, and its spelling for each peer.

use std::hint::black_box;
use std::rc::Rc;

use expr::{Fields, Rule};
use expr_peers::timing::{Job, Missing};
use serde::Serialize;
use serde_json::Value as Json;

use crate::engines::number;

pub struct Task {
    pub text: &'static str,
    pub records: Vec<Json>,
    pub typed: Box<dyn Typed>,
    spellings: Vec<(Peer, &'static str)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Peer {
    Wirefilter,
    Datalogic,
    Zen,
    Cel,
    Evalexpr,
}

impl Task {
    pub fn new<T: Serialize, R>(
        records: &Rc<[T]>,
        text: &'static str,
        by_hand: fn(&T) -> R,
        spellings: &[(Peer, &'static str)],
    ) -> Self
    where
        OnStructs<T, R>: Typed + 'static,
    {
        let json = |record| serde_json::to_value(record).expect("the records are plain data");
        Self {
            text,
            records: records.iter().map(json).collect(),
            typed: Box::new(OnStructs { records: records.clone(), by_hand }),
            spellings: spellings.into(),
        }
    }

    pub fn spelling(&self, peer: Peer) -> Result<&'static str, Missing> {
        let spelling = self.spellings.iter().find(|spelling| spelling.0 == peer);
        Ok(spelling.ok_or(Missing::Unwritten)?.1)
    }
}

/// The ways to evaluate that need the type of the records.
pub trait Typed {
    fn by_hand(&self) -> Job;
    fn rule(&self, text: &str) -> Result<Job, Missing>;
    fn expression(&self, text: &str) -> Result<Job, Missing>;
}

pub struct OnStructs<T, R> {
    records: Rc<[T]>,
    by_hand: fn(&T) -> R,
}

macro_rules! typed {
    ($($result:ty),*) => {$(
        impl<T: for<'a> Fields<Of<'a> = T> + expr::Scope + 'static> Typed for OnStructs<T, $result> {
            fn by_hand(&self) -> Job {
                Job::over(self.records.clone(), black_box(self.by_hand), f64::from)
            }

            fn rule(&self, text: &str) -> Result<Job, Missing> {
                let rule: Rule<T, $result> = text.parse()?;
                let number = |result: expr::Result<$result>| result.map_or(f64::NAN, f64::from);
                Ok(Job::over(self.records.clone(), move |record| rule.eval(record), number))
            }

            fn expression(&self, text: &str) -> Result<Job, Missing> {
                let expression = expr::parse(text)?;
                Ok(Job::over(self.records.clone(), move |record| expression.eval(record), number))
            }
        }
    )*};
}

typed!(bool, f64);
