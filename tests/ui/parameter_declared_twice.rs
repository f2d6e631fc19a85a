fn main() {
    let _ = expr::expr!(|x, x| "x");
}
