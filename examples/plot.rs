//! Draws a formula of one variable, and its derivative, as an SVG.
//!
//! ```text
//! cargo run --example plot -- 'sin(x) / x' -10 10 > plot.svg
//! ```

use std::error::Error;
use std::fmt::{self, Write as _};
use std::io::Write as _;
use std::process::ExitCode;

use expr::{Expression, Formula};

const USAGE: &str = "usage: plot FORMULA [FROM TO] > plot.svg";
/// Odd, so that the middle of the range is a sample.
const SAMPLES: usize = 2001;
const COLOURS: [&str; 2] = ["#0b62a4", "#d1600a"];
// The frame within the picture of 800 by 500.
const LEFT: f64 = 70.0;
const RIGHT: f64 = 780.0;
const TOP: f64 = 60.0;
const BOTTOM: f64 = 465.0;

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let arguments: Vec<_> = arguments.iter().map(|word| word.to_string_lossy()).collect();
    let svg = match &arguments[..] {
        [source] => plot(source, "-10", "10"),
        [source, from, to] => plot(source, from, to),
        _ => Err(USAGE.into()),
    };
    if let Err(error) = svg.and_then(|svg| Ok(std::io::stdout().write_all(svg.as_bytes())?)) {
        eprintln!("{error:#}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn plot(source: &str, from: &str, to: &str) -> Result<String, Box<dyn Error>> {
    // The ends are formulas too, such as `2*pi`.
    let number = |text| expr::compile(text, &[])?.try_eval(&[]);
    let x_axis = Axis { low: number(from)?, high: number(to)?, start: LEFT, end: RIGHT };
    if !(x_axis.span() > 0.0 && x_axis.span().is_normal()) {
        return Err("FROM must be below TO, and the distance between them finite".into());
    }
    let xs: Vec<f64> = (0..SAMPLES)
        .map(|index| x_axis.low + x_axis.span() * (index as f64 / (SAMPLES - 1) as f64))
        .collect();

    let function = expr::parse(source)?;
    let variable = function.variables().next().unwrap_or("x");
    let mut curves =
        vec![Curve::new(format!("f({variable}) = {source}"), &function, variable, &xs)?];
    match function.derivative(variable) {
        Ok(slope) => {
            curves.push(Curve::new(format!("df/d{variable} = {slope}"), &slope, variable, &xs)?);
        }
        Err(error) => eprintln!("no derivative is drawn: {error}"),
    }
    let (low, high) =
        visible_range(&curves).ok_or("the formula has no finite value in this range")?;
    Ok(draw(&curves, &xs, x_axis, Axis { low, high, start: BOTTOM, end: TOP })?)
}

struct Curve {
    label: String,
    formula: Formula,
    ys: Vec<f64>,
}

impl Curve {
    fn new(label: String, function: &Expression, variable: &str, xs: &[f64]) -> expr::Result<Self> {
        let formula = function.compile(&[variable])?.with_vector_math();
        let mut ys = vec![0.0; xs.len()];
        // A row that faults is NaN, and so a gap in the curve.
        if let Err(error) = formula.eval_batch(&[xs], &mut ys) {
            eprintln!("some points are left out: {error}");
        }
        Ok(Self { label, formula, ys })
    }

    /// Whether a pole or a step lies between two samples: halving the interval does not shrink it.
    fn jumps(&self, mut left: (f64, f64), mut right: (f64, f64)) -> bool {
        let rise = (right.1 - left.1).abs();
        for _ in 0..12 {
            let x = left.0.midpoint(right.0);
            let y = self.formula.eval(&[x]);
            if !y.is_finite() {
                return true;
            } else if (y - left.1).abs() > (y - right.1).abs() {
                right = (x, y);
            } else {
                left = (x, y);
            }
        }
        (right.1 - left.1).abs() > rise / 2.0
    }

    /// The SVG path, with the pen lifted at NaN, infinities and jumps.
    fn write_path(&self, svg: &mut String, xs: &[f64], x_axis: Axis, y_axis: Axis) -> fmt::Result {
        let mut last: Option<(f64, f64)> = None;
        for (&x, &y) in xs.iter().zip(&self.ys) {
            if y.is_finite() {
                let is_near = |last_y| (y_axis.pixel(y) - y_axis.pixel(last_y)).abs() < 2.0;
                let joins = last.is_some_and(|last| is_near(last.1) || !self.jumps(last, (x, y)));
                let command = if joins { 'L' } else { 'M' };
                write!(svg, "{command}{:.1} {:.1}", x_axis.pixel(x), y_axis.pixel(y))?;
            }
            last = y.is_finite().then_some((x, y));
        }
        Ok(())
    }
}

/// A range that holds the curves, but for the few values near a pole that would flatten the rest.
fn visible_range(curves: &[Curve]) -> Option<(f64, f64)> {
    const LARGEST: f64 = f64::MAX / 16.0;
    let ranges = curves.iter().filter_map(|curve| {
        let finite = curve.ys.iter().filter(|y| y.is_finite());
        let mut ys: Vec<f64> = finite.map(|y| y.clamp(-LARGEST, LARGEST)).collect();
        ys.sort_by(f64::total_cmp);
        let (&least, &most, tail) = (ys.first()?, ys.last()?, ys.len() / 8);
        let (low, high) = (ys[tail], ys[ys.len() - 1 - tail]);
        // An extreme is a peak, and is shown, if other samples come close to it.
        let near = ys.len() / 200;
        let is_peak = |extreme: f64, next: f64, bulk: f64| {
            (extreme - next).abs() <= (extreme - bulk).abs() / 2.0
        };
        Some((
            if is_peak(least, ys[near], low) { least } else { least.max(low - (high - low) / 4.0) },
            if is_peak(most, ys[ys.len() - 1 - near], high) {
                most
            } else {
                most.min(high + (high - low) / 4.0)
            },
        ))
    });
    let (low, high) = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    let margin = if (high - low).is_normal() { (high - low) / 20.0 } else { high.abs().max(1.0) };
    Some((low - margin, high + margin))
}

/// Maps the values from `low` to `high` onto the pixels from `start` to `end`.
#[derive(Clone, Copy)]
struct Axis {
    low: f64,
    high: f64,
    start: f64,
    end: f64,
}

impl Axis {
    fn span(self) -> f64 {
        self.high - self.low
    }

    /// Stays near the picture, since viewers mishandle huge coordinates.
    fn pixel(self, value: f64) -> f64 {
        self.start + (self.end - self.start) * ((value - self.low) / self.span()).clamp(-10.0, 10.0)
    }

    /// Round values, 1, 2 or 5 times a power of ten apart, with their labels.
    fn ticks(self) -> impl Iterator<Item = (f64, String)> {
        let exponent = (self.span() / 10.0).log10().floor();
        let unit = 10_f64.powf(exponent);
        let factor =
            [1.0, 2.0, 5.0].into_iter().find(|factor| self.span() / (factor * unit) <= 10.0);
        let factor = factor.unwrap_or(10.0);
        let first = (self.low / (factor * unit)).ceil();
        let values = (0..=10).filter_map(move |index| {
            // Read from decimal, so that it prints as 0.3 and not as 0.30000000000000004.
            format!("{}e{exponent}", (first + f64::from(index)) * factor).parse::<f64>().ok()
        });
        values.filter(move |&value| value <= self.high).map(|value| {
            let is_short = value == 0.0 || (1e-4..1e6).contains(&value.abs());
            (value, if is_short { format!("{value}") } else { format!("{value:e}") })
        })
    }
}

fn draw(curves: &[Curve], xs: &[f64], x_axis: Axis, y_axis: Axis) -> Result<String, fmt::Error> {
    let frame =
        format!(r#"x="{LEFT}" y="{TOP}" width="{}" height="{}""#, RIGHT - LEFT, BOTTOM - TOP);
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 500" font-family="sans-serif" font-size="13">
<rect width="800" height="500" fill="white"/>
<clipPath id="frame"><rect {frame}/></clipPath>
"#
    );
    let grid = |value: f64| if value == 0.0 { "#888" } else { "#e4e4e4" };
    for (value, label) in x_axis.ticks() {
        let x = x_axis.pixel(value);
        writeln!(svg, r#"<path d="M{x:.1} {TOP}V{BOTTOM}" stroke="{}"/>"#, grid(value))?;
        writeln!(
            svg,
            r#"<text x="{x:.1}" y="{}" text-anchor="middle">{label}</text>"#,
            BOTTOM + 20.0
        )?;
    }
    for (value, label) in y_axis.ticks() {
        let y = y_axis.pixel(value);
        writeln!(svg, r#"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="{}"/>"#, grid(value))?;
        writeln!(
            svg,
            r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#,
            LEFT - 8.0,
            y + 4.0
        )?;
    }
    writeln!(svg, r#"<rect {frame} fill="none" stroke="gray"/>"#)?;
    for ((curve, colour), y) in curves.iter().zip(COLOURS).zip([24, 46]) {
        writeln!(
            svg,
            r#"<text x="{LEFT}" y="{y}" font-size="15" fill="{colour}">{}</text>"#,
            as_text(&curve.label)
        )?;
        write!(
            svg,
            r#"<path clip-path="url(#frame)" fill="none" stroke="{colour}" stroke-width="2" stroke-linejoin="round" d=""#
        )?;
        curve.write_path(&mut svg, xs, x_axis, y_axis)?;
        svg += "\"/>\n";
    }
    Ok(svg + "</svg>\n")
}

/// One line of XML text, cut to fit the picture.
fn as_text(label: &str) -> String {
    const LONGEST: usize = 85;
    let mut text = String::new();
    for character in label.chars().take(LONGEST) {
        match character {
            '&' => text += "&amp;",
            '<' => text += "&lt;",
            '>' => text += "&gt;",
            // XML has no way to write these.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => text.push(' '),
            _ => text.push(character),
        }
    }
    if label.chars().count() > LONGEST {
        text.push('…');
    }
    text
}
