//! Compiles a loop once for each instruction set, and picks one at run time.
//!
//! Kernels are plain Rust that LLVM vectorises. NEON is part of the baseline of 64-bit Arm, as SSE2
//! is of x86-64, so only AVX2 and AVX-512 need a copy of their own. Targets that forbid vector
//! registers, such as kernels and firmware, lack `sse2` and get the baseline alone.

#![expect(
    clippy::inline_always,
    reason = "code takes the instruction set of its caller only when inlined"
)]

/// An instruction set that this processor is known to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstructionSet(Level);

/// Private, because holding a level is the proof that it was detected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Baseline,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Avx2,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Avx512,
}

impl InstructionSet {
    /// What the build's target guarantees: SSE2, NEON, or no vectors at all.
    pub const BASELINE: Self = Self(Level::Baseline);

    /// The widest set that this processor runs.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::BASELINE)
    }

    /// Every set that this processor runs, narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [
            Some(Level::Baseline),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            x86::has_avx2().then_some(Level::Avx2),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            x86::has_avx512().then_some(Level::Avx512),
        ]
        .into_iter()
        .flatten()
        .map(Self)
    }

    /// Whether a batch on this set may use generated loops, which need NEON or AVX2.
    #[cfg(feature = "jit")]
    pub fn runs_fused_loops(self) -> bool {
        cfg!(target_arch = "aarch64") || self != Self::BASELINE
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Baseline => "baseline",
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Level::Avx2 => "AVX2",
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Level::Avx512 => "AVX-512",
        }
    }

    /// Runs the copy of `kernel` that was compiled for this set.
    #[inline]
    #[cfg_attr(
        all(target_arch = "x86_64", target_feature = "sse2"),
        expect(unsafe_code, reason = "the only way into code for a wider instruction set")
    )]
    pub fn run<K: Kernel>(self, kernel: K, out: &mut [f64]) -> K::Output {
        match self.0 {
            Level::Baseline => baseline(kernel, out),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            // SAFETY: only `available` makes this level, after detecting what `avx2` enables.
            Level::Avx2 => unsafe { x86::avx2(kernel, out) },
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            // SAFETY: only `available` makes this level, after detecting what `avx512` enables.
            Level::Avx512 => unsafe { x86::avx512(kernel, out) },
        }
    }
}

/// A loop to compile for each instruction set. The implementing value holds its inputs.
pub trait Kernel {
    /// What the loop reports.
    type Output;

    /// Fills `out`, which is an argument of its own so that LLVM knows that no input overlaps it.
    ///
    /// This method and all that it calls in its loop must be `#[inline(always)]`: a function left
    /// out of line is compiled for the baseline.
    fn run<T: Target>(self, out: &mut [f64]) -> Self::Output;
}

/// What a kernel may know about the instruction set that it is compiled for.
pub trait Target {
    /// Whether [`Target::mul_add`] rounds only once.
    const FUSED: bool;

    /// `a * b + c` in the fastest way, so with bits that depend on the target.
    fn mul_add(a: f64, b: f64, c: f64) -> f64;
}

/// A target with `FUSED` multiply-add instructions, or without.
struct MulAdd<const FUSED: bool>;

impl Target for MulAdd<false> {
    const FUSED: bool = false;

    #[inline(always)]
    fn mul_add(a: f64, b: f64, c: f64) -> f64 {
        a * b + c
    }
}

#[cfg(feature = "std")]
impl Target for MulAdd<true> {
    const FUSED: bool = true;

    #[inline(always)]
    fn mul_add(a: f64, b: f64, c: f64) -> f64 {
        a.mul_add(b, c)
    }
}

/// `f64::mul_add` is not in `core`, and without the instruction it is a slow library call.
const BASELINE_IS_FUSED: bool =
    cfg!(all(feature = "std", any(target_arch = "aarch64", target_feature = "fma")));

// Inlining would lose the knowledge that `out` overlaps no input.
#[inline(never)]
fn baseline<K: Kernel>(kernel: K, out: &mut [f64]) -> K::Output {
    kernel.run::<MulAdd<BASELINE_IS_FUSED>>(out)
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod x86 {
    use super::{Kernel, MulAdd};

    /// `f64::mul_add` is not in `core`.
    type Wide = MulAdd<{ cfg!(feature = "std") }>;

    cpufeatures::new!(detect_avx2, "avx2", "fma");
    cpufeatures::new!(detect_avx512, "avx2", "fma", "avx512f", "avx512dq", "avx512vl");

    pub(super) fn has_avx2() -> bool {
        detect_avx2::get()
    }

    #[target_feature(enable = "avx2,fma")]
    pub(super) fn avx2<K: Kernel>(kernel: K, out: &mut [f64]) -> K::Output {
        kernel.run::<Wide>(out)
    }

    pub(super) fn has_avx512() -> bool {
        detect_avx512::get()
    }

    #[target_feature(enable = "avx512f,avx512dq,avx512vl")]
    pub(super) fn avx512<K: Kernel>(kernel: K, out: &mut [f64]) -> K::Output {
        kernel.run::<Wide>(out)
    }
}
