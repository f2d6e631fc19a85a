fn main() {
    let _ = expr::expr!(|x| "(x + 1).sqrt()");
}
