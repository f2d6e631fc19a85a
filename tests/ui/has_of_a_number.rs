fn main() {
    let total = 1.0_f64;
    let _ = expr::eval!("has(total)");
}
