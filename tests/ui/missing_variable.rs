fn main() {
    let _ = expr::expr!(|x| "gain * x + gain");
}
