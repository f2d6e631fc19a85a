//! What the benchmarks in `bin/` share: the method of timing, the report and the chart.

#![allow(clippy::missing_errors_doc, clippy::must_use_candidate, reason = "it is not published")]

pub mod chart;
pub mod options;
pub mod report;
pub mod timing;
