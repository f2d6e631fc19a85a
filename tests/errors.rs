//! How errors read.

fn drawn(text: &str) -> String {
    format!("{:#}", expr::eval(text).unwrap_err())
}

#[test]
fn the_short_form_is_one_line() {
    let error = expr::parse("1 +\n sqtr(4)").unwrap_err();
    assert_eq!(
        error.to_string(),
        "unknown function `sqtr` at line 2, column 2; did you mean `sqrt`?"
    );
    assert_eq!(
        (error.span(), error.line_and_column(), error.text()),
        (Some(5..9), Some((2, 2)), Some("1 +\n sqtr(4)"))
    );
    assert_eq!(format!("{error:?}"), format!("{error:#}"));
}

#[test]
fn carets_line_up_under_tabs_wide_and_combining_characters() {
    assert_eq!(
        drawn("len('価格')\t+ 単価"),
        "unknown variable `単価` at column 13\n\n  len('価格')    + 単価\n                   ^^^^"
    );
    assert_eq!(
        drawn("len('e\u{301}') + q"),
        "unknown variable `q` at column 13\n\n  len('e\u{301}') + q\n             ^"
    );
}

#[test]
fn only_the_line_of_the_mistake_is_drawn() {
    assert_eq!(
        drawn("1 +\r\n  max(2,\r\n  3"),
        "unclosed `(` at line 2, column 6\n\n    max(2,\n       ^ this needs a closing `)`"
    );
    assert_eq!(
        drawn("1 +\n\n"),
        "expected a value, but the text ends at column 4\n\n  1 +\n     ^"
    );
}

#[test]
fn a_long_line_is_shortened_around_the_mistake() {
    let message = drawn(&format!("{0}oops + {0}1", "1 + ".repeat(10_000)));
    let [_, _, line, carets] = message.lines().collect::<Vec<_>>()[..] else { panic!("{message}") };
    assert!(line.starts_with("  …") && line.ends_with('…') && line.chars().count() < 110, "{line}");
    assert_eq!(line.chars().skip(carets.find('^').unwrap()).take(4).collect::<String>(), "oops");
}

#[test]
fn a_users_text_cannot_steer_the_terminal() {
    for text in ["`\u{1b}[2J`", "1 \u{1b}", "'\u{202e}' * 2", "`a\nb`"] {
        let error = expr::eval(text).unwrap_err();
        assert!(!format!("{error:#}").contains(['\u{1b}', '\u{202e}']), "{text:?}");
        assert_eq!(error.to_string().lines().count(), 1, "{text:?}");
    }
}

#[test]
fn common_mistakes_say_what_to_write() {
    let cases = [
        ("2x", "write `2 * x`"),
        ("1,5", "as in `1.5`"),
        ("1,000.5", "a comma between thousands"),
        ("5 mod 3", "write `mod(a, b)`"),
        ("5 xor 3", "write `bitxor(a, b)`"),
        ("5 mod(3, 2)", "write `5 * mod`"),
        ("2 sin x", "write `2 * sin`"),
        ("2 * sin^2(x)", "`sin(…)^2`"),
        ("sin²(x)", "`sin(…)^2`"),
        ("max(1,)", "remove the comma"),
        ("factorial(3)", "did you mean `fact`?"),
        ("100 + 20% - 5", "divide by 100"),
        ("20% * 3", "divide by 100"),
        ("1 < 2 <= 3", "write `a < b && b <= c`"),
        ("log(5)", "`ln(x)`, `log10(x)`"),
        ("round(1, 2, 3)", "`round` takes 1 or 2 arguments, not 3"),
        ("sqrt + 1", "write `sqrt(…)`"),
        ("'5' + 1", "expected a string, found a float"),
        ("1 + '5'", "strings never turn into numbers"),
    ];
    for (text, words) in cases {
        assert!(drawn(text).contains(words), "{}", drawn(text));
    }
}

#[test]
fn a_reading_that_could_not_run_is_not_offered() {
    assert!(!drawn("sin²(2)").contains("would parse"));
    assert!(!drawn("50% + 10").contains("would parse"));
    let chain = drawn("1 < 2 < 3");
    assert!(chain.contains("`expr-eval`") && !chain.contains("`evalexpr`"), "{chain}");
}

#[test]
fn another_languages_words_are_not_told_to_multiply() {
    let cases = [
        ("if x > 0 then 1 else 2", "`condition ? a : b`"),
        ("if x > 0 { 1 } else { 2 }", "`condition ? a : b`"),
        ("x between 1 and 2", "two comparisons"),
        ("n as f64", "`float(n)`"),
        ("s like 'a%'", "`starts_with(s, 'a')`"),
        ("x is null", "`a == null`"),
        ("2f64", "takes no type"),
        ("(x + 1).sqrt()", "write `sqrt(…)`"),
        ("x.powi(2)", "write `pow(…)`"),
        ("Self::K", "only in a macro"),
        ("s matches 'a'", ""),
        ("x unless y", ""),
        ("'a' 'b'", ""),
    ];
    for (text, words) in cases {
        let message = drawn(text);
        assert!(message.contains(words), "{message}");
        for wrong in ["multiply", "multiplication", "`*`", "evalexpr"] {
            assert!(!message.contains(wrong), "{message}");
        }
    }
}

#[test]
fn mistakes_with_data_and_bits_say_what_to_write() {
    let cases = [
        ("a ?? 0 + 1", "`(a ?? 0) + 1`"),
        ("a + b ?? 0", "`(a ?? 0) + 1`"),
        ("x => 1", "`>=`"),
        ("any([1], 2)", "`any(list, item => …)`"),
        ("fold([1], 0, x => x)", "two parameters"),
        ("map([1], x => x, 2)", "the last argument"),
        ("{a: 1, a: 2}", "`a`"),
        ("{a: 1, }", "remove the comma"),
        ("a?.b", "a default with `??`"),
        ("upper([null][0])", "`(name ?? '')`"),
        ("1 if 2", "`a if condition else b`"),
        ("7 & 8", "`bitand"),
        ("7 | 0x10", "`bitor"),
        ("~7", "`bitwise`"),
    ];
    for (text, words) in cases {
        assert!(drawn(text).contains(words), "{}", drawn(text));
    }
}

#[test]
#[cfg(feature = "regex")]
fn a_bad_pattern_has_its_carets_inside_the_literal() {
    for (text, marked) in [("matches(s, 'ab(c')", "("), (r"matches(s, 'é\\d{3,1}')", "{3,1}")] {
        let error = expr::parse(text).unwrap_err();
        assert_eq!(error.category(), expr::Category::Syntax);
        assert_eq!(&text[error.span().unwrap()], marked);
    }
}

#[test]
fn a_field_of_what_is_no_record_says_what_to_write() {
    let scope = [("tags", expr::Value::from(vec![expr::Value::from("a")]))];
    let cases =
        [("tags.length", "`len(tags)`"), ("tags.0", "`tags[0]`"), ("tags.name", "not a record")];
    for (text, words) in cases {
        let error = expr::parse(text).unwrap().eval(&scope).unwrap_err();
        assert!(error.hint().unwrap().contains(words), "{error:#}");
    }
}

#[test]
fn a_dialect_without_defaults_is_offered_none() {
    let sum = expr::Parser::new(expr::Dialect::EVALEXPR).parse("() + 1").unwrap();
    assert_eq!(sum.eval(&()).unwrap_err().hint(), None);
}
