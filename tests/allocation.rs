//! What allocates and what does not.

#![allow(unsafe_code, reason = "a global allocator is an unsafe trait")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;

use expr::{Context, Error, Formula, Parser};

struct Counting;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

// SAFETY: it passes everything to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the contract is the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocations<T>(work: impl FnOnce() -> T) -> usize {
    let before = ALLOCATIONS.get();
    black_box(work());
    ALLOCATIONS.get() - before
}

fn compile(text: &str) -> Result<Formula, Error> {
    let parser = Parser::default().function("total", |terms: &[f64]| terms.iter().sum::<f64>())?;
    parser.parse(text)?.compile(&["x"])
}

/// A call whose arguments are all intermediate results, and so all live at once.
fn with_live_values(count: usize) -> String {
    let terms: Vec<_> = (0..count).map(|n| format!("x + {n}.5")).collect();
    format!("total({})", terms.join(", "))
}

#[test]
fn formulas_evaluate_and_clone_without_allocating() -> Result<(), Error> {
    let long = vec!["sin(x) * x"; 5_000].join(" + ");
    for text in ["2 * x + 1", "x > 1 ? int(x) % 7 : [1, x][0]", &long, &with_live_values(128)] {
        let formula = compile(text)?;
        assert_eq!(allocations(|| (formula.eval(&[3.0]), formula.try_eval(&[3.0]).unwrap())), 0);
        assert_eq!(allocations(|| formula.clone()), 0);
    }
    Ok(())
}

#[test]
fn a_fault_allocates_only_when_it_is_reported() -> Result<(), Error> {
    for padding in [String::new(), " + x".repeat(1_000)] {
        let formula = compile(&format!("int(x){padding}"))?;
        assert_eq!(allocations(|| assert!(formula.eval(&[f64::INFINITY]).is_nan())), 0);
        assert_ne!(allocations(|| formula.try_eval(&[f64::INFINITY]).unwrap_err()), 0);
    }
    Ok(())
}

#[test]
fn more_live_values_move_to_the_heap() -> Result<(), Error> {
    let formula = compile(&with_live_values(200))?;
    assert_ne!(allocations(|| assert_eq!(formula.eval(&[1.0]), 20_200.0)), 0);
    Ok(())
}

#[test]
fn plain_arithmetic_is_interpreted_without_allocating() -> Result<(), Error> {
    let expression = Parser::default().parse("sqrt(x^2 + 1) * pi")?;
    let mut context = Context::new();
    context.set("x", 1.0);
    assert_eq!(allocations(|| context.set("x", 2.0)), 0);
    assert_eq!(allocations(|| expression.eval(&context).unwrap()), 0);
    Ok(())
}

#[test]
fn several_results_are_computed_without_allocating() -> Result<(), Error> {
    for count in [3, 200, 5_000] {
        let names: Vec<_> = (0..count).map(|n| format!("r{n}")).collect();
        let pairs = names.iter().zip(0..).map(|(name, n)| (name, format!("sin(x) * {n}.5")));
        let outputs: Vec<_> = names.iter().map(String::as_str).collect();
        let plain = Parser::default().system_from_pairs(pairs)?.compile(&["x"], &outputs)?;
        let mut out = vec![0.0; count];
        #[cfg(feature = "jit")]
        let engines = [plain.jit()?, plain];
        #[cfg(not(feature = "jit"))]
        let engines = [plain];
        for formulas in engines {
            assert_eq!(allocations(|| formulas.eval(&[1.0], &mut out)), 0);
            assert_eq!(allocations(|| formulas.try_eval(&[1.0], &mut out).unwrap()), 0);
        }
    }
    Ok(())
}

#[derive(expr::Fields)]
struct Order {
    total: f64,
    units: u32,
    grade: char,
    country: String,
    coupon: Option<String>,
    gift: Item,
    items: Vec<Item>,
}

#[derive(expr::Fields)]
struct Item {
    sku: String,
    price: f64,
}

#[test]
fn rules_that_build_nothing_allocate_nothing() -> Result<(), Error> {
    let item = |price| Item { sku: "tea-42".into(), price };
    let (country, items) = ("DE".into(), (0..100).map(|n| item(f64::from(n))).collect());
    let order =
        Order { total: 80.0, units: 3, grade: 'A', country, coupon: None, gift: item(7.0), items };
    let parser = Parser::default()
        .function("rate", |country: &str, net: f64| if country == "DE" { net } else { 0.0 })?;
    let long = vec!["total"; 1_000].join(" + ");
    for text in [
        "total >= 50 && country in ['DE', 'AT'] && (coupon ?? '') != 'STAFF' && grade == 'A'",
        "sum(items, i => i.price * units) + count(items, i => starts_with(i.sku, 'tea'))",
        "(find(items, i => i == gift).price ?? 0) + fold(range(0, units), 1, (all, k) => all * 2)",
        "let n = min(units, -1, 2 * 3); max(items, i => i.price % n) + len(gift.sku) + items[units].price",
        &long,
    ] {
        // A function that is not pure takes the rule to the interpreter.
        for text in [text.into(), format!("rate(country, {text})")] {
            let rule = parser.parse(&text)?.rule::<Order, expr::Value>()?;
            assert_eq!(allocations(|| (rule.eval(&order).unwrap(), rule.clone())), 0, "{text}");
        }
    }
    Ok(())
}

#[test]
fn expressions_read_data_in_place() -> Result<(), Error> {
    let expression =
        expr::parse("any(items, i => i.sku == wanted.sku && i.tags[0] in ['a', 'b'])")?;
    let item = expr::eval("{sku: 'tea', tags: ['c']}")?;
    let context = Context::from([("items", vec![item.clone(); 9].into()), ("wanted", item)]);
    expression.eval(&context)?;
    assert_eq!(allocations(|| expression.eval(&context).unwrap()), 0);
    #[cfg(feature = "json")]
    {
        let json: serde_json::Value = context.iter().collect();
        assert_eq!(allocations(|| expression.eval(&json).unwrap()), 0);
    }
    Ok(())
}

#[cfg(feature = "macros")]
#[test]
fn a_macro_walks_lists_and_text_without_allocating() {
    let (xs, text, limit) = (black_box([3_u8; 40]), black_box("a,b"), black_box(Some(2)));
    let rule = || {
        expr::eval!(
            "let large = filter(map(xs, x => x * 2), x => x > (limit ?? 0));
             sum(large) + large[1] + median(xs) + count(split(text, ','), part => part in text)"
        )
    };
    assert_eq!((rule(), allocations(rule)), (251.0, 0));
}

#[test]
fn systems_and_gradients_do_not_allocate() -> Result<(), Error> {
    let names: Vec<_> = (0..100).map(|n| format!("x{n}")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let text = format!("y = p > 0 ? ln(p) : 0; p = {};", names.join("*"));
    let system = Parser::default().system(&text)?;
    let jacobian = system.compile_jacobian(&names, &["y", "p"], &names)?;
    for formulas in [system.compile(&names, &["y", "p"])?, jacobian] {
        let mut out = vec![0.0; formulas.results().len()];
        assert_eq!(allocations(|| formulas.eval(&[1.0; 100], &mut out)), 0);
    }
    Ok(())
}
