//! The prompt, in a pseudo-terminal.

#![cfg(unix)]

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::process::{Child, Command};
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

/// What the line editor writes once it is ready for keys: "bracketed paste on".
const READY: &str = "\x1b[?2004h";

struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<u8>,
}

impl Terminal {
    fn open(environment: &[(&str, &str)]) -> Self {
        let pair = nix::pty::openpty(None, None).unwrap();
        let side = || pair.slave.try_clone().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_expr-calc"));
        command.env_clear().envs([("TERM", "xterm"), ("EXPR_CALC_HISTORY", "")]);
        command.envs(environment.iter().copied());
        let child = command.stdin(side()).stdout(side()).stderr(side()).spawn().unwrap();

        let keyboard = File::from(pair.master);
        let reader = BufReader::new(keyboard.try_clone().unwrap());
        let (sender, screen) = channel();
        thread::spawn(move || {
            reader.bytes().map_while(Result::ok).try_for_each(|byte| sender.send(byte))
        });
        let terminal = Self { child, keyboard, screen };
        terminal.until_ready();
        terminal
    }

    fn until_ready(&self) -> String {
        let mut shown = Vec::new();
        while !shown.ends_with(READY.as_bytes()) {
            let byte = self.screen.recv_timeout(Duration::from_secs(60));
            shown.push(byte.unwrap_or_else(|_| panic!("no prompt: {}", shown.escape_ascii())));
        }
        String::from_utf8(shown).unwrap()
    }

    /// Types the keys and Enter, and gives what appears below the line.
    fn enter(&mut self, keys: &str) -> String {
        write!(self.keyboard, "{keys}\r").unwrap();
        let shown = self.until_ready().replace(READY, "").replace('\r', "");
        shown.split_once('\n').unwrap().1.trim().into()
    }

    fn quit(&mut self) {
        self.keyboard.write_all(b":quit\r").unwrap();
        assert!(self.child.wait().unwrap().success());
    }
}

/// A test that fails must not leave the prompt waiting.
impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

#[test]
fn keeps_variables_completes_names_and_runs_commands() {
    let mut terminal = Terminal::open(&[]);
    assert_eq!(terminal.enter("radius = 9"), "9");
    assert_eq!(terminal.enter("1 + sqrt\tradiu\t)"), "4");
    assert_eq!(terminal.enter("ans * 2"), "8");
    assert_eq!(terminal.enter(":var\t"), "ans = 8\nradius = 9");
    assert_eq!(terminal.enter(":derivative radius radius^2"), "2 * radius");
    assert_eq!(terminal.enter(":simplify radius + 1 + y"), "10.0 + y");
    assert_eq!(terminal.enter(":unset radius"), "");
    assert!(terminal.enter("radius").contains("unknown variable"));
    terminal.quit();
}

#[test]
fn history_lasts_from_one_run_to_the_next() {
    let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/history");
    std::fs::write(path, "").unwrap();
    for keys in ["6 * 7", "\x1b[A\x1b[A"] {
        let mut terminal = Terminal::open(&[("EXPR_CALC_HISTORY", path)]);
        assert_eq!(terminal.enter(keys), "42");
        terminal.quit();
    }
}

#[test]
fn errors_are_coloured_unless_no_color_is_set() {
    for (no_color, is_coloured) in [("", true), ("1", false)] {
        let mut terminal = Terminal::open(&[("NO_COLOR", no_color)]);
        let shown = terminal.enter("1 +");
        assert!(shown.contains("error:"), "{shown}");
        assert_eq!(shown.contains("\x1b[31m"), is_coloured, "{shown}");
        terminal.quit();
    }
}
