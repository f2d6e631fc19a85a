//! A struct with the variables of the case files: the usual ones, and the fields of an order.

use expr::Fields;

#[derive(Debug, Fields)]
pub struct Data {
    x: f64,
    y: f64,
    z: f32,
    n: i64,
    m: i16,
    s: &'static str,
    t: bool,
    xs: [f64; 2],
    id: u64,
    total: f64,
    country: String,
    vip: bool,
    coupon: Option<String>,
    discount: Option<f64>,
    tags: Vec<String>,
    scores: Vec<f64>,
    customer: Person,
    referrer: Option<Box<Person>>,
    items: Vec<Item>,
}

#[derive(Debug, Fields)]
struct Person {
    name: String,
    age: u8,
    address: Address,
}

#[derive(Debug, Fields)]
struct Address {
    city: Box<str>,
}

#[derive(Debug, Fields)]
struct Item {
    sku: String,
    qty: i64,
    price: f64,
    tags: Vec<String>,
    note: Option<String>,
}

impl Data {
    /// From six numbers, which also choose what is null and how long the lists are.
    pub fn new(numbers: &[f64]) -> Self {
        let &[x, y, z, whole, small, other] = numbers else { panic!("it takes six numbers") };
        let text = |x: f64| ["", "DE", "a-1", "Größe 4"][x.abs() as usize % 4].to_owned();
        let some = |x: f64| numbers.iter().copied().take(x.abs() as usize % 4);
        let person = |x: f64| Person {
            name: text(x),
            age: x as u8,
            address: Address { city: text(x + 1.0).into() },
        };
        let item = |x: f64| Item {
            sku: text(x),
            qty: x as i64,
            price: x,
            tags: some(x).map(text).collect(),
            note: (x > 1.0).then(|| text(x)),
        };
        Self {
            x,
            y,
            z: z as f32,
            n: whole as i64,
            m: small as i16,
            s: "aßc",
            t: other > 0.0,
            xs: [x, 2.0],
            id: other as u64,
            total: y,
            country: text(z),
            vip: x > 0.0,
            coupon: (y > 0.0).then(|| text(y)),
            discount: (z > 0.0).then_some(other),
            tags: some(small).map(text).collect(),
            scores: some(y).collect(),
            customer: person(whole),
            referrer: (small > 0.0).then(|| person(small).into()),
            items: some(x + 1.0).map(item).collect(),
        }
    }
}
