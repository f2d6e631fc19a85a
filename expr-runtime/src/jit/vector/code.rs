//! Loops in executable memory, and the way into them.

#![allow(unsafe_code, reason = "it runs generated code")]

use alloc::vec::Vec;
use core::mem;

use super::assembler::VECTOR_BYTES;
use super::avx2::Avx2;
use super::generate::generate;
use super::graph::{Constant, Graph, Precision};
use super::neon::Neon;
use crate::jit::pages::Pages;

/// Takes the streams, the constants, room for spills, and the number of rows.
///
/// On Windows too it has the System V convention, so that the compiler saves `rdi`, `rsi` and `xmm6`
/// to `xmm15` around the call, as the Windows convention asks.
#[cfg(target_arch = "x86_64")]
type Function = unsafe extern "sysv64" fn(*const *mut u8, *const Vector, *mut Vector, usize);
#[cfg(not(target_arch = "x86_64"))]
type Function = unsafe extern "C" fn(*const *mut u8, *const Vector, *mut Vector, usize);

#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
struct Vector([f64; 4]);

const _: () = assert!(size_of::<Vector>() == VECTOR_BYTES as usize);

/// Whether there is an assembler for this processor.
fn is_supported() -> bool {
    #[cfg(target_arch = "x86_64")]
    return std::is_x86_feature_detected!("avx2");
    #[cfg(not(target_arch = "x86_64"))]
    cfg!(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon"))
}

struct Loop {
    /// Where the function starts in the pages.
    offset: usize,
    streams: Vec<Precision>,
    constants: Vec<Vector>,
    /// The places among the constants that take a parameter, each with the parameter's index.
    parameters: Vec<(usize, u32)>,
    /// How many vectors it spills.
    spills: usize,
}

impl Loop {
    /// Appends its function to `code`.
    fn new(graph: Graph, code: &mut Vec<u8>) -> Self {
        let ((body, table), offset) = (graph.finish(), code.len());
        let spills = if cfg!(target_arch = "aarch64") {
            generate::<Neon<'_>>(&body, code)
        } else {
            generate::<Avx2<'_>>(&body, code)
        };
        let (mut constants, mut parameters) = (Vec::new(), Vec::new());
        for (place, constant) in table.into_iter().enumerate() {
            constants.push(match constant {
                Constant::Bits(bits) => Vector([f64::from_bits(bits); 4]),
                Constant::Parameter(index) => {
                    parameters.push((place, index));
                    Vector([0.0; 4])
                }
            });
        }
        Self { offset, streams: body.streams, constants, parameters, spills: spills as usize }
    }
}

/// The memory that loops work in. It grows as needed.
#[derive(Default)]
pub struct Scratch {
    constants: Vec<Vector>,
    spills: Vec<Vector>,
}

/// The loops for some graphs, in their order.
pub struct Loops {
    loops: Vec<(Function, Loop)>,
    _pages: Pages,
}

impl Loops {
    /// `None` if this processor has no assembler, or the system refuses executable memory.
    pub fn new(graphs: Vec<Graph>) -> Option<Self> {
        if !is_supported() {
            return None;
        }
        let mut code = Vec::new();
        let loops: Vec<_> = graphs.into_iter().map(|graph| Loop::new(graph, &mut code)).collect();
        let (pages, start) = Pages::holding(&code).ok()?;
        // SAFETY: the assembler has put a function of this type at each offset.
        let function = |offset| unsafe { mem::transmute::<*const u8, Function>(start.add(offset)) };
        let loops = loops.into_iter().map(|each| (function(each.offset), each)).collect();
        Some(Self { loops, _pages: pages })
    }

    pub fn streams(&self, index: usize) -> &[Precision] {
        &self.loops[index].1.streams
    }

    /// # Safety
    ///
    /// There must be a pointer for each stream of the graph, in order, to `rows` numbers of the
    /// stream's precision. Nothing else may be using those that the loop writes.
    #[inline]
    pub unsafe fn run(
        &self,
        index: usize,
        streams: &[*mut u8],
        parameters: &[f64],
        scratch: &mut Scratch,
        rows: usize,
    ) {
        let (function, this) = &self.loops[index];
        let mut constants = &this.constants;
        if !this.parameters.is_empty() {
            scratch.constants.clone_from(constants);
            for &(place, parameter) in &this.parameters {
                scratch.constants[place] = Vector([parameters[parameter as usize]; 4]);
            }
            constants = &scratch.constants;
        }
        scratch.spills.reserve(this.spills);
        // SAFETY: the processor has the instructions, and `self` keeps them mapped. The constants
        // are those of its graph, a spill is written before it is read, and the caller vouches for
        // the streams.
        unsafe { function(streams.as_ptr(), constants.as_ptr(), scratch.spills.as_mut_ptr(), rows) }
    }
}
