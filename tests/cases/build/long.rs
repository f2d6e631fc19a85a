//! Formulas long enough to overflow rustc's stack if their code were nested or bound naively.

use std::fmt::Write;

fn chain(count: usize, separator: &str, link: impl Fn(usize) -> String) -> String {
    (1..=count).map(link).collect::<Vec<_>>().join(separator)
}

/// The items of a slice of `(name, text, function of x and n)`.
pub fn source() -> String {
    let formulas = [
        ("sum", chain(5000, " + ", |k| format!("{k}.5 * x"))),
        ("shared", chain(5000, " ", |k| format!("let x = x + {k} / x;")) + " x"),
        ("faulting", chain(1000, " + ", |k| format!("n % {k}"))),
        ("ifs", format!("ifs({})", chain(2000, ", ", |k| format!("x < {k}, x * {k}")))),
        ("and", chain(2000, " && ", |k| format!("x != {k}"))),
        ("nested", chain(250, "", |k| format!("1 + if(x < {k}, x, ")) + "0" + &")".repeat(250)),
    ];
    let mut source = String::from("&[\n");
    for (name, text) in formulas {
        // Each call starts a line: rustc rescans the line up to it for every variable's debug info.
        writeln!(source, "({name:?}, {text:?},\nexpr!(|x, n: i64| -> f64 {{ {text:?} }})),")
            .unwrap();
    }
    source + "]"
}
