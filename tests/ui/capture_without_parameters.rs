fn main() {
    let _ = expr::expr!("k * x", capture(k));
}
