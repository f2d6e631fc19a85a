fn main() {
    let _ = expr::eval!(|x| "x");
}
