//! Times rules over structs, JSON and contexts, beside other rule engines and Rust by hand.

mod by_type;
mod data;
mod engines;
mod list;
mod peers;
mod task;

use std::process::ExitCode;

use expr_peers::options::{self, Options};
use expr_peers::report::{self, Comparison, Row, contest, scale};
use expr_peers::{chart, timing};

use engines::{BY_HAND, ENGINES, ON_CONTEXT, ON_JSON, ON_MAP, ON_STRUCT, RULE};
use task::Task;

const USAGE: &str = "\
usage: rules [LIST] [OPTIONS]

  LIST  one of rules, items, floats, ints, comparisons and strings; without it, all of them";

static ON_RULES: &[Comparison] = &[
    scale(RULE, BY_HAND),
    scale(ON_CONTEXT, BY_HAND),
    scale(ON_JSON, BY_HAND),
    scale(ON_MAP, BY_HAND),
    scale(ON_STRUCT, BY_HAND),
    scale("wirefilter", BY_HAND),
    scale("datalogic", BY_HAND),
    scale("zen-expression", BY_HAND),
    scale("cel", BY_HAND),
    scale("evalexpr", BY_HAND),
    contest(RULE, "wirefilter"),
    contest(ON_CONTEXT, "datalogic"),
    contest(ON_JSON, "datalogic"),
    contest(ON_CONTEXT, "zen-expression"),
    contest(ON_CONTEXT, "cel"),
    contest(ON_CONTEXT, "evalexpr"),
];

static ON_ONE_TYPE: &[Comparison] = &[contest(ON_CONTEXT, "evalexpr"), scale(RULE, BY_HAND)];

type List = (&'static str, fn() -> Vec<Task>, &'static [Comparison]);

static LISTS: [List; 6] = [
    ("rules", list::rules, ON_RULES),
    ("items", list::items, ON_RULES),
    ("floats", by_type::floats, ON_ONE_TYPE),
    ("ints", by_type::ints, ON_ONE_TYPE),
    ("comparisons", by_type::comparisons, ON_ONE_TYPE),
    ("strings", by_type::strings, ON_ONE_TYPE),
];

fn run(options: &Options) -> Result<(), String> {
    let is_wanted = |list: &&List| options.list.as_ref().is_none_or(|name| name == list.0);
    if !LISTS.iter().any(|list| is_wanted(&list)) {
        return Err(USAGE.into());
    }
    for &(name, tasks, comparisons) in LISTS.iter().filter(is_wanted) {
        let engines = options.engines(ENGINES, comparisons);
        let mut rows = Vec::new();
        for task in tasks().iter().filter(|task| options.wants(task.text)) {
            let expected = task.typed.by_hand().values;
            if expected.iter().all(|&value| timing::is_close(value, expected[0])) {
                return Err(format!("`{}` has the same value on every record", task.text));
            }
            rows.push(Row {
                text: task.text.into(),
                times: timing::measure(task, &expected, &engines),
            });
        }
        report::print(name, &rows, comparisons, options.each)?;
        if name == "rules" {
            let title = "Time for one rule, as a multiple of Rust by hand";
            options.write_chart(|| chart::draw(title, BY_HAND, &rows, comparisons))?;
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    options::run(USAGE, run)
}
