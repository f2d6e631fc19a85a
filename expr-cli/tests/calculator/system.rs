//! `--system`.

use crate::support::{fails, prints, run, save};

const SHOP: &str = "margin = revenue - cost;\nrevenue = price * units;\ncost = 10 + 2 * units;\n";

#[test]
fn prints_every_result_or_a_formula_of_them() {
    save("shop.expr", SHOP);
    let with =
        |more: &[&'static str]| [&["--system", "shop.expr", "price=5", "units=4"], more].concat();
    prints(&with(&[]), "", "margin = 2\nrevenue = 20\ncost = 18");
    prints(&with(&["margin / units"]), "", "0.5");
    prints(&with(&["--json"]), "", r#"{"cost":18.0,"margin":2.0,"revenue":20.0}"#);
    fails(&with(&["cost=1"]), 2, "\"cost\" is a result of the system");
    fails(&with(&["--simplify"]), 2, "cannot be used with");
    fails(
        &["--system", "shop.expr", "units=4"],
        1,
        "shop.expr:2:11: in `revenue`: unknown variable `price`",
    );
}

#[test]
fn answers_for_each_record() {
    save("sales.expr", SHOP);
    let data = "{\"units\": 4}\n{\"units\": null}\n{\"units\": 10, \"cost\": 0}\n";
    let outcome = run(&["--system", "sales.expr", "--data", "-", "price=5"], data);
    let wanted = "margin = 2; revenue = 20; cost = 18\nmargin = 20; revenue = 50; cost = 30\n";
    assert_eq!((&*outcome.output, outcome.status), (wanted, 1));
    assert!(outcome.errors.starts_with("error: line 2: sales.expr:"), "{}", outcome.errors);
    prints(
        &["--system", "sales.expr", "--data", "-", "price=5", "cost"],
        "{\"units\": 1, \"cost\": 0}",
        "12",
    );
}

#[test]
fn checks_systems() {
    save("sound.expr", SHOP);
    save("circle.expr", "a = b + 1;\nb = c;\nc = a;\n");
    save("typed.expr", "label = upper(name);\ntotal = label * 2;\n");
    let outcome = run(&["--check", "--system", "circle.expr", "typed.expr", "sound.expr"], "");
    assert_eq!(
        (&*outcome.output, outcome.status),
        ("sound.expr: ok, with the inputs price, units\n", 1)
    );
    let [circle, typed] = outcome.headlines()[..] else { panic!("{}", outcome.errors) };
    assert!(circle.starts_with("error: circle.expr:") && circle.contains("`b`"), "{circle}");
    assert!(typed.starts_with("error: typed.expr:2:9: in `total`"), "{typed}");

    fails(&["--check", "sound.expr"], 1, "pass `--system`");
}

#[test]
fn a_system_has_warnings() {
    save("beam.expr", "stiffness = 3 * E * I;\n");
    prints(&["--system", "beam.expr", "E=2", "I=5"], "", "stiffness = 30");
    for arguments in [["--system", "beam.expr", "I=5"], ["--check", "--system", "beam.expr"]] {
        let outcome = run(&arguments, "");
        assert!(outcome.errors.starts_with("warning: beam.expr:1:17: "), "{}", outcome.errors);
        assert_eq!(outcome.status, 0);
    }
}
