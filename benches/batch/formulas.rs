//! The formulas of the batch benchmark, each with the same loop in Rust.

#![cfg_attr(not(feature = "jit"), allow(dead_code, reason = "a part is for the JIT alone"))]
#![allow(clippy::needless_bitwise_bool, reason = "a loop without branches is the fairer rival")]

type Loop = fn(&[f64], &[f64], &mut [f64]);

pub struct Case {
    pub source: &'static str,
    /// Compiled for the default target.
    pub by_hand: Loop,
    /// Compiled for AVX2, if the processor has that.
    pub widest: Loop,
}

macro_rules! cases {
    ($($source:literal => |$a:pat_param, $b:pat_param| $value:expr;)*) => {
        &[$({
            #[allow(clippy::inline_always, reason = "it must take its caller's instruction set")]
            #[inline(always)]
            fn by_hand(a: &[f64], b: &[f64], out: &mut [f64]) {
                for ((out, &$a), &$b) in out.iter_mut().zip(a).zip(b) {
                    *out = $value;
                }
            }
            #[allow(unsafe_code, reason = "the only way into code for a wider instruction set")]
            fn widest(a: &[f64], b: &[f64], out: &mut [f64]) {
                #[cfg(target_arch = "x86_64")]
                if is_x86_feature_detected!("avx2") {
                    #[target_feature(enable = "avx2")]
                    fn avx2(a: &[f64], b: &[f64], out: &mut [f64]) {
                        by_hand(a, b, out);
                    }
                    // SAFETY: the processor has AVX2.
                    return unsafe { avx2(a, b, out) };
                }
                by_hand(a, b, out);
            }
            Case { source: $source, by_hand, widest }
        }),*]
    };
}

#[inline]
fn square(x: f64) -> f64 {
    x * x
}

/// One instruction, since unlike the language's it need not pass on a NaN.
#[inline]
fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

pub const ARITHMETIC: &[Case] = cases! {
    "a+b" => |a, b| a + b;
    "2*a+3*b" => |a, b| 2.0 * a + 3.0 * b;
    "sqrt(a^2+b^2)" => |a, b| (a * a + b * b).sqrt();
    "1/(a+1)+2/(a+2)+3/(a+3)" => |a, _| 1.0 / (a + 1.0) + 2.0 / (a + 2.0) + 3.0 / (a + 3.0);
    "((3*a+2)*a+1)*a+b" => |a, b| ((3.0 * a + 2.0) * a + 1.0) * a + b;
    "(a+b)*(a-b)+(a+1)*(b-2)" => |a, b| (a + b) * (a - b) + (a + 1.0) * (b - 2.0);
    "a^4-3*a^2*b+b^3" => |a, b| (a * a) * (a * a) - 3.0 * (a * a) * b + b * (b * b);
    "abs(a-b)/(a+b)" => |a, b| (a - b).abs() / (a + b);
    "if(a>b, a*2, b+1)" => |a, b| if a > b { a * 2.0 } else { b + 1.0 };
    "if((a>2)&(b<7), a*b, a/b)" => |a, b| if a > 2.0 && b < 7.0 { a * b } else { a / b };
    "if(a<3, a*a, if(a<6, a+b, b-1))" => |a, b| if a < 3.0 { a * a } else if a < 6.0 { a + b } else { b - 1.0 };
};

/// Everyday formulas of up to 40 operations.
pub const LONGER: &[Case] = cases! {
    "a*9/5+32" => |a, _| a * 9.0 / 5.0 + 32.0;
    "a+(b-a)*0.3" => |a, b| a + (b - a) * 0.3;
    "max(a-b, 0)*1.2" => |a, b| max(a - b, 0.0) * 1.2;
    "min(max(a, 2), b)" => |a, b| min(max(a, 2.0), b);
    "round(a*b*100)/100" => |a, b| (a * b * 100.0).round() / 100.0;
    "floor(a/0.3)*0.3+fract(b)" => |a, b| (a / 0.3).floor() * 0.3 + (b - b.trunc());
    "(a*a-b)*(a*a-b)*100+(1-a)*(1-a)+a*b*(a-3)" => |a, b| (a * a - b) * (a * a - b) * 100.0 + (1.0 - a) * (1.0 - a) + a * b * (a - 3.0);
    "(a^2+b-11)^2+(a+b^2-7)^2" => |a, b| square(a * a + b - 11.0) + square(a + b * b - 7.0);
    "let t=min(max(a*0.1, 0), 1); t*t*t*(t*(t*6-15)+10)" => |a, _| { let t = min(max(a * 0.1, 0.0), 1.0); t * t * t * (t * (t * 6.0 - 15.0) + 10.0) };
    "(-b+sqrt(b^2+4*a*3))/(2*a)" => |a, b| (-b + (b * b + 4.0 * a * 3.0).sqrt()) / (2.0 * a);
    "a<2 || b<2 || a>9 && b>9 ? 0 : a*b" => |a, b| if (a < 2.0) | (b < 2.0) | (a > 9.0) & (b > 9.0) { 0.0 } else { a * b };
    "a<2 ? 0 : a<4 ? (a-2)*0.1 : a<8 ? 0.2+(a-4)*0.25 : 1.2+(a-8)*0.4" => |a, _| if a < 2.0 { 0.0 } else if a < 4.0 { (a - 2.0) * 0.1 } else if a < 8.0 { 0.2 + (a - 4.0) * 0.25 } else { 1.2 + (a - 8.0) * 0.4 };
    "(((((((a*0.1+0.2)*a+0.3)*a+0.4)*a+0.5)*a+0.6)*a+0.7)*a+0.8)*a+b" => |a, b| (((((((a * 0.1 + 0.2) * a + 0.3) * a + 0.4) * a + 0.5) * a + 0.6) * a + 0.7) * a + 0.8) * a + b;
    "(1.5-a+a*b)^2+(2.25-a+a*b^2)^2+(2.625-a+a*b^3)^2" => |a, b| square(1.5 - a + a * b) + square(2.25 - a + a * (b * b)) + square(2.625 - a + a * (b * (b * b)));
    "-42.4+2.05*a+10.1*b-0.225*a*b-0.0068*a*a-0.055*b*b+0.0012*a*a*b+0.00085*a*b*b-0.000002*a*a*b*b" => |a, b| -42.4 + 2.05 * a + 10.1 * b - 0.225 * a * b - 0.0068 * a * a - 0.055 * b * b + 0.0012 * a * a * b + 0.00085 * a * b * b - 0.000_002 * a * a * b * b;
    "(1+(a+b+1)^2*(19-14*a+3*a^2-14*b+6*a*b+3*b^2))*(30+(2*a-3*b)^2*(18-32*a+12*a^2+48*b-36*a*b+27*b^2))" => |a, b| (1.0 + square(a + b + 1.0) * (19.0 - 14.0 * a + 3.0 * (a * a) - 14.0 * b + 6.0 * a * b + 3.0 * (b * b))) * (30.0 + square(2.0 * a - 3.0 * b) * (18.0 - 32.0 * a + 12.0 * (a * a) + 48.0 * b - 36.0 * a * b + 27.0 * (b * b)));
};

pub const TRANSCENDENTAL: &[Case] = cases! {
    "sin(a)*exp(b)" => |a, b| a.sin() * b.exp();
    "ln(a)+cos(b)" => |a, b| a.ln() + b.cos();
    "tan(a/b)" => |a, b| (a / b).tan();
    "a^b" => |a, b| a.powf(b);
    "exp(-a*a/2)*b" => |a, b| (-a * a / 2.0).exp() * b;
    "if(a>b, ln(a-b), sin(b))" => |a, b| if a > b { (a - b).ln() } else { b.sin() };
};
