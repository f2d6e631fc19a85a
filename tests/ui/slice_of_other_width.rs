fn main() {
    let _ = expr::expr!(|xs: &[f64]| -> f32 { "sum(xs)" });
}
