fn main() {
    let _ = expr::expr!(|s: &str| "matches(s, 'a(b')");
}
