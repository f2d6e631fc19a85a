//! Systems of formulas, and in `gradient` their derivatives.

mod gradient;
#[path = "../support/mod.rs"]
mod support;

use std::collections::BTreeMap;

use expr::{
    Category, Context, Dialect, Error, ErrorKind, Formulas, Limit, Limits, Parser, System, Type,
    Value,
};
use fastrand::Rng;
use support::generator::{FLOATS, Sample};
use support::{hosts, is_same_float, joined, number_of, observe, rounds, values};

const SHOP: &str = "margin = revenue - cost;\nrevenue = price * units;\ncost = 10 + 2 * units;";

fn system(text: &str) -> System {
    hosts::parser(Dialect::STANDARD).system(text).unwrap_or_else(|error| panic!("{error:#}"))
}

fn results(formulas: &Formulas, values: &[f64]) -> Vec<f64> {
    let mut out = vec![0.0; formulas.results().len()];
    formulas.eval(values, &mut out);
    out
}

fn same(a: &[f64], b: &[f64]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| is_same_float(a, b))
}

/// Holds every engine against `wanted`, which has the results for each of the rows.
#[track_caller]
fn assert_engines_give(formulas: &Formulas, rows: &[[f64; 3]], wanted: &[Vec<f64>], context: &str) {
    let engines = [
        formulas.clone(),
        #[cfg(feature = "jit")]
        formulas.jit().unwrap(),
    ];
    let columns = [0, 1, 2].map(|column| rows.iter().map(|row| row[column]).collect::<Vec<_>>());
    for engine in engines {
        for (row, wanted) in rows.iter().zip(wanted) {
            let got = results(&engine, row);
            assert!(same(&got, wanted), "{context}\nat {row:?}: {got:?}, not {wanted:?}");
        }
        for (set, engine) in engine.on_each_instruction_set() {
            let mut out = vec![vec![0.0; rows.len()]; engine.results().len()];
            let mut slices: Vec<_> = out.iter_mut().map(|column| &mut column[..]).collect();
            let outcome =
                engine.eval_batch(&columns.each_ref().map(|column| &column[..]), &mut slices);
            assert!(outcome.is_ok() || wanted.iter().flatten().any(|x| x.is_nan()), "{context}");
            for (index, wanted) in wanted.iter().enumerate() {
                let got: Vec<_> = out.iter().map(|column| column[index]).collect();
                assert!(
                    same(&got, wanted),
                    "{context}\n{set} at {:?}: {got:?}, not {wanted:?}",
                    rows[index]
                );
            }
        }
    }
}

/// The formula that the error is in, and the text that it marks.
fn place(error: &Error) -> (&str, &str) {
    (
        error.formula().unwrap_or("none"),
        error.span().map_or("", |span| &error.text().unwrap()[span]),
    )
}

#[test]
fn formulas_use_each_other_in_any_order() {
    let shop = system(SHOP);
    assert!(shop.inputs().eq(["price", "units"]));
    assert!(shop.outputs().eq(["margin", "revenue", "cost"]));
    let wanted = Context::from_iter([("margin", 2.0), ("revenue", 20.0), ("cost", 18.0)]);
    assert_eq!(shop.eval(&[("price", 5.0), ("units", 4.0), ("cost", 0.0)]), Ok(wanted));
    let fast = shop.compile(&["price", "units"], &["margin", "cost"]).unwrap();
    assert_eq!(results(&fast, &[5.0, 4.0]), [2.0, 18.0]);

    assert!(shop.dependencies("margin").eq(["price", "units", "revenue", "cost"]));
    assert!(shop.dependencies("cost").eq(["units"]));
    assert!(shop.dependents("price").eq(["revenue", "margin"]));
    assert!(shop.dependents("cost").eq(["margin"]));
    assert_eq!(shop.formula("cost").unwrap().text(), "10 + 2 * units");
    assert_eq!(system("").eval(&()), Ok(Context::new()));
}

#[test]
fn formulas_have_values_of_any_type() {
    let text = "label = upper(name) + (big ? '!' : ''); big = size.area > 5; size = {area: w * h}; n = size.depth ?? w;";
    let shapes = system(text);
    assert!(shapes.inputs().eq(["name", "w", "h"]));
    let got = shapes.eval(&[("name", Value::from("a")), ("w", 2.into()), ("h", 3.into())]).unwrap();
    assert_eq!((got.get("label"), got.get("n")), (Some("A!".into()), Some(Value::Int(2))));
    let area = system("big = size.area > 5; size = {area: w * h}; t = len(str(w * h)) + big;");
    assert_eq!(
        results(&area.compile(&["w", "h"], &["big", "t"]).unwrap(), &[4.0, 3.0]),
        [1.0, 3.0]
    );
    assert_eq!(
        area.validate(&[("w", Type::Float), ("h", Type::Int)]).unwrap()[..2],
        [Type::Bool, Type::Record]
    );

    // A number has no fields, so this is a name of its own.
    assert!(system("price = price.net * 1.2; tax = price - price.net;").inputs().eq(["price.net"]));
}

#[test]
fn a_formula_wins_over_a_constant_and_matches_as_a_variable_does() {
    let parser = Parser::new(Dialect::STANDARD.ignore_case(true).deny_warnings(true));
    let model = parser.system("y = 2 * E + e(); e = X + 1; z = x * pi;").unwrap();
    assert!(model.inputs().eq(["X"]));
    let y = 8.0 + std::f64::consts::E;
    assert_eq!(model.eval(&[("x", 3.0)]).unwrap().get("y"), Some(y.into()));
    assert_eq!(results(&model.compile(&["x"], &["Y"]).unwrap(), &[3.0]), [y]);
    assert_eq!(place(&parser.system("y = 2 * E").unwrap_err()), ("y", "E"));
    assert_eq!(system("a = 1;\nb = 2 * E").warnings()[0].line_and_column(), (2, 9));
}

#[test]
fn functions_use_the_constants_above_them() {
    let model = system("w = weight(mass); g = 10; half = g / 2; weight(m) = m * half * 2;");
    assert!(model.outputs().eq(["w", "g", "half"]));
    assert_eq!(results(&model.compile(&["mass"], &["w"]).unwrap(), &[3.0]), [30.0]);
    for text in
        ["e = 2 * x; f(a) = a * e;", "f(a) = a * e; e = 2;", "e = x; k = e + 1; f(a) = a * k;"]
    {
        let error = Parser::default().system(text).unwrap_err();
        assert!(error.to_string().contains("make this a parameter"), "{error:#}");
    }
}

#[test]
fn each_formula_runs_once_and_only_if_it_is_wanted() {
    let model = system("a = n + n; n = host_count(); unused = host_root(missing); b = n * 10;");
    let fast = model.compile(&[], &["b", "a"]).unwrap();
    let observed = observe(|| results(&fast, &[]));
    assert_eq!((observed.result, observed.effects.calls.len()), (vec![10.0, 2.0], 1));
}

#[test]
fn a_circle_names_its_members_in_order() {
    let error = Parser::default().system("out = b; a = 1 + c; b = a * 2; c = x + b;").unwrap_err();
    assert!(
        matches!(error.kind(), ErrorKind::CircularDefinition { names, .. } if names == &["b", "a", "c"])
    );
    assert_eq!(place(&error), ("b", "a"));
    assert_eq!(place(&"n = n + 1".parse::<System>().unwrap_err()), ("n", "n"));
}

#[test]
fn every_error_names_its_formula() {
    let pairs = |text: &'static str| {
        text.split(';')
            .map(|line| line.split_once('=').unwrap())
            .map(|(name, text)| (name.trim(), text))
    };
    let parser = Parser::default();
    let failures = |model: System| {
        let fault =
            model.compile(&["x"], &["c"]).and_then(|fast| fast.try_eval(&[0.5], &mut [0.0]));
        [model.eval(&[("x", 0.5)]).unwrap_err(), fault.unwrap_err()]
    };
    let rows = [
        ("c = b; b = 2 + (1 << x); a = 1", "1 << x", "whole number"),
        ("c = b; b = len(str(x)) + (1 << x)", "1 << x", "whole number"),
        ("c = b; total = 2; b = totl + x", "totl", "`total`"),
        ("a = 'text'; b = 2 * a; c = b", "a", "expected a number"),
    ];
    for (text, marked, words) in rows {
        for model in [parser.system(text).unwrap(), parser.system_from_pairs(pairs(text)).unwrap()]
        {
            for error in failures(model) {
                assert_eq!(place(&error), ("b", marked), "{error:#}");
                assert!(error.to_string().contains(words), "{error:#}");
            }
        }
    }
    for (text, marked) in
        [("a = 1; b = 2 +* 3", "*"), ("a = 1; b = sqtr(2)", "sqtr"), ("a = 1; b = 'open", "'")]
    {
        for error in
            [parser.system(text).unwrap_err(), parser.system_from_pairs(pairs(text)).unwrap_err()]
        {
            assert!(place(&error).0 == "b" && place(&error).1.starts_with(marked), "{error:#}");
        }
    }
    for error in [
        parser.system("b = 1; b = 2").unwrap_err(),
        parser.system_from_pairs(pairs("b = 1; b = 2")).unwrap_err(),
    ] {
        assert!(
            matches!(error.kind(), ErrorKind::DuplicateDefinition { .. })
                && error.formula() == Some("b")
        );
    }
    let errors = system("a = b + one; b = 'x' * 2; c = two").validate(&[]).unwrap_err();
    assert!(errors.iter().map(place).eq([("a", "one"), ("b", "'x'"), ("c", "two")]), "{errors:#}");
    assert_eq!(
        place(&Parser::new(Dialect::EXPR_EVAL).system("a = (t = 2) * t").unwrap_err()),
        ("a", "t = 2")
    );
    assert!(parser.system_from_pairs([("inf", "1")]).is_err());
}

#[test]
fn a_wrong_use_of_compile_is_an_error() {
    let (shop, inputs) = (system(SHOP), ["price", "units"]);
    assert!(
        shop.compile(&inputs, &["margn"])
            .unwrap_err()
            .to_string()
            .contains("did you mean `margin`?")
    );
    assert_eq!(place(&shop.compile(&["units"], &["margin"]).unwrap_err()), ("revenue", "price"));
    assert_eq!(shop.compile(&["units", "cost"], &["cost"]).unwrap_err().formula(), Some("cost"));
    assert!(shop.compile(&["units", "units"], &["cost"]).is_err());
    assert_eq!(
        place(&system("a = 1; s = 'text'").compile(&[], &["a", "s"]).unwrap_err()),
        ("s", "'text'")
    );
    assert_eq!(
        place(&system("a = 1; l = [1, 2]").compile(&[], &["a", "l"]).unwrap_err()),
        ("l", "[1, 2]")
    );

    let fast = shop.compile(&inputs, &["margin", "cost"]).unwrap();
    for error in [fast.try_eval(&[1.0], &mut [0.0; 2]), fast.try_eval(&[1.0; 2], &mut [0.0])] {
        assert_eq!(error.unwrap_err().category(), Category::Usage);
    }
    assert_eq!(shop.compile(&inputs, &[]).unwrap().try_eval(&[1.0; 2], &mut []), Ok(()));
}

#[test]
fn a_fault_in_one_row_leaves_the_others() {
    let fast = system("twice = 2 * bits; bits = 1 << n;").compile(&["n"], &["twice"]).unwrap();
    let mut out = [0.0; 3];
    let error = fast.eval_batch(&[&[1.0, 0.5, 3.0]], &mut [&mut out]).unwrap_err();
    assert_eq!((error.row(), place(&error)), (Some(1), ("bits", "1 << n")));
    assert!(same(&out, &[4.0, f64::NAN, 16.0]));
}

#[test]
fn a_file_is_named_in_later_errors_too() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("shop.expr");
    std::fs::write(&path, format!("\u{feff}{}", SHOP.replace('\n', "\r\n"))).unwrap();
    let error = Parser::default().system_file(&path).unwrap().eval(&[("price", 1.0)]).unwrap_err();
    assert!(error.to_string().contains("shop.expr:2:19: in `revenue`"), "{error}");
}

#[cfg(feature = "serde")]
#[test]
fn a_map_is_a_system() {
    let shop: System = toml::from_str("margin = 'price - cost'\ncost = 10").unwrap();
    let bytes = postcard::to_allocvec(&shop).unwrap();
    let json = serde_json::to_string(&shop).unwrap();
    for shop in [shop, postcard::from_bytes(&bytes).unwrap(), serde_json::from_str(&json).unwrap()]
    {
        assert_eq!(shop.eval(&[("price", 12.0)]).unwrap().get("margin"), Some(2.0.into()));
    }
    let message = |json| serde_json::from_str::<System>(json).unwrap_err().to_string();
    assert!(message(r#"{"a": "1", "b": "2 +"}"#).contains("in `b`"));
    assert!(message(r#"{"a": "b", "b": "a"}"#).contains("in `a`"));
    assert!(
        message(r#"{"a": "1", "b": {"formula": "2", "dialect": "tinyexpr"}}"#).contains("dialect")
    );
    assert!(serde_json::to_string(&system("f(x) = x; a = f(1)")).is_err());
}

#[test]
fn a_system_has_one_budget() {
    let limit = |error: Error| match *error.kind() {
        ErrorKind::LimitExceeded { limit, .. } => limit,
        _ => panic!("{error:#}"),
    };
    let parser =
        Parser::default().limits(Limits::new().built_bytes(10_000).nodes(1000).source_bytes(5000));
    let pairs = |count, text: &'static str| (0..count).map(move |n| (format!("f{n}"), text));
    let long = [("s", "a".repeat(1000))];
    assert_eq!(
        limit(parser.system_from_pairs(pairs(20, "s + s")).unwrap().eval(&long).unwrap_err()),
        Limit::BuiltBytes
    );
    assert_eq!(limit(parser.system_from_pairs(pairs(400, "s + s")).unwrap_err()), Limit::Nodes);
    assert_eq!(
        limit(parser.system_from_pairs(pairs(600, "123456789")).unwrap_err()),
        Limit::SourceBytes
    );
}

#[test]
fn ten_thousand_formulas_need_no_stack() {
    const COUNT: usize = 10_000;
    let chain =
        joined(COUNT, ";", |n| format!("f{n} = f{} + x", n + 1)) + &format!("; f{COUNT} = 0");
    let wide = format!("f0 = {};", joined(COUNT, "+", |n| format!("g{n}")))
        + &joined(COUNT, ";", |n| format!("g{n} = x + {n} - {n}"));
    let test = move || {
        for text in [&chain, &wide] {
            let (model, total) = (system(text), COUNT as f64);
            assert_eq!(model.eval(&[("x", 1.0)]).unwrap().get("f0"), Some(total.into()));
            assert_eq!(model.dependencies("f0").count(), COUNT + 1);
            let all: Vec<_> = model.outputs().collect();
            assert_eq!(results(&model.compile(&["x"], &all).unwrap(), &[1.0])[0], total);
            for outputs in [&all[..1], &all] {
                let jacobian = model.compile_jacobian(&["x"], outputs, &["x"]).unwrap();
                assert_eq!(results(&jacobian, &[1.0])[..2], [total; 2]);
            }
        }
        let error = Parser::default().system(&chain.replace("= 0", "= f0")).unwrap_err();
        assert!(
            matches!(error.kind(), ErrorKind::CircularDefinition { names, .. } if names.len() == COUNT + 1)
        );
        assert!(error.to_string().len() < 1000);
    };
    std::thread::Builder::new().stack_size(512 * 1024).spawn(test).unwrap().join().unwrap();
}

/// Random formulas of one dialect, each over `x`, `y`, `z` and those before it.
fn random_systems(count: u64) -> Vec<Vec<(&'static str, Sample)>> {
    const NAMES: [&str; 4] = ["p", "q", "r", "w"];
    let (mut seeds, mut systems) = (BTreeMap::<String, Vec<u64>>::new(), Vec::new());
    for seed in 0..count {
        seeds
            .entry(Sample::new(seed, &FLOATS).expression.dialect().to_string())
            .or_default()
            .push(seed);
    }
    for seeds in seeds.values().flat_map(|seeds| seeds.chunks(2 * NAMES.len())) {
        let (mut variables, mut formulas) = (FLOATS.to_vec(), Vec::new());
        for &seed in seeds {
            let Some(&name) = NAMES.get(formulas.len()) else { break };
            let sample = Sample::new(seed, &variables);
            let stands_alone = hosts::parser(sample.expression.dialect())
                .system_from_pairs([(name, &sample.text)])
                .is_ok();
            if let (true, Ok(found @ (Type::Float | Type::Int | Type::Bool))) =
                (stands_alone, sample.expression.validate(&variables))
            {
                variables.push((name, found));
                formulas.push((name, sample));
            }
        }
        systems.extend((formulas.len() > 1).then_some(formulas));
    }
    systems
}

#[test]
fn a_system_gives_the_bits_of_its_formulas_one_by_one() {
    let (systems, mut compiled) = (random_systems(rounds(2000)), 0);
    for formulas in &systems {
        let mut rng = Rng::with_seed(formulas[0].1.seed);
        let mut pairs: Vec<_> =
            formulas.iter().map(|(name, sample)| (*name, &sample.text)).collect();
        let outputs: Vec<_> = pairs.iter().map(|pair| pair.0).collect();
        // Effects happen in the written order.
        let is_pure = !pairs
            .iter()
            .any(|pair| ["host_", "rand"].iter().any(|word| pair.1.to_lowercase().contains(word)));
        if is_pure {
            rng.shuffle(&mut pairs);
        }
        let dialect = formulas[0].1.expression.dialect();
        let (model, context) = (
            hosts::parser(dialect).system_from_pairs(pairs.clone()).unwrap(),
            format!("{dialect}: {pairs:?}"),
        );
        let fast = model.compile(&["x", "y", "z"], &outputs);
        let rows = [(); 4].map(|()| [(); 3].map(|()| values::float(&mut rng)));
        let wanted = rows.map(|row| {
            let inputs: Context = ["x", "y", "z"].into_iter().zip(row).collect();
            let one_by_one = observe(|| {
                let mut known = inputs.clone();
                let value = |(name, sample): &(&str, Sample)| {
                    let value = sample.expression.eval(&known).ok()?;
                    known.set(name, value.clone());
                    Some(value)
                };
                formulas.iter().map(value).collect::<Option<Vec<_>>>()
            });
            let together = observe(|| model.eval(&inputs));
            let values = together
                .result
                .ok()
                .map(|all| outputs.iter().map(|name| all.get(name).unwrap()).collect::<Vec<_>>());
            assert_eq!(
                format!("{values:?}"),
                format!("{:?}", one_by_one.result),
                "{context}\n{row:?}"
            );
            assert_eq!(together.effects, one_by_one.effects, "{context}\n{row:?}");
            let numbers = values.and_then(|values| values.iter().map(number_of).collect());
            let numbers = numbers.unwrap_or(vec![f64::NAN; outputs.len()]);
            if let Ok(fast) = &fast {
                let got = observe(|| results(fast, &row));
                assert!(
                    same(&got.result, &numbers),
                    "{context}\n{row:?}\n{:?}, not {numbers:?}",
                    got.result
                );
                assert_eq!(got.effects, one_by_one.effects, "{context}\n{row:?}");
            }
            numbers
        });
        match fast {
            Ok(fast) if is_pure => assert_engines_give(&fast, &rows, &wanted, &context),
            Ok(_) => {}
            Err(error) => {
                assert_eq!(error.category(), Category::Type, "{context}\n{error:#}");
                continue;
            }
        }
        compiled += 1;
    }
    assert!(
        compiled > 100 && compiled > systems.len() * 3 / 4,
        "only {compiled} of {} compiled",
        systems.len()
    );
}
