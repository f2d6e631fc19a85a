#!/usr/bin/env bash
# What depending on expr-kit costs: a clean build against one of `syn` alone, and the bytes that each
# half adds to a stripped release binary. Pass `build` or `size` for one of the two.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset CARGO_TARGET_DIR
# Cargo builds a dependency from a registry or from git without it, and only one by path with it.
export CARGO_INCREMENTAL=0
cd "$work"
mkdir src

# A crate with this dependency, which prints this function of a `text` and a number `x`.
crate() {
    printf '[package]\nname = "user"\nedition = "2024"\n[dependencies]\n%s\n[profile.release]\nstrip = true\n' "$1" >Cargo.toml
    cat >src/main.rs <<RUST
fn main() {
    let text = std::env::args().nth(1).unwrap_or_default();
    let x = text.len() as f64;
    println!("{}", $2);
}
RUST
    cargo fetch --quiet
}

clean_build_ms() {
    rm -rf target
    local start
    start=$(date +%s%N)
    cargo build --quiet --offline
    echo $((($(date +%s%N) - start) / 1000000))
}

size() {
    crate "$1" "$2"
    cargo build --quiet --release
    wc -c <target/release/user
}

ours="expr-kit = { path = \"$checkout\" }"
if [[ ${1:-build} == build ]]; then
    for _ in 1 2 3 4 5; do
        crate "$(grep '^syn = ' "$checkout/expr-macros/Cargo.toml")" x
        syn=$(clean_build_ms)
        crate "$ours" x
        kit=$(clean_build_ms)
        echo "clean debug build: syn $syn ms, expr-kit $kit ms, ratio $(awk "BEGIN { printf \"%.2f\", $kit / $syn }")"
    done
fi
sizes() {
    by_hand=$(size "$ours" '(x * x + 1.0).sqrt()')
    echo "$1: expr! adds $(($(size "$ours" 'expr::expr!("sqrt(x^2 + 1)")(x)') - by_hand)) bytes"
    echo "$1: the runtime adds $(($(size "$ours" 'expr::compile(&text, &["x"]).unwrap().eval(&[x])') - by_hand)) bytes"
}

if [[ ${1:-size} == size ]]; then
    sizes default
    export CARGO_PROFILE_RELEASE_{OPT_LEVEL=z,LTO=true,PANIC=abort,CODEGEN_UNITS=1}
    sizes smallest
fi
