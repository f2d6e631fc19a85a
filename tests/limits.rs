//! Untrusted text: long chains work on a small stack, and each limit refuses by name.

use std::fmt::Write;

use expr::{Category, Context, Dialect, Error, ErrorKind, Limit, Limits, Parser, Value};

const TERMS: usize = 100_000;

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(512 * 1024).spawn(test).unwrap().join().unwrap();
}

/// Takes a formula of `x` through every stage.
fn exercise(dialect: Dialect, text: String, wanted: f64) {
    on_a_small_stack(move || {
        let expression = Parser::new(dialect).parse(&text).unwrap();
        let value = expression.clone().eval(&[("x", 1.0)]).unwrap();
        assert_eq!(value.as_float().or(value.as_bool().map(f64::from)), Some(wanted));
        assert_eq!(expression.validate(&[("x", expr::Type::Float)]), Ok(value.type_of()));
        assert_eq!(expression.variables().collect::<Vec<_>>(), ["x"]);
        assert_eq!(expression.compile(&["x"]).unwrap().try_eval(&[1.0]), Ok(wanted));
    });
}

fn limit_of<T: std::fmt::Debug>(outcome: Result<T, Error>) -> Limit {
    let error = outcome.unwrap_err();
    let &ErrorKind::LimitExceeded { limit, .. } = error.kind() else { panic!("{error}") };
    assert_eq!(error.category(), Category::Limit);
    assert!(error.to_string().contains(&format!("Limits::new().{limit}(")), "{error}");
    limit
}

#[test]
fn long_chains_of_operators_work() {
    exercise(Dialect::STANDARD, vec!["x"; TERMS].join("+"), TERMS as f64);
    exercise(Dialect::STANDARD, vec!["x>0"; TERMS].join("&&"), 1.0);
    exercise(Dialect::STANDARD, format!("x{}", "!".repeat(TERMS)), 1.0);
    exercise(Dialect::EXPR_EVAL, "x=x+1;".repeat(TERMS), TERMS as f64 + 1.0);
}

#[test]
fn long_lists_of_arguments_work() {
    exercise(Dialect::STANDARD, format!("sum({})", vec!["x"; TERMS].join(",")), TERMS as f64);
    exercise(Dialect::STANDARD, format!("or({}x)", "x<0,".repeat(TERMS)), 1.0);
    exercise(Dialect::STANDARD, format!("ifs({}x,2)", "x<0,-x,".repeat(TERMS / 2)), 2.0);
    exercise(Dialect::STANDARD, format!("[{}x][x]", "3,".repeat(TERMS)), 3.0);
}

#[test]
fn a_long_chain_of_lets_works() {
    exercise(Dialect::STANDARD, format!("{}x", "let x=x+1;".repeat(TERMS)), TERMS as f64 + 1.0);
}

#[test]
fn ten_thousand_variables_work() {
    let names: Vec<String> = (0..10_000).map(|index| format!("v{index}")).collect();
    let declared: Vec<&str> = names.iter().map(String::as_str).collect();
    let context: Context = names.iter().map(|name| (name, 1.0)).collect();
    for (dialect, text) in [
        (Dialect::STANDARD, names.join("+")),
        (Dialect::TINYEXPR_PP, names.join("+").to_uppercase()),
    ] {
        let expression = Parser::new(dialect).parse(&text).unwrap();
        assert_eq!(expression.eval(&context), Ok(Value::Float(10_000.0)));
        assert_eq!(expression.compile(&declared).unwrap().eval(&vec![1.0; 10_000]), 10_000.0);
    }
    let types: Vec<_> = declared.iter().map(|&name| (name, expr::Type::Float)).collect();
    let all_misspelt = expr::parse(&names.join("_+")).unwrap();
    assert_eq!(all_misspelt.validate(&types).unwrap_err().len(), 9_999);
}

#[test]
fn nesting_works_up_to_the_limit_and_no_further() {
    let shapes = [
        ("(", ")"),
        ("abs(", ")"),
        ("-", ""),
        ("abs ", ""),
        ("x^", ""),
        ("x<0?2:", ""),
        ("[", "][0]"),
        ("let k=", ";k"),
    ];
    for (open, close) in shapes {
        let nested = |depth: usize| format!("{}x{}", open.repeat(depth), close.repeat(depth));
        exercise(Dialect::STANDARD, nested(256), 1.0);
        assert_eq!(limit_of(expr::parse(&nested(257))), Limit::Nesting, "{open}");
        assert_eq!(limit_of(expr::parse(&nested(TERMS))), Limit::Nesting, "{open}");
    }
}

#[test]
fn limits_can_be_changed() {
    let long = format!("1{}", " ".repeat(1 << 20));
    assert_eq!(limit_of(expr::parse(&long)), Limit::SourceBytes);
    assert!(Parser::default().limits(Limits::new().source_bytes(2 << 20)).parse(&long).is_ok());
    assert_eq!(
        limit_of(Parser::default().limits(Limits::new().nodes(4)).parse("1 + 2 + 3")),
        Limit::Nodes
    );
}

/// `first`, then `line` with each `N` replaced by its number and each `M` by the one before.
fn file(first: &str, line: &str, count: usize) -> String {
    let line = |n: usize| line.replace('N', &n.to_string()).replace('M', &(n - 1).to_string());
    (1..=count).map(line).fold(first.into(), |text: String, line| text + &line)
}

#[test]
fn a_formula_file_has_one_budget() {
    let refusal = |text: String| limit_of(Parser::default().define(&text));
    let long = file("s0 = 'a';", "sN = sM + sM;", 22);
    assert!(Parser::default().define(&file(&long, "tN = s22 + 'a';", 1)).is_ok());
    assert_eq!(refusal(file(&long, "tN = s22 + 'a';", 40)), Limit::BuiltBytes);
    assert_eq!(refusal(file(&long, "nN = len(s22);", 100)), Limit::ScannedBytes);

    let small = Parser::default().limits(Limits::new().scanned_bytes(1 << 20).nodes(20_000));
    let table = format!("b = [{}1];", "1,".repeat(5000));
    assert_eq!(
        limit_of(small.clone().define(&file(&table, "fN(x) = b[x];", 100))),
        Limit::ScannedBytes
    );

    // A derivative may drop all that it was taken of, but the work counts.
    let large = file("f0(x) = x;", "fN(x) = fM(x) * fM(x);", 8);
    let dropped = file(&large, "gN(x, y) = derivative(f8(x), y);", 100);
    assert_eq!(limit_of(small.clone().define(&dropped)), Limit::Nodes);
    let doubled = file("f0(x, y) = x;", "fN(x, y) = derivative(fM(x, x) * fM(x, x), y);", 64);
    assert_eq!(limit_of(small.define(&doubled)), Limit::Nodes);
}

#[test]
fn a_long_key_counts_for_each_call() {
    let parser =
        Parser::default().define(&format!("f(o: &Order) = o.{};", "k".repeat(100_000))).unwrap();
    assert_eq!(limit_of(parser.parse(&vec!["f(a)"; 10_000].join("+"))), Limit::Nodes);
}

#[cfg(feature = "regex")]
#[test]
fn the_patterns_of_a_file_share_its_budget() {
    let parser = Parser::default().limits(Limits::new().built_bytes(100_000));
    let functions = file("", "fN(s: &str) = matches(s, 'aN');", 100);
    assert_eq!(limit_of(parser.clone().define(&functions)), Limit::BuiltBytes);
    assert_eq!(
        limit_of(parser.system(&file("", "fN = matches(s, 'aN');", 100))),
        Limit::BuiltBytes
    );

    // A call takes the pattern as it was compiled.
    let calls = parser.define(&file("f(s: &str) = matches(s, 'a');", "gN(s: &str) = f(s);", 100));
    assert_eq!(calls.unwrap().parse("g100('cat')").unwrap().eval(&()), Ok(true.into()));
}

#[test]
fn a_formula_file_may_use_a_long_list_or_a_late_function_many_times() {
    let uses = vec!["b[x]"; TERMS / 2].join("+");
    let parser = Parser::default()
        .define(&format!("b = [{}1]; f(x) = {uses};", "1,".repeat(TERMS)))
        .unwrap();
    let call = parser.parse("f(x)").unwrap();
    assert_eq!(call.validate(&[("x", expr::Type::Float)]), Ok(expr::Type::Float));
    assert_eq!(call.compile(&["x"]).unwrap().try_eval(&[7.0]), Ok((TERMS / 2) as f64));

    let late = Parser::new(Dialect::STANDARD.late_functions(true));
    assert!(late.define(&file("", "fN(x) = g(x);", 20_000)).is_ok());
}

/// `let a = first;`, then `let a = step;` many times, then `result`.
fn iterated(first: &str, step: &str, times: usize, result: &str) -> String {
    let mut text = format!("let a = {first};");
    (0..times).for_each(|_| write!(text, "let a = {step};").unwrap());
    text + result
}

#[test]
fn strings_and_lists_stop_at_their_limits() {
    on_a_small_stack(|| {
        let cases = [
            (iterated("str(x)", "a + a", 64, "len(a)"), Limit::BuiltBytes),
            (iterated("[x]", "[a, a]", 64, "len(a)"), Limit::BuiltBytes),
            (iterated("'ab'", "join([1, 2, 3], a)", 64, "len(a)"), Limit::BuiltBytes),
            (iterated("x", "[a]", 300, "len(a)"), Limit::Nesting),
            (iterated("'ab'", "a + a", 21, &vec!["len(a)"; 100].join("+")), Limit::ScannedBytes),
        ];
        for (text, limit) in cases {
            let expression = expr::parse(&text).unwrap();
            assert_eq!(limit_of(expression.eval(&[("x", 1.0)])), limit);
            assert_eq!(
                limit_of(expression.compile(&["x"]).and_then(|formula| formula.try_eval(&[1.0]))),
                limit
            );
        }
    });
}
