//! Times against one engine's, as dots on a logarithmic axis.

use crate::report::{Comparison, Row};

const WIDTH: f64 = 720.0;
const LEFT: f64 = 210.0;
const RIGHT: f64 = 60.0;
const TOP: f64 = 64.0;
const LINE: f64 = 26.0;
const OURS: &str = "#c2410c";
const THEIRS: &str = "#64748b";

/// The SVG. It holds only our own words and numbers, so nothing needs escaping.
pub fn draw(title: &str, baseline: &str, rows: &[Row], comparisons: &[Comparison]) -> String {
    let against = comparisons.iter().filter(|comparison| comparison.baseline == baseline);
    let mut ratios: Vec<_> = against
        .filter_map(|comparison| Some((comparison.subject, comparison.summary(rows)?.ratio())))
        .chain([(baseline, 1.0)])
        .collect();
    ratios.sort_by(|a, b| a.1.total_cmp(&b.1));
    let low = (ratios[0].1 / 1.5).log2().floor();
    let high = ratios[ratios.len() - 1].1.log2().ceil().max(1.0);
    let x_of = |ratio: f64| LEFT + (ratio.log2() - low) / (high - low) * (WIDTH - LEFT - RIGHT);
    let bottom = ratios.iter().fold(TOP, |y, _| y + LINE);

    let mut shapes = vec![
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        format!(r#"<text x="16" y="26" font-size="16" font-weight="bold">{title}</text>"#),
        format!(
            r#"<text x="16" y="46" fill="{THEIRS}">Geometric mean over those of {} that each can read, logarithmic scale. Left is faster; expr-kit is orange.</text>"#,
            rows.len()
        ),
    ];
    let ticks = std::iter::successors(Some(low), |power| (*power < high).then_some(power + 1.0));
    for power in ticks {
        let (tick, y) = (power.exp2(), bottom + 18.0);
        let (x, stroke) = (x_of(tick), if power == 0.0 { THEIRS } else { "#e2e8f0" });
        shapes.push(format!(r#"<path d="M{x:.1} {TOP}V{bottom}" stroke="{stroke}"/>"#));
        shapes.push(format!(
            r#"<text x="{x:.1}" y="{y}" text-anchor="middle" fill="{THEIRS}">{tick}</text>"#
        ));
    }
    let mut y = TOP + LINE / 2.0;
    for (name, ratio) in ratios {
        let is_ours = rows.iter().any(|row| row.of(name).is_some_and(|timed| timed.is_ours));
        let colour = if is_ours { OURS } else { THEIRS };
        let (x, one, text_y) = (x_of(ratio), x_of(1.0), y + 4.5);
        let (label_x, anchor) = if ratio < 1.0 { (x - 10.0, "end") } else { (x + 10.0, "start") };
        let digits = if ratio < 10.0 { 2 } else { 0 };
        shapes.extend([
            format!(r#"<text x="16" y="{text_y}">{name}</text>"#),
            format!(r#"<path d="M{one:.1} {y}H{x:.1}" stroke="{colour}" stroke-width="2"/>"#),
            format!(r#"<circle cx="{x:.1}" cy="{y}" r="5" fill="{colour}"/>"#),
            format!(r#"<text x="{label_x:.1}" y="{text_y}" text-anchor="{anchor}">{ratio:.digits$}</text>"#),
        ]);
        y += LINE;
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{}\" \
         font-family=\"sans-serif\" font-size=\"13\" fill=\"#0f172a\">\n{}\n</svg>\n",
        bottom + 32.0,
        shapes.join("\n")
    )
}
