#[derive(expr::Fields)]
struct Order {
    #[expr(rename = "id")]
    #[expr(rename = "key")]
    number: u32,
}

fn main() {}
