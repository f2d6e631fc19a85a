//! Running the calculator.

use std::io::Write;
use std::process::{Child, Command, Stdio};
use std::thread;

pub struct Outcome {
    pub output: String,
    pub errors: String,
    pub status: i32,
}

pub fn start(arguments: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_expr-calc"));
    command.args(arguments).env_remove("CLICOLOR_FORCE").current_dir(env!("CARGO_TARGET_TMPDIR"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

pub fn finish(mut child: Child, input: &[u8]) -> Outcome {
    let mut stdin = child.stdin.take().unwrap();
    let result = thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let [output, errors] =
        [result.stdout, result.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Outcome { output, errors, status: result.status.code().expect("no signal") }
}

pub fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Outcome {
    finish(start(arguments), input.as_ref())
}

#[track_caller]
pub fn prints(arguments: &[&str], input: impl AsRef<[u8]>, wanted: &str) {
    let Outcome { output, errors, status } = run(arguments, input);
    assert_eq!((output.trim_end(), &*errors, status), (wanted, "", 0), "{arguments:?}");
}

#[track_caller]
pub fn fails(arguments: &[&str], wanted_status: i32, message: &str) {
    let Outcome { output, errors, status } = run(arguments, "");
    assert_eq!((&*output, status), ("", wanted_status), "{arguments:?}: {errors}");
    assert!(errors.contains(message), "{arguments:?}: {errors}");
}

pub fn save(name: &str, text: &str) {
    std::fs::write(format!("{}/{name}", env!("CARGO_TARGET_TMPDIR")), text).unwrap();
}

/// Each encoding and line ending in which people save text.
pub fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for (mark, ending) in [("", "\n"), ("\u{feff}", "\r\n"), ("", "\r"), ("", "\r\n")] {
        let text = format!("{mark}{text}").replace('\n', ending);
        files.extend([
            text.bytes().collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            "\u{feff}"
                .chars()
                .chain(text.chars())
                .flat_map(|c| u32::from(c).to_le_bytes())
                .collect(),
        ]);
    }
    files
}

impl Outcome {
    /// The first line of each error and warning.
    pub fn headlines(&self) -> Vec<&str> {
        let is_headline = |line: &&str| line.starts_with("error") || line.starts_with("warning");
        self.errors.lines().filter(is_headline).collect()
    }
}
