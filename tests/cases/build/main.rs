//! Writes the calls of `expr!` that the tests include, since a macro needs its formula as a literal.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../case.rs"]
mod case;
mod cases;
mod long;
mod rules;

fn main() {
    println!("cargo::rerun-if-changed=data");
    let folder = std::path::PathBuf::from(std::env::var_os("OUT_DIR").unwrap());
    std::fs::write(folder.join("cases.rs"), cases::source()).unwrap();
    std::fs::write(folder.join("long.rs"), long::source()).unwrap();
    std::fs::write(folder.join("rules.rs"), rules::source()).unwrap();
}
