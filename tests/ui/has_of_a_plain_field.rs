struct Point {
    x: f64,
}

fn main() {
    let p = Point { x: 0.0 };
    let _ = expr::eval!("has(p.x) ? 1 : 2");
}
