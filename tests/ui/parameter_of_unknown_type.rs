fn main() {
    let _ = expr::expr!(|f: fn(f64) -> f64| "f + 1");
}
