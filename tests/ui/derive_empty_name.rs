#[derive(expr::Fields)]
struct Order {
    #[expr(rename = "")]
    number: u32,
}

fn main() {}
