//! Rules with strings, options and lambdas in `expr!`, against the same rules written in Rust.
//!
//! `cargo bench --bench macros_rules` prints the ratios. No field is given a type, so the macro
//! computes with floats, and so does the Rust.

use std::hint::black_box;
use std::time::{Duration, Instant};

use expr::expr;

const ORDERS: usize = 64;
const WORDS: [&str; 7] = ["DE", "AT", "STAFF", "sale", "a@shop.de", "gift-card", "NO"];

struct Line {
    sku: String,
    qty: u32,
    price: f64,
}

struct Person {
    email: String,
    age: u8,
}

struct Order {
    total: f64,
    country: String,
    coupon: Option<String>,
    discount: Option<f64>,
    customer: Person,
    referrer: Option<Person>,
    tags: Vec<String>,
    lines: Vec<Line>,
    samples: Vec<f64>,
}

fn order(random: &mut fastrand::Rng) -> Order {
    let word = |random: &mut fastrand::Rng| WORDS[random.usize(..WORDS.len())].to_owned();
    let person =
        |random: &mut fastrand::Rng| Person { email: word(random), age: random.u8(10..80) };
    let line = |random: &mut fastrand::Rng| Line {
        sku: word(random),
        qty: random.u32(1..9),
        price: 100.0 * random.f64(),
    };
    Order {
        total: 200.0 * random.f64(),
        country: word(random),
        coupon: random.bool().then(|| word(random)),
        discount: random.bool().then(|| 20.0 * random.f64()),
        customer: person(random),
        referrer: random.bool().then(|| person(random)),
        tags: (0..random.usize(..5)).map(|_| word(random)).collect(),
        lines: (0..random.usize(..24)).map(|_| line(random)).collect(),
        samples: (0..random.usize(100..300)).map(|_| random.f64()).collect(),
    }
}

/// Checks that the two agree, and prints and gives the ratio of their best times. They take turns,
/// and are called by pointer from one loop, so that neither is luckier with its caller.
fn race<T: PartialEq>(name: &str, orders: &[Order], rules: [fn(&Order) -> T; 2]) -> f64 {
    const PASSES: usize = 8;
    assert!(orders.iter().all(|order| rules[0](order) == rules[1](order)), "{name}");
    let (mut best, started) = ([Duration::MAX; 2], Instant::now());
    while started.elapsed() < Duration::from_millis(400) {
        for (rule, best) in black_box(rules).into_iter().zip(&mut best) {
            let start = Instant::now();
            for _ in 0..PASSES {
                for order in orders {
                    black_box(rule(order));
                }
            }
            *best = start.elapsed().min(*best);
        }
    }
    let [by_macro, by_hand] = best.map(|time| time.as_secs_f64() * 1e9 / (PASSES * ORDERS) as f64);
    println!("{name:<20} {by_hand:>9.1} {:>7.3}", by_macro / by_hand);
    by_macro / by_hand
}

macro_rules! races {
    ($orders:ident, |$o:ident| $($name:literal: $text:literal => $rust:expr;)*) => {
        [$(race($name, &$orders, [expr!(|$o: &Order| $text), |$o| $rust])),*]
    };
}

fn main() {
    let mut random = fastrand::Rng::with_seed(1);
    let orders: Vec<_> = (0..ORDERS).map(|_| order(&mut random)).collect();
    println!("{:<20} {:>9} {:>7}", "", "Rust, ns", "expr!");
    let ratios = races! { orders, |o|
        "strings": "o.total >= 50 && o.country in ['DE', 'AT'] && ends_with(o.customer.email, 'shop.de')"
            => o.total >= 50.0 && (o.country == "DE" || o.country == "AT") && o.customer.email.ends_with("shop.de");
        "optional string": "(o.coupon ?? '') != 'STAFF' && o.country != 'NO'"
            => o.coupon.as_deref().unwrap_or("") != "STAFF" && o.country != "NO";
        "optional numbers": "o.total - (o.discount ?? 0) + (o.referrer.age ?? 18)"
            => o.total - o.discount.unwrap_or(0.0) + o.referrer.as_ref().map_or(18.0, |r| f64::from(r.age));
        "test for null": "o.discount != null && o.discount > 5 || has(o.referrer.age)"
            => o.discount.is_some_and(|discount| discount > 5.0) || o.referrer.is_some();
        "in a list": "'sale' in o.tags" => o.tags.iter().any(|tag| tag == "sale");
        "sum": "sum(o.lines, l => l.qty * l.price)"
            => o.lines.iter().map(|l| f64::from(l.qty) * l.price).sum::<f64>();
        "any": "any(o.lines, l => l.qty > 6 && l.sku == 'sale')"
            => o.lines.iter().any(|l| f64::from(l.qty) > 6.0 && l.sku == "sale");
        "count": "count(o.samples, x => x > 0.5)" => o.samples.iter().filter(|&&x| x > 0.5).count() as i64;
        "find": "find(o.lines, l => l.price > 90).qty ?? 0"
            => o.lines.iter().find(|l| l.price > 90.0).map_or(0.0, |l| f64::from(l.qty));
        "filter and sum": "sum(filter(o.lines, l => starts_with(l.sku, 'gift')), l => l.price)"
            => o.lines.iter().filter(|l| l.sku.starts_with("gift")).map(|l| l.price).sum::<f64>();
        "fold": "fold(o.samples, 0, (mean, x) => 0.9 * mean + 0.1 * x)"
            => o.samples.iter().fold(0.0, |mean, x| 0.9 * mean + 0.1 * x);
        "nested": "count(o.lines, l => any(o.tags, t => t == l.sku))"
            => o.lines.iter().filter(|l| o.tags.contains(&l.sku)).count() as i64;
        "split": "any(split(o.customer.email, '@'), part => part == 'shop.de')"
            => o.customer.email.split('@').any(|part| part == "shop.de");
        "list result": "map(o.samples, x => x * o.total)"
            => o.samples.iter().map(|x| x * o.total).collect::<Vec<_>>();
        "filtered result": "map(filter(o.lines, l => l.price > 50), l => l.price)"
            => o.lines.iter().filter(|l| l.price > 50.0).map(|l| l.price).collect::<Vec<_>>();
        "string result": "lower(o.country) + '/' + (o.coupon ?? 'none')"
            => o.country.to_lowercase() + "/" + o.coupon.as_deref().unwrap_or("none");
    };
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!("{:<30} {mean:>7.3}", "geometric mean");
}
