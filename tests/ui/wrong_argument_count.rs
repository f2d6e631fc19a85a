fn main() {
    const F: fn(f64) -> f64 = expr::expr!("atan2(x)");
    F(1.0);
}
