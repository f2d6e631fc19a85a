//! The functions that run steps. Each ends with a call to the next, which an optimised build turns
//! into a jump, so the accumulator and three pointers stay in registers for a whole run.
//!
//! # Safety
//!
//! Every `unsafe fn` here has the same contract, which `assemble` and `schedule` establish and
//! `machine` and `fast_path` complete:
//!
//! - `step` points into the steps of a live `Machine`. They end with one that has no handler,
//!   every jump lands within them, and each step's fields are those that its handler reads.
//! - `inputs` points to at least `Machine::input_count` floats.
//! - `frame` points to at least `Machine::cell_count` cells, and the one at [`CONTROL`] holds null
//!   or a pointer that nothing else is using. It is not null if the steps contain a [`pause`].
//! - On every path a slot is stored before it is read, because the IR defines a value before each
//!   of its uses. In debug builds, `assemble` checks this again on the moves themselves.

#![allow(
    unsafe_code,
    reason = "bounds checks and a zeroed frame are measurably slower: see `scalar`"
)]
#![allow(unsafe_op_in_unsafe_fn, reason = "the module's one contract covers every operation")]

use expr_core::Error;
use expr_core::math::{self, bool_to_float};
use expr_core::ops::Word;

use super::call::Call;
use super::moves::{Binary, Location, Move, Source, Unary};

/// Takes the step, the inputs, the frame and the accumulator, and gives the last accumulator.
pub(super) type Handler = unsafe fn(*const Step, *const f64, *mut Cell, Word) -> Word;

/// One dispatch: up to two moves, each with a field and a slot of its own.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// Without one, the run ends and the accumulator is the result.
    pub handler: Option<Handler>,
    pub fields: [Field; 2],
    /// Where a `Switch` or `Store` puts the accumulator.
    pub slots: [u32; 2],
}

#[derive(Clone, Copy)]
pub(super) union Field {
    pub word: Word,
    /// Of an input or a slot, or the number of steps that a jump goes forward.
    pub index: usize,
    pub unary: fn(Word) -> Word,
    pub binary: fn(Word, Word) -> Word,
    pub call: *const Call,
}

// SAFETY: `call` is the only member that is not `Send`. It stands for a `&Call`, which is.
unsafe impl Send for Field where Call: Sync {}
// SAFETY: as for `Send`.
unsafe impl Sync for Field where Call: Sync {}

/// A word of the frame: [`CONTROL`], then the slots.
#[derive(Clone, Copy)]
pub(super) union Cell {
    pub word: Word,
    pub control: *mut Control,
}

pub(super) const CONTROL: usize = 0;
/// The slot for an accumulator that nothing will read.
pub(super) const DISCARD: u32 = 1;
pub(super) const FIRST_SLOT: u32 = 2;

/// Why the handlers returned before the end.
#[derive(Default)]
pub(super) struct Control {
    pub resume_at: Option<*const Step>,
    pub has_faulted: bool,
    pub error: Option<Error>,
    /// Whether to leave `error` empty, since making one allocates.
    pub is_quiet: bool,
}

#[derive(Clone, Copy)]
struct Registers {
    step: *const Step,
    inputs: *const f64,
    frame: *mut Cell,
}

impl Registers {
    #[inline]
    unsafe fn field(self, half: usize) -> Field {
        (*self.step).fields[half]
    }

    #[inline]
    unsafe fn read(self, source: Source, half: usize) -> Word {
        match source {
            Source::Input => *self.inputs.add(self.field(half).index),
            Source::Constant => self.field(half).word,
            Source::Slot => (*self.frame.add(self.field(half).index)).word,
        }
    }

    #[inline]
    unsafe fn store(self, half: usize, word: Word) {
        self.frame.add((*self.step).slots[half] as usize).write(Cell { word });
    }

    #[inline]
    unsafe fn control<'run>(self) -> Option<&'run mut Control> {
        (*self.frame.add(CONTROL)).control.as_mut()
    }

    /// Goes on with the step this far ahead.
    #[inline]
    unsafe fn advance(self, distance: usize, accumulator: Word) -> Word {
        let next = self.step.add(distance);
        match (*next).handler {
            Some(handler) => handler(next, self.inputs, self.frame, accumulator),
            None => accumulator,
        }
    }

    /// Makes the move in one half of the step. `action` is a constant, so only its arm is inlined.
    #[inline]
    unsafe fn perform(self, action: Move, half: usize, x: Word) -> Word {
        match action {
            Move::Switch(source) => {
                self.store(half, x);
                self.read(source, half)
            }
            Move::Unary(unary) => self.unary(unary, half, x),
            Move::Binary(binary, source) => self.binary(binary, x, self.read(source, half)),
        }
    }

    #[inline]
    unsafe fn unary(self, unary: Unary, half: usize, x: Word) -> Word {
        match unary {
            Unary::Store => {
                self.store(half, x);
                x
            }
            Unary::Square => math::square(x),
            Unary::Abs => math::abs(x),
            Unary::Sqrt => math::sqrt(x),
            Unary::Call => (self.field(half).unary)(x),
        }
    }

    #[inline]
    unsafe fn binary(self, binary: Binary, x: Word, y: Word) -> Word {
        match binary {
            Binary::Add => math::add(x, y),
            Binary::Subtract => math::subtract(x, y),
            Binary::SubtractReversed => math::subtract(y, x),
            Binary::Multiply => math::multiply(x, y),
            Binary::Divide => math::divide(x, y),
            Binary::DivideReversed => math::divide(y, x),
            Binary::Less => bool_to_float(math::less(x, y)),
            Binary::LessOrEqual => bool_to_float(math::less_or_equal(x, y)),
            Binary::Greater => bool_to_float(math::greater(x, y)),
            Binary::GreaterOrEqual => bool_to_float(math::greater_or_equal(x, y)),
            Binary::Equal => bool_to_float(math::equal(x, y)),
            Binary::NotEqual => bool_to_float(math::not_equal(x, y)),
            Binary::Min => math::min(x, y),
            Binary::MinReversed => math::min(y, x),
            Binary::Max => math::max(x, y),
            Binary::MaxReversed => math::max(y, x),
            Binary::Power => math::loaded_power(x, y),
            Binary::PowerReversed => math::loaded_power(y, x),
            // These have a step to themselves, with the function in its second half.
            Binary::Call => (self.field(1).binary)(x, y),
            Binary::CallReversed => (self.field(1).binary)(y, x),
        }
    }

    /// Out of line, so that its locals do not keep the handler from ending in a jump.
    #[inline(never)]
    unsafe fn call(self, accumulator: Word) -> Option<Word> {
        let call = &*self.field(0).call;
        let read = |location| match location {
            None => accumulator,
            Some(Location::Input(index)) => *self.inputs.add(index as usize),
            Some(Location::Constant(word)) => word,
            Some(Location::Slot(slot)) => (*self.frame.add(slot as usize)).word,
        };
        match call.perform(read) {
            Ok(result) => Some(result),
            Err((call, failure)) => {
                if let Some(control) = self.control() {
                    control.has_faulted = true;
                    control.error = (!control.is_quiet).then(|| call.error(failure));
                }
                None
            }
        }
    }
}

macro_rules! handlers {
    ($(
        $(#[$note:meta])*
        fn $name:ident $(<$($parameter:ident),*>)? ($at:ident, $accumulator:ident) $body:block
    )*) => {$(
        $(#[$note])*
        pub(super) unsafe fn $name $(<$(const $parameter: usize),*>)? (
            step: *const Step,
            inputs: *const f64,
            frame: *mut Cell,
            $accumulator: Word,
        ) -> Word {
            let $at = Registers { step, inputs, frame };
            $body
        }
    )*};
}

handlers! {
    fn unpaired<CODE>(at, x) {
        at.advance(1, at.perform(const { Move::from_code(CODE) }, 0, x))
    }

    fn pair<FIRST, SECOND>(at, x) {
        let x = at.perform(const { Move::PAIRED[FIRST] }, 0, x);
        at.advance(1, at.perform(const { Move::PAIRED[SECOND] }, 1, x))
    }

    /// The accumulator chooses between the two halves' operands.
    fn select<IF_TRUE, IF_FALSE>(at, condition) {
        let if_true = at.read(const { Source::ALL[IF_TRUE] }, 0);
        let if_false = at.read(const { Source::ALL[IF_FALSE] }, 1);
        at.advance(1, if condition == 0.0 { if_false } else { if_true })
    }

    /// Jumps unless the comparison in the first half holds, and keeps the accumulator.
    fn jump_unless<RANK>(at, x) {
        if at.perform(const { Move::from_code(Move::COMPARISONS.start + RANK) }, 0, x) == 0.0 {
            at.advance(at.field(1).index, x)
        } else {
            at.advance(1, x)
        }
    }

    fn jump(at, x) {
        at.advance(at.field(1).index, x)
    }

    /// A fault ends the run with NaN.
    fn call(at, x) {
        match at.call(x) {
            Some(result) => at.advance(1, result),
            None => f64::NAN,
        }
    }

    /// Makes its call only if the accumulator is not finite.
    fn call_unless_finite(at, x) {
        if x.is_finite() { at.advance(1, x) } else { call(at.step, at.inputs, at.frame, x) }
    }

    /// Returns to the loop in `machine`, which bounds the stack where calls do not become jumps.
    fn pause(at, x) {
        if let Some(control) = at.control() {
            control.resume_at = Some(at.step.add(1));
        }
        x
    }
}

/// The handlers for a list of codes, which become their last parameter.
macro_rules! table {
    ($handler:ident; $($code:literal)*) => { [$($handler::<$code>),*] };
    ($handler:ident, $first:tt; $($code:literal)*) => { [$($handler::<$first, $code>),*] };
}

macro_rules! square_table {
    ($handler:ident; $($code:literal)*) => { square_table!(@rows $handler [$($code)*] $($code)*) };
    (@rows $handler:ident $codes:tt $($row:literal)*) => {
        [$(square_table!(@row $handler $row $codes)),*]
    };
    (@row $handler:ident $row:literal [$($code:literal)*]) => { table!($handler, $row; $($code)*) };
}

pub(super) static UNPAIRED: [Handler; Move::COUNT] = table!(unpaired;
    0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34
    35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64 65 66
    67
);

pub(super) static PAIRS: [[Handler; Move::PAIRED.len()]; Move::PAIRED.len()] =
    square_table!(pair; 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19);

/// By the comparison's position in [`Move::COMPARISONS`].
pub(super) static JUMPS_UNLESS: [Handler; Move::COMPARISONS.end - Move::COMPARISONS.start] =
    table!(jump_unless; 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17);

pub(super) static SELECTS: [[Handler; Source::ALL.len()]; Source::ALL.len()] =
    square_table!(select; 0 1 2);
