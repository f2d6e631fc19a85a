fn main() {
    let k = 2.0;
    let _ = expr::expr!(|x| "k * (x + 1");
}
