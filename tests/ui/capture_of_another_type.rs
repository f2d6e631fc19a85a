fn main() {
    let t0 = 1_i32;
    let _ = expr::eval!("t0 + 1", capture(t0: i64));
}
