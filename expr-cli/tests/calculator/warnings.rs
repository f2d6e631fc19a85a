//! Warnings, on standard error.

use crate::support::{fails, prints, run, save};

#[test]
fn a_warning_changes_neither_the_answer_nor_the_status() {
    let outcome = run(&["7 // 2"], "");
    assert_eq!((&*outcome.output, outcome.status), ("7\n", 0));
    let wanted =
        "warning: `//` starts a comment, and does not divide at column 3\n\n  7 // 2\n    ^^";
    assert!(outcome.errors.starts_with(wanted), "{}", outcome.errors);
    fails(&["--deny-warnings", "7 // 2"], 1, "error: `//` starts a comment");
}

#[test]
fn a_warning_names_its_line_or_variable() {
    let outcome = run(&["x=3!!"], "1\n50+10%-5\n");
    let [variable, line] = outcome.headlines()[..] else { panic!("{}", outcome.errors) };
    assert!(variable.starts_with("warning: in the value of `x`: `!!`"), "{variable}");
    assert!(line.starts_with("warning: line 2: `%`"), "{line}");
}

#[test]
fn a_supplied_e_is_no_cause_for_a_warning() {
    prints(&["3 * E", "E=2"], "", "6");
    prints(&["--deny-warnings", "3 * `E`", "E=2"], "", "6");
    prints(&["--derivative", "e", "3 * e"], "", "3");
    prints(&["--data", "-", "3 * E"], "{\"E\": 2}", "6");

    let outcome = run(&["--data", "-", "floor(3 * E)"], "{\"E\": 2}\n{}\n{}");
    let [warning] = outcome.headlines()[..] else { panic!("{}", outcome.errors) };
    assert!(warning.starts_with("warning: line 2: this is Euler's number"), "{warning}");
    assert_eq!(outcome.output, "6\n8\n8\n");
}

#[test]
fn definitions_warn_once_where_they_are_loaded() {
    save("doubtful.expr", "g = 10;\ntip(x) = x + 10%-5;\n");
    let wanted = ["warning: doubtful.expr:2:16: `%` is the remainder, not a percent sign"];
    let checked = run(&["--check", "doubtful.expr"], "");
    assert_eq!((&*checked.output, checked.status), ("doubtful.expr: ok\n", 0));
    assert_eq!(checked.headlines(), wanted);
    fails(&["--check", "--deny-warnings", "doubtful.expr"], 1, "error: doubtful.expr:2:16");

    let loaded = run(&["--define", "doubtful.expr"], "tip(1)\nf(n) = n!!\nf(3)\n");
    let [file, line] = loaded.headlines()[..] else { panic!("{}", loaded.errors) };
    assert_eq!(file, wanted[0]);
    assert!(line.starts_with("warning: line 2: `!!`"), "{line}");
}
