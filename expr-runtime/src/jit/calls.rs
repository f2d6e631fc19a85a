//! What generated code calls. Rust's own calling convention is unspecified, so each function of the
//! operation table is reached through one of these. None of them unwinds.

#![allow(unsafe_code, reason = "generated code passes its arguments by pointer")]

use alloc::boxed::Box;

use core::any::Any;
use core::panic::AssertUnwindSafe;
use core::slice;
use std::panic::catch_unwind;

use expr_core::host::HostFailure;
use expr_core::math;
use expr_core::ops::{Function, Op, Word};

use crate::fallible::FallibleCall;

macro_rules! direct {
    ($op:expr, $parameters:tt: $($variant:ident $name:ident)*) => {
        match $op {
            $(Op::$variant => Some(direct!(@wrap $name $parameters)),)*
            _ => None,
        }
    };
    (@wrap $name:ident ($($parameter:ident),*)) => {{
        extern "C" fn wrapper($($parameter: f64),*) -> f64 {
            math::$name($($parameter),*)
        }
        wrapper as *const ()
    }};
}

/// For the common operations, a C function from floats to a float. Most are a single jump into the
/// maths library, which saves the second dispatch of [`kernel`].
pub fn direct(op: Op) -> Option<*const ()> {
    let unary = direct!(op, (x):
        Sin sin  Cos cos  Tan tan  Asin asin  Acos acos  Atan atan  Sinh sinh  Cosh cosh  Tanh tanh
        Exp exp  Exp2 exp2  ExpM1 exp_m1  Ln ln  Log10 log10  Log2 log2  Ln1p ln_1p  Cbrt cbrt
        Round round
    );
    unary.or(direct!(op, (a, b):
        Power power  GeneralPower loaded_power  Remainder remainder  Modulo modulo  Atan2 atan2
        Hypot hypot  Log log
    ))
}

/// Calls a kernel that cannot fault, on as many of the words as it takes.
pub extern "C" fn kernel(function: &Function, a: Word, b: Word, c: Word) -> Word {
    function.call([a, b, c]).unwrap_or(f64::NAN)
}

/// Why generated code returned early.
pub enum Stop<'a> {
    Failure(&'a FallibleCall, HostFailure),
    Panic(Box<dyn Any + Send>),
}

/// What generated code and its caller tell each other, beyond the inputs and the last result.
#[repr(C)]
pub struct Exchange<'a> {
    /// Where the other results go.
    pub results: *mut f64,
    pub stop: Option<Stop<'a>>,
}

/// Gives 1 and leaves the result in the first word, or gives 0 and sets the `stop`.
///
/// # Safety
///
/// `words` must point to `count` operands, and to room for one word if there are none.
pub unsafe extern "C" fn fallible_call<'a>(
    call: &'a FallibleCall,
    words: *mut Word,
    count: usize,
    exchange: &mut Exchange<'a>,
) -> u32 {
    // SAFETY: the caller promises these words.
    let operands = unsafe { slice::from_raw_parts(words, count) };
    // The panic is resumed as soon as the generated code has returned, so this hides nothing.
    exchange.stop = Some(match catch_unwind(AssertUnwindSafe(|| call.perform(operands))) {
        Ok(Ok(result)) => {
            // SAFETY: there is room for one word, and `operands` is no longer in use.
            unsafe { words.write(result) };
            return 1;
        }
        Ok(Err(failure)) => Stop::Failure(call, failure),
        Err(payload) => Stop::Panic(payload),
    });
    0
}
