//! Newton's method on Kepler's equation, with the derivative worked out at compile time.

use expr::expr;

fn main() {
    // Where is Halley's comet, a tenth of the way through its period?
    let eccentricity = 0.967;
    let mean_anomaly = 0.1 * std::f64::consts::TAU;

    // One closure gives the function and its slope, and computes what they share only once.
    let residual_and_slope = expr!(|angle| "
        let residual = angle - eccentricity * sin(angle) - mean_anomaly;
        (residual, derivative(residual, angle))
    ");

    let mut angle = std::f64::consts::PI;
    for step in 0..20 {
        let (residual, slope) = residual_and_slope(angle);
        println!("step {step}: angle {angle:.15}, residual {residual:.1e}");
        if residual.abs() < 1e-15 {
            break;
        }
        angle -= residual / slope;
    }
}
