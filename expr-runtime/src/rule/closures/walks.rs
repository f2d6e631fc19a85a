//! The operations that run a lambda for each item of a list.

use alloc::boxed::Box;
use alloc::vec::Vec;

use expr_core::ops::{Op, Output, Total};
use expr_core::value::{Items, View};

use super::columns::{self, Column, Mask, blocks};
use super::conditions::{Condition, Table};
use super::frame::Frame;
use super::numbers::{Number, Scalar};
use super::paths::Field;
use super::values::{Any, Context, owned};

pub enum List {
    Field(Field),
    Other(Box<Any>),
}

impl List {
    #[inline]
    pub fn with<R: Default>(
        &self,
        frame: &Frame<'_, '_>,
        work: impl FnOnce(View<'_>) -> Option<R>,
    ) -> R {
        let output;
        let list = match self {
            Self::Field(field) => field.list(frame.record).map_or(View::Null, View::List),
            Self::Other(any) => {
                output = any.get(frame);
                output.view()
            }
        };
        frame.or_give_up(work(list))
    }
}

/// How the items of a list are shown to a lambda.
#[derive(Clone, Copy)]
pub struct Walker {
    /// Whether each is a struct, which becomes the record of the lambda's frame.
    pub over_structs: bool,
    /// The fuel for each.
    pub cost: usize,
}

impl Walker {
    /// Charges for every item, and gives their number.
    #[inline]
    fn pay(self, frame: &Frame<'_, '_>, list: View<'_>) -> Option<usize> {
        list.item_count().filter(|count| frame.charge(count.saturating_mul(self.cost)))
    }

    /// Runs `body` until it gives `false`, and gives the position where it did, or else `count`.
    #[inline]
    fn each<'a>(
        self,
        frame: &Frame<'_, 'a>,
        list: View<'a>,
        count: usize,
        mut body: impl FnMut(&Frame<'_, 'a>) -> bool,
    ) -> Option<usize> {
        if let (true, View::List(items)) = (self.over_structs, list) {
            let mut inner = frame.with_record(frame.record);
            for index in 0..count {
                inner.record = items.record(index)?;
                if !body(&inner) {
                    return Some(index);
                }
            }
        } else {
            for index in 0..count {
                if !body(&frame.with_local(&list.item(index)?)) {
                    return Some(index);
                }
            }
        }
        Some(count)
    }

    /// Runs the lambda by blocks if it has that form, and otherwise or after that fails, by items.
    #[inline]
    fn run<Form, R: Default>(
        self,
        frame: &Frame<'_, '_>,
        list: &List,
        form: Option<&Form>,
        by_blocks: impl FnOnce(&Form, &dyn Items, usize) -> Option<R>,
        by_items: impl FnOnce(View<'_>, usize) -> Option<R>,
    ) -> R {
        list.with(frame, |list| {
            let count = self.pay(frame, list)?;
            if let (Some(form), View::List(items), columns::FEWEST..) = (form, list, count)
                && let Some(result) = by_blocks(form, items, count)
            {
                return Some(result);
            }
            by_items(list, count)
        })
    }

    pub fn any(self, list: List, test: Table, mask: Option<Mask>) -> Condition {
        Condition::new(move |frame| {
            let by_blocks = |mask: &Mask, items: &dyn Items, count| {
                let mut found = blocks(items, count, frame).map(|block| block.select(mask));
                Some(found.find(|&bits| bits != Some(0)).unwrap_or(Some(0))? != 0)
            };
            self.run(frame, &list, mask.as_ref(), by_blocks, |list, count| {
                Some(self.each(frame, list, count, |inner| !test.run(inner))? < count)
            })
        })
    }

    pub fn count(self, list: List, test: Table, mask: Option<Mask>) -> Number<i64> {
        Number::new(move |frame| {
            let by_blocks = |mask: &Mask, items: &dyn Items, count| {
                blocks(items, count, frame).try_fold(0, |found, block| {
                    Some(found + i64::from(block.select(mask)?.count_ones()))
                })
            };
            self.run(frame, &list, mask.as_ref(), by_blocks, |list, count| {
                let mut found = 0;
                self.each(frame, list, count, |inner| {
                    found += i64::from(test.run(inner));
                    true
                })?;
                Some(found)
            })
        })
    }

    pub fn sum<T: Scalar>(
        self,
        list: List,
        term: Number<T>,
        column: Option<Column<T>>,
    ) -> Number<T> {
        Number::new(move |frame| {
            let by_blocks = |column: &Column<T>, items: &dyn Items, count| {
                blocks(items, count, frame).try_fold(T::NEUTRAL, |sum, block| {
                    block.with(column, |terms| {
                        terms.iter().take(block.length).try_fold(sum, |sum, &term| sum.plus(term))
                    })
                })
            };
            self.run(frame, &list, column.as_ref(), by_blocks, |list, count| {
                let mut sum = if count == 0 { T::default() } else { T::NEUTRAL };
                let add = |inner: &Frame<'_, '_>| {
                    sum.plus(term.get(inner)).map(|next| sum = next).is_some()
                };
                (self.each(frame, list, count, add)? == count).then_some(sum)
            })
        })
    }
}

/// A walk whose result may have any type.
pub struct Walk {
    pub walker: Walker,
    pub list: Any,
    pub lambda: Lambda,
    pub context: Context,
}

pub enum Lambda {
    Find(Table),
    Filter(Table),
    Map(Any),
    /// With the fold that takes its values.
    Total(Op, Any),
    /// The start, and a body whose frame for the result so far is inside that for the item.
    Reduce(Any, Any),
}

impl Walk {
    pub fn run<'a>(&'a self, frame: &Frame<'_, 'a>) -> Option<Output<'a>> {
        match self.list.get(frame) {
            Output::View(list) => self.over(frame, list),
            built => owned(self.over(frame, built.view())?),
        }
    }

    fn over<'a>(&'a self, frame: &Frame<'_, 'a>, list: View<'a>) -> Option<Output<'a>> {
        let count = self.walker.pay(frame, list)?;
        let each = |body: &mut dyn FnMut(&Frame<'_, 'a>) -> bool| {
            self.walker.each(frame, list, count, body)
        };
        let (rules, mut items) = (self.context.rules, Vec::new());
        Some(match &self.lambda {
            Lambda::Find(test) => {
                let found = each(&mut |inner| !test.run(inner))?;
                list.item(found).unwrap_or_default().into()
            }
            Lambda::Filter(test) => {
                each(&mut |inner| {
                    items.extend(test.run(inner).then(|| inner.local(0)));
                    true
                })?;
                Output::List(items)
            }
            Lambda::Map(body) => {
                let stopped = each(&mut |inner| {
                    lent(&body.get(inner)).map(|item| items.push(item)).is_some()
                })?;
                (stopped == count).then_some(Output::List(items))?
            }
            Lambda::Total(op, body) => {
                let mut total = Total::new();
                let stopped = each(&mut |inner| {
                    let term =
                        lent(&body.get(inner)).filter(|term| rules.numbers().has(term.type_of()));
                    term.is_some_and(|term| total.add(*op, &term, rules).is_ok())
                })?;
                total.finish(*op, count, rules).ok().filter(|_| stopped == count)?.into()
            }
            Lambda::Reduce(start, body) => {
                let mut so_far = lent(&start.get(frame))?;
                let stopped = each(&mut |inner| {
                    let next = lent(&body.get(&inner.with_local(&so_far)));
                    next.map(|next| so_far = next).is_some()
                })?;
                (stopped == count).then_some(so_far)?.into()
            }
        })
    }
}

fn lent<'a>(output: &Output<'a>) -> Option<View<'a>> {
    if let Output::View(view) = *output { Some(view) } else { None }
}
