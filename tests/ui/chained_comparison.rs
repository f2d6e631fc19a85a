fn main() {
    let _ = expr::expr!("a < b < c");
}
