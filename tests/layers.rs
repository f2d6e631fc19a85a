//! No modules import each other in a circle, and those of `expr-core` follow its `lib.rs`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// For each module, the sibling modules that it names.
type Imports = BTreeMap<String, BTreeSet<String>>;

/// The text without its comments.
fn code(path: &Path) -> String {
    let text = fs::read_to_string(path).unwrap();
    text.lines().map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join("\n")
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn first_word(text: &str) -> &str {
    text.trim_start().split(|c| !is_in_word(c)).next().unwrap()
}

/// The first word of each path that starts with `prefix`: `a` and `b` in `prefix{a::x, b}`.
fn names_after<'a>(code: &'a str, prefix: &str) -> Vec<&'a str> {
    let mut names = Vec::new();
    for rest in code.split(prefix).skip(1) {
        if !rest.starts_with('{') {
            names.push(first_word(rest));
            continue;
        }
        let mut depth = 0;
        for (at, character) in rest.char_indices() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            match (depth, character) {
                (0, _) => break,
                (1, '{' | ',') => names.push(first_word(&rest[at + 1..])),
                _ => {}
            }
        }
    }
    names
}

/// The files of a module, each with the number of `super`s that leave the module.
fn files(path: &Path, depth: usize) -> Vec<(PathBuf, usize)> {
    if !path.is_dir() {
        let depth = depth - usize::from(path.ends_with("mod.rs"));
        return vec![(path.with_extension("rs"), depth)];
    }
    fs::read_dir(path).unwrap().flat_map(|entry| files(&entry.unwrap().path(), depth + 1)).collect()
}

/// The modules that `root` declares, in order, and their imports. `prefix` is the path to `root`.
fn imports(root: &str, prefix: &str) -> (Vec<String>, Imports) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(root);
    let root_code = code(&root);
    let declared = root_code.split("mod ").skip(1).filter_map(|rest| {
        let name = first_word(rest);
        rest[name.len()..].starts_with(';').then(|| name.to_owned())
    });
    let modules: Vec<String> = declared.collect();
    let mut owners = BTreeMap::new();
    for module in &modules {
        let path = format!("{module}::");
        for rest in root_code.split(&path).skip(1) {
            let end = if rest.starts_with('{') { rest.find('}') } else { rest.find([',', ';']) };
            let words = rest[..end.unwrap_or(0)].split(|c| !is_in_word(c));
            owners.extend(words.map(|word| (word, module)));
        }
    }
    owners.remove("");
    owners.extend(modules.iter().map(|module| (module.as_str(), module)));

    let mut all = Imports::new();
    for module in &modules {
        let imported = all.entry(module.clone()).or_default();
        for (file, depth) in files(&root.with_file_name(module), 1) {
            let code = code(&file);
            let names = [names_after(&code, prefix), names_after(&code, &"super::".repeat(depth))];
            let known = names.iter().flatten().filter_map(|name| owners.get(name));
            imported.extend(known.filter(|&&owner| owner != module).map(|&owner| owner.clone()));
        }
    }
    (modules, all)
}

/// The modules that are in a circle, or that import one which is.
fn tangled(mut imports: Imports) -> Imports {
    let is_free = |all: &Imports, name: &String| !all[name].iter().any(|n| all.contains_key(n));
    while let Some(name) = imports.keys().find(|name| is_free(&imports, name)).cloned() {
        imports.remove(&name);
    }
    imports
}

#[test]
fn each_module_of_the_core_imports_only_those_before_it() {
    let (modules, imports) = imports("expr-core/src/lib.rs", "crate::");
    assert!(["base", "error", "tree"].iter().all(|name| imports["syntax"].contains(*name)));
    for (position, module) in modules.iter().enumerate() {
        let later: Vec<_> =
            modules[position..].iter().filter(|other| imports[module].contains(*other)).collect();
        assert!(later.is_empty(), "`{module}` imports {later:?}");
    }
}

#[test]
fn the_macros_and_the_scalar_engine_have_no_circles() {
    for (root, prefix) in [
        ("expr-macros/src/lib.rs", "crate::"),
        ("expr-runtime/src/scalar/mod.rs", "crate::scalar::"),
    ] {
        let (_, imports) = imports(root, prefix);
        assert!(imports.values().any(|imported| !imported.is_empty()), "{root}");
        assert_eq!(tangled(imports), Imports::new(), "{root}");
    }
}
