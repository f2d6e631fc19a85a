struct Secret;

#[derive(expr::Fields)]
struct Order {
    total: f64,
    card: Secret,
}

fn main() {}
