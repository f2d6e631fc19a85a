fn main() {
    let span = 0..1_u64;
    let _ = (&span, expr::eval!("span.end", capture(span.ned: u64)));
}
