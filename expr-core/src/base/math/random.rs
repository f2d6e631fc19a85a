//! `rand` and `random`: a `SplitMix64` sequence, one per thread where there are threads.

use super::Real;

const STEP: u64 = 0x9E37_79B9_7F4A_7C15;

#[cfg(any(feature = "std", not(feature = "libm")))]
mod state {
    use core::cell::Cell;
    use core::hash::BuildHasher;

    std::thread_local! {
        static STATE: Cell<u64> = Cell::new(std::hash::RandomState::new().hash_one(()));
    }

    pub fn get() -> u64 {
        STATE.get()
    }

    pub fn set(state: u64) {
        STATE.set(state);
    }
}

/// Two plain halves, because small targets have neither 64-bit atomics nor `fetch_add`. A race
/// can only repeat a number.
#[cfg(not(any(feature = "std", not(feature = "libm"))))]
mod state {
    use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

    static HIGH: AtomicU32 = AtomicU32::new(0);
    static LOW: AtomicU32 = AtomicU32::new(0);

    pub fn get() -> u64 {
        u64::from(HIGH.load(Relaxed)) << 32 | u64::from(LOW.load(Relaxed))
    }

    pub fn set(state: u64) {
        HIGH.store((state >> 32) as u32, Relaxed);
        LOW.store(state as u32, Relaxed);
    }
}

/// Makes `rand()` and `random()` repeatable on this thread, in the macros and at run time.
///
/// Without `std` there is one sequence for the whole program, and it starts from the seed 0.
/// The numbers are not fit for cryptography.
pub fn seed_random(seed: u64) {
    state::set(seed);
}

/// From 0 up to, but not including, 1.
pub fn random<R: Real>() -> R {
    let mut bits = state::get().wrapping_add(STEP);
    state::set(bits);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^= bits >> 31;
    R::of_int((bits >> (64 - R::MANTISSA_DIGITS)) as i64) / R::of_int(1 << R::MANTISSA_DIGITS)
}

pub fn random_below<R: Real>(bound: R) -> R {
    if bound == R::ZERO { random() } else { random::<R>() * bound }
}
