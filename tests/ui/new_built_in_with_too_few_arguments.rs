fn main() {
    let _ = expr::expr!(|s: &str| "replace(s, 'a')");
}
