fn main() {
    let _ = expr::expr!(|p: &std::ops::Range<f64>| "p * 2");
}
