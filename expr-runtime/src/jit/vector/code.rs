//! Loops in executable memory, and the way into them.

#![allow(unsafe_code, reason = "it runs generated code")]

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::mem;
use std::sync::{Mutex, PoisonError};

use super::assembler::VECTOR_BYTES;
use super::avx2::Avx2;
use super::generate::generate;
use super::graph::{Body, Graph, Precision};
use super::neon::Neon;
use crate::jit::pages::Pages;

/// Constant columns can change what a formula computes, so it may need several sets of loops.
const MOST_CACHED: usize = 8;

/// Takes the streams, the constants, room for spills, and the number of rows.
#[cfg(target_arch = "x86_64")]
type Function = unsafe extern "sysv64" fn(*const *mut u8, *const Vector, *mut Vector, usize);
#[cfg(not(target_arch = "x86_64"))]
type Function = unsafe extern "C" fn(*const *mut u8, *const Vector, *mut Vector, usize);

#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
pub struct Vector([f64; 4]);

const _: () = assert!(size_of::<Vector>() == VECTOR_BYTES as usize);

/// Whether there is an assembler for this processor.
fn is_supported() -> bool {
    #[cfg(target_arch = "x86_64")]
    return std::is_x86_feature_detected!("avx2");
    #[cfg(not(target_arch = "x86_64"))]
    cfg!(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))
}

struct Code {
    bodies: Vec<Body>,
    /// For each body, its function and how many vectors that spills.
    functions: Vec<(Function, usize)>,
    _pages: Pages,
}

impl Code {
    fn new(bodies: Vec<Body>) -> Option<Self> {
        let mut bytes = Vec::new();
        let mut assemble = |body| {
            let offset = bytes.len();
            let spills = if cfg!(target_arch = "aarch64") {
                generate::<Neon<'_>>(body, &mut bytes)
            } else {
                generate::<Avx2<'_>>(body, &mut bytes)
            };
            (offset, spills as usize)
        };
        let assembled: Vec<_> = bodies.iter().map(&mut assemble).collect();
        let (pages, start) = Pages::holding(&bytes).ok()?;
        // SAFETY: the assembler has put a function of this type at each offset.
        let function = |offset| unsafe { mem::transmute::<*const u8, Function>(start.add(offset)) };
        let functions = assembled.into_iter().map(|(at, spills)| (function(at), spills)).collect();
        Some(Self { bodies, functions, _pages: pages })
    }
}

/// The code that a formula has needed, the most recent last.
#[derive(Default)]
pub struct CodeCache(Mutex<Vec<Arc<Code>>>);

impl CodeCache {
    /// `None` if this processor has no assembler, or the system refuses executable memory.
    pub fn loops(&self, graphs: Vec<Graph>) -> Option<Loops> {
        if !is_supported() {
            return None;
        }
        let broadcast = |constants: Vec<f64>| constants.iter().map(|&x| Vector([x; 4])).collect();
        let finished = graphs.into_iter().map(Graph::finish);
        let (bodies, constants): (Vec<_>, _) =
            finished.map(|(body, constants)| (body, broadcast(constants))).unzip();

        let mut cached = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let code = match cached.iter().position(|code| code.bodies == bodies) {
            Some(position) => cached.remove(position),
            None => Arc::new(Code::new(bodies)?),
        };
        if cached.len() == MOST_CACHED {
            cached.remove(0);
        }
        cached.push(code.clone());
        Some(Loops { code, constants })
    }
}

/// The loops for some graphs, in their order.
pub struct Loops {
    code: Arc<Code>,
    constants: Vec<Vec<Vector>>,
}

impl Loops {
    pub fn streams(&self, index: usize) -> &[Precision] {
        &self.code.bodies[index].streams
    }

    /// `spills` is scratch memory, which grows as needed.
    ///
    /// # Safety
    ///
    /// There must be a pointer for each stream of the graph, in order, to `rows` numbers of the
    /// stream's precision. Nothing else may be using those that the loop writes.
    #[inline]
    pub unsafe fn run(
        &self,
        index: usize,
        streams: &[*mut u8],
        spills: &mut Vec<Vector>,
        rows: usize,
    ) {
        let (function, spill_count) = self.code.functions[index];
        spills.reserve(spill_count);
        let constants = self.constants[index].as_ptr();
        // SAFETY: the processor has the instructions, and `self` keeps them mapped. The constants
        // are those of an equal body, a spill is written before it is read, and the caller vouches
        // for the streams.
        unsafe { function(streams.as_ptr(), constants, spills.as_mut_ptr(), rows) }
    }
}
