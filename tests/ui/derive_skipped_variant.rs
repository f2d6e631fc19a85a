#[derive(expr::Fields)]
enum Tier {
    #[expr(skip)]
    Gold,
}

fn main() {}
