fn main() {
    let _ = expr::expr!(|n: i64| "n as f64 / 2");
}
