//! The JIT's pages, as the kernel reports them. It is one test, since it watches the whole process.

#![cfg(all(feature = "jit", target_os = "linux"))]

use std::ffi::{c_int, c_ulong};
use std::fs;

use expr::{Category, ErrorKind, Formula};

/// The bytes of executable memory that no file backs. Fails if any memory is also writable.
fn code_bytes() -> usize {
    let maps = fs::read_to_string("/proc/self/maps").unwrap();
    let size = |line: &str| {
        let fields: Vec<_> = line.split_whitespace().collect();
        let [range, permissions, _offset, _device, _inode, name @ ..] = &fields[..] else {
            panic!("cannot read `{line}`");
        };
        assert!(!permissions.contains("wx"), "writable and executable: {line}");
        let (start, end) = range.split_once('-').unwrap();
        let [start, end] = [start, end].map(|hex| usize::from_str_radix(hex, 16).unwrap());
        if permissions.contains('x') && name.is_empty() { end - start } else { 0 }
    };
    maps.lines().map(size).sum()
}

/// Has the kernel refuse this process any new executable memory, as systemd's
/// `MemoryDenyWriteExecute` does. Gives false before Linux 6.3.
#[allow(unsafe_code, reason = "the standard library has no `prctl`")]
fn refuse_executable_memory() -> bool {
    const PR_SET_MDWE: c_int = 65;
    const REFUSE_EXEC_GAIN: c_ulong = 1;
    const UNUSED: c_ulong = 0;
    unsafe extern "C" {
        fn prctl(option: c_int, ...) -> c_int;
    }
    // SAFETY: this option takes four integers and touches no memory.
    unsafe { prctl(PR_SET_MDWE, REFUSE_EXEC_GAIN, UNUSED, UNUSED, UNUSED) == 0 }
}

#[test]
fn pages_are_protected_and_freed_and_may_be_refused() {
    let plain = expr::compile("2 * x + 1", &["x"]).unwrap();
    let at_start = code_bytes();

    let first = plain.jit().unwrap();
    let (last, with_one) = (first.clone(), code_bytes());
    assert!(with_one > at_start);
    drop(first);
    assert_eq!((last.eval(&[3.0]), code_bytes()), (7.0, with_one));
    drop(last);
    assert_eq!(code_bytes(), at_start);

    let many: Vec<Formula> = (0..100).map(|_| plain.jit().unwrap()).collect();
    assert_eq!(code_bytes() - at_start, many.len() * (with_one - at_start));
    drop(many);
    assert_eq!(code_bytes(), at_start);

    if !refuse_executable_memory() {
        println!("this kernel cannot refuse executable memory, so that part is skipped");
        return;
    }
    let error = plain.jit().unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::JitUnavailable { .. }), "{error}");
    assert_eq!(error.category(), Category::Usage);
    assert_eq!(plain.eval(&[3.0]), 7.0);
}
