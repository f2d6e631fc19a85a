//! Short formulas over one type each, which evalexpr spells as we do.

use std::rc::Rc;

use serde::Serialize;

use crate::data;
use crate::task::{OnStructs, Peer, Task, Typed};

fn alike<T: Serialize, R>(records: &Rc<[T]>, text: &'static str, by_hand: fn(&T) -> R) -> Task
where
    OnStructs<T, R>: Typed + 'static,
{
    Task::new(records, text, by_hand, &[(Peer::Evalexpr, text)])
}

pub fn floats() -> Vec<Task> {
    let readings = data::readings();
    vec![
        alike(&readings, "cpu * 2 + cpu", |r| r.cpu * 2.0 + r.cpu),
        alike(&readings, "(latency - baseline) / baseline * 100", |r| {
            (r.latency - r.baseline) / r.baseline * 100.0
        }),
        alike(&readings, "0.7 * cpu + 0.3 * memory", |r| 0.7 * r.cpu + 0.3 * r.memory),
    ]
}

pub fn ints() -> Vec<Task> {
    let bookings = data::bookings();
    vec![
        alike(&bookings, "value * 2 + adults", |b| f64::from(b.value * 2 + b.adults)),
        alike(&bookings, "nights % 7", |b| f64::from(b.nights % 7)),
        alike(&bookings, "(value + 15) * nights - adults * 5", |b| {
            f64::from((b.value + 15) * b.nights - b.adults * 5)
        }),
    ]
}

pub fn comparisons() -> Vec<Task> {
    let readings = data::readings();
    vec![
        alike(&readings, "cpu > 10 && cpu < 40", |r| r.cpu > 10.0 && r.cpu < 40.0),
        alike(&readings, "restarts == 0", |r| r.restarts == 0),
        alike(&readings, "errors >= 30 || latency > baseline", |r| {
            r.errors >= 30 || r.latency > r.baseline
        }),
    ]
}

pub fn strings() -> Vec<Task> {
    let bookings = data::bookings();
    vec![
        alike(&bookings, r#"origin == "MOW""#, |b| b.origin == "MOW"),
        alike(&bookings, r#"country != "US" && origin != "LED""#, |b| {
            b.country != "US" && b.origin != "LED"
        }),
        alike(&data::log_lines(), r#"level + ":" + service == "info:search""#, |l| {
            [&*l.level, ":", &l.service].concat() == "info:search"
        }),
    ]
}
