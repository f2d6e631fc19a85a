//! What a closure reads: the data, and the locals around it.

use alloc::boxed::Box;
use core::cell::Cell;

use expr_core::value::{Entries, View};

pub type Closure<T> = Box<dyn Fn(&Frame<'_, '_>) -> T + Send + Sync>;

/// Each `let` and each parameter of a lambda adds a frame, on the machine's stack.
pub struct Frame<'s, 'a> {
    /// The struct whose fields are quickest to read: the innermost lambda's item if that is a
    /// struct, and otherwise the data.
    pub record: &'a dyn Entries,
    /// The local, unless that is `record`.
    pub local: Option<&'s View<'a>>,
    pub outer: Option<&'s Frame<'s, 'a>>,
    fuel: &'s Cell<i64>,
}

impl<'s, 'a> Frame<'s, 'a> {
    /// Runs `work` on the data, and also gives the fuel that is left, which is negative if it gave up.
    #[inline]
    pub fn start<T>(
        record: &'a dyn Entries,
        fuel: i64,
        work: impl FnOnce(&Frame<'_, 'a>) -> T,
    ) -> (T, i64) {
        let fuel = Cell::new(fuel);
        (work(&Frame { record, local: None, outer: None, fuel: &fuel }), fuel.get())
    }

    #[inline]
    pub fn with_record(&'s self, record: &'a dyn Entries) -> Self {
        Self { record, local: None, outer: Some(self), fuel: self.fuel }
    }

    #[inline]
    pub fn with_local(&'s self, local: &'s View<'a>) -> Self {
        Self { record: self.record, local: Some(local), outer: Some(self), fuel: self.fuel }
    }

    /// The local of the frame that is so many out from this one.
    #[inline]
    pub fn local(&self, distance: u32) -> View<'a> {
        let frame = (0..distance).fold(self, |frame, _| frame.outer.unwrap_or(frame));
        frame.local.map_or(View::Record(frame.record), |local| *local)
    }

    /// Takes fuel, and gives whether the evaluation goes on.
    ///
    /// Fuel starts as the least of the limits, and pays for at least all that the interpreter would
    /// charge to any of them. So while some is left, no limit has been passed.
    #[inline]
    pub fn charge(&self, cost: usize) -> bool {
        let left = self.fuel.get().saturating_sub_unsigned(cost as u64);
        self.fuel.set(left);
        left >= 0
    }

    #[inline]
    pub fn fuel(&self) -> Option<usize> {
        self.fuel.get().try_into().ok()
    }

    /// The value, or else any, since the evaluation is given up. It runs on to its end, which
    /// spares every caller a check, but without fuel it does nothing that takes long.
    #[inline]
    pub fn or_give_up<T: Default>(&self, value: Option<T>) -> T {
        value.unwrap_or_else(|| {
            self.fuel.set(-1);
            T::default()
        })
    }
}
