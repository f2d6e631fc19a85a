fn main() {
    let _ = expr::expr!(|x| "{half: x / 2}");
}
