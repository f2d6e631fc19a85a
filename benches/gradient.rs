//! The time of a gradient beside that of its formula, and how a system's costs grow with its size.

use std::hint::black_box;
use std::time::Instant;

use expr::{Result, System};

const VARIABLES: usize = 100;

fn joined(count: usize, separator: &str, term: impl Fn(usize) -> String) -> String {
    (0..count).map(term).collect::<Vec<_>>().join(separator)
}

/// The term for each variable `X`, with `Y` for the next one and `N` for its number.
fn each(separator: &str, term: &str) -> String {
    joined(VARIABLES, separator, |n| {
        let (x, y) = (format!("x{n}"), format!("x{}", (n + 1) % VARIABLES));
        term.replace('X', &x).replace('Y', &y).replace('N', &(n + 1).to_string())
    })
}

fn formulas() -> [(&'static str, String); 10] {
    [
        ("Rosenbrock", each("+", "100 * (Y - X^2)^2 + (1 - X)^2")),
        ("weighted squares", each("+", "N * (X - 0.3)^2")),
        ("a product", each("*", "X")),
        ("a norm", format!("sqrt({})", each("+", "X^2"))),
        ("quotients", each("+", "X / (1 + Y^2)")),
        ("log-sum-exp", format!("ln({})", each("+", "exp(X)"))),
        ("sines and cosines", each("+", "sin(X) * cos(N * Y)")),
        ("general powers", each("+", "X^Y")),
        ("Huber loss", each("+", "(abs(X - 1) < 0.25 ? (X - 1)^2 / 2 : abs(X - 1) / 4)")),
        ("calls in branches", each("+", "(X > 1 ? ln(X) * Y : exp(X - Y))")),
    ]
}

type Call<'a> = &'a mut dyn FnMut(&[f64]);

/// Nanoseconds for one call of each, taking the best of several turns.
fn time(point: &mut [f64], mut calls: [Call<'_>; 2]) -> [f64; 2] {
    const ROUNDS: usize = 1000;
    let mut best = [f64::INFINITY; 2];
    for _ in 0..15 {
        for (call, best) in calls.iter_mut().zip(&mut best) {
            let start = Instant::now();
            for round in 0..ROUNDS {
                point[round % VARIABLES] += 1e-9;
                call(black_box(point));
            }
            *best = best.min(start.elapsed().as_secs_f64() * 1e9 / ROUNDS as f64);
        }
    }
    best
}

fn gradients() -> Result<()> {
    let names: Vec<_> = (0..VARIABLES).map(|n| format!("x{n}")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut point: Vec<_> = names.iter().map(|_| 0.5 + random.f64()).collect();
    println!(
        "{:<20} {:<6} {:>11} {:>12} {:>6}",
        "100 variables", "engine", "formula, ns", "gradient, ns", "ratio"
    );
    for (name, text) in formulas() {
        let expression = expr::parse(&text)?;
        let (formula, gradient) =
            (expression.compile(&names)?, expression.compile_gradient(&names, &names)?);
        let engines = [
            ("scalar", formula.clone(), gradient.clone()),
            #[cfg(feature = "jit")]
            ("jit", formula.jit()?, gradient.jit()?),
        ];
        for (engine, formula, gradient) in engines {
            let mut out = [0.0; VARIABLES + 1];
            gradient.eval(&point, &mut out);
            assert_eq!(out[0], formula.eval(&point));
            for (variable, partial) in names.iter().zip(&out[1..]) {
                let wanted = expression.derivative(variable)?.compile(&names)?.eval(&point);
                assert!((partial - wanted).abs() <= 1e-9 * wanted.abs(), "{name} by {variable}");
            }
            let [alone, all] = time(
                &mut point,
                [&mut |point| _ = black_box(formula.eval(point)), &mut |point| {
                    gradient.eval(point, black_box(&mut out));
                }],
            );
            println!("{name:<20} {engine:<6} {alone:>11.0} {all:>12.0} {:>6.2}", all / alone);
        }
    }
    Ok(())
}

fn systems() -> Result<()> {
    println!(
        "\n{:<20} {:>8} {:>8} {:>8} {:>8} {:>8}",
        "µs for each formula", "formulas", "parse", "eval", "compile", "jacobian"
    );
    for (shape, count) in ["chain", "wide"]
        .into_iter()
        .flat_map(|shape| [1000, 10_000, 30_000].map(|count| (shape, count)))
    {
        let text = if shape == "chain" {
            joined(count, ";", |n| format!("f{n} = sin(f{}) + x", n + 1))
                + &format!("; f{count} = x")
        } else {
            format!("f0 = {};", joined(count, "+", |n| format!("g{n}")))
                + &joined(count, ";", |n| format!("g{n}=sin(x+{n})"))
        };
        let mut start = Instant::now();
        let mut lap = || {
            std::mem::replace(&mut start, Instant::now()).elapsed().as_secs_f64() * 1e6
                / count as f64
        };
        let system: System = text.parse()?;
        let (parse, outputs) = (lap(), system.outputs().collect::<Vec<_>>());
        black_box(system.eval(&[("x", 0.5)])?);
        let eval = lap();
        black_box(system.compile(&["x"], &outputs)?);
        let compile = lap();
        black_box(system.compile_jacobian(&["x"], &outputs, &["x"])?);
        println!("{shape:<20} {count:>8} {parse:>8.2} {eval:>8.2} {compile:>8.2} {:>8.2}", lap());
    }
    Ok(())
}

fn main() -> Result<()> {
    gradients()?;
    systems()
}
