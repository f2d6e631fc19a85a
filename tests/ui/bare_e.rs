fn main() {
    let _ = expr::expr!(|x| "e^x");
}
