fn main() {
    let _ = expr::expr!(|x| "2f64 * x");
}
