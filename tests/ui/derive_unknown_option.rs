#[derive(expr::Fields)]
struct Order {
    #[expr(ignore)]
    number: u32,
}

fn main() {}
