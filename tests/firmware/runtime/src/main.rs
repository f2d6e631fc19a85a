//! The runtime with an allocator and no `std`.

#![no_std]
#![no_main]

#[path = "../../bare.rs"]
mod bare;

use core::alloc::{GlobalAlloc, Layout};

use expr::{Category, Context, Error, Parser, Value};

unsafe extern "C" {
    fn aligned_alloc(alignment: usize, size: usize) -> *mut u8;
    fn free(pointer: *mut u8);
}

struct Heap;

// SAFETY: both calls go straight to the C library, with a size that is a multiple of the alignment.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { aligned_alloc(layout.align(), layout.pad_to_align().size()) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, _: Layout) {
        unsafe { free(pointer) }
    }
}

#[global_allocator]
static HEAP: Heap = Heap;

// The desktop's prebuilt `alloc` refers to these two, though a panic aborts before either runs.
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}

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
