//! A lambda over structs, run on a block of items at a time.
//!
//! Item by item, the calls cost several times the work. So a lambda of plain arithmetic and tests
//! also gets a form that reads each field as a column. That form runs every branch, so it may fail
//! where the lambda would not: the walk then starts again item by item.

use alloc::boxed::Box;
use core::hint::select_unpredictable;

use expr_core::interpret::Relation;
use expr_core::math;
use expr_core::ops::Op;
use expr_core::value::Items;

use super::frame::Frame;
use super::numbers::{Number, Scalar};

/// The most items in a block. What cannot fail is computed for this many whatever the block's
/// length, so that it takes no branch.
const ROWS: usize = 8;

/// Fewer items are quicker one by one.
pub const FEWEST: usize = 2;

pub struct Block<'s, 'a> {
    items: &'a dyn Items,
    first: usize,
    pub length: usize,
    /// Around the lambda.
    frame: &'s Frame<'s, 'a>,
}

/// One bit for each item of a block, the first lowest. Those past its end mean nothing.
pub type Bits = u8;

/// Its values past the end of the block mean nothing.
pub type Column<T> = Box<dyn Fn(&Block<'_, '_>, &mut [T; ROWS]) -> Option<()> + Send + Sync>;
pub type Mask = Box<dyn Fn(&Block<'_, '_>) -> Option<Bits> + Send + Sync>;

pub fn blocks<'s, 'a>(
    items: &'a dyn Items,
    count: usize,
    frame: &'s Frame<'s, 'a>,
) -> impl Iterator<Item = Block<'s, 'a>> {
    (0..count.div_ceil(ROWS)).map(move |index| {
        let first = index * ROWS;
        Block { items, first, length: ROWS.min(count - first), frame }
    })
}

impl Block<'_, '_> {
    /// Gives `work` the values of a column.
    #[inline]
    pub fn with<T: Scalar, R>(
        &self,
        column: &Column<T>,
        work: impl FnOnce(&[T; ROWS]) -> Option<R>,
    ) -> Option<R> {
        let mut values = [T::default(); ROWS];
        column(self, &mut values)?;
        work(&values)
    }

    /// The bits of the items for which the mask holds.
    #[inline]
    pub fn select(&self, mask: &Mask) -> Option<Bits> {
        Some(mask(self)? & Bits::MAX >> (ROWS - self.length))
    }
}

#[inline]
fn bits(flags: impl DoubleEndedIterator<Item = bool>) -> Bits {
    flags.rfold(0, |bits, flag| bits << 1 | Bits::from(flag))
}

pub fn ints(position: usize) -> Column<i64> {
    Box::new(move |block, values| {
        block.items.read_ints(block.first, position, values.get_mut(..block.length)?)
    })
}

pub fn floats(position: usize) -> Column<f64> {
    Box::new(move |block, values| {
        block.items.read_floats(block.first, position, values.get_mut(..block.length)?)
    })
}

/// A number that is the same for every item.
pub fn repeated<T: Scalar>(number: Number<T>) -> Column<T> {
    Box::new(move |block, values| {
        values.fill(number.get(block.frame));
        Some(())
    })
}

pub fn widened(ints: Column<i64>) -> Column<f64> {
    Box::new(move |block, values| {
        block.with(&ints, |ints| {
            values.iter_mut().zip(ints).for_each(|(value, &n)| *value = n as f64);
            Some(())
        })
    })
}

fn zip<T: Scalar>(
    a: Column<T>,
    b: Column<T>,
    function: impl Fn(T, T) -> Option<T> + Send + Sync + 'static,
) -> Column<T> {
    Box::new(move |block, values| {
        a(block, values)?;
        block.with(&b, |others| {
            let length = if T::CAN_FAULT { block.length } else { ROWS };
            values
                .iter_mut()
                .zip(others)
                .take(length)
                .try_for_each(|(x, &y)| function(*x, y).map(|z| *x = z))
        })
    })
}

pub fn on_floats(op: Op, a: Column<f64>, b: Column<f64>) -> Option<Column<f64>> {
    Some(match op {
        Op::Add => zip(a, b, |x, y| Some(math::add(x, y))),
        Op::Subtract => zip(a, b, |x, y| Some(math::subtract(x, y))),
        Op::Multiply => zip(a, b, |x, y| Some(math::multiply(x, y))),
        Op::Divide => zip(a, b, |x, y| Some(math::divide(x, y))),
        _ => return None,
    })
}

pub fn on_ints(op: Op, a: Column<i64>, b: Column<i64>) -> Option<Column<i64>> {
    Some(match op {
        Op::Add => zip(a, b, |m, n| math::int_add(m, n).ok()),
        Op::Subtract => zip(a, b, |m, n| math::int_subtract(m, n).ok()),
        Op::Multiply => zip(a, b, |m, n| math::int_multiply(m, n).ok()),
        Op::Remainder => zip(a, b, |m, n| math::int_remainder(m, n).ok()),
        _ => return None,
    })
}

pub fn choose<T: Scalar>(condition: Mask, then: Column<T>, otherwise: Column<T>) -> Column<T> {
    Box::new(move |block, values| {
        let chosen = condition(block)?;
        otherwise(block, values)?;
        block.with(&then, |others| {
            for (row, (value, &other)) in values.iter_mut().zip(others).enumerate() {
                *value = select_unpredictable(chosen >> row & 1 == 1, other, *value);
            }
            Some(())
        })
    })
}

pub fn test<T: Scalar>(a: Column<T>, holds: impl Fn(T) -> bool + Send + Sync + 'static) -> Mask {
    Box::new(move |block| block.with(&a, |a| Some(bits(a.iter().map(|&x| holds(x))))))
}

pub fn compare<T: Scalar>(relation: Relation, a: Column<T>, b: Column<T>) -> Mask {
    Box::new(move |block| {
        block.with(&a, |a| {
            block.with(&b, |b| Some(bits(a.iter().zip(b).map(|(&x, &y)| relation.holds(x, y)))))
        })
    })
}

pub fn test_text(position: usize, holds: impl Fn(&str) -> bool + Send + Sync + 'static) -> Mask {
    Box::new(move |block| {
        let mut texts = [""; ROWS];
        let texts = texts.get_mut(..block.length)?;
        block.items.read_texts(block.first, position, texts)?;
        Some(bits(texts.iter().map(|text| holds(text))))
    })
}

pub fn not(mask: Mask) -> Mask {
    Box::new(move |block| Some(!mask(block)?))
}

pub fn both(a: Mask, b: Mask) -> Mask {
    Box::new(move |block| match block.select(&a)? {
        0 => Some(0),
        bits => Some(bits & b(block)?),
    })
}
