#[derive(expr::Fields)]
struct Order {
    delays: Vec<std::time::Duration>,
}

fn main() {}
