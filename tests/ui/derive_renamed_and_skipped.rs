#[derive(expr::Fields)]
struct Order {
    #[expr(skip, rename = "id")]
    number: u32,
}

fn main() {}
