//! Each file of `ui/` has one mistake, and a snapshot of its one compile error.

#![cfg(all(feature = "macros", feature = "runtime", feature = "std"))]

/// rustc rewords its part of a message between releases. `TRYBUILD=overwrite` takes new snapshots.
const SNAPSHOT_VERSION: &str = "rustc 1.95.";

/// `include_formulas!` looks beside the manifest, which is one that trybuild generates.
fn copy_formula_files() {
    let target = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
    let folder = target.join("tests/trybuild/expr-kit/formulas");
    std::fs::create_dir_all(&folder).unwrap();
    for file in std::fs::read_dir("tests/ui/formulas").unwrap().map(Result::unwrap) {
        std::fs::copy(file.path(), folder.join(file.file_name())).unwrap();
    }
}

#[test]
fn each_mistake_gives_its_error() {
    let rustc = std::env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
    let version = std::process::Command::new(rustc).arg("--version").output().unwrap().stdout;
    if !version.starts_with(SNAPSHOT_VERSION.as_bytes()) {
        eprintln!("skipped: the snapshots are those of {SNAPSHOT_VERSION}x");
        return;
    }
    copy_formula_files();
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/ui/*.rs");
    if cfg!(feature = "regex") {
        cases.compile_fail("tests/ui/regex/*.rs");
    }
}

#[test]
fn each_snapshot_holds_one_error_in_the_users_terms() {
    let paths = std::fs::read_dir("tests/ui").unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "rs")) {
        let snapshot = std::fs::read_to_string(path.with_extension("stderr")).unwrap();
        let count = |word| snapshot.lines().filter(|line| line.starts_with(word)).count();
        assert_eq!((count("error"), count("warning")), (1, 0), "{}", path.display());
        assert!(!snapshot.contains("__private"), "{}", path.display());
    }
}
