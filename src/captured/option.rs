//! Values that may be an `Option`.
//!
//! In `a.b.c ?? 0` any of the three may be the `Option`. So each is read by `Probe(&x).get()`,
//! for which rustc finds the method of `Probe` if `x` is one, and else that of `Plain` by `Deref`.

use core::ops::Deref;

#[diagnostic::on_unimplemented(
    message = "`has` tests an `Option`, and gets a `{Self}`",
    label = "a name here is a `{Self}`",
    note = "to call a function `has` of your own, list it: `capture(has, …)`"
)]
pub trait Optional {
    type Inner;

    fn get(&self) -> Option<&Self::Inner>;
}

#[diagnostic::do_not_recommend]
impl<T> Optional for Option<T> {
    type Inner = T;

    #[inline]
    fn get(&self) -> Option<&T> {
        self.as_ref()
    }
}

through_pointers!(impl[] Optional {
    type Inner = T::Inner;

    #[inline]
    fn get(&self) -> Option<&T::Inner> { T::get(self) }
});

#[inline]
pub fn present<Inner, T: Optional<Inner = Inner> + ?Sized>(option: &T) -> Option<&Inner> {
    option.get()
}

pub struct Probe<'a, T: ?Sized>(Plain<'a, T>);

pub struct Plain<'a, T: ?Sized>(&'a T);

#[inline]
pub fn probe<T: ?Sized>(value: &T) -> Probe<'_, T> {
    Probe(Plain(value))
}

impl<'a, T: Optional + ?Sized> Probe<'a, T> {
    #[inline]
    pub fn get(&self) -> Option<&'a T::Inner> {
        self.0.0.get()
    }

    /// For its types alone: what the path goes on from, and that it has passed an `Option`.
    pub fn pass<Before>(&self, _: Before) -> (&'a T::Inner, Passed) {
        unreachable!()
    }
}

impl<'a, T: ?Sized> Plain<'a, T> {
    #[inline]
    pub fn get(&self) -> Option<&'a T> {
        Some(self.0)
    }

    pub fn pass<Before>(&self, before: Before) -> (&'a T, Before) {
        (self.0, before)
    }
}

impl<'a, T: ?Sized> Deref for Probe<'a, T> {
    type Target = Plain<'a, T>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

pub struct Passed;

#[diagnostic::on_unimplemented(
    message = "`has` tests an `Option`, and there is none on this path",
    label = "this `has` would always be true",
    note = "to call a function `has` of your own, list it: `capture(has, …)`"
)]
pub trait HasAnOption {}

#[diagnostic::do_not_recommend]
impl HasAnOption for Passed {}

pub fn has_an_option(_: impl HasAnOption) {}
