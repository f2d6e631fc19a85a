//! Formula files and stored values load in memory that is linear in their size.
//!
//! A fault of this kind shows only in a long input, which a fuzzer is slow to grow. So the input is
//! a pattern: each part between two `\x01` is repeated, with `#` as its number and `@` as the one before.

use std::collections::BTreeMap;

use expr::{Context, Limits, Parser, Value};
use serde::de::{DeserializeOwned, DeserializeSeed};
use serde::{Deserialize, Serialize};

use crate::input::Input;
use crate::memory;
use crate::properties::{shown, use_as_a_system};

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;
const LONGEST: usize = 48 * KIB;
const REPEATS: [usize; 8] = [1, 2, 3, 7, 16, 60, 300, 3000];

/// Low, so that work which escapes them stands out in a short run.
const LIMITS: Limits =
    Limits::new().nodes(20_000).built_bytes(256 * KIB).scanned_bytes(MIB).steps(50_000);
/// Room for all that [`LIMITS`] allow.
const BYTES_FOR_A_FILE: usize = 12 * MIB;
/// A stored value is loaded under the default limits.
const BYTES_FOR_A_VALUE: usize = 2 * Limits::new().built_bytes;
const BYTES_FOR_EACH_BYTE: usize = 256;

#[derive(Clone, Copy, Debug)]
enum Format {
    Json,
    Toml,
    Postcard,
    MessagePack,
}

const FORMATS: [Format; 4] = [Format::Json, Format::Toml, Format::Postcard, Format::MessagePack];

/// The input's seed chooses a formula file or a format, and how often parts are repeated.
pub fn loading(data: &[u8]) {
    let Some(input) = Input::read(data) else { return };
    let (choice, parser) = (usize::from(input.seed), input.parser().limits(LIMITS));
    let bytes = expand(input.bytes, REPEATS[choice / 8 % 8]);
    let (peak, allowed) = match FORMATS.get(choice % 8) {
        Some(&format) => {
            (memory::peak_of(|| load_stored(&parser, format, &bytes)), BYTES_FOR_A_VALUE)
        }
        None => (memory::peak_of(|| load_file(&parser, &bytes)), BYTES_FOR_A_FILE),
    };
    let allowed = allowed + BYTES_FOR_EACH_BYTE * bytes.len();
    assert!(peak <= allowed, "{} bytes took {peak} bytes of memory", bytes.len());
}

fn expand(pattern: &[u8], repeats: usize) -> Vec<u8> {
    let parts: Vec<_> = pattern.split(|&byte| byte == 1).collect();
    let repeated: usize = parts.iter().skip(1).step_by(2).map(|part| part.len()).sum();
    let repeats = repeats.min(LONGEST / repeated.max(1));
    let mut bytes = Vec::new();
    for (index, part) in parts.into_iter().enumerate() {
        if index % 2 == 0 {
            bytes.extend(part);
            continue;
        }
        for number in 1..=repeats {
            for &byte in part {
                match byte {
                    b'#' => bytes.extend(number.to_string().bytes()),
                    b'@' => bytes.extend((number - 1).to_string().bytes()),
                    _ => bytes.push(byte),
                }
            }
        }
    }
    bytes
}

fn load_file(parser: &Parser, bytes: &[u8]) {
    use_as_a_system(parser, &String::from_utf8_lossy(bytes));
    let Some(defined) = shown(parser.clone().define_bytes(bytes)) else { return };
    for call in ["f(x)", "f(x) + f(x + 1)", "c"] {
        let Some(expression) = shown(defined.parse(call)) else { continue };
        shown(expression.eval(&[("x", 1.0)]));
        shown(expression.compile(&["x"]).and_then(|formula| formula.try_eval(&[1.0])));
    }
}

/// serde reads a flattened field through a buffer of its own, which hides what the format is.
#[derive(Deserialize, Serialize)]
struct Flattened {
    #[serde(flatten)]
    context: Context,
}

fn load_stored(parser: &Parser, format: Format, bytes: &[u8]) {
    // `Debug` tells an int from a float, and has NaN equal to itself. TOML sorts the names.
    let sorted = |context: &Context| format!("{:?}", context.iter().collect::<BTreeMap<_, _>>());
    reloads(format, bytes, |value: &Value| format!("{value:?}"));
    reloads(format, bytes, sorted);
    // serde's buffer reserves a megabyte for each nested map that claims to be long.
    if bytes.len() <= 100 || !matches!(format, Format::MessagePack) {
        reloads(format, bytes, |flattened: &Flattened| sorted(&flattened.context));
    }
    let expression = match format {
        Format::Json => parser.deserialize(&mut serde_json::Deserializer::from_slice(bytes)).ok(),
        Format::Toml => None,
        Format::Postcard => parser.deserialize(&mut postcard::Deserializer::from_bytes(bytes)).ok(),
        Format::MessagePack => {
            parser.deserialize(&mut rmp_serde::Deserializer::from_read_ref(bytes)).ok()
        }
    };
    if let Some(expression) = expression {
        shown(expression.eval(&()));
    }
}

/// What loads comes back the same from each format that can hold it.
fn reloads<T: DeserializeOwned + Serialize>(
    format: Format,
    bytes: &[u8],
    show: impl Fn(&T) -> String,
) {
    let Ok(loaded) = format.read::<T>(bytes) else { return };
    // Long inputs are for the measure of memory, and may nest deeper than another format reads.
    if bytes.len() > 100 {
        return;
    }
    for other in FORMATS {
        let Some(written) = other.write(&loaded) else { continue };
        let again = other.read::<T>(&written).unwrap_or_else(|error| {
            panic!("{} does not load from {other:?}: {error}", show(&loaded));
        });
        assert_eq!(show(&again), show(&loaded), "through {other:?}");
    }
}

impl Format {
    fn read<T: DeserializeOwned>(self, bytes: &[u8]) -> Result<T, Box<dyn std::error::Error>> {
        Ok(match self {
            Self::Json => serde_json::from_slice(bytes)?,
            Self::Toml => toml::from_slice(bytes)?,
            Self::Postcard => postcard::from_bytes(bytes).map_err(|error| error.to_string())?,
            Self::MessagePack => rmp_serde::from_slice(bytes)?,
        })
    }

    fn write(self, value: &impl Serialize) -> Option<Vec<u8>> {
        match self {
            Self::Json => serde_json::to_vec(value).ok(),
            Self::Toml => toml::to_string(value).ok().map(String::into_bytes),
            Self::Postcard => postcard::to_allocvec(value).ok(),
            Self::MessagePack => rmp_serde::to_vec_named(value).ok(),
        }
    }
}

/// Patterns that ask for much from little, each at every number of repeats.
pub fn seeds() -> Vec<Vec<u8>> {
    const FILES: [&str; 14] = [
        "s0 = 'a'; \x01s# = s@ + s@;\x01",
        "a = 'abcdefgh'; b = a+a+a+a+a+a+a+a; d = b+b+b+b+b+b+b+b; g = d+d+d+d+d+d+d+d; \
         c = g+g+g+g+g+g+g+g; \x01t# = c + 'a';\x01",
        "\x01v@ = v# * v# + x#;\x01",
        "r0 = {a: 1}; \x01r# = {a: r@, b: r@};\x01",
        "\x01t# = sum(range(0, 9000), k => k * #);\x01",
        "\x01t# = map(range(0, 4000), k => k + #);\x01",
        "f(x) = \x01sum(range(0, 16), k# => x * k# + \x01 1 \x01)\x01;",
        "l0 = [1, 2]; \x01l# = [l@, l@];\x01",
        "b = [\x011,\x01 1]; f(x) = \x01b[x] + \x01 0;",
        "c = '\x01ab\x01'; f(x) = \x01len(c + str(x)) + \x01 0;",
        "g0(x) = x + 1; \x01g#(x) = g@(x) * g@(x + 1);\x01 f(x) = g3(x);",
        "g0(x) = sin(x) / x; \x01g#(x) = derivative(g@(x), x);\x01 f(x) = g2(x);",
        "f(x) = \x01x * # + \x01 0; \x01g#(x) = f(x);\x01",
        "\x01// Note #.\n\x01 f(\x01p#, \x01 x: i64) = x;",
    ];
    const JSON: [&str; 7] = [
        "{\"\x01kkkkkk\x01\": {\x01\"#\": 1,\x01 \"z\": 2.5}}",
        "\x01{\"key#\": \x01 1 \x01}\x01",
        "\x01[\x01 true \x01]\x01",
        r#"{"a": {"$float": "nan"}, "b": {"$empty": true}, "c": [null, "s", -0.0], "d": {"Int": 3}}"#,
        r#"{"u.admin": true, "u": {"admin": false}, "n": 18446744073709551615}"#,
        "{\"formula\": \"\x01x^# + \x01 1\", \"dialect\": \"tinyexpr, power = math\"}",
        "1.5",
    ];
    const TOML: [&str; 2] = [
        "[\x01kkkkkk\x01]\n\x01a# = [1, 2.0, 'x']\n\x01",
        "day = 2024-01-31\nlimit = inf\n[a.b]\nc = { d = true }",
    ];
    let json = JSON.map(|text| (0, text.as_bytes().to_vec()));
    let toml = TOML.map(|text| (1, text.as_bytes().to_vec()));
    let files = FILES.map(|text| (7, text.as_bytes().to_vec()));
    let list = Value::from(vec![Value::Int(-7), 0.5.into(), "größe".into(), Value::Empty]);
    let context = Context::from([("a.b", Value::Int(3)), ("list", list.clone())]);
    let expression = expr::parse("2 * x").expect("it is a formula");
    let binary = [2, 3].into_iter().flat_map(|choice| {
        let format = FORMATS[usize::from(choice)];
        let samples = [format.write(&list), format.write(&context), format.write(&expression)];
        samples.map(|bytes| (choice, bytes.expect("a binary format holds it")))
    });
    let mut seeds = Vec::new();
    for (choice, pattern) in json.into_iter().chain(toml).chain(files).chain(binary) {
        let counts = if pattern.contains(&1) { 0..8 } else { 0..1 };
        seeds.extend(counts.map(|count| [&[0, 0, count * 8 + choice], &pattern[..]].concat()));
    }
    seeds
}
