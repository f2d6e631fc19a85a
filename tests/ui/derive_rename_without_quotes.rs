#[derive(expr::Fields)]
struct Order {
    #[expr(rename = id)]
    number: u32,
}

fn main() {}
