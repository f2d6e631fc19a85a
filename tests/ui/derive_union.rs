#[derive(expr::Fields)]
union Bits {
    float: f64,
    int: u64,
}

fn main() {}
