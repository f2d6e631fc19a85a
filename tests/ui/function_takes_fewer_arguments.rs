fn main() {
    let half = |x: f64| x / 2.0;
    let _ = expr::expr!(|x| "half(x, 2)");
}
