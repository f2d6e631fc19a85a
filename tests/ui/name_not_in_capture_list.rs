fn main() {
    let _ = expr::expr!(|x| "gain * x + ofset", capture(gain, offset));
}
