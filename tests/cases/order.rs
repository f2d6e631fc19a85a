//! The records of `data/orders.json`, as a program would declare them.

use serde::Deserialize;

#[derive(Deserialize, expr::Fields)]
pub struct Order {
    pub id: u32,
    pub total: f64,
    pub country: String,
    pub vip: bool,
    pub coupon: Option<String>,
    pub discount: Option<f64>,
    pub tags: Vec<String>,
    pub scores: Vec<f64>,
    pub customer: Person,
    pub referrer: Option<Box<Person>>,
    pub items: Vec<Item>,
}

#[derive(Deserialize, expr::Fields)]
pub struct Person {
    pub name: String,
    pub age: u8,
    pub address: Address,
}

#[derive(Deserialize, expr::Fields)]
pub struct Address {
    pub city: Box<str>,
}

#[derive(Deserialize, expr::Fields)]
pub struct Item {
    pub sku: String,
    pub qty: i64,
    pub price: f64,
    pub tags: Vec<String>,
    pub note: Option<String>,
}
