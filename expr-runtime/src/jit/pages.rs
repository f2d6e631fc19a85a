//! Executable memory.

#![allow(unsafe_code, reason = "it writes machine code into fresh pages")]

use core::fmt::Display;
use core::ptr;

use cranelift_jit::{BranchProtection, JITMemoryKind, JITMemoryProvider, SystemMemoryProvider};
use expr_core::{Error, ErrorKind};

/// Memory that is writable, then executable, and unmapped on drop. The code has no relocations, so
/// it needs only this much of `cranelift-jit`, and not a module with its symbol tables.
pub struct Pages(SystemMemoryProvider);

// SAFETY: a shared reference gives no access to the provider.
unsafe impl Sync for Pages {}

impl Pages {
    /// The pages, and where the bytes start.
    pub fn holding(bytes: &[u8]) -> Result<(Self, *const u8), Error> {
        let mut pages = Self(SystemMemoryProvider::new());
        // The first allocation starts a page, which satisfies any alignment.
        let start =
            pages.0.allocate(bytes.len(), 1, JITMemoryKind::Executable).map_err(unavailable)?;
        // SAFETY: `start` is a fresh, writable allocation of this length.
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), start, bytes.len()) };
        pages
            .0
            .finalize(BranchProtection::None)
            .map_err(|_| unavailable("the system refuses executable memory"))?;
        Ok((pages, start))
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: whoever runs the code holds the owner of these pages.
        unsafe { self.0.free_memory() };
    }
}

#[cold]
pub fn unavailable(reason: impl Display) -> Error {
    Error::new(ErrorKind::jit_unavailable(alloc::format!("{reason}")))
        .with_hint("the formula works without `jit`")
}
