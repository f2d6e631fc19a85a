//! Every flag of release 0.1. This file is never edited: a change that fails here would break a
//! user's script.

use std::io::Write;
use std::process::{Command, Stdio};

/// Standard output and the exit status. Standard error is for people, and may change.
fn run(arguments: &[&str], input: &str) -> (String, i32) {
    let mut child = Command::new(env!("CARGO_BIN_EXE_expr-calc"))
        .args(arguments)
        .current_dir(env!("CARGO_TARGET_TMPDIR"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let result = child.wait_with_output().unwrap();
    (String::from_utf8(result.stdout).unwrap().trim_end().into(), result.status.code().unwrap())
}

#[track_caller]
fn prints(arguments: &[&str], wanted: &str) {
    assert_eq!(run(arguments, ""), (wanted.into(), 0), "{arguments:?}");
}

#[track_caller]
fn fails(arguments: &[&str], status: i32) {
    assert_eq!(run(arguments, ""), (String::new(), status), "{arguments:?}");
}

fn save(name: &str, text: &str) {
    std::fs::write(format!("{}/{name}", env!("CARGO_TARGET_TMPDIR")), text).unwrap();
}

#[test]
fn operands() {
    prints(&["sqrt(x^2+y^2)", "x=3", "y=x+1"], "5");
    prints(&["s='de'", "[upper(s), 1 > 2]"], r#"["DE", false]"#);
    prints(&["--x", "x=3"], "3");
    prints(&["--", "--tree", "tree=3"], "3");
    fails(&["1 +"], 1);
    fails(&["x", "x=1", "x=2"], 2);
    for flag in ["--help", "-h", "--version", "-V"] {
        let (output, status) = run(&[flag], "");
        assert!(output.contains("expr-calc") && status == 0, "{flag}");
    }
}

#[test]
fn a_formula_that_spells_a_later_flag() {
    for name in ["data", "json", "bitwise", "system"] {
        prints(&[&format!("--{name}"), &format!("{name}=3")], "3");
    }
}

#[test]
fn the_language() {
    prints(&["--dialect", "standard", "-2^2"], "-4");
    prints(&["--dialect=tinyexpr", "-2^2"], "4");
    prints(&["--dialect", "tinyexpr++", "--strict=false", "1/0"], "inf");
    prints(&["--dialect", "expr-eval", "--legacy", "2^3^2"], "64");
    prints(&["--dialect", "evalexpr", "7/2"], "3");
    prints(&["--dialect", "tinyexpr, power = math", "-2^2"], "-4");
    prints(&["--power", "spreadsheet", "2^3^2"], "64");
    prints(&["--power", "math", "2^3^2"], "512");
    prints(&["--log", "base10", "log(100)"], "2");
    prints(&["--log", "natural", "log(1)"], "0");
    prints(&["--decimal-comma", "pow(1,5; 2)"], "2.25");
    prints(&["--semicolons=true", "pow(1.5; 2)"], "2.25");
    prints(&["--implicit-multiplication", "2count(step)", "count=3", "step=4"], "24");
    prints(&["--ignore-case", "RATE", "rate=4"], "4");
    prints(&["--late-functions", "true ? 1 : lerp(2)"], "1");
    fails(&["--strict", "1/0"], 1);
}

#[test]
fn limits() {
    for name in ["source_bytes", "nesting", "nodes", "built_bytes", "scanned-bytes"] {
        prints(&["--limit", &format!("{name}=1000"), "((((1))))"], "1");
    }
    fails(&["--limit", "nesting=2", "((((1))))"], 1);
}

#[test]
fn rewriting() {
    prints(&["--derivative", "x", "--derivative", "x", "x^3", "x=2"], "12");
    prints(&["--simplify", "a > 1 ? x : y", "a=2"], "x");
    prints(&["--dialect", "tinyexpr", "--to-standard", "-x^2"], "(-x)^2");
    prints(&["--tree", "1 + x"], "+\n  1\n  x");
}

#[test]
fn files() {
    save("release-good.expr", "tau = 4; null = 1; range(a, b) = b - a; lerp(x) = x * tau;");
    save("release-more.expr", "count(x) = range(null, lerp(x));");
    save("release-bad.expr", "weight(m) = mass * 10;");
    prints(&["--define", "release-good.expr", "--define", "release-more.expr", "count(2)"], "7");
    prints(&["--check", "release-good.expr"], "release-good.expr: ok");
    fails(&["--check", "release-bad.expr"], 1);
    fails(&["--check", "release-missing.expr"], 1);
}

#[test]
fn lines_of_standard_input() {
    let lines = "# own names\ntau = 4\nnull = 1\ncount = 3\nlerp(a, b) = a * b\nstep(x) = x + 1\n\
                 range(a, b) = b - a\nmedian(x) = -x\nlerp(tau, count) + step(null)\n\
                 range(1, median(x))\nnull";
    assert_eq!(run(&["x=5"], lines), ("4\n1\n3\n14\n-6\n1".into(), 0));
    assert_eq!(run(&["-"], "1 +\n2"), ("2".into(), 1));
}
