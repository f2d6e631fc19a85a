//! The manual says what the code does. Its Rust snippets run as doctests of the library.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use expr::Parser;

/// The cells of each row of the tables of built-ins.
fn built_in_rows() -> impl Iterator<Item = Vec<&'static str>> {
    let rows = include_str!("../docs/built-ins.md").lines().filter(|line| line.starts_with("| `"));
    rows.map(|row| {
        row.trim_matches('|').split('|').map(|cell| cell.trim().trim_matches('`')).collect()
    })
}

#[test]
fn the_page_of_built_ins_has_exactly_the_names_of_the_table() {
    let parser = Parser::default();
    let listed: BTreeSet<_> = built_in_rows().flat_map(|cells| cells[0].split("` `")).collect();
    assert_eq!(listed, parser.functions().chain(parser.constants()).collect());
}

#[test]
fn each_example_of_a_built_in_gives_what_it_says() {
    let is_built = |cells: &Vec<&str>| cfg!(feature = "regex") || cells[0] != "matches";
    for cells in built_in_rows().filter(is_built) {
        assert_eq!(expr::eval(cells[2]).unwrap().to_string(), cells[3], "{}", cells[2]);
    }
}

#[test]
fn the_readme_shows_the_example_that_it_runs() {
    let (_, program) = include_str!("../examples/hypotenuse.rs").split_once("use ").unwrap();
    assert!(include_str!("../README.md").contains(program));
}

#[test]
fn every_page_is_in_the_readme_and_among_the_doctests() {
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs")).unwrap() {
        let page = format!("docs/{}", entry.unwrap().file_name().display());
        if Path::new(&page).extension().is_some_and(|extension| extension == "md") {
            assert!(include_str!("../README.md").contains(&page), "{page}");
            assert!(include_str!("../src/lib.rs").contains(&page), "{page}");
        }
    }
}

#[test]
fn the_names_marked_as_yielding_are_those_that_yield() {
    let parser = Parser::default();
    let functions: BTreeSet<_> = parser.functions().collect();
    let late = Parser::new(expr::Dialect::STANDARD.late_functions(true));
    for cells in built_in_rows() {
        for name in cells[0].split("` `").filter(|name| functions.contains(name)) {
            // Only a late call goes unchecked, and nothing is folded over no arguments.
            let is_late =
                late.parse(&format!("{name}()")).is_ok_and(|call| call.eval(&()).is_err());
            assert_eq!(is_late, cells[1].starts_with('†'), "{name}");
        }
    }
}
