//! Nodes that give a bool.
//!
//! A condition is a table of tests, each of which says what comes next when it holds and when it
//! does not, so `&&`, `||` and `!` cost nothing. The commonest tests are data, and one loop runs
//! them without a call.

use alloc::boxed::Box;
use alloc::vec::Vec;

use expr_core::interpret::Relation;
use expr_core::ops::{Op, Set};
use expr_core::value::{Entries, same_text};

use super::frame::{Closure, Frame};
use super::numbers::{Number, Scalar};
use super::paths::Field;

pub enum Test {
    /// Whether an int is at most `span` above `low`.
    Int {
        field: Field,
        low: i64,
        span: u64,
    },
    /// Whether a float is within these bounds.
    Float {
        field: Field,
        low: f64,
        high: f64,
    },
    Bool(Field),
    /// Whether a string, which may be null, is this one.
    Text(Field, Box<str>),
    /// Whether a string, which is not null, is one of these.
    TextIn(Field, Box<Set>),
    Other(Closure<bool>),
}

pub enum Condition {
    Test(Test),
    Constant(bool),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    If(Box<[Condition; 3]>),
}

/// A condition that is ready to run.
pub struct Table {
    /// From last to first.
    rows: Box<[Row]>,
    first: Next,
}

struct Row {
    test: Test,
    yes: Next,
    no: Next,
}

/// The index of a row, or one of the two outcomes.
type Next = u32;

const HOLDS: Next = Next::MAX;
const FAILS: Next = Next::MAX - 1;

impl Table {
    /// `record` is that of the frame. Where this is inlined into code that knows the record's type,
    /// reading a field is inlined too.
    #[inline(always)]
    #[allow(clippy::inline_always, reason = "see above")]
    pub fn run_on(&self, record: &dyn Entries, frame: &Frame<'_, '_>) -> bool {
        let mut next = self.first;
        while let Some(row) = self.rows.get(next as usize) {
            let holds = match row.test {
                Test::Int { field, low, span } => {
                    field.int(record).map(|n| n.wrapping_sub(low) as u64 <= span)
                }
                Test::Float { field, low, high } => {
                    field.float(record).map(|x| (low <= x) & (x <= high))
                }
                Test::Bool(field) => field.bool(record),
                Test::Text(field, ref wanted) => {
                    Some(field.text(record).is_some_and(|text| same_text(text, wanted)))
                }
                Test::TextIn(field, ref set) => field.text(record).map(|text| set.has_text(text)),
                Test::Other(ref test) => Some(test(frame)),
            };
            next = match holds {
                Some(true) => row.yes,
                Some(false) => row.no,
                None => return frame.or_give_up(None),
            };
        }
        next == HOLDS
    }

    #[inline(never)]
    pub fn run(&self, frame: &Frame<'_, '_>) -> bool {
        self.run_on(frame.record, frame)
    }
}

impl Condition {
    pub fn new(test: impl Fn(&Frame<'_, '_>) -> bool + Send + Sync + 'static) -> Self {
        Self::Test(Test::Other(Box::new(test)))
    }

    pub fn negated_if(self, is_negated: bool) -> Self {
        if is_negated { Self::Not(Box::new(self)) } else { self }
    }

    pub fn finish(self) -> Table {
        let mut rows = Vec::new();
        let first = self.lay_out(&mut rows, HOLDS, FAILS);
        Table { rows: rows.into(), first }
    }

    /// Adds its rows, and gives the first to run.
    fn lay_out(self, rows: &mut Vec<Row>, yes: Next, no: Next) -> Next {
        match self {
            Self::Test(test) => {
                rows.push(Row { test, yes, no });
                rows.len() as Next - 1
            }
            Self::Constant(holds) => {
                if holds {
                    yes
                } else {
                    no
                }
            }
            Self::Not(inner) => inner.lay_out(rows, no, yes),
            Self::All(parts) => {
                parts.into_iter().rfold(yes, |rest, part| part.lay_out(rows, rest, no))
            }
            Self::Any(parts) => {
                parts.into_iter().rfold(no, |rest, part| part.lay_out(rows, yes, rest))
            }
            Self::If(parts) => {
                let [condition, then, otherwise] = *parts;
                let (then, otherwise) =
                    (then.lay_out(rows, yes, no), otherwise.lay_out(rows, yes, no));
                condition.lay_out(rows, then, otherwise)
            }
        }
    }
}

/// The ints for which `n op constant` holds, as the least and how many follow it. The span wraps
/// around for `!=`.
pub fn int_range(op: Op, constant: i64) -> Option<(i64, u64)> {
    let (low, high) = match op {
        Op::Equal => (constant, constant),
        Op::NotEqual => (constant.wrapping_add(1), constant.wrapping_sub(1)),
        Op::Less => (i64::MIN, constant.checked_sub(1)?),
        Op::LessOrEqual => (i64::MIN, constant),
        Op::Greater => (constant.checked_add(1)?, i64::MAX),
        _ => (constant, i64::MAX),
    };
    Some((low, high.wrapping_sub(low) as u64))
}

/// The least and the greatest float for which `x op constant` holds, but for `!=`.
pub fn float_range(op: Op, constant: f64) -> Option<(f64, f64)> {
    constant.is_finite().then_some(match op {
        Op::Equal => (constant, constant),
        Op::Less => (f64::NEG_INFINITY, constant.next_down()),
        Op::LessOrEqual => (f64::NEG_INFINITY, constant),
        Op::Greater => (constant.next_up(), f64::INFINITY),
        Op::GreaterOrEqual => (constant, f64::INFINITY),
        _ => return None,
    })
}

fn compare<T: Scalar>(op: Op, a: Number<T>, b: Number<T>) -> Option<Condition> {
    let relation = Relation::of(op)?;
    Some(Condition::new(move |frame| relation.holds(a.get(frame), b.get(frame))))
}

pub fn compare_floats(op: Op, a: Number<f64>, b: Number<f64>) -> Option<Condition> {
    if let (&Number::Field(field), &Number::Constant(constant)) = (&a, &b)
        && let Some((low, high)) = float_range(op, constant)
    {
        return Some(Condition::Test(Test::Float { field, low, high }));
    }
    compare(op, a, b)
}

pub fn compare_ints(op: Op, a: Number<i64>, b: Number<i64>) -> Option<Condition> {
    if let (&Number::Field(field), &Number::Constant(constant)) = (&a, &b)
        && let Some((low, span)) = int_range(op, constant)
    {
        return Some(Condition::Test(Test::Int { field, low, span }));
    }
    compare(op, a, b)
}
