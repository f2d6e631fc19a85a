fn main() {
    let _ = expr::expr!(|name: &str| "name * 2");
}
