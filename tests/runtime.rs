//! Scopes, host functions, validation and values.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::error::Error as _;
use std::num::ParseFloatError;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use expr::{
    Category, Context, Dialect, Error, ErrorKind, Expression, FaultKind, Formula, Parser, Scope,
    Type, Value, scope_fn,
};

fn parse(text: &str) -> Expression {
    text.parse().unwrap()
}

/// The result of a formula without variables, on which both engines must agree.
fn number(parser: &Parser, text: &str) -> Result<f64, Error> {
    let expression = parser.parse(text)?;
    let interpreted = expression
        .eval(&())
        .map(|value| value.as_float().or(value.as_bool().map(f64::from)).unwrap());
    assert_eq!(
        expression.compile(&[]).and_then(|formula| formula.try_eval(&[])),
        interpreted,
        "{text}"
    );
    interpreted
}

#[test]
fn many_things_are_scopes() {
    let (double, eight) = (parse("x * 2"), Ok(Value::Float(8.0)));
    let context = Context::from([("x", 4.0)]);
    assert_eq!(double.eval(&context), eight);
    assert_eq!(double.eval(&context as &dyn Scope), eight);
    assert_eq!(double.eval(&[("x", 4.0)]), eight);
    assert_eq!(double.eval(&[("x", 4.0)][..]), eight);
    assert_eq!(double.eval(&HashMap::from([(String::from("x"), Value::Float(4.0))])), eight);
    assert_eq!(double.eval(&BTreeMap::from([("x", 4.0)])), eight);
    assert_eq!(double.eval(&((), &context)), eight);
}

#[test]
fn a_closure_is_asked_once_and_only_for_branches_that_run() {
    let asked = RefCell::new(Vec::new());
    let scope = scope_fn(|name| {
        asked.borrow_mut().push(name.to_owned());
        Some(2.0)
    });
    assert_eq!(parse("a > 1 ? a * b + pi * 0 : c").eval(&scope), Ok(Value::Float(4.0)));
    assert_eq!(parse("d * d").eval(&scope), Ok(Value::Float(4.0)));
    assert_eq!(*asked.borrow(), ["a", "b", "d"]);
}

#[test]
fn a_missing_variable_suggests_the_nearest() {
    let error = parse("1 + widht").eval(&[("height", 1.0), ("width", 2.0)]).unwrap_err();
    assert_eq!(error.to_string(), "unknown variable `widht` at column 5; did you mean `width`?");
    assert!(
        matches!(error.kind(), ErrorKind::UnknownVariable { suggestion: Some(name), .. } if name == "width")
    );
}

#[test]
fn a_context_of_any_size_finds_and_forgets() {
    let name = |index: i64| format!("variable_{index}");
    let mut context: Context = (0..40).map(|index| (name(index), index)).collect();
    for index in (0..40).step_by(3) {
        assert_eq!(context.remove(&name(index)), Some(Value::Int(index)));
    }
    for index in 0..40 {
        assert_eq!(context.get(&name(index)), (index % 3 != 0).then_some(Value::Int(index)));
    }
}

#[test]
fn signatures_give_arity_and_types() -> Result<(), Error> {
    let parser = Parser::default()
        .constant("g", 9.5)?
        .function("one", || 1.0)?
        .function("eight", |p: f64, q: f64, r: f64, s: f64, t5: f64, u6: f64, v7: f64, w8: f64| {
            p + q + r + s + t5 + u6 + v7 + w8
        })?
        .function("count", |all: &[Value]| all.len())?
        .function("product", |all: &[f64]| all.iter().product::<f64>())?
        .function(
            "pick",
            |flag: bool, byte: u8, other: f32| if flag { f32::from(byte) } else { other },
        )?
        .function("low_bit", |n: i64| n & 1 == 1)?
        .function("repeat", |text: &str, times: usize| text.repeat(times))?
        .function("last", |list: Vec<Value>| list.last().cloned().ok_or("empty"))?;
    assert_eq!(number(&parser, "eight(1, 2, 3, 4, 5, 6, 7, one()) + g")?, 38.5);
    assert_eq!(
        number(&parser, "count('a', [1, 2], 3) + product(2, 3) + product([2, 5]) + product()")?,
        20.0
    );
    assert_eq!(number(&parser, "pick(2, 255, 0) + low_bit(9007199254740993)")?, 256.0);
    assert_eq!(number(&parser, "len(repeat('ab', 3)) + last([1, 2])")?, 8.0);
    assert_eq!(
        *number(&parser, "pick(true, 256, 0)").unwrap_err().kind(),
        ErrorKind::Fault(FaultKind::OutOfRange)
    );
    assert_eq!(
        *number(&parser, "low_bit(0.5)").unwrap_err().kind(),
        ErrorKind::Fault(FaultKind::NotWhole)
    );
    assert_eq!(number(&parser, "low_bit('a')").unwrap_err().span(), Some(8..11));
    assert_eq!(
        parser.parse("one(1)").unwrap_err().to_string(),
        "`one` takes 0 arguments, not 1 at column 1"
    );
    Ok(())
}

#[test]
fn a_host_error_is_a_fault_with_its_source() {
    let parser =
        Parser::default().function("read", |x: f64| format!("{x}?").parse::<f64>()).unwrap();
    let error = number(&parser, "1 + read(2)").unwrap_err();
    assert_eq!((error.category(), error.span()), (Category::Fault, Some(4..11)));
    assert!(error.source().unwrap().is::<ParseFloatError>());
    assert_eq!(number(&parser, "false ? read(2) : 3"), Ok(3.0));
}

#[test]
fn only_pure_functions_are_folded_and_merged() {
    let calls_for = |is_pure: bool| {
        let calls = Arc::new(AtomicUsize::new(0));
        let tally = Arc::clone(&calls);
        let counted = move |x: f64| {
            tally.fetch_add(1, Ordering::Relaxed);
            x
        };
        let parser = if is_pure {
            Parser::default().pure_function("f", counted)
        } else {
            Parser::default().function("f", counted)
        };
        let formula = parser.unwrap().parse("f(x) + f(x) + f(1)").unwrap().compile(&["x"]).unwrap();
        let early = calls.swap(0, Ordering::Relaxed);
        assert_eq!(formula.eval(&[2.0]), 5.0);
        (early, calls.load(Ordering::Relaxed))
    };
    assert_eq!((calls_for(true), calls_for(false)), ((1, 1), (0, 3)));
}

#[test]
fn names_that_no_formula_could_spell_are_refused() {
    for name in ["", "2x", "a b", "a+b", " a", "true", "NaN", "let", "a.", "x·y"] {
        assert_eq!(
            Parser::default().constant(name, 1.0).unwrap_err().category(),
            Category::Usage,
            "{name}"
        );
        assert!(Parser::default().function(name, || 1.0).is_err(), "{name}");
    }
    assert!(Parser::default().constant("order.größe", 1.0).is_ok());
    assert!(Context::new().set_function("a b", || 1.0).is_err());
}

#[test]
fn built_ins_can_be_replaced_removed_and_listed() -> Result<(), Error> {
    let parser = Parser::default()
        .function("sin", |degrees: f64| degrees.to_radians().sin())?
        .remove("rand")?
        .remove("e")?;
    assert_eq!(number(&parser, "SIN(90)")?, 1.0);
    assert_eq!(parser.parse("Rand()").unwrap_err().category(), Category::Name);
    assert_eq!(parser.parse("e")?.variables().collect::<Vec<_>>(), ["e"]);
    assert!(
        parser.functions().any(|name| name == "sin")
            && !parser.functions().any(|name| name == "rand")
    );
    assert_eq!(parser.constants().collect::<Vec<_>>(), ["false", "inf", "nan", "pi", "true", "π"]);
    assert_eq!(parser.remove("sqtr").unwrap_err().hint(), Some("did you mean `sqrt`?"));
    Ok(())
}

#[test]
fn late_functions_come_from_the_scope() -> Result<(), Error> {
    let mut context = Context::new();
    context.set_function("half", |x: f64| x / 2.0)?;
    let parser = Parser::new(Dialect::STANDARD.late_functions(true).ignore_case(true));
    assert_eq!(parser.parse("HALF(3)")?.eval(&context)?, Value::Float(1.5));
    let error = |text| parser.parse(text).unwrap().eval(&context).unwrap_err();
    assert_eq!(error("hafl(3)").hint(), Some("did you mean `half`?"));
    assert_eq!(
        (error("half(1, 2)").category(), error("half('a')").category()),
        (Category::Type, Category::Type)
    );
    Ok(())
}

#[test]
fn validation_reports_everything_or_the_type() {
    let fields = [
        ("total", Type::Float),
        ("count", Type::Int),
        ("country", Type::String),
        ("tags", Type::List),
    ];
    let validate = |text| parse(text).validate(&fields);
    assert_eq!(validate("total >= 50 && country in ['DE', 'AT']"), Ok(Type::Bool));
    assert_eq!(validate("60 * 60 * count"), Ok(Type::Int));
    assert_eq!(validate("total > 1 ? count : 0"), Ok(Type::Number));
    assert_eq!(validate("tags[0]"), Ok(Type::Any));
    assert_eq!(validate("upper(tags[0]) + country"), Ok(Type::String));
    let errors =
        validate("totl > 1 ? country * 2 : (false && country || totl > cuont)").unwrap_err();
    let found: Vec<_> =
        errors.iter().map(|error| (error.category(), error.span().unwrap().start)).collect();
    assert_eq!(
        found,
        [(Category::Name, 0), (Category::Type, 11), (Category::Type, 35), (Category::Name, 53)]
    );
    assert!(validate("(total > 1 ? country : 0) * 2").is_err());
}

#[test]
fn variables_and_functions_come_in_order_of_appearance() {
    let expression = parse("let k = MAX(sin(b), a) * pi; k + abs(b) + `e` + sin c");
    assert_eq!(expression.variables().collect::<Vec<_>>(), ["b", "a", "e", "c"]);
    assert_eq!(expression.functions().collect::<Vec<_>>(), ["max", "sin", "abs"]);
    let assigning = Parser::new(Dialect::EXPR_EVAL).parse("k = a; c ? (j = 1) : 0; k + j").unwrap();
    assert_eq!(assigning.variables().collect::<Vec<_>>(), ["a", "c", "j"]);
}

#[test]
fn a_seed_repeats_a_run() {
    let draw = |seed| {
        expr::seed_random(seed);
        Vec::<f64>::try_from(expr::eval("[rand(), rand(), random(10)]").unwrap()).unwrap()
    };
    let first = draw(7);
    assert!(
        first[0] != first[1] && (0.0..1.0).contains(&first[0]) && (0.0..10.0).contains(&first[2])
    );
    assert_eq!(draw(7), first);
    assert_ne!(draw(8), first);
}

#[test]
fn values_convert_and_print() {
    assert_eq!(i32::try_from(Value::Float(3.0)), Ok(3));
    assert_eq!(u8::try_from(Value::Int(256)).unwrap_err().category(), Category::Fault);
    assert_eq!(
        bool::try_from(Value::Int(1)).unwrap_err().to_string(),
        "expected a bool, found an int"
    );
    assert_eq!(
        expr::eval("[5, 0.1, 1e21, 'a\"', [true]]").unwrap().to_string(),
        r#"[5, 0.1, 1e21, "a\"", [true]]"#
    );
    assert_eq!(format!("{:.2} {:>3}", Value::Float(0.5), Value::from("a")), "0.50   a");
}

#[test]
fn one_expression_and_one_formula_serve_many_threads() {
    fn is_shareable<T: Clone + Send + Sync + 'static>() {}
    let _ = [
        is_shareable::<Parser>,
        is_shareable::<Expression>,
        is_shareable::<Formula>,
        is_shareable::<Error>,
    ];

    let expression = Parser::default()
        .function("twice", |x: f64| 2.0 * x)
        .unwrap()
        .parse("twice(x) + 1")
        .unwrap();
    let formula = expression.compile(&["x"]).unwrap();
    std::thread::scope(|threads| {
        for thread in 0..4 {
            let (expression, formula) = (&expression, &formula);
            threads.spawn(move || {
                for x in (0..1000).map(|round| f64::from(thread * 1000 + round)) {
                    assert_eq!(formula.eval(&[x]), 2.0 * x + 1.0);
                    assert_eq!(expression.eval(&[("x", x)]), Ok(Value::Float(2.0 * x + 1.0)));
                }
            });
        }
    });
}

#[test]
fn borrowed_data_and_lists_convert() -> Result<(), expr::Error> {
    let (samples, scale) = (vec![1.0, 2.0], 3.0);
    let mut context = Context::new();
    context.set("samples", &samples);
    context.set("unit", 'm');
    let borrowed = std::collections::HashMap::from([("scale", &scale)]);
    let copy: Context = context.iter().collect();
    let parser =
        Parser::default().function("last", |mut all: Vec<String>| all.pop().ok_or("none"))?;
    let words = parser.parse("[str(sum(samples) * scale), last(['a', unit])]")?;
    assert_eq!(Vec::<String>::try_from(words.eval(&(copy, borrowed))?)?, ["9", "m"]);
    Ok(())
}
