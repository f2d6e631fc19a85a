fn main() {
    let _ = expr::expr!("x * f64::MAX");
}
