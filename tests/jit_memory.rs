//! The JIT's pages, as the kernel reports them. The tests take turns, since they watch the
//! whole process.

#![cfg(all(
    feature = "jit",
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
#![allow(unsafe_code, reason = "the standard library has neither `mmap` nor `prctl`")]

use std::ffi::{c_int, c_ulong, c_void};
use std::sync::Mutex;
use std::{fs, io, ptr, slice, thread};

use expr::{Category, ErrorKind, Formula};

static TURN: Mutex<()> = Mutex::new(());

unsafe extern "C" {
    fn prctl(option: c_int, ...) -> c_int;
    fn mmap(
        at: *mut c_void,
        bytes: usize,
        access: c_int,
        flags: c_int,
        file: c_int,
        offset: i64,
    ) -> *mut c_void;
    fn mprotect(at: *mut c_void, bytes: usize, access: c_int) -> c_int;
}

/// Whether this processor runs generated vector loops.
fn has_fused_loops() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    #[cfg(target_arch = "aarch64")]
    true
}

/// Runs a batch of `2 * x + 1`, and tells whether a generated loop did it.
fn batch_is_fused(formula: &Formula) -> bool {
    let mut out = [0.0; 100];
    formula.eval_batch(&[&[3.0; 100]], &mut out).unwrap();
    assert_eq!(out, [7.0; 100]);
    formula.take_fused_flag()
}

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

#[test]
fn pages_are_protected_and_freed() {
    let _turn = TURN.lock();
    let plain = expr::compile("2 * x + 1", &["x"]).unwrap();
    let at_start = code_bytes();

    let first = plain.jit().unwrap();
    let (last, with_one) = (first.clone(), code_bytes());
    assert!(with_one > at_start);
    // The loop is made by the first batch, and only once.
    assert_eq!(batch_is_fused(&first), has_fused_loops());
    let with_loop = code_bytes();
    assert_eq!(with_loop > with_one, has_fused_loops());
    drop(first);
    assert_eq!(batch_is_fused(&last), has_fused_loops());
    assert_eq!((last.eval(&[3.0]), code_bytes()), (7.0, with_loop));
    drop(last);
    assert_eq!(code_bytes(), at_start);

    let many: Vec<Formula> = (0..100).map(|_| plain.jit().unwrap()).collect();
    assert_eq!(code_bytes() - at_start, many.len() * (with_one - at_start));
    drop(many);
    assert_eq!(code_bytes(), at_start);
}

#[test]
fn constant_columns_share_code_whatever_their_values() {
    let _turn = TURN.lock();
    let formula = expr::compile("k > 0 ? x * sqrt(k) + k : x", &["x", "k"]).unwrap().jit().unwrap();
    let (xs, mut out) = (vec![3.0; 32], vec![0.0; 32]);
    let mut bytes_after = |k: f64| {
        formula.eval_columns(&[(&xs).into(), k.into()], &mut out).unwrap();
        assert_eq!((out[31], formula.take_fused_flag()), (3.0 * k.sqrt() + k, has_fused_loops()));
        code_bytes()
    };
    let after_one = bytes_after(2.0);
    assert!((1..50).all(|k| bytes_after(k.into()) == after_one));
}

/// Has the kernel refuse this thread any `mprotect` that makes memory executable, as systemd's
/// `MemoryDenyWriteExecute` does.
fn refuse_executable_memory() -> io::Result<()> {
    /// An instruction of a seccomp filter: its code, two jumps and an operand.
    #[repr(C)]
    struct Rule(u16, u8, u8, u32);
    #[repr(C)]
    struct Filter(u16, *const Rule);
    const MPROTECT: u32 = if cfg!(target_arch = "x86_64") { 10 } else { 226 };
    const PR_SET_SECCOMP: c_int = 22;
    const PR_SET_NO_NEW_PRIVS: c_int = 38;
    let rules = [
        Rule(0x20, 0, 0, 0),           // Load the number of the system call.
        Rule(0x15, 0, 3, MPROTECT),    // Allow any other.
        Rule(0x20, 0, 0, 32),          // Load its third argument.
        Rule(0x45, 0, 1, 4),           // Allow it without `PROT_EXEC`.
        Rule(0x06, 0, 0, 0x0005_0001), // Fail with `EPERM`.
        Rule(0x06, 0, 0, 0x7FFF_0000), // Allow.
    ];
    let filter = Filter(rules.len() as u16, rules.as_ptr());
    let (unused, on, filter_mode): (c_ulong, c_ulong, c_ulong) = (0, 1, 2);
    // SAFETY: these options take these arguments, and only read the filter.
    let is_set = unsafe {
        prctl(PR_SET_NO_NEW_PRIVS, on, unused, unused, unused) == 0
            && prctl(PR_SET_SECCOMP, filter_mode, &raw const filter) == 0
    };
    if is_set { Ok(()) } else { Err(io::Error::last_os_error()) }
}

#[test]
fn formulas_still_work_where_executable_memory_is_refused() {
    let _turn = TURN.lock();
    let plain = expr::compile("2 * x + 1", &["x"]).unwrap();
    let native = plain.jit().unwrap();
    let refused = move || {
        refuse_executable_memory().expect("this test needs seccomp, which an emulator may lack");
        let error = plain.jit().unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::JitUnavailable { .. }), "{error}");
        assert_eq!(error.category(), Category::Usage);
        assert_eq!(plain.eval(&[3.0]), 7.0);
        assert!(!batch_is_fused(&native));
    };
    thread::spawn(refused).join().unwrap();
}

/// Zeroed memory between two pages that cannot be touched. It is never unmapped.
fn between_guards<T: From<f32>>() -> &'static mut [T] {
    /// A multiple of any page size.
    const SIZE: usize = 64 << 10;
    const PRIVATE_AND_ANONYMOUS: c_int = 0x22;
    const READ_AND_WRITE: c_int = 3;
    // SAFETY: the mapping is new, its middle is made accessible, and `T` is a float.
    unsafe {
        let middle = mmap(ptr::null_mut(), 3 * SIZE, 0, PRIVATE_AND_ANONYMOUS, -1, 0)
            .wrapping_byte_add(SIZE);
        assert_eq!(mprotect(middle, SIZE, READ_AND_WRITE), 0);
        slice::from_raw_parts_mut(middle.cast(), SIZE / size_of::<T>())
    }
}

fn stays_within_its_columns<T: Copy + From<f32> + Into<f64> + 'static>(
    run: impl Fn(&Formula, &[&[T]], &mut [T]) -> expr::Result<()>,
) {
    const NAMES: [&str; 14] =
        ["a", "b", "c", "d", "f", "g", "h", "i", "j", "k", "l", "m", "n", "o"];
    let (column, out) = (between_guards::<T>(), between_guards::<T>());
    column.iter_mut().zip(0_u16..).for_each(|(value, row)| *value = f32::from(row % 100).into());
    for text in ["a", "a * b + 1", "a > 3 ? sqrt(a * a) : min(a, b)", &NAMES.join("+")] {
        let native = expr::compile(text, &NAMES).unwrap().jit().unwrap();
        let (_, formula) = native.on_each_instruction_set().pop().unwrap();
        for length in (1..=40).chain(2045..2070) {
            for rows in [0..length, column.len() - length..column.len()] {
                run(&formula, &[&column[rows.clone()]; NAMES.len()], &mut out[rows.clone()])
                    .unwrap();
                assert_eq!(formula.take_fused_flag(), has_fused_loops());
                for row in rows {
                    assert_eq!(out[row].into(), formula.eval(&[column[row].into(); NAMES.len()]));
                }
            }
        }
    }
}

#[test]
fn a_loop_touches_nothing_before_or_after_its_columns() {
    let _turn = TURN.lock();
    stays_within_its_columns(Formula::eval_batch);
    stays_within_its_columns(Formula::eval_batch_f32);
}

#[test]
fn a_loop_of_several_results_stays_within_each() {
    let _turn = TURN.lock();
    let system: expr::System = "p = x * k; q = p + x; r = -q; s = k; t = q * q;".parse().unwrap();
    let native = system.compile(&["x", "k"], &["p", "q", "r", "s", "t"]).unwrap().jit().unwrap();
    let (_, formulas) = native.on_each_instruction_set().pop().unwrap();
    let (xs, mut outputs) = (between_guards::<f64>(), [(); 5].map(|()| between_guards::<f64>()));
    xs.fill(3.0);
    for length in 1..=40 {
        for rows in [0..length, xs.len() - length..xs.len()] {
            let mut out = outputs.each_mut().map(|column| &mut column[rows.clone()]);
            for column in &mut out {
                column.fill(0.0);
            }
            formulas.eval_columns(&[xs[rows][..].into(), 2.0.into()], &mut out).unwrap();
            assert_eq!(formulas.take_fused_flag(), has_fused_loops());
            for (column, wanted) in out.iter().zip([6.0, 9.0, -9.0, 2.0, 81.0]) {
                assert!(column.iter().all(|&value| value == wanted));
            }
        }
    }
}
