//! What the operations of one evaluation share, and what they give.

use alloc::string::String;
use alloc::vec::Vec;

use super::{Mismatch, Numbers, Op, Rules, Truth, resolve};
use crate::math::{self, Budget, Checked};
use crate::value::View;
use crate::{FaultKind, Limit, Limits, Value};

/// What one item of a list costs, apart from its text or its own items.
pub const ITEM_BYTES: usize = size_of::<Value>();

/// The longest key, name or constant that is read at no charge. A loop pays for a longer one, since
/// steps alone would let it run for hours.
pub const FREE_BYTES: usize = 256;

pub(super) const TOO_DEEP: FaultKind = FaultKind::LimitExceeded(Limit::Nesting);

#[derive(Debug)]
pub struct Evaluation {
    pub rules: Rules,
    pub budget: Budget,
    pub nesting: usize,
}

impl Evaluation {
    #[inline]
    pub fn new(rules: Rules, limits: &Limits) -> Self {
        Self { rules, budget: Budget::new(limits), nesting: limits.nesting }
    }

    /// Charges for a value that is handed to a host function, which may read all of it.
    #[inline]
    pub fn scan_shallowly(&mut self, value: &Value) -> Checked<()> {
        self.budget.scan(shallow_bytes(&value.view()))
    }

    /// Charges for reading so many items of a list. Those of a range are steps, since it may be
    /// longer than any list.
    #[inline]
    pub fn read_items(&mut self, list: &View<'_>, count: usize) -> Checked<()> {
        match list {
            View::Range(..) => self.budget.step(count),
            _ => self.budget.scan(count.saturating_mul(ITEM_BYTES)),
        }
    }

    /// A value as a condition.
    #[inline]
    pub fn truth(&self, value: &Value) -> Result<bool, Mismatch> {
        self.holds(&value.view())
    }

    #[inline]
    pub fn holds(&self, view: &View<'_>) -> Result<bool, Mismatch> {
        self.rules.holds(view)
    }

    /// The view as a value. A list or record that is not one already is copied, within the limits.
    #[inline]
    pub fn copy(&mut self, view: View<'_>) -> Checked<Value> {
        view.to_shared().map_or_else(|| self.copy_part(view, 0), Ok)
    }

    /// The view as a value that will be inside `depth` lists or records. It is charged as if
    /// nothing in it were shared, or a few steps could make a value too large to print.
    pub fn copy_part(&mut self, view: View<'_>, depth: usize) -> Checked<Value> {
        view.try_to_value(&mut |part, around| {
            self.charge_part(part, depth + around)?;
            if !part.is_shared_whole() {
                return Ok(());
            }
            let (mut next, mut pending) = (Some((part, depth + around)), Vec::new());
            while let Some((whole, depth)) = next {
                let entries =
                    if let View::Record(record) = whole { record.entries() } else { Vec::new() };
                for inner in whole.items().chain(entries.iter().map(|entry| entry.1)) {
                    self.charge_part(inner, depth + 1)?;
                    pending.extend(inner.is_shared_whole().then_some((inner, depth + 1)));
                }
                next = pending.pop();
            }
            Ok(())
        })
    }

    /// Charges for a part's text, or for its keys and the room that its own parts take.
    fn charge_part(&mut self, part: View<'_>, depth: usize) -> Checked<()> {
        let Some(count) = part.part_count() else {
            return self.budget.build(part.as_str().map_or(0, str::len));
        };
        if depth >= self.nesting.max(1) {
            return Err(TOO_DEEP);
        } else if let View::Range(..) = part {
            self.budget.step(count)?;
        }
        let mut bytes = count.saturating_mul(ITEM_BYTES);
        if let View::Record(record) = part {
            record.visit(&mut |key, _| {
                bytes = bytes.saturating_add(key.len());
                true
            });
        }
        self.budget.build(bytes)
    }
}

/// The size of a value, without what its items hold.
#[inline]
pub fn shallow_bytes(view: &View<'_>) -> usize {
    let parts = view.part_count().unwrap_or(0).saturating_add(1);
    parts.saturating_mul(ITEM_BYTES).saturating_add(view.as_str().map_or(0, str::len))
}

impl Rules {
    /// A value as a condition.
    #[inline]
    pub fn holds(self, view: &View<'_>) -> Result<bool, Mismatch> {
        if let View::Bool(flag) = *view { Ok(flag) } else { self.holds_though_no_bool(view) }
    }

    fn holds_though_no_bool(self, view: &View<'_>) -> Result<bool, Mismatch> {
        resolve(Op::Truth, self, [view.type_of()].into_iter())?;
        Ok(match view.as_str() {
            Some(text) => !text.is_empty(),
            None => view.as_float().is_none_or(math::truth),
        })
    }

    /// As [`coerce`](Self::coerce).
    #[inline]
    pub fn coerce_view(self, view: &mut View<'_>) {
        match *view {
            View::Int(n) if self.numbers == Numbers::FloatsOnly => *view = View::Float(n as f64),
            View::Bool(flag) if self.truth == Truth::Numeric => {
                *view = View::Float(math::bool_to_float(flag));
            }
            _ => {}
        }
    }

    /// Whether [`coerce`](Self::coerce) changes any value.
    #[inline]
    pub fn coerces(self) -> bool {
        self.numbers == Numbers::FloatsOnly || self.truth == Truth::Numeric
    }
}

/// The result of an operation, which may borrow from its operands.
#[derive(Debug)]
pub enum Output<'a> {
    View(View<'a>),
    Value(Value),
    Text(String),
    /// A list whose items stay where they are.
    List(Vec<View<'a>>),
}

impl Default for Output<'_> {
    #[inline]
    fn default() -> Self {
        Self::View(View::Null)
    }
}

impl Output<'_> {
    #[inline]
    pub fn view(&self) -> View<'_> {
        match self {
            Self::View(view) => *view,
            Self::Value(value) => value.view(),
            Self::Text(text) => View::Text(text),
            Self::List(items) => View::List(items),
        }
    }
}

macro_rules! outputs {
    ($($source:ty => |$value:ident| $output:expr;)*) => {$(
        impl<'a> From<$source> for Output<'a> {
            #[inline]
            fn from($value: $source) -> Self {
                $output
            }
        }
    )*};
}

outputs! {
    View<'a> => |view| Self::View(view);
    bool => |flag| Self::View(View::Bool(flag));
    i64 => |n| Self::View(View::Int(n));
    f64 => |x| Self::View(View::Float(x));
    String => |text| Self::Text(text);
    Value => |value| match value {
        Value::Empty => Self::View(View::Null),
        Value::Bool(flag) => flag.into(),
        Value::Int(n) => n.into(),
        Value::Float(x) => x.into(),
        _ => Self::Value(value),
    };
}

#[derive(Clone, Copy, Debug)]
pub enum Failure {
    Fault(FaultKind),
    Mismatch(Mismatch),
}

impl Failure {
    /// The same failure, blamed on this operand.
    #[must_use]
    pub fn in_operand(self, operand: usize) -> Self {
        match self {
            Self::Mismatch(mismatch) => Self::Mismatch(Mismatch { operand, ..mismatch }),
            Self::Fault(_) => self,
        }
    }
}

impl From<FaultKind> for Failure {
    fn from(kind: FaultKind) -> Self {
        Self::Fault(kind)
    }
}

impl From<Mismatch> for Failure {
    fn from(mismatch: Mismatch) -> Self {
        Self::Mismatch(mismatch)
    }
}
