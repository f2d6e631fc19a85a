//! Nodes that give a bool.
//!
//! A condition is a table of tests, each of which says what comes next when it holds and when it
//! does not, so `&&`, `||` and `!` cost nothing. The commonest tests are data, and one loop runs
//! them without a call.

use alloc::boxed::Box;
use alloc::vec::Vec;

use expr_core::interpret::Relation;
use expr_core::ops::{Op, Set, holds_part};
use expr_core::value::{Entries, View, same_text};

use super::frame::{Closure, Frame};
use super::numbers::{Number, Scalar};
use super::paths::Field;

#[repr(u8)]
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
    /// `starts_with` or `ends_with`, of a string that is not null.
    Affix(Field, Op, Box<str>),
    IntIn(Field, Box<Set>),
    Other(Closure<bool>),
}

impl Test {
    fn field(&self) -> Option<Field> {
        match *self {
            Self::Int { field, .. }
            | Self::Float { field, .. }
            | Self::Bool(field)
            | Self::Text(field, _)
            | Self::TextIn(field, _)
            | Self::Affix(field, ..)
            | Self::IntIn(field, _) => Some(field),
            Self::Other(_) => None,
        }
    }

    #[inline(always)]
    #[allow(clippy::inline_always, reason = "it is the body of two loops")]
    fn holds(
        &self,
        record: &dyn Entries,
        call: impl FnOnce(&Closure<bool>) -> Option<bool>,
    ) -> Option<bool> {
        Some(match *self {
            Self::Int { field, low, span } => is_within(field.int(record)?, low, span),
            Self::Float { field, low, high } => is_between(field.float(record)?, low, high),
            Self::Bool(field) => field.bool(record)?,
            Self::Text(field, ref wanted) => {
                field.text(record).is_some_and(|text| same_text(text, wanted))
            }
            Self::TextIn(field, ref set) => set.has_text(field.text(record)?),
            Self::Affix(field, op, ref part) => holds_part(op, field.text(record)?, part),
            Self::IntIn(field, ref set) => set.has_int(field.int(record)?),
            Self::Other(ref test) => call(test)?,
        })
    }
}

#[inline]
pub fn is_within(n: i64, low: i64, span: u64) -> bool {
    n.wrapping_sub(low) as u64 <= span
}

#[inline]
#[allow(clippy::needless_bitwise_bool, reason = "it spares a branch")]
pub fn is_between(x: f64, low: f64, high: f64) -> bool {
    (low <= x) & (x <= high)
}

pub enum Condition {
    Test(Test),
    Constant(bool),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    /// Conditions, and a branch for each and one more.
    If(Vec<Condition>, Vec<Condition>),
}

/// A condition that is ready to run.
pub struct Table {
    /// From last to first.
    rows: Box<[Row]>,
    first: Next,
}

struct Row {
    test: Test,
    /// That of its field, if it has one among the record's own.
    position: usize,
    yes: Next,
    no: Next,
}

/// The index of a row, or else an outcome, counted down from the largest number.
type Next = u32;

const HOLDS: Next = Next::MAX;

impl Table {
    /// A table whose outcome is the position of the first condition that holds, or their number.
    pub fn first_of(conditions: Vec<Condition>) -> Self {
        let (mut rows, mut first) = (Vec::new(), Next::MAX - conditions.len() as Next);
        for (position, condition) in conditions.into_iter().enumerate().rev() {
            first = condition.lay_out(&mut rows, Next::MAX - position as Next, first);
        }
        Self { rows: rows.into(), first }
    }

    #[inline(never)]
    pub fn outcome(&self, frame: &Frame<'_, '_>) -> usize {
        let mut next = self.first;
        while let Some(row) = self.rows.get(next as usize) {
            next = if frame.or_give_up(row.test.holds(frame.record, |test| Some(test(frame)))) {
                row.yes
            } else {
                row.no
            };
        }
        (Next::MAX - next) as usize
    }

    #[inline]
    pub fn run(&self, frame: &Frame<'_, '_>) -> bool {
        self.outcome(frame) == 0
    }

    /// As [`run`](Self::run), for a whole rule, whose caller knows the type of `record`.
    /// There, the choice of a field also settles its type, and so one jump leads to the test.
    #[inline(always)]
    #[allow(clippy::inline_always, reason = "see above")]
    pub fn run_on(&self, record: &dyn Entries, mut fuel: i64) -> Option<bool> {
        let mut next = self.first;
        while let Some(row) = self.rows.get(next as usize) {
            let holds = match record.entry_at(row.position) {
                Some(View::Int(n)) => {
                    if let Test::Int { low, span, .. } = row.test {
                        Some(is_within(n, low, span))
                    } else {
                        None
                    }
                }
                Some(View::Float(x)) => {
                    if let Test::Float { low, high, .. } = row.test {
                        Some(is_between(x, low, high))
                    } else {
                        None
                    }
                }
                Some(View::Bool(flag)) => Some(flag),
                Some(View::Text(text)) => match row.test {
                    Test::Text(_, ref wanted) => Some(same_text(text, wanted)),
                    Test::TextIn(_, ref set) => Some(set.has_text(text)),
                    Test::Affix(_, op, ref part) => Some(holds_part(op, text, part)),
                    _ => None,
                },
                _ => None,
            };
            let holds = match holds {
                Some(holds) => holds,
                None => row.test.holds(record, |test| {
                    let holds;
                    (holds, fuel) = Frame::start(record, fuel, test);
                    (fuel >= 0).then_some(holds)
                })?,
            };
            next = if holds { row.yes } else { row.no };
        }
        Some(next == HOLDS)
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
        Table::first_of(alloc::vec![self])
    }

    /// Adds its rows, and gives the first to run.
    fn lay_out(self, rows: &mut Vec<Row>, yes: Next, no: Next) -> Next {
        match self {
            Self::Test(test) => {
                let own = test.field().filter(|field| field.owner.is_none());
                rows.push(Row {
                    position: own.map_or(usize::MAX, |field| field.position as usize),
                    test,
                    yes,
                    no,
                });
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
            Self::If(conditions, mut branches) => {
                let mut first =
                    branches.pop().map_or(no, |otherwise| otherwise.lay_out(rows, yes, no));
                for (condition, branch) in conditions.into_iter().zip(branches).rev() {
                    let then = branch.lay_out(rows, yes, no);
                    first = condition.lay_out(rows, then, first);
                }
                first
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
