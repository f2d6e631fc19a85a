fn main() {
    let _ = expr::expr!(|x| "noise(x) + noise(2 * x)");
}
