fn main() {
    let spans = [0.0..1.0_f64];
    let _ = expr::eval!("sum(spans, s => s.finish - s.start)");
}
