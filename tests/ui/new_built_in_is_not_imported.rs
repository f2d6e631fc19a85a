fn main() {
    let _ = expr::expr!(|t| "lerp(0, 8, t)");
}
