#[derive(expr::Fields)]
#[expr(rename = "order")]
struct Order {
    number: u32,
}

fn main() {}
