//! What a program without `std` must bring along, on a desktop or as Thumb code under qemu-user.

#[cfg(not(target_os = "none"))]
#[link(name = "c")]
unsafe extern "C" {
    safe fn exit(status: i32) -> !;
}

#[cfg(target_os = "none")]
fn exit(status: i32) -> ! {
    // SAFETY: under qemu-user this is Linux's `exit`, which does not return.
    unsafe { core::arch::asm!("movs r7, #1", "svc #0", in("r0") status, options(noreturn)) }
}

#[cfg(target_os = "none")]
#[unsafe(no_mangle)]
extern "C" fn _start() -> ! {
    exit(crate::main())
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    exit(101)
}
