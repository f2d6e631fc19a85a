fn main() {
    let _ = expr::expr!("2x + 1");
}
