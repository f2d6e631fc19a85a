//! The scalar engine: an accumulator machine of threaded code.
//!
//! `schedule` turns the IR into `moves` on one accumulator and a frame of slots, `assemble` packs
//! two moves into each step, and each step's function in `handlers` ends by calling the next. An
//! indirect jump costs more than the arithmetic does, so the design is about making few of them.
//! What is rare goes through `call`. `machine` and `fast_path` start a run, in a `frame`.
//!
//! Those three and `handlers` use `unsafe`, to read steps, inputs and slots without bounds
//! checks and to leave the frame uninitialised. On the mixed and arithmetic lists of the manual,
//! the same handlers take 1.14 and 1.19 times as long with bounds checks and eight zeroed slots,
//! and about 2.6 times as long with the whole frame zeroed.

mod assemble;
mod call;
mod fast_path;
mod frame;
mod handlers;
mod machine;
mod moves;
mod schedule;
mod verify;

pub(crate) use fast_path::FastPath;
pub(crate) use machine::Machine;
pub(crate) use schedule::compile;
