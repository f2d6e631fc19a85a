//! What a user of each of the four libraries does with its API, done with ours. Plain formulas and
//! their values are in `cases/data`.

use std::sync::{Arc, Mutex};

use expr::{Category, Context, Dialect, Error, Log, Parser, Power, Value, scope_fn};

fn eval(dialect: Dialect, text: &str) -> Result<Value, Error> {
    Parser::new(dialect).parse(text)?.eval(&())
}

fn number(parser: &Parser, text: &str) -> f64 {
    parser.parse(text).unwrap().eval(&()).unwrap().as_float().unwrap()
}

/// Checks that each of the space-separated `names` is a function or constant of the dialect.
fn assert_has_names(dialect: Dialect, names: &str) {
    let parser = Parser::new(dialect);
    let known: Vec<_> = parser.functions().chain(parser.constants()).collect();
    let missing: Vec<_> = names.split_whitespace().filter(|name| !known.contains(name)).collect();
    assert!(missing.is_empty(), "{dialect} lacks {missing:?}");
}

mod tinyexpr {
    use super::*;

    pub const NAMES: &str = "abs acos asin atan atan2 ceil cos cosh e exp fac floor ln log log10 \
                             ncr npr pi pow sin sinh sqrt tan tanh";

    fn parser() -> Parser {
        Parser::new(Dialect::TINYEXPR)
    }

    #[test]
    fn has_every_documented_name() {
        assert_has_names(Dialect::TINYEXPR, NAMES);
    }

    #[test]
    fn compiles_once_for_many_values() {
        let distance = parser().parse("sqrt(x^2+y^2)").unwrap().compile(&["x", "y"]).unwrap();
        assert_eq!([distance.eval(&[3.0, 4.0]), distance.eval(&[5.0, 12.0])], [5.0, 13.0]);
    }

    #[test]
    fn errors_have_positions() {
        let unclosed = parser().parse("(5+5").unwrap_err();
        assert_eq!((unclosed.category(), unclosed.span()), (Category::Syntax, Some(0..1)));
        let unknown = parser().parse("sqrt(x^2+y2)").unwrap().compile(&["x", "y"]).unwrap_err();
        assert_eq!((unknown.category(), unknown.span()), (Category::Name, Some(9..11)));
        assert!(format!("{unknown:#}").contains("^^"));
    }

    #[test]
    fn host_functions_are_called_as_built_ins_are() {
        let parser = parser().function("mysum", |a: f64, b: f64| a + b).unwrap();
        let parser = parser.function("twice", |a: f64| 2.0 * a).unwrap();
        let parser = parser.function("ten", || 10.0).unwrap();
        assert_eq!(number(&parser, "mysum(5, 6)"), 11.0);
        assert_eq!(number(&parser, "twice twice -ten + ten()"), -30.0);
        assert_eq!(parser.parse("mysum(5)").unwrap_err().category(), Category::Type);
    }

    #[test]
    fn the_build_flags_are_options() {
        let flagged = Parser::new(Dialect::TINYEXPR.power(Power::Math).log(Log::Natural));
        for (text, plain, with_flags) in
            [("2^3^2", 64.0, 512.0), ("-3^2", 9.0, -9.0), ("log 100", 2.0, 100_f64.ln())]
        {
            assert_eq!([number(&parser(), text), number(&flagged, text)], [plain, with_flags]);
        }
    }
}

mod tinyexpr_pp {
    use super::*;

    fn parser() -> Parser {
        Parser::new(Dialect::TINYEXPR_PP)
    }

    #[test]
    fn has_every_documented_name() {
        assert_has_names(Dialect::TINYEXPR_PP, tinyexpr::NAMES);
        assert_has_names(
            Dialect::TINYEXPR_PP,
            "and average bitand bitlshift bitor bitrshift bitxor clamp combin cot even fact false \
             if ifs iseven isodd max min mod nan not odd or permut power rand round sign sqr sum \
             tgamma true trunc",
        );
    }

    #[test]
    fn the_applications_names_ignore_case() {
        let parser = parser().constant("Rate", 0.5).unwrap();
        let parser = parser.function("mysum", |a: f64, b: f64| a + b).unwrap();
        let expression = parser.parse("MYSUM(5, 6) * rate + Cell.A1").unwrap();
        assert_eq!(expression.eval(&[("cell.a1", 1.0)]), Ok(6.5.into()));
        assert_eq!(expression.compile(&["CELL.A1"]).unwrap().eval(&[2.0]), 7.5);
    }

    #[test]
    fn functions_see_an_object_as_it_changes() {
        let row = Arc::new(Mutex::new([5.0, 6.0, 7.0, 8.0, 9.0]));
        let (for_cell, for_max) = (Arc::clone(&row), Arc::clone(&row));
        let cell = move |at: usize| for_cell.lock().unwrap().get(at).copied().ok_or("no such cell");
        let cell_max = move || for_max.lock().unwrap().iter().copied().fold(f64::MIN, f64::max);
        let parser = parser().function("cell", cell).unwrap();
        let parser = parser.function("cellmax", cell_max).unwrap();

        let total = parser.parse("SUM(CELL 0, CELL 1, CELL 2, CELL 3, CELL 4)").unwrap();
        let total = total.compile(&[]).unwrap();
        assert_eq!([total.eval(&[]), number(&parser, "CellMax()")], [35.0, 9.0]);
        row.lock().unwrap()[1] = 20.0;
        assert_eq!([total.eval(&[]), number(&parser, "cellmax")], [49.0, 20.0]);
        let error = parser.parse("1 + CELL 5").unwrap().eval(&()).unwrap_err();
        assert_eq!((error.category(), error.span()), (Category::Fault, Some(4..10)));
    }

    #[test]
    fn separators_follow_the_options() {
        let comma = Parser::new(Dialect::TINYEXPR_PP.decimal_comma(true));
        assert_eq!(number(&comma, "pow(2,2; 2)"), 2.2 * 2.2);
        assert_eq!(comma.parse("pow(2.2, 2)").unwrap_err().category(), Category::Syntax);
        let semicolons = Parser::new(Dialect::TINYEXPR_PP.semicolons(true));
        assert_eq!(number(&semicolons, "pow(2.2; 2)"), 2.2 * 2.2);
    }

    #[test]
    fn a_calculation_error_is_nan_or_a_message() {
        let ratio = parser().parse("1 / x").unwrap().compile(&["x"]).unwrap();
        assert!(ratio.eval(&[0.0]).is_nan());
        assert!(ratio.try_eval(&[0.0]).unwrap_err().to_string().contains("zero"));
        assert_eq!(eval(Dialect::TINYEXPR_PP.strict(false), "1 / 0"), Ok(f64::INFINITY.into()));
    }

    #[test]
    fn a_name_that_no_formula_could_spell_is_refused() {
        for name in ["", "two words", "cost$", "a,b", "2nd", "TRUE"] {
            assert!(parser().constant(name, 1.0).is_err(), "{name}");
            assert!(parser().function(name, || 1.0).is_err(), "{name}");
        }
    }

    #[test]
    fn a_closure_resolves_unknown_names() {
        let quarters = scope_fn(|name| name.strip_prefix('Q')?.parse::<f64>().ok());
        assert_eq!(parser().parse("Q4 - Q1").unwrap().eval(&quarters), Ok(3.0.into()));
        let error = parser().parse("Q4 - H1").unwrap().eval(&quarters).unwrap_err();
        assert_eq!(error.span(), Some(5..7));
    }
}

mod expr_eval {
    use super::*;

    fn parse(text: &str) -> expr::Expression {
        Parser::new(Dialect::EXPR_EVAL).parse(text).unwrap()
    }

    #[test]
    fn has_every_documented_name() {
        assert_has_names(
            Dialect::EXPR_EVAL,
            "abs acos acosh asin asinh atan atanh cbrt ceil cos cosh exp expm1 floor length lg ln \
             log log10 log1p log2 round sign sin sinh sqrt tan tanh trunc atan2 fac gamma hypot if \
             indexOf join max min pow pyt random roundTo E PI true false",
        );
    }

    #[test]
    fn evaluates_with_variables_or_as_a_function() {
        let power = parse("2 ^ x");
        assert_eq!(power.eval(&[("x", 3)]), Ok(8.0.into()));
        assert_eq!(power.eval(&()).unwrap_err().category(), Category::Name);
        let parameters: Vec<_> = power.variables().collect();
        assert_eq!(power.compile(&parameters).unwrap().eval(&[5.0]), 32.0);
    }

    #[test]
    fn functions_come_with_the_variables() {
        let mut context = Context::from([("box.side", 3.0)]);
        context.set_function("shape.area", |side: f64| side * side).unwrap();
        let area = parse("shape.area(box.side)");
        assert_eq!(area.eval(&context), Ok(9.0.into()));
        assert_eq!(area.eval(&[("box.side", 3.0)]).unwrap_err().span(), Some(0..10));
    }

    #[test]
    fn only_eval_mut_keeps_assignments() {
        let (step, mut context) = (parse("b = a = a * 2; b + 1;"), Context::from([("a", 3.0)]));
        assert_eq!(step.eval(&context), Ok(7.0.into()));
        assert_eq!(context, Context::from([("a", 3.0)]));
        assert_eq!(step.eval_mut(&mut context), Ok(7.0.into()));
        assert_eq!(context, Context::from([("a", 6.0), ("b", 6.0)]));
    }

    #[test]
    fn substitution_composes() {
        let composed = parse("2 * x + 1").substitute("x", &parse("4 * x")).unwrap();
        assert_eq!(composed.to_string(), "2 * (4 * x) + 1");
        assert_eq!(format!("{composed:#}"), "((2 * (4 * x)) + 1)");
        assert_eq!(composed.eval(&[("x", 3)]), Ok(25.0.into()));
    }

    #[test]
    fn simplifying_settles_the_given_variables() {
        let whole = parse("x * (y * atan(1))");
        let partial = whole.simplify(&[("y", 4)]).unwrap();
        assert!(whole.variables().eq(["x", "y"]) && partial.variables().eq(["x"]));
        assert_eq!(partial.to_string(), "x * 3.141592653589793");
        assert_eq!(partial.compile(&["x"]).unwrap().eval(&[2.0]), std::f64::consts::TAU);
    }

    #[test]
    fn simplifying_neither_regroups_nor_draws_a_random_number() {
        for (text, simplified) in [
            ("2 * 4 * x + 1", "8 * x + 1"),
            ("2 * (4 * x) + 1", "2 * (4 * x) + 1"),
            ("random(2 + 3)", "random(5)"),
        ] {
            assert_eq!(parse(text).simplify(&()).unwrap().to_string(), simplified);
        }
    }
}

mod evalexpr {
    use super::*;

    fn parse(text: &str) -> expr::Expression {
        Parser::new(Dialect::EVALEXPR).parse(text).unwrap()
    }

    #[test]
    fn has_every_documented_name() {
        assert_has_names(
            Dialect::EVALEXPR,
            "bitand bitnot bitor bitxor ceil contains contains_any floor if len max min random \
             round shl shr typeof true false str::from str::substring str::to_lowercase \
             str::to_uppercase str::trim",
        );
        let math = "abs acos acosh asin asinh atan atan2 atanh cbrt cos cosh exp exp2 hypot \
                    is_finite is_infinite is_nan is_normal ln log log10 log2 pow sin sinh sqrt tan \
                    tanh";
        for name in math.split_whitespace() {
            assert_has_names(Dialect::EVALEXPR, &format!("math::{name}"));
        }
    }

    #[test]
    fn a_context_holds_variables_and_functions() {
        let mut context = Context::from([("five", 5), ("twelve", 12)]);
        let halve = |value: &Value| match *value {
            Value::Int(n) => Ok(Value::Int(n / 2)),
            Value::Float(x) => Ok(Value::Float(x / 2.0)),
            _ => Err("only a number has a half"),
        };
        context.set_function("f", halve).unwrap();
        context.set_function("avg", i64::midpoint).unwrap();
        context.set_function("count", |values: &[Value]| values.len() as i64).unwrap();
        let run = |text| parse(text).eval(&context);

        assert_eq!(run("five + 8 > f(twelve)"), Ok(true.into()));
        assert_eq!(run("avg(2, 4) == 3"), Ok(true.into()));
        assert_eq!(run("f f twelve + f 5.0"), Ok(5.5.into()));
        assert_eq!(run("count(1, true, five)"), Ok(3.into()));
        assert_eq!(run("avg(2)").unwrap_err().category(), Category::Type);
        let source =
            std::error::Error::source(&run("f true").unwrap_err()).map(ToString::to_string);
        assert_eq!(source.as_deref(), Some("only a number has a half"));
    }

    #[test]
    fn one_tree_serves_a_changing_context() {
        let (test, mut context) = (parse("a * b - c > 5"), Context::from([("a", 6), ("b", 2)]));
        for (c, holds) in [(3, true), (8, false)] {
            context.set("c", c);
            assert_eq!(test.eval(&context), Ok(holds.into()));
        }
    }

    #[test]
    fn what_follows_a_name_makes_it_a_function() {
        for (text, variables, functions) in
            [("abc", "abc", ""), ("a<b", "a b", ""), ("a b", "b", "a"), ("123, true, .34", "", "")]
        {
            let expression = parse(text);
            assert!(expression.variables().eq(variables.split_whitespace()), "{text}");
            assert!(expression.functions().eq(functions.split_whitespace()), "{text}");
        }
    }

    #[test]
    fn only_eval_mut_keeps_assignments_and_they_keep_their_type() {
        let mut context = Context::from([("a", 5)]);
        assert_eq!(parse("a += 2; a").eval(&context), Ok(7.into()));
        assert_eq!(context.get("a"), Some(5.into()));
        assert_eq!(parse("a *= 2").eval_mut(&mut context), Ok(Value::Empty));
        let error = parse("b = 1; a = 0.5").eval_mut(&mut context).unwrap_err();
        assert_eq!(error.category(), Category::Type);
        assert_eq!(context, Context::from([("a", 10), ("b", 1)]));
    }

    #[test]
    fn a_formula_file_keeps_its_own_colons() {
        let parser = Parser::new(Dialect::EVALEXPR).define("half(n:i64) = math::abs(n) / 2;");
        assert_eq!(parser.unwrap().parse("half(-7)").unwrap().eval(&()), Ok(3.into()));
    }
}

mod options {
    use super::*;

    const DIALECTS: &str = "standard tinyexpr tinyexpr++ expr-eval evalexpr";
    const OPTIONS: &str = "power log decimal_comma semicolons implicit_multiplication ignore_case \
                           strict late_functions legacy";

    #[test]
    fn text_names_what_the_setters_build() {
        for (text, dialect) in [
            ("standard", Dialect::default()),
            ("tinyexpr_pp, strict = false", Dialect::TINYEXPR_PP.strict(false)),
            ("tinyexpr++,decimal_comma", Dialect::TINYEXPR_PP.decimal_comma(true)),
            ("expr_eval, legacy, legacy = true", Dialect::EXPR_EVAL.legacy(true)),
            ("tinyexpr, power = math", Dialect::TINYEXPR.power(Power::Math)),
            ("evalexpr, log = base10", Dialect::EVALEXPR.log(Log::Base10)),
        ] {
            assert_eq!(text.parse(), Ok(dialect));
            assert_eq!(dialect.to_string().parse(), Ok(dialect));
        }
    }

    #[test]
    fn a_mistake_lists_the_choices() {
        for (text, choices) in [
            ("excel", DIALECTS),
            ("", DIALECTS),
            ("standard, degrees", OPTIONS),
            ("standard, power", "math spreadsheet"),
            ("standard, power = left", "math spreadsheet"),
            ("standard, log = 2", "natural base10"),
            ("standard, strict = yes", "true false"),
            ("standard, power = math, power = spreadsheet", "math spreadsheet"),
            ("standard, strict, strict = false", "true false"),
            ("standard, semicolons = false, decimal_comma", "decimal_comma semicolons"),
        ] {
            let error = text.parse::<Dialect>().unwrap_err();
            assert_eq!(error.category(), Category::Usage, "{text}");
            for choice in choices.split_whitespace() {
                assert!(error.to_string().contains(&format!("`{choice}`")), "{text}: {error}");
            }
        }
    }

    #[test]
    fn an_error_says_where_the_formula_would_parse() {
        for (dialect, text, note) in [
            (Dialect::STANDARD, "pow(2,2; 2)", "with the `decimal_comma` option"),
            (Dialect::TINYEXPR_PP, "pow(2.5; 2)", "with the `semicolons` option"),
            (Dialect::STANDARD.decimal_comma(true), "1.5", "without the `decimal_comma` option"),
            (Dialect::STANDARD, "2x", "with the `implicit_multiplication` option"),
            (Dialect::EVALEXPR, "2x", "with the `implicit_multiplication` option"),
            (Dialect::STANDARD, "math::sqrt(2)", "in the `evalexpr` dialect"),
            (Dialect::EVALEXPR, "true ? 1 : 2", "in the `standard` or `expr-eval` dialect"),
            (Dialect::EXPR_EVAL, "2 ** 3", "in the `standard` or `tinyexpr++` dialect"),
            (Dialect::TINYEXPR, "roundTo(1, 2)", "a built-in of the `expr-eval` dialect"),
        ] {
            let message = format!("{:#}", eval(dialect, text).unwrap_err());
            assert!(message.contains(note), "{message}");
        }
    }

    #[test]
    fn a_plain_slip_is_sent_to_no_other_dialect() {
        for text in ["1 +", "(1", "1 + #", "$5 * 2", "x°"] {
            let message = format!("{:#}", eval(Dialect::STANDARD, text).unwrap_err());
            assert!(!message.contains("would parse"), "{message}");
        }
    }
}

#[test]
fn a_decimal_is_rounded_as_rust_rounds_it() {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..20_000 {
        let (digits, places) = if round % 2 == 0 {
            (rng.u64(..) >> rng.u32(..40), rng.usize(1..21))
        } else {
            // Halfway between two floats, or one unit of the last place from there.
            let places = rng.u32(1..4);
            let halfway = (rng.u64(1 << 53..1 << 54) | 1) * 5_u64.pow(places);
            (halfway + rng.u64(..3) - 1, places as usize)
        };
        let mut text = format!("{digits:0width$}", width = places + 1);
        text.insert(text.len() - places, '.');
        assert_eq!(expr::eval(&text), Ok(Value::Float(text.parse().unwrap())), "{text}");
    }
}

/// Checks each formula against the text of its value.
fn assert_values(dialect: Dialect, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let value = eval(dialect, text).unwrap_or_else(|error| panic!("{error:#}"));
        assert_eq!(value.to_string(), *expected, "{text}");
    }
}

#[test]
fn fasteval_has_its_own_levels_suffixes_and_functions() {
    let cases = [
        ("4k + 1.005k", "5005"),
        ("2 * 7 % 4", "6"),
        ("-2^2", "4"),
        ("2^3^2", "512"),
        ("[1 + 2] * 3", "9"),
        ("log(2, 8) + log(100)", "5"),
        ("round(5, 13)", "15"),
        ("0 || 7", "7"),
        ("3 && 4", "4"),
        ("(log(-1) || 2) + (nan && 3) + (nan != 1) + (nan == 1)", "5"),
        ("0.1 + 0.2 == 0.3", "1"),
        ("sign(0) + int(-2.7)", "-1"),
    ];
    assert_values(Dialect::FASTEVAL, &cases);
    let parser = Parser::new("fasteval".parse().unwrap());
    assert!(parser.parse("e * pi()").unwrap().variables().eq(["e"]));
    assert!(parser.parse("[1 + 2)").is_err());
}

#[test]
fn tinyexpr_plus_plus_rotates_and_inverts_bits() {
    let cases = [
        ("bitlrotate8(129, 1)", "3"),
        ("bitrrotate8(3, 1)", "129"),
        ("bitlrotate16(0x8001, 4)", "24"),
        ("bitrrotate32(1, 1)", "2147483648"),
        ("bitlrotate64(1, 40)", "1099511627776"),
        ("bitnot8(5) + bitnot16(0)", "65785"),
        ("~0", "4294967295"),
        ("maxint()", "9007199254740991"),
    ];
    assert_values(Dialect::TINYEXPR_PP, &cases);
    for text in ["bitnot8(256)", "bitnot8(-1)", "bitlrotate8(1.5, 1)", "bitnot64(0)"] {
        assert!(eval(Dialect::TINYEXPR_PP, text).is_err(), "{text}");
    }
}

#[test]
fn expr_eval_defines_functions_and_passes_them_by_name() {
    let cases = [
        ("f(x) = x * x; f(3) + f(4)", "25"),
        ("k = 2; f(x) = k * x; k = 3; f(1)", "3"),
        ("f(x) = x * 2; sum(map(f, [1, 2, 3]))", "12"),
        ("f(x, i) = x * i; sum(map(f, [5, 6, 7]))", "20"),
        ("odd(x) = x % 2; length(filter(odd, [1, 2, 3]))", "2"),
        ("add(a, b) = a + b; fold(add, 10, [1, 2])", "13"),
        ("map(sqrt, [4, 9])[1]", "3"),
    ];
    assert_values(Dialect::EXPR_EVAL, &cases);
    let error = eval(Dialect::EXPR_EVAL, "f(n) = n * f(n - 1); f(3)").unwrap_err();
    assert!(format!("{error:#}").contains("itself"), "{error:#}");
}

#[test]
#[cfg(feature = "regex")]
fn evalexpr_has_its_two_regex_functions() {
    let cases = [
        (r#"str::regex_matches("foobar", "[ob]{3}")"#, "true"),
        (r#"str::regex_replace("a1b22", "([0-9]+)", "<$1>")"#, "a<1>b<22>"),
    ];
    assert_values(Dialect::EVALEXPR, &cases);
}

#[test]
fn a_new_built_in_yields_to_the_programs_own_name() {
    let own = Parser::default().function("lerp", |a: f64| -a).unwrap();
    assert_eq!(number(&own, "lerp(1) + step(0, 1)"), 0.0);
    assert_eq!(own.parse("LERP(0, 2, 0.5)").unwrap().eval(&()), Ok(Value::Float(1.0)));

    let variables = [("step", 3.0), ("count", 2.0), ("sec", 5.0)];
    let products = Parser::new(Dialect::STANDARD.implicit_multiplication(true));
    for (text, value) in [("step(1 + 1) + 2 count", 10.0), ("sec(2)", 10.0), ("step(0, step)", 1.0)]
    {
        assert_eq!(products.parse(text).unwrap().eval(&variables), Ok(value.into()), "{text}");
    }

    let late =
        Parser::new(Dialect::STANDARD.late_functions(true)).parse("median(1, 2, 9)").unwrap();
    let mut context = Context::new();
    assert_eq!(late.eval(&context), Ok(Value::Float(2.0)));
    context.set_function("median", |all: &[f64]| all[2]).unwrap();
    assert_eq!(late.eval(&context), Ok(Value::Float(9.0)));
}

#[test]
fn the_switch_bitwise_has_the_levels_of_rust() {
    let cases =
        [("7 & 8 != 0", "false"), ("1 | 6 & 3", "3"), ("1 << 2 & 12", "4"), ("~5 & 2^3", "8")];
    assert_values(Dialect::STANDARD.bitwise(true), &cases);
}

#[test]
fn the_deviation_of_a_sample_survives_a_large_mean() {
    assert_values(Dialect::STANDARD, &[("stdev(1e15 + 1, 1e15 + 2, 1e15 + 3)", "1")]);
}
