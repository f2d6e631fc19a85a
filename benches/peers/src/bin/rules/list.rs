//! Rules from real use, each in Rust and in the language of every peer that can say it.
//!
//! wirefilter has no floats, arithmetic or lists, and compares a field only with a literal. cel has
//! no sum. evalexpr has no lambdas, and no search in a string without its feature for patterns.

#![allow(clippy::case_sensitive_file_extension_comparisons, reason = "it is a domain")]

use crate::data;
use crate::task::Peer::{Cel, Datalogic, Evalexpr, Wirefilter, Zen};
use crate::task::Task;

pub fn rules() -> Vec<Task> {
    [pricing(), access(), alerts(), log_filters(), lists()].into_iter().flatten().collect()
}

#[rustfmt::skip]
fn pricing() -> Vec<Task> {
    let bookings = data::bookings();
    let orders = data::orders();
    vec![
        Task::new(&bookings, r#"(origin == "MOW" || country == "RU") && (value >= 100 || adults == 1)"#,
            |b| (b.origin == "MOW" || b.country == "RU") && (b.value >= 100 || b.adults == 1), &[
            (Wirefilter, r#"(origin == "MOW" || country == "RU") && (value >= 100 || adults == 1)"#),
            (Datalogic, r#"{"and":[{"or":[{"===":[{"var":"origin"},"MOW"]},{"===":[{"var":"country"},"RU"]}]},{"or":[{">=":[{"var":"value"},100]},{"===":[{"var":"adults"},1]}]}]}"#),
            (Zen, r#"(origin == "MOW" or country == "RU") and (value >= 100 or adults == 1)"#),
            (Cel, r#"(origin == "MOW" || country == "RU") && (value >= 100 || adults == 1)"#),
            (Evalexpr, r#"(origin == "MOW" || country == "RU") && (value >= 100 || adults == 1)"#),
        ]),
        Task::new(&bookings, r#"nights >= 7 && adults <= 2 && origin != "BER""#,
            |b| b.nights >= 7 && b.adults <= 2 && b.origin != "BER", &[
            (Wirefilter, r#"nights >= 7 && adults <= 2 && origin != "BER""#),
            (Datalogic, r#"{"and":[{">=":[{"var":"nights"},7]},{"<=":[{"var":"adults"},2]},{"!==":[{"var":"origin"},"BER"]}]}"#),
            (Zen, r#"nights >= 7 and adults <= 2 and origin != "BER""#),
            (Cel, r#"nights >= 7 && adults <= 2 && origin != "BER""#),
            (Evalexpr, r#"nights >= 7 && adults <= 2 && origin != "BER""#),
        ]),
        Task::new(&orders, r#"total >= 50 && country in ["DE", "AT"]"#,
            |o| o.total >= 50.0 && matches!(&*o.country, "DE" | "AT"), &[
            (Datalogic, r#"{"and":[{">=":[{"var":"total"},50]},{"in":[{"var":"country"},["DE","AT"]]}]}"#),
            (Zen, r#"total >= 50 and country in ["DE", "AT"]"#),
            (Cel, r#"total >= 50 && country in ["DE", "AT"]"#),
            (Evalexpr, r#"total >= 50 && contains(("DE", "AT"), country)"#),
        ]),
        Task::new(&orders, r#"customer.tier == "gold" || (customer.orders >= 5 && customer.age >= 18)"#,
            |o| o.customer.tier == "gold" || (o.customer.orders >= 5 && o.customer.age >= 18), &[
            (Wirefilter, r#"customer.tier == "gold" || (customer.orders >= 5 && customer.age >= 18)"#),
            (Datalogic, r#"{"or":[{"===":[{"var":"customer.tier"},"gold"]},{"and":[{">=":[{"var":"customer.orders"},5]},{">=":[{"var":"customer.age"},18]}]}]}"#),
            (Zen, r#"customer.tier == "gold" or (customer.orders >= 5 and customer.age >= 18)"#),
            (Cel, r#"customer.tier == "gold" || (customer.orders >= 5 && customer.age >= 18)"#),
            (Evalexpr, r#"customer.tier == "gold" || (customer.orders >= 5 && customer.age >= 18)"#),
        ]),
        Task::new(&orders, r#"total * (customer.tier == "gold" ? 0.8 : customer.tier == "silver" ? 0.9 : 1.0)"#,
            |o| o.total * match &*o.customer.tier { "gold" => 0.8, "silver" => 0.9, _ => 1.0 }, &[
            (Datalogic, r#"{"*":[{"var":"total"},{"if":[{"===":[{"var":"customer.tier"},"gold"]},0.8,{"===":[{"var":"customer.tier"},"silver"]},0.9,1.0]}]}"#),
            (Zen, r#"total * (customer.tier == "gold" ? 0.8 : (customer.tier == "silver" ? 0.9 : 1.0))"#),
            (Cel, r#"total * (customer.tier == "gold" ? 0.8 : customer.tier == "silver" ? 0.9 : 1.0)"#),
            (Evalexpr, r#"total * if(customer.tier == "gold", 0.8, if(customer.tier == "silver", 0.9, 1.0))"#),
        ]),
        Task::new(&orders, "total >= 100.0 ? 0.0 : 4.9 + weight * 0.35 + (express ? 9.0 : 0.0)",
            |o| if o.total >= 100.0 { 0.0 } else { 4.9 + o.weight * 0.35 + if o.express { 9.0 } else { 0.0 } }, &[
            (Datalogic, r#"{"if":[{">=":[{"var":"total"},100]},0,{"+":[4.9,{"*":[{"var":"weight"},0.35]},{"if":[{"var":"express"},9,0]}]}]}"#),
            (Zen, "total >= 100.0 ? 0.0 : 4.9 + weight * 0.35 + (express ? 9.0 : 0.0)"),
            (Cel, "total >= 100.0 ? 0.0 : 4.9 + weight * 0.35 + (express ? 9.0 : 0.0)"),
            (Evalexpr, "if(total >= 100.0, 0.0, 4.9 + weight * 0.35 + if(express, 9.0, 0.0))"),
        ]),
        Task::new(&orders, "total - (discount ?? 0)",
            |o| o.total - o.discount.unwrap_or(0.0), &[
            (Datalogic, r#"{"-":[{"var":"total"},{"??":[{"var":"discount"},0]}]}"#),
            (Zen, "total - (discount ?? 0)"),
            (Cel, "total - (discount == null ? 0.0 : discount)"),
            (Evalexpr, "total - if(discount == (), 0.0, discount)"),
        ]),
        Task::new(&orders, r#"(coupon ?? "") != "STAFF" && ends_with(customer.email, ".de")"#,
            |o| o.coupon.as_deref() != Some("STAFF") && o.customer.email.ends_with(".de"), &[
            (Datalogic, r#"{"and":[{"!==":[{"??":[{"var":"coupon"},""]},"STAFF"]},{"ends_with":[{"var":"customer.email"},".de"]}]}"#),
            (Zen, r#"(coupon ?? "") != "STAFF" and endsWith(customer.email, ".de")"#),
            (Cel, r#"coupon != "STAFF" && customer.email.endsWith(".de")"#),
        ]),
        Task::new(&orders, r#"country in ["AT", "BE", "BG", "HR", "CY", "CZ", "DK", "EE", "FI", "FR", "DE", "GR", "HU", "IE", "IT", "LV", "LT", "LU", "MT", "NL", "PL", "PT", "RO", "SK", "SI", "ES", "SE"]"#,
            |o| matches!(&*o.country, "AT" | "BE" | "BG" | "HR" | "CY" | "CZ" | "DK" | "EE" | "FI" | "FR" | "DE" | "GR" | "HU" | "IE" | "IT" | "LV" | "LT" | "LU" | "MT" | "NL" | "PL" | "PT" | "RO" | "SK" | "SI" | "ES" | "SE"), &[
            (Wirefilter, r#"country in {"AT" "BE" "BG" "HR" "CY" "CZ" "DK" "EE" "FI" "FR" "DE" "GR" "HU" "IE" "IT" "LV" "LT" "LU" "MT" "NL" "PL" "PT" "RO" "SK" "SI" "ES" "SE"}"#),
            (Datalogic, r#"{"in":[{"var":"country"},["AT","BE","BG","HR","CY","CZ","DK","EE","FI","FR","DE","GR","HU","IE","IT","LV","LT","LU","MT","NL","PL","PT","RO","SK","SI","ES","SE"]]}"#),
            (Zen, r#"country in ["AT", "BE", "BG", "HR", "CY", "CZ", "DK", "EE", "FI", "FR", "DE", "GR", "HU", "IE", "IT", "LV", "LT", "LU", "MT", "NL", "PL", "PT", "RO", "SK", "SI", "ES", "SE"]"#),
            (Cel, r#"country in ["AT", "BE", "BG", "HR", "CY", "CZ", "DK", "EE", "FI", "FR", "DE", "GR", "HU", "IE", "IT", "LV", "LT", "LU", "MT", "NL", "PL", "PT", "RO", "SK", "SI", "ES", "SE"]"#),
            (Evalexpr, r#"contains(("AT", "BE", "BG", "HR", "CY", "CZ", "DK", "EE", "FI", "FR", "DE", "GR", "HU", "IE", "IT", "LV", "LT", "LU", "MT", "NL", "PL", "PT", "RO", "SK", "SI", "ES", "SE"), country)"#),
        ]),
    ]
}

#[rustfmt::skip]
fn access() -> Vec<Task> {
    let requests = data::requests();
    vec![
        Task::new(&requests, r#"user.role == "admin" || (user.id == owner && method != "DELETE")"#,
            |r| r.user.role == "admin" || (r.user.id == r.owner && r.method != "DELETE"), &[
            (Datalogic, r#"{"or":[{"===":[{"var":"user.role"},"admin"]},{"and":[{"===":[{"var":"user.id"},{"var":"owner"}]},{"!==":[{"var":"method"},"DELETE"]}]}]}"#),
            (Zen, r#"user.role == "admin" or (user.id == owner and method != "DELETE")"#),
            (Cel, r#"user.role == "admin" || (user.id == owner && method != "DELETE")"#),
            (Evalexpr, r#"user.role == "admin" || (user.id == owner && method != "DELETE")"#),
        ]),
        Task::new(&requests, r#"user.verified && user.role in ["admin", "editor"] && tls"#,
            |r| r.user.verified && matches!(&*r.user.role, "admin" | "editor") && r.tls, &[
            (Wirefilter, r#"user.verified && user.role in {"admin" "editor"} && tls"#),
            (Datalogic, r#"{"and":[{"var":"user.verified"},{"in":[{"var":"user.role"},["admin","editor"]]},{"var":"tls"}]}"#),
            (Zen, r#"user.verified and user.role in ["admin", "editor"] and tls"#),
            (Cel, r#"user.verified && user.role in ["admin", "editor"] && tls"#),
            (Evalexpr, r#"user.verified && contains(("admin", "editor"), user.role) && tls"#),
        ]),
        Task::new(&requests, r#"method != "POST" && "bot" not in agent && port in [80, 443]"#,
            |r| r.method != "POST" && !r.agent.contains("bot") && matches!(r.port, 80 | 443), &[
            (Wirefilter, r#"method != "POST" && not agent contains "bot" && port in {80 443}"#),
            (Datalogic, r#"{"and":[{"!==":[{"var":"method"},"POST"]},{"!":[{"in":["bot",{"var":"agent"}]}]},{"in":[{"var":"port"},[80,443]]}]}"#),
            (Zen, r#"method != "POST" and not contains(agent, "bot") and port in [80, 443]"#),
            (Cel, r#"method != "POST" && !agent.contains("bot") && port in [80, 443]"#),
        ]),
        Task::new(&requests, r#"starts_with(path, "/admin") && user.role != "admin""#,
            |r| r.path.starts_with("/admin") && r.user.role != "admin", &[
            (Wirefilter, r#"path matches "^/admin" && user.role != "admin""#),
            (Datalogic, r#"{"and":[{"starts_with":[{"var":"path"},"/admin"]},{"!==":[{"var":"user.role"},"admin"]}]}"#),
            (Zen, r#"startsWith(path, "/admin") and user.role != "admin""#),
            (Cel, r#"path.startsWith("/admin") && user.role != "admin""#),
        ]),
        Task::new(&requests, r#"score > 80 || (score > 40 && !tls && path == "/login")"#,
            |r| r.score > 80 || (r.score > 40 && !r.tls && r.path == "/login"), &[
            (Wirefilter, r#"score > 80 || (score > 40 && !tls && path == "/login")"#),
            (Datalogic, r#"{"or":[{">":[{"var":"score"},80]},{"and":[{">":[{"var":"score"},40]},{"!":[{"var":"tls"}]},{"===":[{"var":"path"},"/login"]}]}]}"#),
            (Zen, r#"score > 80 or (score > 40 and not tls and path == "/login")"#),
            (Cel, r#"score > 80 || (score > 40 && !tls && path == "/login")"#),
            (Evalexpr, r#"score > 80 || (score > 40 && !tls && path == "/login")"#),
        ]),
    ]
}

#[rustfmt::skip]
fn alerts() -> Vec<Task> {
    let readings = data::readings();
    vec![
        Task::new(&readings, r#"env == "prod" && (cpu > 90.0 || memory > 85.0)"#,
            |r| r.env == "prod" && (r.cpu > 90.0 || r.memory > 85.0), &[
            (Datalogic, r#"{"and":[{"===":[{"var":"env"},"prod"]},{"or":[{">":[{"var":"cpu"},90]},{">":[{"var":"memory"},85]}]}]}"#),
            (Zen, r#"env == "prod" and (cpu > 90.0 or memory > 85.0)"#),
            (Cel, r#"env == "prod" && (cpu > 90.0 || memory > 85.0)"#),
            (Evalexpr, r#"env == "prod" && (cpu > 90.0 || memory > 85.0)"#),
        ]),
        Task::new(&readings, "requests > 100 && errors / requests > 0.02",
            |r| r.requests > 100 && f64::from(r.errors) / f64::from(r.requests) > 0.02, &[
            (Datalogic, r#"{"and":[{">":[{"var":"requests"},100]},{">":[{"/":[{"var":"errors"},{"var":"requests"}]},0.02]}]}"#),
            (Zen, "requests > 100 and errors / requests > 0.02"),
            (Cel, "requests > 100 && double(errors) / double(requests) > 0.02"),
            (Evalexpr, "requests > 100 && 1.0 * errors / requests > 0.02"),
        ]),
        Task::new(&readings, "abs(latency - baseline) > 0.5 * baseline + 20",
            |r| (r.latency - r.baseline).abs() > 0.5 * r.baseline + 20.0, &[
            (Datalogic, r#"{">":[{"max":[{"-":[{"var":"latency"},{"var":"baseline"}]},{"-":[{"var":"baseline"},{"var":"latency"}]}]},{"+":[{"*":[0.5,{"var":"baseline"}]},20]}]}"#),
            (Zen, "abs(latency - baseline) > 0.5 * baseline + 20"),
            (Cel, "(latency > baseline ? latency - baseline : baseline - latency) > 0.5 * baseline + 20.0"),
            (Evalexpr, "math::abs(latency - baseline) > 0.5 * baseline + 20"),
        ]),
        Task::new(&readings, r#"restarts >= 3 && env != "staging""#,
            |r| r.restarts >= 3 && r.env != "staging", &[
            (Wirefilter, r#"restarts >= 3 && env != "staging""#),
            (Datalogic, r#"{"and":[{">=":[{"var":"restarts"},3]},{"!==":[{"var":"env"},"staging"]}]}"#),
            (Zen, r#"restarts >= 3 and env != "staging""#),
            (Cel, r#"restarts >= 3 && env != "staging""#),
            (Evalexpr, r#"restarts >= 3 && env != "staging""#),
        ]),
    ]
}

#[rustfmt::skip]
fn log_filters() -> Vec<Task> {
    let lines = data::log_lines();
    vec![
        Task::new(&lines, r#"level == "error""#,
            |l| l.level == "error", &[
            (Wirefilter, r#"level == "error""#),
            (Datalogic, r#"{"===":[{"var":"level"},"error"]}"#),
            (Zen, r#"level == "error""#),
            (Cel, r#"level == "error""#),
            (Evalexpr, r#"level == "error""#),
        ]),
        Task::new(&lines, r#"status >= 500 || (status == 429 && service == "gateway") || millis > 1500"#,
            |l| l.status >= 500 || (l.status == 429 && l.service == "gateway") || l.millis > 1500, &[
            (Wirefilter, r#"status >= 500 || (status == 429 && service == "gateway") || millis > 1500"#),
            (Datalogic, r#"{"or":[{">=":[{"var":"status"},500]},{"and":[{"===":[{"var":"status"},429]},{"===":[{"var":"service"},"gateway"]}]},{">":[{"var":"millis"},1500]}]}"#),
            (Zen, r#"status >= 500 or (status == 429 and service == "gateway") or millis > 1500"#),
            (Cel, r#"status >= 500 || (status == 429 && service == "gateway") || millis > 1500"#),
            (Evalexpr, r#"status >= 500 || (status == 429 && service == "gateway") || millis > 1500"#),
        ]),
        Task::new(&lines, r#"level in ["warn", "error"] && "timeout" in message"#,
            |l| matches!(&*l.level, "warn" | "error") && l.message.contains("timeout"), &[
            (Wirefilter, r#"level in {"warn" "error"} && message contains "timeout""#),
            (Datalogic, r#"{"and":[{"in":[{"var":"level"},["warn","error"]]},{"in":["timeout",{"var":"message"}]}]}"#),
            (Zen, r#"level in ["warn", "error"] and contains(message, "timeout")"#),
            (Cel, r#"level in ["warn", "error"] && message.contains("timeout")"#),
        ]),
        Task::new(&lines, "status >= 400 && status < 500 && status != 404",
            |l| l.status >= 400 && l.status < 500 && l.status != 404, &[
            (Wirefilter, "status >= 400 && status < 500 && status != 404"),
            (Datalogic, r#"{"and":[{">=":[{"var":"status"},400]},{"<":[{"var":"status"},500]},{"!==":[{"var":"status"},404]}]}"#),
            (Zen, "status >= 400 and status < 500 and status != 404"),
            (Cel, "status >= 400 && status < 500 && status != 404"),
            (Evalexpr, "status >= 400 && status < 500 && status != 404"),
        ]),
    ]
}

#[rustfmt::skip]
fn lists() -> Vec<Task> {
    let orders = data::orders();
    vec![
        Task::new(&orders, "sum(items, i => i.qty * i.price)",
            |o| o.items.iter().map(|i| f64::from(i.qty) * i.price).sum::<f64>(), &[
            (Datalogic, r#"{"reduce":[{"var":"items"},{"+":[{"var":"accumulator"},{"*":[{"var":"current.qty"},{"var":"current.price"}]}]},0]}"#),
            (Zen, "sum(map(items, #.qty * #.price))"),
        ]),
        Task::new(&orders, r#"customer.age < 18 && any(items, i => i.category == "wine")"#,
            |o| o.customer.age < 18 && o.items.iter().any(|i| i.category == "wine"), &[
            (Datalogic, r#"{"and":[{"<":[{"var":"customer.age"},18]},{"some":[{"var":"items"},{"===":[{"var":"category"},"wine"]}]}]}"#),
            (Zen, r#"customer.age < 18 and some(items, #.category == "wine")"#),
            (Cel, r#"customer.age < 18 && items.exists(i, i.category == "wine")"#),
        ]),
        Task::new(&orders, "all(items, i => i.qty <= 4 && i.price < 55)",
            |o| o.items.iter().all(|i| i.qty <= 4 && i.price < 55.0), &[
            (Datalogic, r#"{"all":[{"var":"items"},{"and":[{"<=":[{"var":"qty"},4]},{"<":[{"var":"price"},55]}]}]}"#),
            (Zen, "all(items, #.qty <= 4 and #.price < 55)"),
            (Cel, "items.all(i, i.qty <= 4 && i.price < 55.0)"),
        ]),
        Task::new(&orders, "count(items, i => i.price > 30) >= 3",
            |o| o.items.iter().filter(|i| i.price > 30.0).count() >= 3, &[
            (Datalogic, r#"{">=":[{"length":[{"filter":[{"var":"items"},{">":[{"var":"price"},30]}]}]},3]}"#),
            (Zen, "count(items, #.price > 30) >= 3"),
            (Cel, "size(items.filter(i, i.price > 30.0)) >= 3"),
        ]),
        Task::new(&orders, r#""gift" in tags && len(items) > 1"#,
            |o| o.tags.iter().any(|tag| tag == "gift") && o.items.len() > 1, &[
            (Datalogic, r#"{"and":[{"in":["gift",{"var":"tags"}]},{">":[{"length":[{"var":"items"}]},1]}]}"#),
            (Zen, r#""gift" in tags and len(items) > 1"#),
            (Cel, r#""gift" in tags && size(items) > 1"#),
            (Evalexpr, r#"contains(tags, "gift") && len(items) > 1"#),
        ]),
    ]
}

/// `sum` and `any` over 1,000 items.
#[rustfmt::skip]
pub fn items() -> Vec<Task> {
    let orders = data::large_orders();
    vec![
        Task::new(&orders, "sum(items, i => i.qty * i.price)",
            |o| o.items.iter().map(|i| f64::from(i.qty) * i.price).sum::<f64>(), &[
            (Datalogic, r#"{"reduce":[{"var":"items"},{"+":[{"var":"accumulator"},{"*":[{"var":"current.qty"},{"var":"current.price"}]}]},0]}"#),
            (Zen, "sum(map(items, #.qty * #.price))"),
        ]),
        Task::new(&orders, r#"sum(items, i => i.category == "wine" ? i.price * 1.19 : i.price)"#,
            |o| o.items.iter().map(|i| if i.category == "wine" { i.price * 1.19 } else { i.price }).sum::<f64>(), &[
            (Datalogic, r#"{"reduce":[{"var":"items"},{"+":[{"var":"accumulator"},{"if":[{"===":[{"var":"current.category"},"wine"]},{"*":[{"var":"current.price"},1.19]},{"var":"current.price"}]}]},0]}"#),
            (Zen, r#"sum(map(items, #.category == "wine" ? #.price * 1.19 : #.price))"#),
        ]),
        Task::new(&orders, "any(items, i => i.qty > 10)",
            |o| o.items.iter().any(|i| i.qty > 10), &[
            (Datalogic, r#"{"some":[{"var":"items"},{">":[{"var":"qty"},10]}]}"#),
            (Zen, "some(items, #.qty > 10)"),
            (Cel, "items.exists(i, i.qty > 10)"),
        ]),
        Task::new(&orders, r#"any(items, i => i.category == "tools" && i.price > 500)"#,
            |o| o.items.iter().any(|i| i.category == "tools" && i.price > 500.0), &[
            (Datalogic, r#"{"some":[{"var":"items"},{"and":[{"===":[{"var":"category"},"tools"]},{">":[{"var":"price"},500]}]}]}"#),
            (Zen, r#"some(items, #.category == "tools" and #.price > 500)"#),
            (Cel, r#"items.exists(i, i.category == "tools" && i.price > 500.0)"#),
        ]),
    ]
}
