//! Runs a generated loop on a block.

#![allow(unsafe_code, reason = "generated code reads and writes the block through pointers")]

use alloc::vec::Vec;
use core::sync::atomic::{AtomicBool, Ordering};

use super::column::{Block, Column, Outputs};
use super::pass::Term;
use super::plan::Buffer;
use crate::jit::vector::{CodeCache, Loops, Precision, Vector};

/// What the clones of a formula share, once it may generate loops.
#[derive(Default)]
pub struct Fusion {
    pub code: CodeCache,
    /// Whether a loop has run, for tests.
    flag: AtomicBool,
}

impl Fusion {
    pub fn set_flag(&self) {
        // Threads that only read the flag do not take its cache line from each other.
        if !self.flag.load(Ordering::Relaxed) {
            self.flag.store(true, Ordering::Relaxed);
        }
    }

    pub fn take_flag(&self) -> bool {
        self.flag.swap(false, Ordering::Relaxed)
    }
}

/// The memory that loops need, which one block leaves for the next.
#[derive(Default)]
pub struct LoopRunner {
    streams: Vec<*mut u8>,
    spills: Vec<Vector>,
}

impl LoopRunner {
    /// `buffers` are the loop's streams, and `scratch` has a slot at each multiple of `stride`.
    pub fn run(
        &mut self,
        (loops, index): (&Loops, usize),
        buffers: &[Term<Buffer>],
        block: &Block<'_>,
        (scratch, stride): (&mut [f64], usize),
        outputs: &mut Outputs<'_, '_>,
    ) {
        let (precisions, rows) = (loops.streams(index), block.rows.len());
        assert_eq!(buffers.len(), precisions.len());
        let (scratch_length, scratch) = (scratch.len(), scratch.as_mut_ptr());
        let wide = |start: *const f64| (start.cast_mut().cast::<u8>(), Precision::F64);
        let narrow = |start: *const f32| (start.cast_mut().cast::<u8>(), Precision::F32);

        self.streams.clear();
        self.streams.extend(buffers.iter().zip(precisions).map(|(buffer, &expected)| {
            let (start, precision) = match (buffer.values, &mut *outputs) {
                (Buffer::Slot(slot), _) => {
                    let start = slot as usize * stride;
                    assert!(start + rows <= scratch_length);
                    wide(scratch.wrapping_add(start))
                }
                (Buffer::Output(at), Outputs::F64(all)) => {
                    wide(all[at as usize][block.rows.clone()].as_mut_ptr())
                }
                (Buffer::Output(at), Outputs::F32(all)) => {
                    narrow(all[at as usize][block.rows.clone()].as_mut_ptr())
                }
                (Buffer::Column(at), _) => match block.column(at) {
                    Column::Rows(values) => wide(values.as_ptr()),
                    Column::RowsF32(values) => narrow(values.as_ptr()),
                    Column::Constant(_) => unreachable!("a constant is part of the plan"),
                },
                (Buffer::Ones, _) => unreachable!("a constant is part of the loop"),
            };
            assert_eq!(precision, expected);
            start
        }));
        // SAFETY: each pointer was checked above to lead to `rows` numbers of its stream's
        // precision. A plan writes only slots and outputs, and those are borrowed mutably here.
        unsafe { loops.run(index, &self.streams, &mut self.spills, rows) };
    }
}
