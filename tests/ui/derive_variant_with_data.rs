#[derive(expr::Fields)]
enum Payment {
    Cash,
    Card(u64),
}

#[derive(expr::Fields)]
struct Order {
    payment: Payment,
}

fn main() {}
