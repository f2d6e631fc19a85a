//! `--data` and `--json`.

use std::io::{BufRead, BufReader, Write};

use crate::support::{as_saved, fails, finish, prints, run, save, start};

const ORDER: &str = r#"{
  "customer": {"email": "mia@example.de"},
  "coupon": null,
  "items": [
    {"qty": 3, "price": 8.5},
    {"qty": 1, "price": 79}
  ]
}"#;

/// The answers to `x`, and the headlines of the errors.
#[track_caller]
fn reads(data: impl AsRef<[u8]>, answers: &str, errors: &[&str]) {
    let outcome = run(&["--data", "-", "x"], data);
    let headlines = outcome.headlines();
    assert_eq!(
        (outcome.output.trim_end(), headlines.len()),
        (answers, errors.len()),
        "{headlines:?}"
    );
    for (headline, wanted) in headlines.iter().zip(errors) {
        assert!(headline.starts_with(&format!("error: {wanted}")), "{headline}");
    }
    assert_eq!(outcome.status, i32::from(!errors.is_empty()));
}

#[test]
fn a_rule_reads_a_document() {
    save("order.json", ORDER);
    let rule = "sum(items, i => i.qty * i.price) > 100 && (coupon ?? '') not in ['STAFF'] \
        && ends_with(customer.email, '.de')";
    prints(&["--data", "order.json", rule], "", "true");
    prints(&["--data", "order.json", rule, "coupon='STAFF'"], "", "false");
    prints(&["--data", "order.json"], "n = len(items)\nitems[n - 1].price\ncoupon", "2\n79\nnull");
    fails(&["--data", "order.json", "customer.emial"], 1, "did you mean");
    fails(&["--data", "order.json", "coupon + 1"], 1, "??");
    fails(&["--data", "absent.json", "1"], 1, "absent.json: cannot read the data");
    fails(&["--data", "-"], 2, "give the formula as an argument");
}

#[test]
fn every_layout_gives_an_answer_for_each_record() {
    reads("{\"x\": 1}\n\n  \n{\"x\": 2}", "1\n2", &[]);
    reads("[{\"x\": 1}, {\"x\": 2}]", "1\n2", &[]);
    reads("[\n{\"x\": 1},\n{\"x\": 2}\n]\n", "1\n2", &[]);
    reads("{\n  \"x\": \"}\\\"\"\n}\n{\n  \"x\": 2\n}\n", "}\"\n2", &[]);
}

#[test]
fn data_without_a_record_gives_a_warning() {
    let outcome = run(&["--data", "-", "x"], "\n");
    assert_eq!((outcome.headlines(), outcome.status), (vec!["warning: there is no record"], 0));
}

#[test]
fn what_only_other_notations_allow_is_named() {
    let data = "{\"é\": NaN}\n{\"x\": -Infinity}\n{\"x\": 1} // note\n{'x': 1}\n{\"x\": None}\n```";
    let errors = [
        "line 1, column 7: this is not JSON: it has no NaN",
        "line 2, column 8: this is not JSON: it has no NaN or infinity",
        "line 3, column 10: this is not JSON: it has no comments",
        "line 4, column 2: this is not JSON: its strings take plain double quotes",
        "line 5, column 7: this is not JSON: it spells these",
        "line 6, column 1: this is not JSON: remove the Markdown fence",
    ];
    reads(data, "", &errors);
}

#[test]
fn reads_every_encoding_and_line_ending() {
    for bytes in as_saved("\n{\"x\": \"ਊ😀\"}\n\n{\"x\": 2}\n") {
        reads(bytes, "ਊ😀\n2", &[]);
    }
    for bytes in as_saved(ORDER) {
        prints(&["--data", "-", "len(items)"], bytes, "2");
    }
}

#[test]
fn a_bad_record_is_named_and_costs_no_other() {
    let data =
        b"{\"x\": 1}\n\n{\"y\": 1}\n{\"x\": oops}\n7\n{\"x\": \"caf\xE9\"}\n{\"x\":\n{\"x\": 2}";
    let errors = [
        "line 3: unknown variable `x`",
        "line 4, column 7: this is not JSON",
        "line 5: expected a JSON object",
        "line 6: this is not text",
        "line 7, column 5: this is not JSON: it is cut short",
    ];
    reads(data, "1\n2", &errors);
    reads("{\"x\": 1\n{\"x\": 2}\n", "2", &["line 1, column 7: this is not JSON"]);
    reads("{\"x\":\n{\"x\": 2}\n{\"x\": 3}\n", "2\n3", &["line 1, column 5: this is not JSON"]);
    reads(
        b"oops\n\"caf\xE9\"\n{\"x\": 2}",
        "2",
        &["line 1, column 1: ", "line 2: this is not text"],
    );
    reads("[{\"x\": 1}, {}, {\"x\": 3}]", "1\n3", &["line 1, item 2: unknown variable"]);
}

#[test]
fn a_bad_document_is_one_error() {
    reads(
        "{\n  \"x\": 1,\n  \"é\": [1 2],\n  \"z\": 3\n}\n",
        "",
        &["line 3, column 11: this is not JSON"],
    );
    let table = "x,y\n1,2\n3,4\n";
    reads(table, "", &["line 1, column 1: this is not JSON"]);
    assert!(run(&["--data", "-", "x"], table).errors.contains("the rest of the data is not read"));
}

#[test]
fn data_past_a_limit_is_refused() {
    let deep = format!("{{\"x\": {}{}}}\n{{\"x\": 2}}", "[".repeat(100_000), "]".repeat(100_000));
    reads(deep, "2", &["line 1, column 133: the data nests deeper"]);

    let data = "{\"x\": 1}\n{\"x\": \"a long string\"}\n{\"x\": 3}";
    let outcome = run(&["--limit", "data_bytes=10", "--data", "-", "x"], data);
    assert_eq!((&*outcome.output, outcome.status), ("1\n3\n", 1));
    assert_eq!(outcome.headlines(), ["error: line 2: the line is longer than 10 bytes"]);
}

#[test]
fn answers_a_record_before_the_next_arrives() {
    let mut child = start(&["--data", "-", "2 * x"]);
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (line, wanted) in [("{\"x\": 1}\n", "2"), ("{\n\"x\": 4\n}\n", "8")] {
        child.stdin.as_mut().unwrap().write_all(line.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), wanted);
    }
    assert_eq!(finish(child, b"").status, 0);
}

#[cfg(target_os = "linux")]
#[test]
fn memory_does_not_grow_with_the_records() {
    let mut child = start(&["--data", "-", "len(x)"]);
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    let line = format!("{{\"x\": \"{}\"}}\n", "a".repeat(2000));
    let mut peak_kib_after = |records: usize| -> usize {
        for _ in 0..records {
            child.stdin.as_mut().unwrap().write_all(line.as_bytes()).unwrap();
            assert_eq!(answers.next().unwrap().unwrap(), "2000");
        }
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let peak = status.split_once("VmHWM:").unwrap().1.split_whitespace().next();
        peak.unwrap().parse().unwrap()
    };
    let (early, late) = (peak_kib_after(10), peak_kib_after(2000));
    assert!(late < early + 1000, "{early} KiB, then {late} KiB");
    assert_eq!(finish(child, b"").status, 0);
}

#[test]
fn a_record_can_be_put_into_a_formula() {
    prints(&["--data", "-", "--derivative", "x", "a * x"], "{\"a\": 2}\n{\"a\": 3}", "2\n3");
}

#[test]
fn prints_json() {
    let formula = r#"{b: [1, 2.0, 'a"\n'], 'k"': {}, n: null, t: 1 < 2}"#;
    prints(&["--json", formula], "", r#"{"b":[1.0,2.0,"a\"\n"],"k\"":{},"n":null,"t":true}"#);
    prints(
        &["--json", "--data", "-", "x"],
        r#"{"x": ["[", {"a:": [1]}, []]}"#,
        r#"["[",{"a:":[1]},[]]"#,
    );
    prints(&["--json", "--derivative", "x", "x^2"], "", r#""2 * x""#);
    prints(&["--json", "json + 1", "json=1"], "", "2.0");

    let outcome = run(&["--json", "[1 / 0]"], "");
    assert_eq!(outcome.output, "[null]\n");
    assert_eq!(outcome.headlines(), ["warning: JSON has no inf, so it is written as null"]);
}
