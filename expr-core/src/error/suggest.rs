//! Finding the name that was probably meant.

use alloc::string::String;
use alloc::vec::Vec;

/// Longer names are compared for their case alone.
const LONGEST: usize = 64;

/// A score worse than that of any three slips.
const ABBREVIATION: usize = 16;

/// Suggests names, with a bound on its work over all the names that it is asked about.
#[derive(Debug)]
pub struct Suggester {
    work_left: usize,
}

impl Default for Suggester {
    fn default() -> Self {
        Self { work_left: 4_000_000 }
    }
}

impl Suggester {
    /// The closest candidate; of equals, the first in the alphabet, whatever their order.
    pub fn nearest<'a>(
        &mut self,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Option<String> {
        self.search(name, &mut candidates.into_iter())
    }

    fn search(&mut self, name: &str, candidates: &mut dyn Iterator<Item = &str>) -> Option<String> {
        if self.work_left == 0 {
            return None;
        }
        let wanted = folded(name);
        let mut best = None;
        for candidate in candidates {
            if candidate == name {
                continue;
            }
            let cost = 16 + candidate.len() * wanted.len().min(LONGEST);
            self.work_left = self.work_left.saturating_sub(cost);
            if self.work_left == 0 {
                break;
            }
            if let Some(score) = score(&wanted, candidate) {
                best = Some(best.map_or((score, candidate), |best| (score, candidate).min(best)));
            }
        }
        best.map(|(_, candidate)| candidate.into())
    }
}

fn folded(name: &str) -> Vec<char> {
    name.chars().flat_map(char::to_lowercase).collect()
}

/// Lower is closer. A difference of case beats a missing `math::`, which beats a slip of a key.
fn score(wanted: &[char], candidate: &str) -> Option<usize> {
    let whole = folded(candidate);
    if whole == wanted {
        return Some(0);
    }
    let last_part =
        |name: &[char]| name.iter().rposition(|c| matches!(c, ':' | '.')).map_or(0, |at| at + 1);
    if whole[last_part(&whole)..] == *wanted || wanted[last_part(wanted)..] == *whole {
        return Some(1);
    }
    // One slip in a name of one letter would turn it into any other.
    let allowed = (wanted.len().max(whole.len()) + 1) / 3;
    let is_comparable = wanted.len() <= LONGEST && wanted.len().abs_diff(whole.len()) <= allowed;
    // Last of all comes a name that this one spells out: `fact` for `factorial`.
    let as_abbreviation = (whole.len() > 3 && wanted.starts_with(&whole)).then_some(ABBREVIATION);
    let Some(slips) = is_comparable.then(|| distance(wanted, &whole)) else {
        return as_abbreviation;
    };
    // Of equally many slips, a swap, a wrong key or a longer ending (`sine`) is likelier than
    // another change of length, or of the initial.
    let is_reshaped = wanted.len() != whole.len() && !wanted.starts_with(&whole);
    let doubt = 2 * usize::from(wanted.first() != whole.first()) + usize::from(is_reshaped);
    (slips <= allowed.min(3)).then_some(4 * slips + doubt).or(as_abbreviation)
}

/// Insertions, deletions, replacements and swaps of neighbours.
fn distance(a: &[char], b: &[char]) -> usize {
    let mut current: Vec<usize> = (0..=b.len()).collect();
    let (mut previous, mut earlier) = (current.clone(), current.clone());
    for i in 0..a.len() {
        (earlier, previous, current) = (previous, current, earlier);
        current[0] = i + 1;
        for j in 0..b.len() {
            let replaced = previous[j] + usize::from(a[i] != b[j]);
            current[j + 1] = replaced.min(previous[j + 1] + 1).min(current[j] + 1);
            if i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j] {
                current[j + 1] = current[j + 1].min(earlier[j - 1] + 1);
            }
        }
    }
    current[b.len()]
}
