const fn root(x: f64) -> f64 {
    expr::eval!("sqrt(x)", capture(x: f64))
}

fn main() {
    let _ = root(1.0);
}
