//! Every public item, with the signature that it was released with.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::error::Error as _;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use expr::{
    Category, Column, Context, Dialect, Error, ErrorKind, Errors, Expression, Fault, FaultKind,
    Formula, HostError, IntoFunction, Limit, Limits, Log, Parser, Power, Result, Type, Value,
};

fn number(dialect: Dialect, text: &str) -> f64 {
    let value = Parser::new(dialect).parse(text).and_then(|parsed| parsed.eval(&[("x", 3.0)]));
    value.unwrap().as_float().unwrap()
}

#[test]
fn types_keep_their_traits() {
    fn shared<T: Clone + Debug + Send + Sync + 'static>() {}
    fn key<T: Copy + Debug + Eq + Hash + Send + Sync>() {}
    fn error<T: std::error::Error + Clone + Eq + Send + Sync + 'static>() {}
    fn copied<T: Copy + Debug + PartialEq>() {}
    fn shown(item: impl Display) -> String {
        item.to_string()
    }

    let _ = [shared::<Parser>, shared::<Expression>, shared::<Formula>, shared::<Context>];
    let _ = [shared::<Value>, shared::<ErrorKind>, error::<Error>, error::<Errors>, error::<Fault>];
    let _ = [key::<Dialect>, key::<Power>, key::<Log>, key::<Type>, key::<Category>];
    let _ = [key::<Limit>, key::<FaultKind>, copied::<Limits>, copied::<Fault>, copied::<Column>];
    assert_eq!([shown(Type::Int), shown(Limit::BuiltBytes)], ["int", "built_bytes"]);
    assert!(!shown(FaultKind::Overflow).is_empty());
    assert!(!shown(ErrorKind::EmptyFormula).is_empty());
}

#[test]
fn the_three_functions() -> Result<()> {
    let eval: fn(&str) -> Result<Value> = expr::eval;
    let parse: fn(&str) -> Result<Expression, Error> = expr::parse;
    let compile: fn(&str, &[&str]) -> Result<Formula> = expr::compile;
    assert_eq!(eval("1 + 2")?, Value::Float(3.0));
    assert_eq!(parse("x")?.text(), "x");
    assert_eq!(compile("7", &[])?.eval(&[]), 7.0);

    let draw = || {
        expr::seed_random(7_u64);
        eval("rand()")
    };
    assert_eq!(draw()?, draw()?);
    Ok(())
}

#[test]
fn dialects_and_options() -> Result<()> {
    const SHEET: Dialect = Dialect::STANDARD.power(Power::Spreadsheet).log(Log::Base10);
    let standard = Dialect::default();
    assert_eq!(standard, Dialect::STANDARD);
    assert_eq!(number(SHEET, "-x^2 + log(100)"), 11.0);
    assert_eq!(number(Dialect::TINYEXPR, "-x^2"), 9.0);
    assert_eq!(number(Dialect::TINYEXPR.power(Power::Math).log(Log::Natural), "-x^2+log 1"), -9.0);
    assert_eq!(number(Dialect::TINYEXPR_PP, "SUM(X, 1)"), 4.0);
    assert_eq!(number(Dialect::EXPR_EVAL, "2^x^2"), 512.0);
    assert_eq!(number(Dialect::EXPR_EVAL.legacy(true), "2^x^2"), 64.0);
    assert_eq!(number(Dialect::EVALEXPR, "7 / 2"), 3.0);
    assert_eq!(number(standard.decimal_comma(true), "pow(x; 2) + 0,5"), 9.5);
    assert_eq!(number(standard.semicolons(true), "pow(x; 2) + 0.5"), 9.5);
    assert_eq!(number(standard.implicit_multiplication(true), "2x(x + 1)"), 24.0);
    assert_eq!(number(standard.ignore_case(true), "X"), 3.0);
    assert_eq!(number(standard.late_functions(true), "x > 0 ? 1 : missing(x)"), 1.0);
    assert_eq!(number(Dialect::TINYEXPR_PP.strict(false), "x / 0"), f64::INFINITY);

    let text = "tinyexpr++, power = math, log = natural, decimal_comma, strict = false";
    assert_eq!(text.parse::<Dialect>()?.to_string(), text);
    assert_eq!("expr_eval".parse::<Dialect>()?, Dialect::EXPR_EVAL);
    Ok(())
}

#[test]
fn limits() {
    const SMALL: Limits =
        Limits::new().source_bytes(40).nesting(3).nodes(50).built_bytes(60).scanned_bytes(70);
    let Limits { source_bytes, nesting, nodes, built_bytes, scanned_bytes, .. } = SMALL;
    assert_eq!([source_bytes, nesting, nodes, built_bytes, scanned_bytes], [40, 3, 50, 60, 70]);
    let all =
        [Limit::SourceBytes, Limit::Nesting, Limit::Nodes, Limit::BuiltBytes, Limit::ScannedBytes];
    assert_eq!(all.map(|limit| SMALL.get(limit)), [40, 3, 50, 60, 70]);
    assert_eq!(Limits::default(), Limits::new());

    let error = Parser::default().limits(SMALL).parse("((((((1))))))").unwrap_err();
    assert_eq!(error.category(), Category::Limit);
    assert!(matches!(
        error.kind(),
        ErrorKind::LimitExceeded { limit: Limit::Nesting, maximum: 3, .. }
    ));
}

#[test]
fn a_parser_with_names_of_its_own() -> Result<()> {
    fn add<S>(parser: Parser, name: &str, function: impl IntoFunction<S>) -> Result<Parser> {
        parser.function(name, function)
    }

    let parser = add(Parser::new(Dialect::STANDARD), "half", |x: f64| x / 2.0)?
        .constant("g", 10.0)?
        .pure_function("total", |all: &[f64]| all.iter().sum::<f64>())?
        .function("arguments", |all: &[Value]| all.len())?
        .function("tag", |text: &str, n: u8, loud: bool| format!("{text}{n}{loud}"))?
        .function("pick", |all: Vec<String>, at: usize| all.into_iter().nth(at).ok_or("none"))?
        .function("twice", |value: Value, _: &Value, _: f32, _: String| vec![value; 2])?
        .function("nothing", || ())?
        .function("sin", |_: i64| "mine")?
        .define("weight(m) = m * g;")?
        .define_bytes(b"\xFF\xFEk\0=\x002\0")?
        .define_file(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/release/samples/own.expr"))?
        .remove("rand")?;
    for (text, wanted) in [
        ("half(weight(k)) + total(1, 2, 3) + tau", Value::Float(20.0)),
        ("arguments(1, 'a')", Value::Int(2)),
        ("tag(pick(['a', 'b'], 1), 2, true) + sin(1)", "b2truemine".into()),
        ("twice('a', 1, 2, 'b')", ["a", "a"].into()),
        ("nothing()", Value::Empty),
    ] {
        assert_eq!(parser.parse(text)?.eval(&())?, wanted, "{text}");
    }
    assert!(parser.functions().any(|name: &str| name == "half"));
    assert!(parser.functions().all(|name| name != "rand"));
    assert!(parser.constants().any(|name: &str| name == "g"));
    assert_eq!(parser.dialect(), Dialect::STANDARD);

    let error = parser.parse("pick(['a'], 1)")?.eval(&()).unwrap_err();
    assert_eq!(error.source().unwrap().to_string(), "none");
    Ok(())
}

#[test]
fn expressions() -> Result<()> {
    let rule: Expression = "abs(order.total) >= 50 && country in ['DE', 'AT']".parse()?;
    assert_eq!(rule.variables().collect::<Vec<&str>>(), ["order.total", "country"]);
    assert_eq!(rule.functions().collect::<Vec<&str>>(), ["abs"]);
    assert_eq!(rule.dialect(), Dialect::STANDARD);
    let types = [("order.total", Type::Number), ("country", Type::String)];
    assert_eq!(rule.validate(&types)?, Type::Bool);
    for single in [Type::Empty, Type::Int, Type::Float, Type::List, Type::Any] {
        assert_eq!(expr::parse("x")?.validate(&[("x", single)]), Ok(single));
    }

    let errors: Errors = rule.validate(&[]).unwrap_err();
    let slice: &[Error] = &errors;
    assert_eq!((slice.len(), (&errors).into_iter().count()), (2, 2));
    assert_eq!(errors.clone().into_iter().next(), Some(Error::from(errors)));

    let mut context = Context::new();
    Parser::new(Dialect::EVALEXPR).parse("a = 2; a += 1")?.eval_mut(&mut context)?;
    assert_eq!(context.get("a"), Some(Value::Int(3)));
    Ok(())
}

#[test]
fn algebra() -> Result<()> {
    let at_two = |expression: Expression| expression.eval(&[("x", 2.0)]);
    let cubic = expr::parse("x^3 + (k)")?;
    assert_eq!(cubic.to_string(), "x^3 + k");
    assert_eq!(cubic.fully_bracketed().to_string(), format!("{cubic:#}"));
    assert_eq!(cubic.outline().to_string().lines().count(), 5);
    assert_eq!(at_two(cubic.derivative("x")?)?, Value::Float(12.0));
    assert_eq!(at_two(cubic.simplify(&[("k", 1.0)])?)?, Value::Float(9.0));
    assert_eq!(at_two(cubic.substitute("k", &expr::parse("-x")?)?)?, Value::Float(6.0));

    let converted = Parser::new(Dialect::TINYEXPR).parse("-x^2")?.to_standard()?;
    assert_eq!(converted.dialect(), Dialect::STANDARD);
    assert_eq!(at_two(converted)?, Value::Float(4.0));
    let half = Parser::new(Dialect::EVALEXPR).parse("x / 4")?;
    assert_eq!(at_two(half.to_standard_typed(&[("x", Type::Float)])?)?, Value::Float(0.5));
    Ok(())
}

#[test]
fn formulas() -> Result<()> {
    let formula = expr::parse("x * y")?.compile(&["x", "y"])?;
    assert_eq!((formula.eval(&[2.0, 3.0]), formula.try_eval(&[2.0, 4.0])?), (6.0, 8.0));
    assert_eq!(formula.variables().len(), 2);
    assert_eq!(formula.try_eval(&[]).unwrap_err().category(), Category::Usage);

    let (xs, mut out) = (vec![1.0, 2.0], vec![0.0; 2]);
    formula.eval_batch(&[&xs, &xs], &mut out)?;
    assert_eq!(out, [1.0, 4.0]);
    formula.eval_columns(&[Column::Rows(&xs), Column::Constant(3.0)], &mut out)?;
    assert_eq!(out, [3.0, 6.0]);
    formula.clone().with_vector_math().eval_columns(&[(&xs).into(), xs[..].into()], &mut out)?;
    assert_eq!(out, [1.0, 4.0]);
    assert_eq!(Column::from(3.0), Column::Constant(3.0));

    let fault = expr::compile("1 % int(2 - n)", &["n"])?.eval_batch(&[&xs], &mut out).unwrap_err();
    assert_eq!((fault.row(), fault.category()), (Some(1), Category::Fault));

    #[cfg(feature = "rayon")]
    {
        formula.par_eval_batch(&[&xs, &xs], &mut out)?;
        assert_eq!(out, [1.0, 4.0]);
        formula.par_eval_columns(&[Column::Rows(&xs), 5.0.into()], &mut out)?;
        assert_eq!(out, [5.0, 10.0]);
    }
    #[cfg(feature = "jit")]
    {
        assert!(!formula.is_native());
        assert_eq!(formula.jit().unwrap_or(formula).eval(&[2.0, 3.0]), 6.0);
    }
    Ok(())
}

struct Sensor;

impl expr::Scope for Sensor {
    fn get(&self, name: &str) -> Option<Value> {
        (name == "x").then_some(Value::Float(2.0))
    }

    fn fallback(&self, _: &str) -> Option<Value> {
        Some(Value::Float(10.0))
    }

    fn names(&self) -> Vec<&str> {
        vec!["x"]
    }

    fn call(&self, name: &str, arguments: &[Value]) -> Option<Result<Value, HostError>> {
        (name == "first").then(|| arguments.first().cloned().ok_or("no argument".into()))
    }

    fn function_names(&self) -> Vec<&str> {
        vec!["first"]
    }
}

struct Least;

impl expr::Scope for Least {
    fn get(&self, _: &str) -> Option<Value> {
        Some(2.0.into())
    }
}

#[test]
fn scopes() -> Result<()> {
    let square = expr::parse("x * x")?;
    let boxed: Box<dyn expr::Scope> = Box::new(Least);
    for value in [
        square.eval(&[("x", 2.0)]),
        square.eval(&[(String::from("x"), Value::Float(2.0))][..]),
        square.eval(&HashMap::from([("x", 2.0)])),
        square.eval(&BTreeMap::from([(String::from("x"), 2.0_f32)])),
        square.eval(&((), &mut Context::from([("x", 2.0)]))),
        square.eval(&expr::scope_fn(|name| (name == "x").then_some(2.0))),
        square.eval(&&Least),
        square.eval(&boxed),
        square.eval(&*boxed),
    ] {
        assert_eq!(value?, Value::Float(4.0));
    }
    let late = Parser::new(Dialect::STANDARD.late_functions(true).ignore_case(true));
    assert_eq!(late.parse("FIRST(X) + other")?.eval(&Sensor)?, Value::Float(12.0));
    // Constants come before the fallback.
    assert_eq!(expr::parse("pi")?.eval(&Sensor)?, Value::Float(std::f64::consts::PI));
    Ok(())
}

#[test]
fn contexts() -> Result<()> {
    let mut context: Context = [("a", 1)].into_iter().collect();
    context.extend([(String::from("b.c"), "text")]);
    context.set("d", true);
    assert_eq!(context.iter().len(), 3);
    assert!(context.iter().any(|pair: (&str, &Value)| pair == ("b.c", &"text".into())));
    assert_eq!((context.remove("d"), context.get("d")), (Some(Value::Bool(true)), None));
    assert_eq!(context, Context::from([("b.c", Value::from("text")), ("a", Value::Int(1))]));
    assert_eq!(Context::default(), Context::new());

    context.set_function("next", |n: i64| n + 1)?;
    assert_eq!(Parser::new(Dialect::EVALEXPR).parse("next(a)")?.eval(&context)?, Value::Int(2));
    Ok(())
}

#[test]
fn values() -> Result<()> {
    macro_rules! numbers {
        ($wanted:expr; $($rust:ty)*) => {$(
            let one: $rust = true.into();
            assert_eq!([Value::from(one), Value::from(&one)], [$wanted, $wanted]);
            assert_eq!((<$rust>::try_from($wanted)?, <$rust>::try_from(&$wanted)?), (one, one));
        )*};
    }
    numbers!(Value::Int(1); i8 i16 i32 i64 isize u8 u16 u32 u64 usize);
    numbers!(Value::Float(1.0); f32 f64);
    numbers!(Value::Bool(true); bool);

    let (owned, text) = (String::from("a"), Value::String(Arc::from("a")));
    let strings: [Value; 9] = [
        "a".into(),
        (&"a").into(),
        'a'.into(),
        (&owned).into(),
        owned.clone().into(),
        Cow::from("a").into(),
        Box::<str>::from("a").into(),
        Arc::<str>::from("a").into(),
        (&text).into(),
    ];
    assert!(strings.iter().all(|string| *string == text));
    assert_eq!((text.as_str(), String::try_from(&text)?), (Some("a"), owned));

    let items: Arc<[Value]> = Arc::from([Value::Int(1)]);
    let list = Value::List(items.clone());
    let lists: [Value; 7] = [
        [1].into(),
        (&[1]).into(),
        [1][..].into(),
        vec![1].into(),
        (&vec![1]).into(),
        (1..2).collect(),
        items.clone().into(),
    ];
    assert!(lists.iter().all(|other| other.as_list() == Some(&items[..])));
    assert_eq!(Vec::<Value>::try_from(&list)?, *items);
    assert_eq!((Vec::<i64>::try_from(&list)?, Vec::<f64>::try_from(&list)?), (vec![1], vec![1.0]));
    assert!(Vec::<bool>::try_from(&list).is_err() && Vec::<String>::try_from(&list).is_err());

    assert_eq!([Value::default(), ().into()], [Value::Empty, Value::Empty]);
    assert_eq!((list.type_of(), list.as_bool()), (Type::List, None));
    assert_eq!((Value::Int(2).as_float(), Value::Float(2.0).as_int()), (Some(2.0), Some(2)));
    assert_eq!(Value::Float(2.0).to_string(), "2");
    Ok(())
}

#[test]
fn errors() {
    let error = expr::parse("1 +\n sqtr(2)").unwrap_err();
    let span: Option<Range<usize>> = error.span();
    assert_eq!((span, error.line_and_column()), (Some(5..9), Some((2, 2))));
    assert_eq!((error.text(), error.category()), (Some("1 +\n sqtr(2)"), Category::Name));
    assert!(error.hint().is_some_and(|hint: &str| hint.contains("sqrt")));
    assert!(format!("{error:#}").contains("^^^^") && !error.to_string().contains('\n'));
    let ErrorKind::UnknownFunction { name, suggestion, .. } = error.kind() else {
        panic!("{error}")
    };
    assert_eq!((name.as_str(), suggestion.as_deref()), ("sqtr", Some("sqrt")));

    assert_eq!(expr::eval("1 +").unwrap_err().category(), Category::Syntax);
    assert_eq!(expr::eval("'a' * 2").unwrap_err().category(), Category::Type);
    let strict = Parser::new(Dialect::STANDARD.strict(true));
    for (text, kind) in [
        ("int(2^62) * 2", FaultKind::Overflow),
        ("int(1) % 0", FaultKind::DivisionByZero),
        ("1 << 0.5", FaultKind::NotWhole),
        ("1 << 64", FaultKind::ShiftOutOfRange),
        ("[1][1]", FaultKind::IndexOutOfRange),
        ("min([])", FaultKind::EmptyList),
        ("sqrt(-1)", FaultKind::NotFinite),
    ] {
        let error = strict.parse(text).and_then(|parsed| parsed.eval(&())).unwrap_err();
        assert_eq!(*error.kind(), ErrorKind::Fault(kind), "{text}");
    }
    assert_eq!(
        *u8::try_from(Value::Int(-1)).unwrap_err().kind(),
        ErrorKind::Fault(FaultKind::OutOfRange)
    );
}

/// What a translator of messages would write: it reads each field of each kind.
fn details(kind: &ErrorKind) -> Option<String> {
    Some(match kind {
        ErrorKind::EmptyFormula
        | ErrorKind::MissingOperator
        | ErrorKind::InvalidNumber
        | ErrorKind::InvalidEscape
        | ErrorKind::ChainedComparison
        | ErrorKind::AmbiguousNot
        | ErrorKind::PercentSign
        | ErrorKind::InvalidAssignment
        | ErrorKind::ValueDependentType => String::new(),
        ErrorKind::UnexpectedCharacter { character: mark, .. }
        | ErrorKind::UnmatchedBracket { bracket: mark, .. }
        | ErrorKind::MisplacedSeparator { separator: mark, .. } => char::to_string(mark),
        ErrorKind::UnexpectedToken { found, expected, .. } => found.clone() + expected,
        ErrorKind::UnexpectedEnd { expected: text, .. }
        | ErrorKind::Unclosed { opening: text, .. } => String::from(*text),
        ErrorKind::InvalidEncoding { cause: text, .. }
        | ErrorKind::DuplicateDefinition { name: text, .. }
        | ErrorKind::RecursiveDefinition { name: text, .. }
        | ErrorKind::Unsupported { reason: text, .. }
        | ErrorKind::InvalidName { name: text, .. }
        | ErrorKind::UnreadableFile { message: text, .. }
        | ErrorKind::DuplicateVariable { name: text, .. }
        | ErrorKind::InvalidOption { reason: text, .. }
        | ErrorKind::JitUnavailable { reason: text, .. } => text.clone(),
        ErrorKind::UnknownVariable { name, suggestion, .. }
        | ErrorKind::UnknownFunction { name, suggestion, .. } => {
            suggestion.clone().unwrap_or_else(|| name.clone())
        }
        ErrorKind::AmbiguousName { name, candidates, .. } => candidates.join(name.as_str()),
        ErrorKind::WrongArgumentCount { function, min, max, found, .. } => {
            format!("{function} {:?}", [*min, max.unwrap_or(usize::MAX), *found])
        }
        ErrorKind::WrongType { expected, found, .. } => {
            format!("{:?}", [expected.as_slice(), &[*found]].concat())
        }
        ErrorKind::Fault(FaultKind::LimitExceeded(limit)) => Limit::to_string(limit),
        ErrorKind::HostFunction { name, message, .. } => name.clone() + message,
        ErrorKind::LimitExceeded { limit, maximum, .. } => format!("{limit} {maximum}"),
        ErrorKind::WrongValueCount { expected, found, .. } => usize::to_string(&(expected + found)),
        ErrorKind::WrongColumnLength { column, expected, found, .. } => {
            usize::to_string(&(column + expected + found))
        }
        _ => return None,
    })
}

#[test]
fn kinds_of_error() {
    for (text, wanted) in [
        ("", ""),
        ("(1", "("),
        ("1)", ")"),
        ("1, 2", ","),
        ("unheard_of", "unheard_of"),
        ("sqrt(1, 2)", "sqrt [1, 1, 2]"),
        ("sqrt('a')", "[Number, String]"),
    ] {
        assert_eq!(details(expr::eval(text).unwrap_err().kind()).unwrap(), wanted, "{text}");
    }
}
