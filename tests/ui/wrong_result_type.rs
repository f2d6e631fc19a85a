fn main() {
    let _ = expr::expr!(|x| -> String { "x + 1" });
}
