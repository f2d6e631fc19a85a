//! Text that is valid but probably not what was meant.

use expr::WarningKind::{
    CommentLikeDivision, ConstantLikeVariable, DoubleFactorial, FactorialBeforeIn, LogicLikeBits,
    RemainderLikePercentage,
};
use expr::{Category, Dialect, Parser, Value, WarningKind};

/// A formula, its one warning, and the text under the carets.
const SUSPECT: &[(&str, WarningKind, &str)] = &[
    ("7 // 2", CommentLikeDivision, "// 2"),
    ("x // (y + 1)", CommentLikeDivision, "// (y + 1)"),
    ("n + total // n", CommentLikeDivision, "// n"),
    ("(a + b) // 2\n + 1", CommentLikeDivision, "// 2"),
    ("50+10%-5", RemainderLikePercentage, "%"),
    ("x * 10%+5", RemainderLikePercentage, "%"),
    ("n & m", LogicLikeBits, "&"),
    ("(a > 1) | m", LogicLikeBits, "|"),
    ("3 * E * I", ConstantLikeVariable, "E"),
    ("1 - e^2", ConstantLikeVariable, "e"),
    ("3!!", DoubleFactorial, "!!"),
    ("n!in xs", FactorialBeforeIn, "!in"),
];

#[test]
fn a_warning_points_at_the_suspect_text_and_says_what_to_write() {
    for &(text, kind, marked) in SUSPECT {
        let [warning] = &expr::parse(text).unwrap().warnings()[..] else { panic!("{text}") };
        assert_eq!((warning.kind(), &text[warning.span()]), (kind, marked), "{text}");
        let drawn = format!("{warning:#}");
        assert!(drawn.contains('^') && drawn.contains(warning.hint()), "{drawn}");
        assert!(!warning.hint().is_empty() && !warning.to_string().contains('\n'), "{drawn}");
    }
}

#[test]
fn a_formula_with_a_warning_keeps_its_value() {
    for (text, value) in [("7 // 2", 7.0), ("50+10%-5", 50.0), ("3!!", 720.0)] {
        assert_eq!(expr::eval(text), Ok(Value::Float(value)));
    }
}

#[test]
fn plain_text_draws_none() {
    let texts = [
        "x * 2 // doubled",
        "x // 2 per side",
        "x + // 2\n 1",
        "'7 // 2'",
        "7 % -2",
        "a > 1 & b < 2",
        "let p = a > 1; p | !b",
        "n && m",
        "e()",
        "e^-x",
        "`E` * 3",
        "(3!)!",
        "n! in xs",
        "n !in xs",
    ];
    let strict = Parser::new(Dialect::STANDARD.deny_warnings(true));
    for text in texts {
        assert_eq!(strict.parse(text).unwrap().warnings(), [], "{text}");
    }
    let known = Parser::default().constant("E", 2e11).unwrap();
    assert_eq!(known.parse("3 * E * I").unwrap().warnings(), []);
    assert_eq!(Parser::new(Dialect::STANDARD.bitwise(true)).parse("n & m").unwrap().warnings(), []);
}

#[test]
fn deny_warnings_makes_each_a_syntax_error() {
    let strict = Parser::new("standard, deny_warnings".parse().unwrap());
    for &(text, _, marked) in SUSPECT {
        let error = strict.parse(text).unwrap_err();
        assert_eq!((error.category(), &text[error.span().unwrap()]), (Category::Syntax, marked));
    }
}

#[test]
fn another_librarys_text_warns_only_of_a_factorial_before_in() {
    let kinds = |dialect, text| -> Vec<_> {
        let warnings = Parser::new(dialect).parse(text).unwrap().warnings();
        warnings.iter().map(expr::Warning::kind).collect()
    };
    assert_eq!(kinds(Dialect::EXPR_EVAL, "n !in xs"), [FactorialBeforeIn]);
    assert_eq!(kinds(Dialect::EXPR_EVAL, "3 * E"), []);
    assert_eq!(kinds(Dialect::TINYEXPR_PP, "n & m"), []);
}

#[test]
fn warnings_come_in_order_of_position() {
    let warnings = expr::parse("3!! + e * (a & b) // 2").unwrap().warnings();
    let kinds: Vec<_> = warnings.iter().map(expr::Warning::kind).collect();
    assert_eq!(kinds, [DoubleFactorial, ConstantLikeVariable, LogicLikeBits, CommentLikeDivision]);
}
