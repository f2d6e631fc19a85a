const fn double(x: f64) -> f64 {
    expr::eval!("2 * x")
}

fn main() {
    let _ = double(1.0);
}
