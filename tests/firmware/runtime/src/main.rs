//! The runtime with an allocator and no `std`.

#![no_std]
#![no_main]

#[path = "../../bare.rs"]
mod bare;

use core::alloc::{GlobalAlloc, Layout};
use core::cell::{Cell, UnsafeCell};

use expr::{Category, Context, Error, Parser, Value};

const HEAP_BYTES: usize = 192 << 10;

/// Hands out its bytes in order, and takes none back.
struct Heap {
    bytes: UnsafeCell<[u8; HEAP_BYTES]>,
    used: Cell<usize>,
}

// SAFETY: the program has one thread and no interrupts.
unsafe impl Sync for Heap {}

// SAFETY: each block is aligned, lies within `bytes`, and starts after the one before it.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let base = self.bytes.get().cast::<u8>();
        let start = (base.addr() + self.used.get()).next_multiple_of(layout.align()) - base.addr();
        if start + layout.size() > HEAP_BYTES {
            return core::ptr::null_mut();
        }
        self.used.set(start + layout.size());
        base.wrapping_add(start)
    }

    unsafe fn dealloc(&self, _: *mut u8, _: Layout) {}
}

#[global_allocator]
static HEAP: Heap = Heap { bytes: UnsafeCell::new([0; HEAP_BYTES]), used: Cell::new(0) };

// The desktop's prebuilt `alloc` refers to these two, though a panic aborts before either runs.
#[cfg(not(target_os = "none"))]
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}

#[cfg(not(target_os = "none"))]
#[unsafe(no_mangle)]
extern "C" fn _Unwind_Resume() -> ! {
    unreachable!()
}

fn run() -> Result<(), Error> {
    let parser =
        Parser::default().function("twice", |x: f64| 2.0 * x)?.define("one(x) = cos(x - x)")?;
    assert_eq!(
        parser.parse("twice(sqrt(x^2 + y^2)) + one(x)")?.compile(&["x", "y"])?.eval(&[3.0, 4.0]),
        11.0
    );

    let mut slopes = [0.0; 100];
    parser
        .parse("x^3")?
        .derivative("x")?
        .compile(&["x"])?
        .eval_batch(&[&[2.0; 100]], &mut slopes)?;
    assert_eq!(slopes, [12.0; 100]);

    assert_eq!(parser.parse("upper(s)")?.eval(&Context::from([("s", "a")]))?, Value::from("A"));
    assert_eq!(parser.parse("sqtr(4)").unwrap_err().category(), Category::Name);
    Ok(())
}

#[unsafe(no_mangle)]
extern "C" fn main() -> i32 {
    i32::from(run().is_err())
}
