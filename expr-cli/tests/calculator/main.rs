//! `expr-calc` with arguments, pipes and files.

mod data;
mod support;
mod system;
mod warnings;

use std::io::{BufRead, BufReader, Write};

use support::{as_saved, fails, finish, prints, run, save, start};

#[test]
fn evaluates_with_variables() {
    prints(&["sqrt(x^2+y^2)", "x=3", "y=4"], "", "5");
    prints(&["x=3", "y=2*x", "x + y"], "", "9");
    prints(&["upper(country)", "country='de'"], "", "DE");
    prints(&["`Engine RPM` * e", "`Engine RPM`=4", "e=2"], "", "8");
    fails(&["country", "country=DE"], 1, "text needs quotes");
    fails(&["x", "x=1", "x=2"], 2, "two values");
    fails(&["2", "+", "2"], 2, "in quotes");
}

#[test]
fn a_formula_may_start_with_a_minus_sign() {
    prints(&["-2^2"], "", "-4");
    prints(&["-x", "x=3"], "", "-3");
    prints(&["--x", "x=3"], "", "3");
    prints(&["-h", "h=3"], "", "-3");
    prints(&["--rate", "rate=3"], "", "3");
    prints(&["--", "--tree", "tree=3"], "", "3");
    prints(&["--dialect", "tinyexpr", "-2^2"], "", "4");
    prints(&["-2^2", "--dialect=tinyexpr"], "", "4");
    fails(&["--simplfy", "x"], 2, "--simplify");
    assert!(run(&["-h"], "").output.contains("Usage:"));
}

#[test]
fn a_formula_may_look_like_a_variable() {
    prints(&["x=y", "x=1", "y=1"], "", "true");
    prints(&["pi = 3"], "", "false");
    prints(&["let t=2;t^2"], "", "4");
    prints(&["--dialect", "evalexpr", "a=2; a*a"], "", "4");
    prints(&["x=3"], "x^2", "9");
    prints(&["-", "x=3"], "x^2", "9");
}

#[test]
fn every_option_has_a_flag() {
    prints(&["--power", "spreadsheet", "2^3^2"], "", "64");
    prints(&["--dialect", "tinyexpr", "--power", "math", "2^3^2"], "", "512");
    prints(&["--log", "base10", "log(100)"], "", "2");
    prints(&["--log", "natural", "log(e())"], "", "1");
    prints(&["--decimal-comma", "pow(x; 2) * 4", "x=1,5"], "", "9");
    prints(&["--semicolons", "pow(1.5; 2)"], "", "2.25");
    prints(&["--implicit-multiplication", "2x", "x=4"], "", "8");
    prints(&["--ignore-case", "RATE", "rate=4"], "", "4");
    prints(&["--late-functions", "true ? 1 : f(2)"], "", "1");
    prints(&["--dialect", "expr-eval", "--legacy", "2^3^2"], "", "64");
    prints(&["--dialect", "tinyexpr++", "--strict=false", "1/0"], "", "inf");
    prints(&["--bitwise", "6 & 3 | 8"], "", "10");
    prints(&["--dialect", "fasteval", "4k + log(2, 8)"], "", "4003");
    fails(&["--limit", "steps=5", "sum(range(0, n), k => k)", "n=9"], 1, "--limit steps=N");
    fails(&["--strict", "1/0"], 1, "^");
    fails(&["--dialect", "excel", "1"], 2, "tinyexpr++");
    fails(&["--limit", "nesting=2", "((((1))))"], 1, "--limit nesting=N");
}

#[test]
fn an_error_has_carets_and_no_colour_in_a_pipe() {
    let wanted = "error: unknown function `sqtr` at column 5\n\n  1 + sqtr(2)\n      ^^^^ did you mean `sqrt`?\n";
    assert_eq!(run(&["1 + sqtr(2)"], "").errors, wanted);
}

#[test]
fn rewrites_formulas() {
    prints(&["--simplify", "(a + 1) * x", "a=2"], "", "3.0 * x");
    prints(&["--derivative", "x", "x^2"], "", "2 * x");
    prints(&["--derivative", "x", "--derivative", "x", "x^3", "x=2"], "", "12");
    prints(&["--derivative", "x", "e * x", "e=5"], "", "5");
    prints(&["--dialect", "tinyexpr", "--to-standard"], "-x^2\nlog(x)", "(-x)^2\nlog10(x)");
    prints(&["--tree", "1 + 2 * x"], "", "+\n  1\n  *\n    2\n    x");
    fails(&["--derivative", "x^2", "x"], 2, "not a variable");
}

#[test]
fn loads_and_checks_formula_files() {
    save("good.expr", "// Gravity.\ng = 10;\nweight(m) = m * g;\n");
    save("more.expr", "pair(m) = 2 * weight(m);");
    save("bad.expr", "g = 10;\nweight(m) = mass * g;\n");
    prints(&["--define", "good.expr", "--define", "more.expr", "pair(3)"], "", "60");
    prints(&["--check", "more.expr", "--define", "good.expr"], "", "more.expr: ok");
    fails(&["--check"], 2, "required");

    let outcome = run(&["--check", "bad.expr", "missing.expr", "good.expr"], "");
    assert_eq!((&*outcome.output, outcome.status), ("good.expr: ok\n", 1));
    assert!(outcome.errors.contains("bad.expr:2:13: unknown variable `mass`"));
    assert!(outcome.errors.contains("missing.expr: "));
}

#[test]
fn variables_and_functions_last_in_every_dialect() {
    for dialect in ["standard", "tinyexpr", "tinyexpr++", "expr-eval", "evalexpr", "fasteval"] {
        let input = "# note\n// note\nx = 3\nx = x + 1\nf(a) = a\nf(a) = a * a\nf(x)\n";
        let outcome = run(&["--dialect", dialect], input);
        assert_eq!(
            (outcome.output.lines().last(), &*outcome.errors),
            (Some("16"), ""),
            "{dialect}"
        );
    }
    prints(&[], "let x = 0\nx == 3\nSIN(x) = 0\nx <= 3", "0\nfalse\ntrue\ntrue");
    prints(&["--ignore-case"], "ab = 1\nAB = 2\nab", "1\n2\n2");
}

#[test]
fn reads_every_encoding_and_line_ending() {
    for bytes in as_saved("π > 3\n\n  /* note */\nlen('ਊ😀')\n") {
        prints(&[], bytes, "true\n2");
    }
}

#[test]
fn a_bad_line_is_named_and_costs_no_other() {
    let long = "1+".repeat(1 << 20);
    let input = [b"1\r\n\r\nx = 2 * y\n'caf\xE9'\n", long.as_bytes(), b"1\n\x1b[2J\n2"].concat();
    let outcome = run(&[], input);
    assert_eq!((&*outcome.output, outcome.status), ("1\n2\n", 1));
    let headlines = outcome.headlines();
    let wanted = [
        "3: unknown variable `y` at column 9",
        "4: this is not text",
        "5: the line is longer",
        "6: ",
    ];
    assert_eq!(headlines.len(), wanted.len());
    for (headline, wanted) in headlines.iter().zip(wanted) {
        assert!(headline.starts_with(&format!("error: line {wanted}")), "{headline}");
    }
    assert!(!outcome.errors.contains('\x1b'));
}

#[test]
fn answers_a_line_before_the_next_arrives() {
    let mut child = start(&[]);
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (line, wanted) in [("7\n", "7"), ("2^5\n", "32")] {
        child.stdin.as_mut().unwrap().write_all(line.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), wanted);
    }
    assert_eq!(finish(child, b"").status, 0);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut child = start(&[]);
    drop(child.stdout.take());
    let outcome = finish(child, "1 + 1\n".repeat(100_000).as_bytes());
    assert_eq!((&*outcome.errors, outcome.status), ("", 0));
}

#[test]
fn a_closed_error_pipe_ends_it() {
    let mut child = start(&[]);
    drop(child.stderr.take());
    let outcome = finish(child, b"1 +\n2\n");
    assert_eq!((&*outcome.output, outcome.status), ("", 1));
}

#[test]
fn converting_names_the_options_that_the_text_does_not_show() {
    let outcome = run(&["--dialect", "tinyexpr++", "--to-standard", "Price / PRICE"], "");
    assert_eq!((&*outcome.output, outcome.status), ("Price / PRICE\n", 0));
    assert!(outcome.errors.contains("`standard, ignore_case, strict`"), "{}", outcome.errors);
}

#[test]
fn an_unfinished_let_is_a_mistake_in_the_formula() {
    fails(&["let a=1"], 1, "expected `;`");
}
