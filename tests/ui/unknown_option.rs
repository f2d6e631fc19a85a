fn main() {
    let _ = expr::expr!("x", strict, chekced);
}
