fn main() {
    let f = expr::expr!("sqtr(x^2 + y^2)");
    let _: f64 = f(3.0, 4.0) + 1.0;
}
