#[derive(expr::Fields)]
struct Order {
    id: u32,
    #[expr(rename = "id")]
    number: u32,
}

fn main() {}
