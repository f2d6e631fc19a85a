//! `#[derive(Fields)]` on each kind of type. Its mistakes are the files `ui/derive_*`.

#![cfg(all(feature = "macros", feature = "runtime", feature = "std"))]

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::sync::Arc;

use expr::{Fields, Record, Value};

fn field(scope: &impl expr::Scope, name: &str) -> Value {
    scope.get(name).unwrap_or_else(|| panic!("there is no `{name}`"))
}

fn record<const N: usize>(fields: [(&str, Value); N]) -> Value {
    Value::Record(Record::from(fields))
}

struct Secret;

#[derive(Fields)]
enum Tier {
    Basic,
    #[expr(rename = "gold")]
    Gold = 7,
}

#[derive(Fields)]
struct Id(u64);

#[derive(Fields)]
struct Order<'a> {
    total: f32,
    #[expr(rename = "id")]
    number: Id,
    r#type: char,
    country: &'a str,
    coupon: Option<Cow<'a, str>>,
    tiers: [Tier; 2],
    stock: Arc<BTreeMap<String, u8>>,
    #[expr(skip)]
    _card: Secret,
}

#[test]
fn a_struct_is_a_scope_of_its_fields() {
    let order = Order {
        total: 2.5,
        number: Id(u64::MAX),
        r#type: 'ß',
        country: "DE",
        coupon: None,
        tiers: [Tier::Basic, Tier::Gold],
        stock: Arc::new([("tea".into(), 3)].into()),
        _card: Secret,
    };
    let wanted = [
        ("total", Value::Float(2.5)),
        ("id", u64::MAX.into()),
        ("type", "ß".into()),
        ("country", "DE".into()),
        ("coupon", Value::Empty),
        ("tiers", vec!["Basic", "gold"].into()),
        ("stock", record([("tea", 3.into())])),
    ];
    assert!(expr::Scope::names(&order).iter().eq(wanted.iter().map(|pair| &pair.0)));
    for (name, value) in wanted {
        assert_eq!(field(&order, name), value, "{name}");
    }
    assert_eq!(expr::parse("total * len(country)").unwrap().eval(&order), Ok(Value::Float(5.0)));
    assert_eq!(expr::Scope::get(&order, "number"), None);
}

#[test]
fn a_struct_may_be_generic_and_recursive() {
    #[derive(Fields)]
    struct Tree<T, Marker, const N: usize = 1>
    where
        T: Copy,
    {
        values: [T; N],
        next: Option<Box<Self>>,
        #[expr(skip)]
        _marker: PhantomData<Marker>,
    }
    #[derive(Fields)]
    struct First<I: Iterator> {
        item: Option<I::Item>,
    }

    let leaf = Tree { values: [2], next: None, _marker: PhantomData::<Secret> };
    let tree = Tree { values: [1], next: Some(Box::new(leaf)), _marker: PhantomData };
    assert_eq!(field(&tree, "next"), record([("values", vec![2].into()), ("next", Value::Empty)]));
    assert_eq!(field(&First::<std::ops::Range<u8>> { item: Some(4) }, "item"), Value::Int(4));
}

#[test]
fn only_a_struct_with_free_lifetimes_stands_for_its_shorter_lived_forms() {
    #[derive(Fields)]
    struct Line<'a, 'b, T: ?Sized> {
        text: &'a str,
        extra: &'b T,
    }
    #[derive(Fields)]
    struct Bound<'a, T: From<&'a str>> {
        text: &'a str,
        made: T,
    }
    fn shortened<'a>(line: <Line<'static, 'static, str> as Fields>::Of<'a>) -> Line<'a, 'a, str> {
        line
    }

    let text = String::from("brief");
    assert_eq!(field(&shortened(Line { text: &text, extra: &text[..1] }), "extra"), "b".into());
    assert_eq!(field(&Bound { text: &text, made: text.clone() }, "made"), "brief".into());
}

#[test]
fn a_tuple_struct_names_its_fields() {
    #[derive(Fields)]
    struct Point(#[expr(rename = "x")] f64, #[expr(skip)] Secret, #[expr(rename = "y")] f64);

    assert_eq!(field(&Point(1.0, Secret, 2.0), "y"), Value::Float(2.0));
}

#[no_implicit_prelude]
#[forbid(unsafe_code)]
#[allow(dead_code, non_camel_case_types, reason = "the names stand in the derive's way")]
mod unusual_surroundings {
    use ::expr as renamed;

    struct Option;
    struct str;
    struct usize;

    #[derive(renamed::Fields)]
    #[expr(crate = renamed)]
    pub struct Reading {
        pub level: i8,
    }

    #[derive(renamed::Fields)]
    struct Unit;

    #[derive(renamed::Fields)]
    enum Never {}
}

#[test]
fn the_derive_needs_no_name_of_its_surroundings() {
    assert_eq!(field(&unusual_surroundings::Reading { level: -3 }, "level"), Value::Int(-3));
}
