//! The example of the README: one formula, at compile time and at run time.

use expr::expr;

fn main() -> Result<(), expr::Error> {
    // At compile time: an inlined closure. A mistake in the formula is a compile error.
    let hypotenuse = expr!("sqrt(x^2 + y^2)");
    assert_eq!(hypotenuse(3.0, 4.0), 5.0);

    // At run time: the same parser, and the same result to the bit.
    let formula = expr::compile("sqrt(x^2 + y^2)", &["x", "y"])?;
    assert_eq!(formula.eval(&[3.0, 4.0]), 5.0);

    // A user's mistake gets its position and a suggestion.
    let error = expr::parse("sqtr(x^2 + y^2)").unwrap_err();
    println!("{}\n{error:#}", formula.eval(&[5.0, 12.0]));
    Ok(())
}
