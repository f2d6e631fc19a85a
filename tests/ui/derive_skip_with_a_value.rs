#[derive(expr::Fields)]
struct Order {
    #[expr(skip = true)]
    number: u32,
}

fn main() {}
