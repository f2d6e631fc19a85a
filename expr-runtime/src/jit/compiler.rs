//! Cranelift, set up once for this processor.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use std::sync::{LazyLock, Mutex};

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable, Flags};
use expr_core::Error;
use expr_core::ir::{Operand, Program};

use super::frameless::remove_frame;
use super::pages::unavailable;
use super::translate::{Tables, translate};

/// Register allocation takes more than linear time. The rustdoc of `jit` and the manual state this.
const MOST_OPERANDS: usize = 20_000;
/// So that the code runs on a small thread. It is stated in the same places.
const LARGEST_FRAME: u32 = 64 << 10;
/// A context keeps the buffers of the largest function that it has compiled.
const MOST_OPERANDS_TO_KEEP_CONTEXT: usize = 1000;

const SETTINGS: [(&str, &str); 6] = [
    // The IR is optimised already, and by rules that keep every bit.
    ("opt_level", "none"),
    ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
    // Nothing unwinds through the code.
    ("unwind_info", "false"),
    // A large frame must not step over the guard page, and there is no linker to find a routine.
    ("enable_probestack", "true"),
    ("probestack_strategy", "inline"),
    ("is_pic", "false"),
];

static HOST: LazyLock<Result<OwnedTargetIsa, String>> = LazyLock::new(|| {
    let mut flags = settings::builder();
    for (name, value) in SETTINGS {
        flags.set(name, value).map_err(|error| error.to_string())?;
    }
    cranelift_native::builder()?.finish(Flags::new(flags)).map_err(|error| error.to_string())
});

/// Saves the next compilation its allocations. A thread that finds none makes its own.
static SPARE_CONTEXT: Mutex<Option<Box<Context>>> = Mutex::new(None);

/// A function that runs at any address that is aligned to a page.
pub struct MachineCode {
    pub bytes: Vec<u8>,
    /// The offset of its first instruction.
    pub entry: usize,
    pub tables: Tables,
}

/// `None` if the program is too large.
pub fn compile(program: &Program, results: &[Operand]) -> Result<Option<MachineCode>, Error> {
    let isa = HOST.as_deref().map_err(unavailable)?;
    let sizes = program.instructions.iter().map(|instruction| program.operands(instruction).len());
    let size = sizes.sum::<usize>() + results.len().saturating_sub(1);
    if size > MOST_OPERANDS {
        return Ok(None);
    }

    let spare = SPARE_CONTEXT.try_lock().ok().and_then(|mut spare| spare.take());
    let mut context = spare.unwrap_or_else(|| Box::new(Context::new()));
    let tables = translate(program, results, isa, &mut context.func);
    let code = context
        .compile(isa, &mut ControlPlane::default())
        .map_err(|error| unavailable(format!("Cranelift failed: {}", error.inner)))?;
    if !code.buffer.relocs().is_empty() {
        return Err(unavailable("this processor needs routines that are not linked"));
    }
    let frame = code.buffer.frame_layout().map_or(u32::MAX, |frame| frame.frame_to_fp_offset);
    let mut bytes = code.code_buffer().to_vec();
    // A function without calls also has just one return, since only a failed call adds another.
    let is_leaf = frame == 0 && context.func.dfg.signatures.is_empty();
    let entry = if is_leaf { remove_frame(&mut bytes) } else { 0 };
    let compiled = (frame <= LARGEST_FRAME).then_some(MachineCode { bytes, entry, tables });

    if size <= MOST_OPERANDS_TO_KEEP_CONTEXT
        && let Ok(mut spare) = SPARE_CONTEXT.try_lock()
    {
        context.clear();
        *spare = Some(context);
    }
    Ok(compiled)
}
