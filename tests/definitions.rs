//! Formula files at run time.

use std::error::Error as _;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use expr::{Category, Dialect, Error, ErrorKind, Parser, Value, WarningKind};

const PHYSICS: &str = "// Standard gravity in m/s².\ng = 9.80665;\n\n/* Energy. */\nkinetic(m, v) = m * v^2 / 2;\n\
    total(m, v, h) = let potential = m * g * h;\n    kinetic(m, v) + potential;\nunit() = 'a\nb';\n";

fn eval(file: &str, formula: &str) -> Result<Value, Error> {
    Parser::default()
        .define(file)?
        .parse(formula)?
        .eval(&[("n", Value::Int(7)), ("s", "abc".into())])
}

fn refusal(file: &str) -> Error {
    Parser::default().define(file).unwrap_err()
}

#[test]
fn definitions_use_those_above_them() {
    let expression = Parser::default().define(PHYSICS).unwrap().parse("total(m, 3, 1)").unwrap();
    assert_eq!(expression.compile(&["m"]).unwrap().eval(&[2.0]), 9.0 + 2.0 * 9.80665);
    assert_eq!(expression.variables().collect::<Vec<_>>(), ["m"]);
    assert_eq!(expression.functions().collect::<Vec<_>>(), ["total"]);
}

#[test]
fn a_body_never_sees_the_callers_names() {
    let parser = Parser::default().define("g = 10; f(x, e) = x * g * e + pi;").unwrap();
    let expression = parser.parse("let x = 100; f(e, x) + g").unwrap();
    let got = expression.eval(&[("g", 1.0), ("pi", 0.0), ("e", 2.0)]);
    assert_eq!(got, Ok(Value::Float(2000.0 + std::f64::consts::PI + 1.0)));
}

#[test]
fn parameters_have_their_types() {
    assert_eq!(eval("f(x) = x * 2", "f(n)"), Ok(Value::Float(14.0)));
    assert_eq!(
        eval("f(k: i64) = k + 1", "f(9007199254740992)"),
        Ok(Value::Int(9_007_199_254_740_993))
    );
    assert_eq!(eval("f(k: i64) = k", "f(1.5)").unwrap_err().category(), Category::Fault);
    assert_eq!(eval("f(a: &str, on: bool) = on ? upper(a) : a", "f(s, 1)"), Ok("ABC".into()));
    assert_eq!(eval("f(xs: &[f64]) = sum(xs)", "f([n, n])"), Ok(Value::Float(14.0)));
    assert_eq!(eval("two() = 2", "n * two()"), Ok(Value::Float(14.0)));
    assert_eq!(eval("f(x) = x", "1 + f(s)").unwrap_err().span(), Some(6..7));
    assert_eq!(eval("f(x) = x", "f(1, 2)").unwrap_err().category(), Category::Type);
}

#[test]
fn an_argument_runs_once() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&calls);
    let parser = Parser::default()
        .function("next", move || counter.fetch_add(1, Ordering::Relaxed) + 2)
        .unwrap();
    let expression = parser.define("cube(x) = x * x * x").unwrap().parse("cube(next())").unwrap();
    assert_eq!(expression.eval(&()), Ok(Value::Float(8.0)));
    assert_eq!(expression.compile(&[]).unwrap().eval(&[]), 27.0);
    assert_eq!(calls.load(Ordering::Relaxed), 2);
}

#[test]
fn every_dialect_reads_files_with_comments() {
    for dialect in [Dialect::TINYEXPR, Dialect::TINYEXPR_PP, Dialect::EXPR_EVAL, Dialect::EVALEXPR]
    {
        let parser =
            Parser::new(dialect).define("// Half.\nhalf(x) = x /* of it */ / 2; // done").unwrap();
        assert_eq!(parser.parse("half(3)").unwrap().eval(&()), Ok(Value::Float(1.5)), "{dialect}");
    }
    let parser = Parser::new(Dialect::STANDARD.decimal_comma(true))
        .define("f(a; b) = max(a; b; 1,5); k = 0,5")
        .unwrap();
    assert_eq!(parser.parse("f(1; k)").unwrap().eval(&()), Ok(Value::Float(1.5)));
}

#[test]
fn the_way_a_file_is_saved_does_not_matter() {
    let windows = PHYSICS.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let files = [
        marked.clone().into_bytes(),
        PHYSICS.replace('\n', "\r").into_bytes(),
        PHYSICS.trim_end().trim_end_matches(';').into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
        marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
    ];
    let formula = "[total(2, 3, 1), unit()]";
    for bytes in files {
        let parser = Parser::default().define_bytes(&bytes).unwrap();
        assert_eq!(parser.parse(formula).unwrap().eval(&()), eval(PHYSICS, formula));
    }
}

#[test]
fn an_unknown_encoding_is_named() {
    let message = |bytes| Parser::default().define_bytes(bytes).unwrap_err().to_string();
    assert!(message(b"a = 1;\n// m/s\xB2\n").contains("0xB2 is not UTF-8"));
    assert!(message(b"a = 1;\n// m/s\xB2\n").contains("line 2, column 7"));
    assert!(message(b"\xFF\xFEa\0=\x001").contains("UTF-16"));
}

#[test]
fn errors_point_into_the_file() {
    let cases = [
        ("a = 1;\nf(x) = sqtr(x);", (2, 8), "did you mean `sqrt`?"),
        ("f(x) =\n  x * f(x - 1);", (2, 7), "`f` is recursive"),
        ("a = a + 1;", (1, 5), "`a` is recursive"),
        ("sin(x) = 2 * sin(x);", (1, 14), "`sin` is recursive"),
        ("f(x) = g(x);\ng(x) = f(x);", (1, 8), "defined below"),
        ("a = 1;\na(x) = 2;", (2, 1), "defined twice"),
        ("f(x, x) = x;", (1, 1), "declared twice"),
        ("f(x) = x + y;", (1, 12), "make it a parameter"),
        ("f(a: &str) = a * 2;", (1, 14), "expected a number"),
        ("f(x: int) = x;", (1, 6), "write a Rust type"),
        ("a = 1\nb = 2", (2, 1), "with `;`"),
        ("a = 1 << 0.5;", (1, 5), "whole number"),
        ("r = rand();", (1, 5), "`r() = …`"),
        ("a = ;", (1, 5), "expected a formula"),
        ("nan = 1;", (1, 1), "expected a name"),
    ];
    for (file, place, words) in cases {
        let error = refusal(file);
        assert_eq!(error.line_and_column(), Some(place), "{error:#}");
        assert!(error.to_string().contains(words), "{error:#}");
    }
    let again = Parser::default().define("a = 1").unwrap().define("a = 2").unwrap_err();
    assert!(matches!(again.kind(), ErrorKind::DuplicateDefinition { .. }));
}

#[test]
fn a_path_is_named_in_its_errors() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("mistaken.expr");
    std::fs::write(&path, "a = 1;\r\nb = a +* 2;").unwrap();
    let message = Parser::default().define_file(&path).unwrap_err().to_string();
    assert!(message.contains("mistaken.expr:2:8: expected a value"), "{message}");
    let missing = Parser::default().define_file(path.with_extension("absent")).unwrap_err();
    assert!(missing.source().unwrap().is::<std::io::Error>());
}

#[test]
fn doubling_definitions_meet_the_node_limit() {
    let lines: Vec<_> =
        (1..64).map(|n| format!("f{n}(x) = f{m}(x) + f{m}(x + 1);", m = n - 1)).collect();
    assert_eq!(refusal(&format!("f0(x) = x;{}", lines.concat())).category(), Category::Limit);
}

#[test]
fn warnings_point_into_the_file() {
    let file = "stiffness(I) = 3 * E * I;\nboth(n, m) = n & m;\nhalf = 7 // 2;";
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("doubtful.expr");
    std::fs::write(&path, file).unwrap();
    let warnings =
        Parser::default().define("a = 3!!").unwrap().define_file(&path).unwrap().warnings();
    let found: Vec<_> =
        warnings.iter().map(|warning| (warning.kind(), warning.line_and_column())).collect();
    let wanted = [
        (WarningKind::DoubleFactorial, (1, 6)),
        (WarningKind::ConstantLikeVariable, (1, 20)),
        (WarningKind::LogicLikeBits, (2, 16)),
        (WarningKind::CommentLikeDivision, (3, 10)),
    ];
    assert_eq!(found, wanted);
    assert!(!warnings[0].to_string().contains("doubtful.expr"));
    assert!(warnings[2].to_string().contains("doubtful.expr:2:16"));

    let denying = Parser::new(Dialect::STANDARD.deny_warnings(true));
    let error = denying.clone().define(file).unwrap_err();
    assert_eq!((error.category(), error.line_and_column()), (Category::Syntax, Some((1, 20))));
    let clear = "E = 210; f(e, I) = e * E * I; both(a: bool, b: bool) = a & b; // 2 flags";
    assert_eq!(denying.define(clear).unwrap().warnings(), []);
}

#[test]
fn a_bit_mask_is_an_error_where_it_is_used() {
    let file = "is_set(n) = n & 8; flag = 7 & 8; copy = flag; one = 1;";
    let parser = Parser::default().define(file).unwrap();
    assert_eq!(parser.parse("one").unwrap().eval(&()), Ok(Value::Float(1.0)));
    for text in ["1 + is_set(7)", "1 + flag", "1 + copy"] {
        let formula = parser.parse(text).unwrap();
        assert_eq!(formula.to_string(), text);
        for error in [formula.eval(&()).unwrap_err(), formula.compile(&[]).unwrap_err()] {
            assert!(matches!(error.kind(), ErrorKind::MaskInLogic { .. }), "{error:#}");
            assert_eq!(error.span(), Some(4..text.len()));
        }
    }
    let bitwise = Parser::new(Dialect::STANDARD.bitwise(true)).define(file).unwrap();
    assert_eq!(bitwise.parse("is_set(9) + copy").unwrap().eval(&()), Ok(Value::Float(8.0)));
}

#[test]
fn definitions_have_records_null_and_lambdas() {
    let file = "rates = {low: 0.25, bands: [1, 2]}; none = null;
        scaled(xs: &[f64], k) = map(xs, v => let u = v * k; u + rates.low);
        pair(a) = {first: a, second: none};
        band(i: i64) = rates.bands[i] ?? none ?? -1;
        count(a) = a + 100;";
    let rows = [
        ("sum([1, 2], v => sum(scaled([v, 1], v)))", 9.0),
        ("pair(2).second ?? pair(3).first", 3.0),
        ("let p = pair(4); p.first", 4.0),
        ("band(1) + band(5)", 1.0),
        ("count(rates.low)", 100.25),
    ];
    for (formula, wanted) in rows {
        assert_eq!(eval(file, formula), Ok(Value::Float(wanted)), "{formula}");
    }
    let late = Parser::new(Dialect::STANDARD.late_functions(true)).define("f(x) = x").unwrap();
    assert_eq!(late.parse("f(1) + has(missing)").unwrap().eval(&()), Ok(Value::Float(1.0)));
}
