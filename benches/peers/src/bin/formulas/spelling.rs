//! Rewrites a formula word by word for a library that spells things differently.

/// Replaces each name or number for which `respell` has another spelling.
fn rewrite(formula: &str, respell: impl Fn(&str) -> Option<String>) -> String {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
    let mut rewritten = String::new();
    let mut rest = formula;
    while let Some(start) = rest.find(is_in_word) {
        rewritten.push_str(&rest[..start]);
        rest = &rest[start..];
        let mut end = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len());
        let is_number = rest.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        if is_number && rest[..end].ends_with(['e', 'E']) && rest[end..].starts_with(['+', '-']) {
            end += 1 + rest[end + 1..].bytes().take_while(u8::is_ascii_digit).count();
        }
        let (word, after) = rest.split_at(end);
        rewritten.push_str(respell(word).as_deref().unwrap_or(word));
        rest = after;
    }
    rewritten + rest
}

fn rename(formula: &str, renames: &[(&str, &str)]) -> String {
    rewrite(formula, |word| Some(renames.iter().find(|rename| rename.0 == word)?.1.into()))
}

/// For expr-kit and meval.
pub fn with_ln(formula: &str) -> String {
    rename(formula, &[("log", "ln")])
}

#[cfg(feature = "exprtk")]
pub fn exprtk(formula: &str) -> String {
    rename(formula, &[("ln", "log")])
}

#[cfg(feature = "exmex")]
pub fn exmex(formula: &str) -> String {
    rename(formula, &[("log", "ln"), ("pi", "PI")])
}

pub fn fasteval(formula: &str) -> String {
    rename(formula, &[("ln", "log"), ("pi", "pi()"), ("e", "e()")]).replace("log(", "log(e(),")
}

/// Whole numbers get a point, or `2/3` would be 0.
pub fn evalexpr(formula: &str) -> String {
    const IN_MATH: &str =
        "abs acos asin atan atan2 cos cosh exp hypot ln log10 log2 sin sinh sqrt tan tanh";
    rewrite(&with_ln(formula), |word| {
        if word.bytes().all(|byte| byte.is_ascii_digit()) {
            return Some(format!("{word}.0"));
        }
        IN_MATH.split(' ').any(|name| name == word).then(|| format!("math::{word}"))
    })
}
