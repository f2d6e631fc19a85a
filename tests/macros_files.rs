//! Formula files, compiled in.

#![cfg(all(feature = "macros", feature = "runtime", feature = "std"))]
#![deny(warnings, unused, clippy::pedantic, clippy::nursery)]
#![allow(clippy::float_cmp, reason = "results are exact")]

use expr::{Fault, FaultKind, Parser};

mod physics {
    expr::include_formulas!("tests/formulas/physics.expr");
}

mod typed {
    expr::include_formulas!("tests/formulas/typed.expr");
}

mod checked {
    expr::include_formulas!("tests/formulas/typed.expr", checked);
}

#[test]
fn a_file_means_the_same_compiled_in_and_loaded() {
    let parser = Parser::default().define(include_str!("formulas/physics.expr")).unwrap();
    let loaded = |text| parser.parse(text).unwrap().compile(&[]).unwrap().eval(&[]);
    assert_eq!(physics::total(1.7, 0.3, 2.9), loaded("total(1.7, 0.3, 2.9)"));
    assert_eq!(physics::momentum(2.0, 3.0), 6.0);
}

#[test]
fn constants_are_const() {
    const VALUES: (f64, &str, (f64, f64)) = (physics::g(), typed::unit(), typed::bounds());
    const CHECKED: Result<&str, Fault> = checked::unit();
    assert_eq!((VALUES, CHECKED), ((9.80665, "kg", (0.0, 1.5)), Ok("kg")));
    assert_ne!(typed::noise(), typed::noise());
}

#[test]
fn parameters_have_the_files_types() {
    assert_eq!(typed::r#type("a", 255_u8, true), "A256");
    assert_eq!(typed::Spread(&[1.0, 4.0], 0.0), 3.0);
    assert_eq!(typed::half(3.0_f32), 1.5_f32);
    assert_eq!(checked::doubled(i64::MAX).unwrap_err().kind(), FaultKind::Overflow);
}

#[test]
fn utf16_with_crlf_and_options_inside_a_function() {
    expr::include_formulas!("tests/formulas/utf16.expr", decimal_comma);
    assert_eq!(fläche(4.0), 8.0);
}
