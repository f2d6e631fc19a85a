//! The macros among ordinary Rust: paths, lists, strings, options, lambdas, patterns and `const`.

#![cfg(all(feature = "macros", feature = "runtime", feature = "std"))]
#![deny(warnings, unused, clippy::pedantic, clippy::nursery)]
#![allow(clippy::float_cmp, reason = "results are exact")]

use std::cell::RefCell;
use std::f64::consts::{PI, TAU};
use std::rc::Rc;

use expr::{Fault, FaultKind, eval, expr};

struct Line {
    sku: String,
    qty: u32,
    price: f32,
    tags: Vec<&'static str>,
    note: Option<String>,
}

impl Line {
    fn cost(&self, rebate: u8) -> f32 {
        self.price - f32::from(rebate)
    }
}

struct Customer {
    age: u8,
    nickname: Option<Box<str>>,
}

struct Order {
    id: u64,
    country: String,
    lines: Vec<Line>,
    coupon: Option<&'static str>,
    discount: Option<f64>,
    referrer: Option<Box<Customer>>,
}

impl Order {
    const VAT: f64 = 0.25;

    fn new() -> Self {
        let line =
            |sku: &str, qty, price, tags| Line { sku: sku.into(), qty, price, tags, note: None };
        Self {
            id: (1 << 53) + 1,
            country: "NO".into(),
            lines: vec![line("b", 2, 8.0, vec!["sale"]), line("a", 5, 4.0, vec![])],
            coupon: None,
            discount: Some(3.0),
            referrer: Some(Box::new(Customer { age: 30, nickname: None })),
        }
    }

    const fn twice(n: usize) -> usize {
        2 * n
    }

    fn gross(&self) -> f64 {
        eval!("sum(self.lines, l => l.qty * l.price) * (self.country == 'NO' ? 1 + Self::VAT : 1)")
    }

    const fn next_id(&self) -> i64 {
        eval!("self.id + 1", capture(self.id: u64))
    }

    fn doubled_length(&self) -> f64 {
        eval!("Self::twice(self.lines.len())")
    }
}

#[test]
fn paths_are_values_and_functions() {
    let (order, x) = (Order::new(), 4.0);
    assert_eq!((order.gross(), order.doubled_length()), (45.0, 4.0));
    assert_eq!(eval!("std::f64::consts::TAU + f64::sqrt(x) + u8::MAX"), TAU + 2.0 + 255.0);
    assert_eq!(eval!("Order::VAT * Order::twice(x)", capture(x)), 2.0);
}

#[test]
fn a_name_that_is_indexed_or_walked_is_a_list() {
    let (samples, at) = (vec![3_u16, 5, 10], 1_usize);
    assert_eq!(eval!("samples[at] + samples.len() + sum(samples) + len(samples)"), 29.0);
    assert_eq!(eval!("samples[at + 2]", checked).unwrap_err().kind(), FaultKind::IndexOutOfRange);
    let (grid, shared): (_, Rc<[f32]>) = ([[1.0, 2.0], [3.0, 4.0]], [0.5, 1.5].into());
    assert_eq!(eval!("grid[1][0] + sum(grid, row => max(row)) + average(shared)"), 10.0);
    assert_eq!(eval!("(index_of(samples, 10), index_of(samples, 4), 5 in samples)"), (2, -1, true));
    assert_eq!(eval!("sum(at > 0 ? samples : shared) + (at > 1 ? [7] : samples)[2]"), 28.0);
}

#[test]
fn a_number_is_still_a_list_of_one() {
    let (a, b) = (2_u8, 3.0);
    assert_eq!((eval!("sum(a) + max(b)"), eval!("sum(a) * (a + b)")), (5.0, 10.0));
}

#[test]
fn strings_show_by_their_use() {
    let (order, home, wanted) = (Order::new(), "NO", String::from("sale"));
    assert!(eval!("order.country in ['NO', 'SE'] && starts_with(order.country, 'N')"));
    assert!(eval!("order.country == home && any(order.lines, l => wanted in l.tags)"));
    assert_eq!(eval!("lower(home) + '-' + str(len(wanted))"), "no-4");
    assert_eq!(eval!(-> String { "order.lines[1].sku" }), "a");
    assert_eq!(eval!("join(map(split(wanted, 'a'), p => upper(p)), '+')"), "S+LE");
    assert_eq!(eval!("split(upper(wanted), 'AL')"), ["S", "E"]);
    assert_eq!(eval!("split(home, '')", checked).unwrap_err().kind(), FaultKind::EmptySeparator);
}

#[test]
fn options() {
    let order = Order::new();
    assert_eq!(eval!("(order.discount ?? 0) + (order.referrer.age ?? 18)"), 33.0);
    assert_eq!(eval!("order.referrer.nickname ?? order.coupon ?? 'none'"), "none");
    assert!(eval!("order.coupon == null && order.coupon != 'STAFF' && has(order.referrer.age)"));
    assert_eq!(eval!("order.discount != null ? order.discount : 1"), 3.0);
    assert_eq!(eval!("order.lines[7].note ?? order.lines[0].tags[0] ?? ''"), "sale");

    let (some, none) = (Some(2_u8), None::<f64>);
    assert_eq!(eval!("(has(some), has(none), none ?? some)"), (true, false, Some(2.0)));
    assert_eq!(eval!(-> Option<f64> { "some == null ? null : none" }), None);
    let plus_one = expr!(|x: Option<i32>| "x + 1", checked);
    assert_eq!((plus_one(Some(1)), plus_one(None).unwrap_err().kind()), (Ok(2), FaultKind::Null));
    assert_eq!(expr!(|n: Option<u8>| "n ?? 7")(None), 7_i64);
    assert_eq!(expr!(|v: Option<&[f64]>| "sum(v ?? [1, 2])")(None), 3.0);
}

#[test]
fn lambdas() {
    let Order { lines, .. } = Order::new();
    assert_eq!(eval!("(count(lines, l => l.qty > 2), all(lines, l => l.price < 8))"), (1, false));
    assert_eq!(eval!("fold(lines, 1, (product, l) => product * l.qty)"), 10.0);
    assert_eq!(eval!("fold(lines, '', (text, l) => text + l.sku)"), "ba");
    assert_eq!(eval!("find(lines, l => l.qty > 2).price ?? -1"), 4.0);
    assert_eq!(eval!("find(map(lines, l => l.qty * 2), n => n > 50)"), None);
    assert_eq!(eval!("map(filter(lines, l => l.qty > 2), l => l.qty / 2)"), [2.5]);
    assert_eq!(eval!(-> Vec<String> { "map(sort(lines, l => l.sku), l => l.sku)" }), ["a", "b"]);
    assert_eq!(eval!("sum(lines, l => l.cost(1) * l.qty + l.tags.len()) + lines[0].cost(8)"), 30.0);
    assert_eq!(
        eval!("sum(map(lines, l => {n: l.qty, half: l.price / 2}), r => r.n * r.half)"),
        18.0
    );
    assert_eq!(eval!("map(lines, l => map(range(0, l.qty), k => k))[0]"), [0, 1]);
    let most = eval!("max(filter(lines, l => l.qty > 9), l => l.price)", checked);
    assert_eq!(most.unwrap_err().kind(), FaultKind::EmptyList);
}

#[test]
fn a_range_is_a_loop() {
    let squares = expr!(|n: u64| "sum(range(1, n + 1), k => k * k)", checked);
    assert_eq!((squares(0), squares(1000)), (Ok(0), Ok(333_833_500)));
    assert_eq!(squares(u64::MAX).unwrap_err().kind(), FaultKind::OutOfRange);
    assert_eq!(expr!(|n: i64| "find(range(0, n), k => k * k > 50)")(i64::MAX), Some(8));
    assert!(expr!(|x| "sum(range(0, x), k => k / 2)")(2.5).is_nan());
}

#[test]
fn an_empty_sum_is_zero_and_one_item_keeps_its_sign() {
    let sum = expr!(|xs: &[f64]| "sum(xs, x => x)");
    assert_eq!([sum(&[]), sum(&[-0.0])].map(f64::to_bits), [0.0, -0.0].map(f64::to_bits));
}

#[test]
fn a_lambda_runs_once_for_each_item_however_its_list_is_used() {
    let (log, xs) = (RefCell::new(Vec::new()), [1.0, 2.0]);
    let note = |x: f64| {
        log.borrow_mut().push(x);
        x
    };
    assert_eq!(eval!("let ys = map(xs, x => note(x)); sum(ys) + max(ys) + ys[0]"), 6.0);
    assert_eq!(log.take(), xs);
    let any_large = expr!(|ns: &[i64]| "any(map(ns, n => n * 2), n => n > 1)", checked);
    assert_eq!(any_large(&[1, i64::MAX]).unwrap_err().kind(), FaultKind::Overflow);
    assert_eq!(
        eval!("let s = map(xs, x => map(xs, y => x * y)); sum(s, a => sum(s, b => sum(a)))"),
        18.0
    );
}

#[test]
fn integers_are_exact_with_a_type_or_under_int() {
    let (t0, t1) = (1_700_000_000_000_000_000_i64, 1_700_000_000_000_000_089_i64);
    assert_eq!(eval!("t1 - t0", capture(t0: i64, t1: i64)), 89);
    assert_eq!((eval!("int(t1) - int(t0)"), eval!("t1 - t0")), (89, 0.0));
    let (order, same) = (Order::new(), |n: u64| n);
    assert_eq!(order.next_id(), (1 << 53) + 2);
    assert_eq!(eval!("int(same(order.id)) % 10"), 3);
    assert_eq!(expr!(|o: &Order| "sum(o.lines, l => l.qty)", capture(o.lines.qty: u32))(&order), 7);
    assert_eq!(eval!("same(-t0)", checked).unwrap_err().kind(), FaultKind::OutOfRange);
}

#[test]
fn functions_that_leave_their_types_open_get_floats() {
    fn generic(x: impl Into<f64>) -> f64 {
        x.into()
    }
    let (doubled, n) = (|x| x * 2.0, 3_u64);
    assert_eq!(eval!("generic(n) + doubled(n) + std::convert::identity(n)"), 12.0);
}

#[test]
fn a_method_may_change_what_was_read() {
    struct Counter(f64);
    impl Counter {
        fn add(&mut self, n: f64) -> f64 {
            self.0 += n;
            self.0
        }
    }
    let (mut counter, one) = (Counter(1.0), 1.0);
    assert_eq!(eval!("counter.add(2) + (`counter.0` == one) + int(`counter.0`)"), 5.0);
}

#[test]
fn parameter_and_result_types() {
    type Metres = f64;
    assert_eq!(
        expr!(|v: [f64; 2], i: usize| -> [f64; 2] { "[v[i], sum(v)]" })([1.0, 2.0], 1),
        [2.0, 3.0]
    );
    assert_eq!(expr!(|v: &[u8; 3]| -> [u8; 3] { "map(v, n => n * 2)" })(&[1, 2, 3]), [2, 4, 6]);
    assert_eq!(expr!(|c: Customer| "c.age / 2")(Customer { age: 9, nickname: None }), 4.5);
    assert_eq!(
        expr!(|s: String, v: Vec<i32>, d: Metres| "len(s) + v[0] + d")("ab".into(), vec![1], 0.5),
        3.5
    );
    assert_eq!(expr!(|pair: (u8, &str)| "pair[0] + len(pair[1])")((1, "ab")), 3);
    assert_eq!(expr!(|v: &[&str]| -> Vec<String> { "sort(v)" })(&["b", "a"]), ["a", "b"]);
    assert_eq!(expr!(|| -> Vec<u8> { "[]" })(), [0; 0]);
    assert_eq!(expr!(|xs: &[f64]| -> f32 { "sum(xs)" })(&[1.0, 2.0]), 3.0);
}

#[test]
fn patterns() {
    let pairs = [(2.0, 3_u8), (4.0, 5)];
    assert_eq!(pairs.map(expr!(|(a, b)| "a * b")), [6.0, 20.0]);
    assert_eq!(pairs.iter().enumerate().map(expr!(|(i, &(a, _))| "i + a")).sum::<f64>(), 7.0);
    assert_eq!(expr!(|[x, y]: [f32; 2]| "x / y")([1.0, 2.0]), 0.5_f32);
    let lines = Order::new().lines;
    assert_eq!(lines.iter().map(expr!(|Line { qty, .. }| "qty")).sum::<f64>(), 7.0);
    assert_eq!(lines.iter().filter(expr!(|l| "l.sku == 'a'")).count(), 1);
}

#[test]
fn const_rust() {
    const fn area(r: f64) -> f64 {
        eval!("pi * r^2", capture(r: f64))
    }
    const fn pages(bytes: usize, v: [f32; 3]) -> (usize, f32) {
        eval!(-> (usize, f32) { "(div(bytes + 4095, 4096), clamp(sum(v) % 4, 0, abs(v[1])))" },
            capture(bytes: usize, v: [f32; 3]))
    }
    const LARGEST: i64 = i64::MAX;
    const AREA: f64 = area(2.0);
    const PAGES: (usize, f32) = pages(5000, [1.0, -2.0, 8.0]);
    const TOO_LARGE: Result<i64, Fault> = eval!("LARGEST + 1", capture(LARGEST: i64), checked);
    assert_eq!((AREA, PAGES), (PI * 4.0, (2, 2.0)));
    assert_eq!(TOO_LARGE.unwrap_err().kind(), FaultKind::Overflow);
}

#[test]
#[should_panic(expected = "integer overflow at line 2, column 11")]
fn a_panic_tells_the_line_and_the_column() {
    expr!(|größe: i64| "größe +\r\n  größe + größe * 4")(i64::MAX / 3);
}

#[test]
fn new_built_ins_yield_only_to_a_call_on_numbers() {
    use expr::functions::{lerp, median};
    let (t, name, xs) = (0.25, "abc", [3.0, 1.0, 8.0]);
    assert_eq!(expr!("lerp(a, b, t) + step(a, b)")(0.0, 8.0, t), 3.0);
    assert_eq!(eval!("smoothstep(0, 1, t) + median(t, 2, 9)", capture(t)), 2.156_25);
    assert_eq!((eval!("lerp(0, 8, t) + median(xs)"), eval!("sort(xs)[0]")), (5.0, 1.0));
    assert_eq!(expr!(|t: f32| "lerp(0, 8, t)")(0.5), 4.0_f32);
    assert!(eval!("ends_with(name, 'c') && replace(name, 'b', '') == 'ac'"));
    assert_eq!(eval!("stdev(map(xs, x => x * 0))"), 0.0);
    let has = |x: f64| x + 1.0;
    assert_eq!(eval!("2 * has(t)"), 2.5);
}

#[test]
fn a_listed_name_is_the_one_beside_the_list() {
    macro_rules! scaled {
        ($formula:literal) => {{
            let (k, f) = (100.0, |x: f64| x + 1.0);
            eval!($formula, capture(k, f))
        }};
    }
    let (k, f) = (2.0, 3.0);
    assert_eq!(scaled!("f(k)") + k + f, 106.0);
}

#[test]
fn corrected_readings_and_switches() {
    assert!(!expr!(|role: &str| "role in ('superadmin')")("admin"));
    assert!(expr!(|n: i64| "n !in [1, 2] && n not in [4]")(3));
    assert_eq!(expr!(|n: i64| "(n & 8 | 1, ~n)", bitwise, deny_warnings)(7), (1, -8));
    assert_eq!(expr!(|x| "(div(x, 0.1), log(243 * x, 3))")(1.0), (9.0, 5.0));
}

#[cfg(feature = "regex")]
#[test]
fn patterns_of_text() {
    let (mail, pattern) = (String::from("a@shop.de"), "(");
    assert!(eval!(r"matches(mail, '^\\w+@.*de$')"));
    let fault = eval!("matches(mail, pattern)", capture(mail, pattern), checked).unwrap_err();
    assert_eq!(fault.kind(), FaultKind::InvalidPattern);
}

mod orders {
    use super::Order;

    expr::include_formulas!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formulas/orders.expr"));
}

#[test]
fn text_may_come_from_other_macros() {
    assert_eq!(expr!(concat!("x * ", 2))(4.0), 8.0);
    assert_eq!(expr!(|x| include_str!("formulas/cube.txt"))(2.0), 8.0);
}

#[test]
fn a_formula_file_takes_the_same_types() -> expr::Result<()> {
    assert_eq!(orders::net(&Order::new(), None), 33.0);
    assert_eq!(orders::pick([1.0, 2.0], 1, &["a", "b"]), (2.0, "b".into()));

    let parser = expr::Parser::default().define(include_str!("formulas/orders.expr"))?;
    let call = parser.parse("net({lines: [{qty: 2, price: 8}]}, 1)")?;
    assert_eq!(call.eval(&())?, expr::Value::Float(15.0));
    Ok(())
}

#[rustfmt::skip]
mod without_a_prelude {
    #![no_implicit_prelude]

    #[::core::prelude::v1::test]
    fn strings_and_lists() {
        let (xs, name) = ([2.0, 1.0], ::core::option::Option::Some("a-b"));
        ::core::assert_eq!(::expr::expr!(|x, s: &str| "x > 1 ? upper(s) : s")(2.0, "a"), "A");
        ::core::assert_eq!(::expr::eval!("join(split(name ?? '', '-'), str(sort(xs)[0]))"), "a1b");
    }
}
