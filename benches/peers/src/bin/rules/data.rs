//! The records that the rules read: seeded, and varied enough that each rule goes both ways.

use std::rc::Rc;

use expr::Fields;
use fastrand::Rng;
use serde::Serialize;

const RECORDS: usize = 64;
const COUNTRIES: [&str; 8] = ["DE", "AT", "CH", "FR", "US", "RU", "BR", "JP"];

#[derive(Fields, Serialize)]
pub struct Booking {
    pub origin: String,
    pub country: String,
    pub value: i32,
    pub adults: i32,
    pub nights: i32,
}

#[derive(Fields, Serialize)]
pub struct Order {
    pub total: f64,
    pub weight: f64,
    pub country: String,
    pub express: bool,
    pub coupon: Option<String>,
    pub discount: Option<f64>,
    pub customer: Customer,
    pub items: Vec<Item>,
    pub tags: Vec<String>,
}

#[derive(Fields, Serialize)]
pub struct Customer {
    pub email: String,
    pub tier: String,
    pub age: i32,
    pub orders: i32,
}

#[derive(Fields, Serialize)]
pub struct Item {
    pub category: String,
    pub qty: i32,
    pub price: f64,
}

#[derive(Fields, Serialize)]
pub struct Request {
    pub method: String,
    pub path: String,
    pub agent: String,
    pub country: String,
    pub port: i32,
    pub tls: bool,
    pub score: i32,
    pub owner: i32,
    pub user: User,
}

#[derive(Fields, Serialize)]
pub struct User {
    pub id: i32,
    pub role: String,
    pub verified: bool,
}

#[derive(Fields, Serialize)]
pub struct Reading {
    pub env: String,
    pub cpu: f64,
    pub memory: f64,
    pub latency: f64,
    pub baseline: f64,
    pub errors: i32,
    pub requests: i32,
    pub restarts: i32,
}

#[derive(Fields, Serialize)]
pub struct LogLine {
    pub level: String,
    pub service: String,
    pub message: String,
    pub status: i32,
    pub millis: i32,
}

fn records<T>(count: usize, record: impl Fn(&mut Rng) -> T) -> Rc<[T]> {
    let mut rng = Rng::with_seed(1);
    (0..count).map(|_| record(&mut rng)).collect()
}

fn pick(rng: &mut Rng, words: &[&str]) -> String {
    words[rng.usize(..words.len())].into()
}

/// From 0 to `most`, with two decimals.
fn amount(rng: &mut Rng, most: u32) -> f64 {
    f64::from(rng.u32(1..most * 100)) / 100.0
}

pub fn bookings() -> Rc<[Booking]> {
    records(RECORDS, |rng| Booking {
        origin: pick(rng, &["MOW", "LED", "BER", "VIE"]),
        country: pick(rng, &COUNTRIES),
        value: rng.i32(20..200),
        adults: rng.i32(1..5),
        nights: rng.i32(1..15),
    })
}

fn order(rng: &mut Rng, items: usize) -> Order {
    let item = |rng: &mut Rng| Item {
        category: pick(rng, &["books", "toys", "wine", "garden", "audio"]),
        qty: rng.i32(1..6),
        price: amount(rng, 60),
    };
    Order {
        total: amount(rng, 200),
        weight: amount(rng, 30),
        country: pick(rng, &COUNTRIES),
        express: rng.bool(),
        coupon: rng.bool().then(|| pick(rng, &["STAFF", "SPRING", "WELCOME10"])),
        discount: rng.bool().then(|| amount(rng, 20)),
        customer: Customer {
            email: pick(rng, &["anna@example.de", "j.smith@example.com", "kenji@mail.example.jp"]),
            tier: pick(rng, &["basic", "silver", "gold"]),
            age: rng.i32(14..70),
            orders: rng.i32(0..12),
        },
        items: (0..items).map(|_| item(rng)).collect(),
        tags: (0..rng.u8(..4)).map(|_| pick(rng, &["gift", "fragile", "sale", "bulk"])).collect(),
    }
}

pub fn orders() -> Rc<[Order]> {
    records(RECORDS, |rng| {
        let items = rng.usize(1..8);
        order(rng, items)
    })
}

/// Orders of 1,000 items. In some the last item stands out, so that a search goes to the end.
pub fn large_orders() -> Rc<[Order]> {
    records(6, |rng| {
        let mut order = order(rng, 1000);
        if rng.bool() {
            order.items[999] = Item { category: "tools".into(), qty: 50, price: 900.0 };
        }
        order
    })
}

pub fn requests() -> Rc<[Request]> {
    const AGENTS: [&str; 3] = [
        "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
        "Mozilla/5.0 (compatible; Googlebot/2.1)",
        "curl/8.5.0",
    ];
    records(RECORDS, |rng| Request {
        method: pick(rng, &["GET", "GET", "POST", "PUT", "DELETE"]),
        path: pick(rng, &["/", "/login", "/api/v2/orders/1842", "/admin/users", "/static/app.js"]),
        agent: pick(rng, &AGENTS),
        country: pick(rng, &COUNTRIES),
        port: [80, 443, 443, 8080, 22][rng.usize(..5)],
        tls: rng.bool(),
        score: rng.i32(0..100),
        owner: rng.i32(1..4),
        user: User {
            id: rng.i32(1..4),
            role: pick(rng, &["admin", "editor", "viewer", "guest"]),
            verified: rng.bool(),
        },
    })
}

pub fn readings() -> Rc<[Reading]> {
    records(RECORDS, |rng| Reading {
        env: pick(rng, &["prod", "prod", "staging"]),
        cpu: amount(rng, 100),
        memory: amount(rng, 100),
        latency: amount(rng, 400),
        baseline: amount(rng, 200),
        errors: rng.i32(0..40),
        requests: rng.i32(1..1000),
        restarts: rng.i32(0..6),
    })
}

pub fn log_lines() -> Rc<[LogLine]> {
    const MESSAGES: [&str; 4] = [
        "request completed",
        "upstream timeout after 3 attempts while reading the response header",
        "GET /healthz",
        "payment declined by the issuer: insufficient funds",
    ];
    records(RECORDS, |rng| LogLine {
        level: pick(rng, &["debug", "info", "info", "warn", "error"]),
        service: pick(rng, &["gateway", "payments", "search"]),
        message: pick(rng, &MESSAGES),
        status: [200, 200, 301, 404, 429, 500, 503][rng.usize(..7)],
        millis: rng.i32(1..2000),
    })
}
