//! Calls to the functions and methods of the scope, whose numbers may be of any type.

use core::marker::PhantomData;
use core::ops::Deref;

use expr_core::FaultKind::OutOfRange;
use expr_core::math::{Checked, Real, exact_int, truth};

use super::{List, Number};

#[diagnostic::on_unimplemented(
    message = "a formula passes numbers, and this function takes a `{Self}`",
    label = "a function called here takes a `{Self}`",
    note = "call it in a closure that takes only numbers, and name the closure in the formula"
)]
pub trait Argument: Sized {
    /// `exact` is the same number, if the formula has it as an int.
    fn of<R: Real>(float: R, exact: Option<Checked<i64>>) -> Checked<Self>;
}

macro_rules! arguments {
    (floats: $($float:ident)*; integers: $($integer:ident)*) => {
        $(
            #[diagnostic::do_not_recommend]
            impl Argument for $float {
                #[inline]
                fn of<R: Real>(float: R, _: Option<Checked<i64>>) -> Checked<Self> {
                    Ok(Real::of(float.wide()))
                }
            }
        )*
        $(
            #[diagnostic::do_not_recommend]
            impl Argument for $integer {
                #[inline]
                fn of<R: Real>(float: R, exact: Option<Checked<i64>>) -> Checked<Self> {
                    narrow(exact.unwrap_or_else(|| exact_int(float))?)
                }
            }
        )*
    };
}

arguments!(floats: f64 f32; integers: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

#[diagnostic::do_not_recommend]
impl Argument for bool {
    #[inline]
    fn of<R: Real>(float: R, _: Option<Checked<i64>>) -> Checked<Self> {
        Ok(truth(float))
    }
}

#[inline]
fn narrow<T: TryFrom<i64>>(number: i64) -> Checked<T> {
    T::try_from(number).map_err(|_| OutOfRange)
}

/// The one argument of `median` or `stdev`: a number for a function of the application, or a list
/// for the one in `expr::functions`.
#[diagnostic::on_unimplemented(
    message = "this formula passes a `{Self}` to a function that takes a `{T}`",
    label = "a name or field here is a `{Self}`",
    note = "to call the built-in on a list of any numbers, list the formula's names in `capture(…)`"
)]
pub trait Passes<'a, R, T> {
    fn pass(&'a self) -> Checked<T>;
}

#[diagnostic::do_not_recommend]
impl<R: Real, T: Argument, A: Number<R, true>> Passes<'_, R, T> for A {
    #[inline]
    fn pass(&self) -> Checked<T> {
        T::of(self.float(), self.exact())
    }
}

#[diagnostic::do_not_recommend]
impl<'a, R, A: List<Item = f64> + ?Sized> Passes<'a, R, &'a [f64]> for A {
    #[inline]
    fn pass(&'a self) -> Checked<&'a [f64]> {
        Ok(self.items())
    }
}

/// Stands for the type `T` of an argument or a result, while rustc infers it.
///
/// A generic function leaves `T` open. Calling `settle` after it then makes `T` the formula's
/// float type `R`, since rustc tries the method of `Slot<R, R>` first. Where `T` is known to be
/// another type, it finds the method of `Settled` by `Deref`.
pub struct Slot<R, T>(PhantomData<fn(R) -> T>);

pub struct Settled;

impl<R: Real, T> Slot<R, T> {
    pub const OPEN: Self = Self(PhantomData);

    #[inline]
    pub fn of(_: &T) -> Self {
        Self::OPEN
    }

    #[inline]
    pub fn pass(&self, float: R, exact: Option<Checked<i64>>) -> Checked<T>
    where
        T: Argument,
    {
        T::of(float, exact)
    }

    #[inline]
    pub fn pass_any<'a, A: Passes<'a, R, T> + ?Sized>(&self, value: &'a A) -> Checked<T> {
        value.pass()
    }
}

impl<Float> Slot<Float, Float> {
    #[inline]
    pub fn settle(&self) {}
}

impl Settled {
    #[inline]
    pub fn settle(&self) {}
}

impl<R, T> Deref for Slot<R, T> {
    type Target = Settled;

    #[inline]
    fn deref(&self) -> &Settled {
        &Settled
    }
}
