//! Dialects and options as text, for the macros, the command line and stored formulas.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

use super::{Dialect, Log, Power, Switch};
use crate::error::Printable;
use crate::{Error, ErrorKind};

const POWERS: [(&str, Power); 2] = [("math", Power::Math), ("spreadsheet", Power::Spreadsheet)];
const LOGS: [(&str, Log); 2] = [("natural", Log::Natural), ("base10", Log::Base10)];
const FLAGS: [(&str, bool); 2] = [("true", true), ("false", false)];
const SWITCHES: [(&str, Switch); 9] = [
    ("decimal_comma", Switch::DecimalComma),
    ("semicolons", Switch::Semicolons),
    ("implicit_multiplication", Switch::ImplicitMultiplication),
    ("ignore_case", Switch::IgnoreCase),
    ("strict", Switch::Strict),
    ("late_functions", Switch::LateFunctions),
    ("legacy", Switch::Legacy),
    ("bitwise", Switch::Bitwise),
    ("deny_warnings", Switch::DenyWarnings),
];

impl Switch {
    pub fn name(self) -> &'static str {
        name_of(&SWITCHES, &self)
    }
}

impl Dialect {
    /// Applies options given by name. A switch without a value is on.
    #[doc(hidden)]
    pub fn with_options(mut self, options: &[(&str, Option<&str>)]) -> Result<Self, Error> {
        let mut seen: Vec<(&str, &str)> = Vec::new();
        for &(option, value) in options {
            let value = match option {
                "power" | "log" => value.unwrap_or_default(),
                _ => value.unwrap_or("true"),
            };
            self = match option {
                "power" => self.power(choose(option, value, &POWERS)?),
                "log" => self.log(choose(option, value, &LOGS)?),
                _ => self.set(switch_named(option)?, choose(option, value, &FLAGS)?),
            };
            match seen.iter().find(|earlier| earlier.0 == option) {
                Some((_, earlier)) if *earlier != value => {
                    return Err(invalid(format!(
                        "`{option}` is given as both `{earlier}` and `{value}`; choose one"
                    )));
                }
                Some(_) => {}
                None => seen.push((option, value)),
            }
        }
        if self.is_on(Switch::DecimalComma) && seen.contains(&("semicolons", "false")) {
            return Err(invalid(
                "`decimal_comma` needs `;` between arguments, so `semicolons` cannot be `false`; \
                 use `decimal_comma`, `semicolons`, or neither"
                    .into(),
            ));
        }
        Ok(self)
    }
}

impl FromStr for Dialect {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut parts = text.split(',').map(str::trim);
        let name = parts.next().unwrap_or_default();
        let plain = |name: &str| name.to_ascii_lowercase().replace('_', "-").replace("++", "-pp");
        let preset = Self::PRESETS.into_iter().find(|preset| plain(preset.name()) == plain(name));
        let preset = preset.ok_or_else(|| {
            invalid(format!(
                "unknown dialect `{}`; the dialects are `standard`, `tinyexpr`, `tinyexpr++` (or \
                 `tinyexpr_pp`), `expr-eval` (or `expr_eval`), `evalexpr` and `fasteval`",
                Printable(name)
            ))
        })?;
        let options: Vec<_> = parts
            .map(|part| {
                part.split_once('=')
                    .map_or((part, None), |(option, value)| (option.trim(), Some(value.trim())))
            })
            .collect();
        preset.with_options(&options)
    }
}

/// The text that `FromStr` reads: the preset, and the options that differ from it.
impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        if let Some(power) = self.power {
            write!(f, ", power = {}", name_of(&POWERS, &power))?;
        }
        if let Some(log) = self.log {
            write!(f, ", log = {}", name_of(&LOGS, &log))?;
        }
        let preset = Self::PRESETS[usize::from(self.preset)];
        SWITCHES.into_iter().try_for_each(|(name, switch)| {
            match (preset.is_on(switch), self.is_on(switch)) {
                (false, true) => write!(f, ", {name}"),
                (true, false) => write!(f, ", {name} = false"),
                _ => Ok(()),
            }
        })
    }
}

impl fmt::Debug for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Dialect({self})")
    }
}

fn switch_named(option: &str) -> Result<Switch, Error> {
    find(&SWITCHES, option).ok_or_else(|| {
        let option = Printable(option);
        invalid(format!(
            "unknown option `{option}`; the options are `power`, `log`, {}",
            names(&SWITCHES, ", ")
        ))
    })
}

fn choose<T: Copy>(option: &str, value: &str, choices: &[(&str, T)]) -> Result<T, Error> {
    find(choices, value).ok_or_else(|| {
        let given =
            if value.is_empty() { String::new() } else { format!(", not `{}`", Printable(value)) };
        invalid(format!("`{option}` takes {}{given}", names(choices, " or ")))
    })
}

fn find<T: Copy>(choices: &[(&str, T)], name: &str) -> Option<T> {
    choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1)
}

fn name_of<T: PartialEq>(choices: &[(&'static str, T)], value: &T) -> &'static str {
    choices.iter().find(|choice| choice.1 == *value).map_or("", |choice| choice.0)
}

fn names<T>(choices: &[(&str, T)], separator: &str) -> String {
    let mut text = String::new();
    for (name, _) in choices {
        text = format!("{text}{}`{name}`", if text.is_empty() { "" } else { separator });
    }
    text
}

fn invalid(reason: String) -> Error {
    Error::new(ErrorKind::InvalidOption { reason })
}
