fn main() {
    const TEXT: &str = "x + 1";
    let _ = (TEXT, expr::expr!(TEXT));
}
