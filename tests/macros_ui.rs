//! Each file of `ui/` has one mistake, and a snapshot of its one compile error.

#![cfg(all(feature = "macros", feature = "runtime", feature = "std"))]

/// rustc rewords its part of a message between releases. `TRYBUILD=overwrite` takes new snapshots.
const SNAPSHOT_VERSION: &str = "rustc 1.95.";

#[test]
fn each_mistake_gives_its_error() {
    let rustc = std::env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
    let version = std::process::Command::new(rustc).arg("--version").output().unwrap().stdout;
    if !version.starts_with(SNAPSHOT_VERSION.as_bytes()) {
        eprintln!("skipped: the snapshots are those of {SNAPSHOT_VERSION}x");
        return;
    }
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

#[test]
fn each_snapshot_holds_one_error_and_no_warning() {
    let paths = std::fs::read_dir("tests/ui").unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "rs")) {
        let snapshot = std::fs::read_to_string(path.with_extension("stderr")).unwrap();
        let count = |word| snapshot.lines().filter(|line| line.starts_with(word)).count();
        assert_eq!((count("error"), count("warning")), (1, 0), "{}", path.display());
    }
}
