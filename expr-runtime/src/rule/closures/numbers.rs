//! Nodes that give a float or an int.

use alloc::boxed::Box;

use expr_core::math;
use expr_core::ops::{Function, Op};
use expr_core::value::{Entries, View};

use super::frame::{Closure, Frame};
use super::paths::Field;

/// The closure that uses a constant or a field reads it itself, which saves a call.
#[repr(u8)]
pub enum Number<T> {
    Field(Field),
    Constant(T),
    Computed(Closure<T>),
}

pub trait Scalar: Copy + Default + PartialOrd + Send + Sync + 'static {
    /// What a sum starts from, so that it gives a single term as it is.
    const NEUTRAL: Self;
    const CAN_FAULT: bool;

    fn plus(self, other: Self) -> Option<Self>;

    fn read(field: Field, record: &dyn Entries) -> Option<Self>;

    fn of(view: View<'_>) -> Option<Self>;
}

impl Scalar for f64 {
    const NEUTRAL: Self = -0.0;
    const CAN_FAULT: bool = false;

    #[inline]
    fn plus(self, other: Self) -> Option<Self> {
        Some(math::add(self, other))
    }

    #[inline]
    fn read(field: Field, record: &dyn Entries) -> Option<Self> {
        field.float(record)
    }

    /// Any number, as arithmetic on floats reads it.
    #[inline]
    fn of(view: View<'_>) -> Option<Self> {
        if let View::Bool(flag) = view { Some(math::bool_to_float(flag)) } else { view.as_float() }
    }
}

impl Scalar for i64 {
    const NEUTRAL: Self = 0;
    const CAN_FAULT: bool = true;

    #[inline]
    fn plus(self, other: Self) -> Option<Self> {
        math::int_add(self, other).ok()
    }

    #[inline]
    fn read(field: Field, record: &dyn Entries) -> Option<Self> {
        field.int(record)
    }

    #[inline]
    fn of(view: View<'_>) -> Option<Self> {
        if let View::Int(n) = view { Some(n) } else { None }
    }
}

impl<T: Scalar> Number<T> {
    pub fn new(closure: impl Fn(&Frame<'_, '_>) -> T + Send + Sync + 'static) -> Self {
        Self::Computed(Box::new(closure))
    }

    #[inline]
    pub fn get(&self, frame: &Frame<'_, '_>) -> T {
        match self {
            Self::Field(field) => frame.or_give_up(T::read(*field, frame.record)),
            Self::Constant(value) => *value,
            Self::Computed(closure) => closure(frame),
        }
    }

    fn map<U: Scalar>(
        self,
        function: impl Fn(T) -> Option<U> + Send + Sync + 'static,
    ) -> Number<U> {
        if let Self::Constant(value) = self
            && let Some(result) = function(value)
        {
            return Number::Constant(result);
        }
        Number::new(move |frame| frame.or_give_up(function(self.get(frame))))
    }

    fn zip(
        self,
        other: Self,
        function: impl Fn(T, T) -> Option<T> + Send + Sync + 'static,
    ) -> Self {
        match (self, other) {
            (a, Self::Constant(b)) => a.map(move |a| function(a, b)),
            (Self::Constant(a), b) => b.map(move |b| function(a, b)),
            (a, b) => {
                Self::new(move |frame| frame.or_give_up(function(a.get(frame), b.get(frame))))
            }
        }
    }
}

impl Number<i64> {
    pub fn widened(self) -> Number<f64> {
        self.map(|n| Some(n as f64))
    }
}

/// Whether [`on_floats`] or [`on_ints`] takes the kernel.
pub fn is_arithmetic(function: Function) -> bool {
    use Function::{CheckedInt1, CheckedInt2, Float1, Float2, Int1, Int2};
    matches!(function, Float1(_) | Float2(_) | Int1(_) | Int2(_) | CheckedInt1(_) | CheckedInt2(_))
}

/// `x * factor + term`, with one call for both.
pub fn multiply_and_add(x: Number<f64>, factor: f64, term: Number<f64>) -> Number<f64> {
    Number::new(move |frame| math::add(math::multiply(x.get(frame), factor), term.get(frame)))
}

pub fn on_floats(op: Op, a: Number<f64>, b: Option<Number<f64>>) -> Option<Number<f64>> {
    Some(match (op, op.row().float?.function, b) {
        (Op::Negate, _, None) => a.map(|x| Some(math::negate(x))),
        (Op::Abs, _, None) => a.map(|x| Some(math::abs(x))),
        (Op::Add, _, Some(b)) => a.zip(b, |x, y| Some(math::add(x, y))),
        (Op::Subtract, _, Some(b)) => a.zip(b, |x, y| Some(math::subtract(x, y))),
        (Op::Multiply, _, Some(b)) => a.zip(b, |x, y| Some(math::multiply(x, y))),
        (Op::Divide, _, Some(b)) => a.zip(b, |x, y| Some(math::divide(x, y))),
        (_, Function::Float1(function), None) => a.map(move |x| Some(function(x))),
        (_, Function::Float2(function), Some(b)) => a.zip(b, move |x, y| Some(function(x, y))),
        _ => return None,
    })
}

/// The quotient of two ints, without a call to widen each.
pub fn ratio(m: Number<i64>, n: Number<i64>) -> Number<f64> {
    Number::new(move |frame| math::divide(m.get(frame) as f64, n.get(frame) as f64))
}

/// An int times a float, likewise.
pub fn scaled(n: Number<i64>, x: Number<f64>) -> Number<f64> {
    Number::new(move |frame| math::multiply(n.get(frame) as f64, x.get(frame)))
}

pub fn on_ints(op: Op, a: Number<i64>, b: Option<Number<i64>>) -> Option<Number<i64>> {
    Some(match (op, op.row().int?.function, b) {
        (Op::Add, _, Some(b)) => a.zip(b, |m, n| math::int_add(m, n).ok()),
        (Op::Subtract, _, Some(b)) => a.zip(b, |m, n| math::int_subtract(m, n).ok()),
        (Op::Multiply, _, Some(b)) => a.zip(b, |m, n| math::int_multiply(m, n).ok()),
        (_, Function::Int1(function), None) => a.map(move |n| Some(function(n))),
        (_, Function::CheckedInt1(function), None) => a.map(move |n| function(n).ok()),
        (_, Function::Int2(function), Some(b)) => a.zip(b, move |m, n| Some(function(m, n))),
        (_, Function::CheckedInt2(function), Some(b)) => a.zip(b, move |m, n| function(m, n).ok()),
        _ => return None,
    })
}
