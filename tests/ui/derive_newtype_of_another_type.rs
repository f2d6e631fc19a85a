#[derive(expr::Fields)]
struct Delay(std::time::Duration);

fn main() {}
