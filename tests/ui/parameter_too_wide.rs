fn main() {
    let _ = expr::expr!(|n: u64| "n + 1");
}
