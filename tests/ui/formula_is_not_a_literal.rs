fn main() {
    let _ = expr::expr!(concat!("x", "+ 1"));
}
