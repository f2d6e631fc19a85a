//! The shape of a dialect's table, and the lookups that apply the options to it.

use super::{Dialect, Log, Power, Rules, Switch};
use crate::dialect::Symbol;
use crate::ops::Op;
use crate::types::Arity;

/// The levels of precedence, loosest first. A dialect uses some of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Sequence = 1,
    Comma,
    Let,
    Assignment,
    Conditional,
    Or,
    And,
    Not,
    Equality,
    Comparison,
    Coalesce,
    BitOr,
    BitAnd,
    Shift,
    Sum,
    /// Only fasteval gives `-`, `/` and `%` levels of their own.
    Difference,
    Product,
    Quotient,
    Remainder,
    Sign,
    Power,
    /// A sign that binds tighter than `^`.
    TightSign,
    Postfix,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    /// Chaining is an error.
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Apply(Op),
    /// `=`, or with an operation `+=` and its like.
    Assign(Option<Op>),
    /// The `?` of `c ? a : b`.
    Conditional,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infix {
    pub meaning: Meaning,
    pub level: Level,
    pub associativity: Associativity,
}

/// By symbol. Of two symbols with one meaning, the first in [`Symbol`] is the one to print.
pub type InfixTable = [Option<Infix>; Symbol::ALL.len()];

/// One level of operators: `Level Associativity: Symbol => Op, …;`.
macro_rules! infix {
    ($base:expr; $($level:ident $associativity:ident: $($($symbol:ident)|+ => $op:ident),+;)*) => {{
        let mut table: $crate::dialect::table::InfixTable = $base;
        $($($(table[$crate::dialect::Symbol::$symbol as usize] = Some($crate::dialect::Infix {
            meaning: $crate::dialect::Meaning::Apply($crate::ops::Op::$op),
            level: $crate::dialect::Level::$level,
            associativity: $crate::dialect::Associativity::$associativity,
        });)+)+)*
        table
    }};
}
pub(super) use infix;

pub(super) const NO_INFIX: InfixTable = [None; Symbol::ALL.len()];

static BITWISE: InfixTable =
    infix! { NO_INFIX; BitOr Left: Pipe => BitOr; BitAnd Left: Amp => BitAnd; };

pub(super) const fn with_conditional(mut table: InfixTable) -> InfixTable {
    let (level, associativity) = (Level::Conditional, Associativity::Right);
    table[Symbol::Question as usize] =
        Some(Infix { meaning: Meaning::Conditional, level, associativity });
    table
}

pub(super) const fn with_assignments(
    mut table: InfixTable,
    mut symbols: &[(Symbol, Option<Op>)],
) -> InfixTable {
    while let [(symbol, op), rest @ ..] = symbols {
        let (level, associativity) = (Level::Assignment, Associativity::Right);
        table[*symbol as usize] =
            Some(Infix { meaning: Meaning::Assign(*op), level, associativity });
        symbols = rest;
    }
    table
}

/// A function's name for some numbers of arguments. Entries with one name stand together, and of
/// two names for one operation the first is the one to print.
#[derive(Clone, Copy, Debug)]
pub struct BuiltIn {
    pub name: &'static str,
    pub op: Op,
    pub form: Form,
    /// Whether it came after release 0.1, whose programs may have their own meaning for the name.
    /// It then needs its brackets, and gives way to a late function or an implicit product.
    pub yields: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Plain,
    /// May be written `f x` even where other functions may not.
    Operator,
    /// Also takes no argument at all.
    OrNone,
    /// Takes exactly two, although the operation could take more.
    Pair,
    /// Several arguments are one tuple.
    Packing,
    /// One-argument `log`, whose operation the `log` option sets.
    Log,
    /// As `Log`, but there is no such name without the option.
    LogByOption,
}

/// `"name" | "alias" => Op,` or `"name" => Op as Form,`. Those after `yielding:` [yield](BuiltIn::yields).
macro_rules! built_ins {
    (
        $($($name:literal)|+ => $op:ident $(as $form:ident)?,)*
        $(yielding: $($($new_name:literal)|+ => $new_op:ident,)*)?
    ) => {
        built_ins!(@entries $($($name)+ => ($op false $($form)?))* $($($($new_name)+ => ($new_op true))*)?)
    };
    (@entries $($($name:literal)+ => $rest:tt)*) => { &[$($(built_ins!(@entry $name $rest),)+)*] };
    (@entry $name:literal ($op:ident $yields:literal)) => { built_ins!(@entry $name ($op $yields Plain)) };
    (@entry $name:literal ($op:ident $yields:literal $form:ident)) => {
        $crate::dialect::BuiltIn {
            name: $name,
            op: $crate::ops::Op::$op,
            form: $crate::dialect::Form::$form,
            yields: $yields,
        }
    };
}
pub(super) use built_ins;

impl BuiltIn {
    #[inline]
    pub fn arity(&self) -> Arity {
        match self.form {
            Form::OrNone => Arity { min: 0, ..self.op.row().arity },
            Form::Pair => Arity::exactly(2),
            Form::Packing => Arity::at_least(0),
            _ => self.op.row().arity,
        }
    }
}

/// Which functions may be written `f x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Application {
    /// Any that can take one argument.
    TakingOne,
    /// Any that takes exactly one. Such a built-in also takes `f(a, b)` as `f((a, b))`, and a
    /// function of no arguments needs no brackets.
    TakingOnlyOne,
    /// Those marked [`Form::Operator`].
    Operators,
    /// As `TakingOne`, and any unknown name under `late_functions`. A built-in that needs several
    /// arguments also takes `f((a, b))` as `f(a, b)`.
    AnyName,
    Never,
}

/// What a `;` between formulas does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sequence {
    /// It only ends a `let`, where there is one.
    None,
    /// It gives the last value, and a `;` with no formula before or after it is ignored.
    IgnoringLast,
    /// It gives the last value, and nothing at all, anywhere, is the empty value.
    WithEmpty,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reserved {
    Bool(bool),
    /// It is spelt like a number, so in any case whatever the dialect.
    Float(f64),
}

#[derive(Debug)]
#[allow(clippy::struct_excessive_bools, reason = "a dialect is a table of independent switches")]
pub struct Table {
    pub name: &'static str,
    pub rules: Rules,

    /// Whether keywords and the names of built-ins match in any case.
    pub built_ins_ignore_case: bool,
    pub keywords: &'static [Symbol],
    /// Characters beyond ASCII that are operators.
    pub pasted: &'static [(char, Symbol)],
    /// The characters that can open a string.
    pub quotes: &'static [u8],
    /// Whether strings have the escapes of JavaScript too.
    pub javascript_escapes: bool,
    pub line_comments: bool,
    pub block_comments: bool,
    /// Whether the end of the text closes a block comment, and so does the `/` of `/*/`.
    pub loose_block_comments: bool,
    pub leading_equals: bool,
    pub binary_numbers: bool,
    pub octal_numbers: bool,
    /// Whether a hexadecimal number may have a point and a binary exponent, as in C.
    pub hex_floats: bool,
    pub digit_separators: bool,
    /// Whether a name may start with `$` and a letter.
    pub leading_dollar: bool,
    /// Whether a name runs on to the next space, operator or round bracket.
    pub free_names: bool,
    pub double_colon_in_names: bool,
    /// Whether a number may end in `k`, `M` and their like.
    pub si_suffixes: bool,
    /// Whether `[ ]` are as good as `( )`, and `;` as `,`, which only separates arguments.
    pub loose_punctuation: bool,
    /// Whether it has records, fields, `null`, `??` and lambdas.
    pub has_data: bool,
    /// Whether it has `not in` and `!in`.
    pub has_not_in: bool,
    /// Whether it has `a if c else b`.
    pub has_trailing_if: bool,
    /// Whether a statement may define a function: `f(x) = …;`.
    pub has_definitions: bool,
    /// Whether the text is its own, and may draw warnings, rather than another library's.
    pub has_warnings: bool,

    pub infix: InfixTable,
    pub legacy_infix: InfixTable,
    pub prefix: &'static [(Symbol, Op, Level)],
    pub factorial: Option<Op>,
    /// What `a[i]` is. Where there is one, `[a, b]` is a list.
    pub index: Option<Op>,
    /// What a comma outside a call is, and the same under `legacy`.
    pub comma: [Op; 2],
    pub comma_needs_brackets: bool,
    /// Whether `20% + 5` is an error, rather than the remainder of 20 and +5.
    pub refuses_percentages: bool,
    pub sequence: Sequence,
    pub application: Application,
    pub application_level: Level,
    /// What can start the `x` of `f x`, besides a name or a literal.
    pub application_symbols: &'static [Symbol],

    pub log: Option<Log>,
    pub reserved: &'static [(&'static str, Reserved)],
    /// Whether an empty `()` may follow a reserved word.
    pub reserved_take_brackets: bool,
    pub constants: &'static [(&'static str, f64)],
    /// Whether a bare `pi` is a variable, and only `pi()` the constant.
    pub constants_need_brackets: bool,
    pub functions: &'static [BuiltIn],
}

impl Table {
    /// Whether `written` is the built-in name `name`.
    #[inline]
    pub fn spells(&self, written: &str, name: &str) -> bool {
        // Names are short, so a loop is quicker here than a call to `memcmp`.
        let is_same =
            |(a, b): (u8, u8)| a == b || (self.built_ins_ignore_case && a.eq_ignore_ascii_case(&b));
        written.len() == name.len() && written.bytes().zip(name.bytes()).all(is_same)
    }

    #[inline]
    pub fn keyword(&self, written: &str) -> Option<Symbol> {
        self.keywords.iter().copied().find(|keyword| self.spells(written, keyword.text()))
    }

    #[inline]
    pub fn reserved_value(&self, written: &str) -> Option<Reserved> {
        let found = self.reserved.iter().find(|(name, value)| match value {
            Reserved::Bool(_) => self.spells(written, name),
            Reserved::Float(_) => written.eq_ignore_ascii_case(name),
        });
        found.map(|entry| entry.1)
    }

    #[inline]
    pub fn constant(&self, written: &str) -> Option<f64> {
        self.constants.iter().find(|(name, _)| self.spells(written, name)).map(|entry| entry.1)
    }
}

#[doc(hidden)]
impl Dialect {
    #[inline]
    pub fn infix(self, symbol: Symbol) -> Option<Infix> {
        if self.is_on(Switch::Bitwise) && matches!(symbol, Symbol::Amp | Symbol::Pipe) {
            return BITWISE[symbol as usize];
        }
        let table = if self.is_on(Switch::Legacy) {
            &self.table().legacy_infix
        } else {
            &self.table().infix
        };
        let infix = table[symbol as usize]?;
        Some(match self.power.filter(|_| infix.level == Level::Power) {
            Some(Power::Math) => Infix { associativity: Associativity::Right, ..infix },
            Some(Power::Spreadsheet) => Infix { associativity: Associativity::Left, ..infix },
            None => infix,
        })
    }

    #[inline]
    pub fn prefix(self, symbol: Symbol) -> Option<(Op, Level)> {
        let &(_, op, level) = self.table().prefix.iter().find(|entry| entry.0 == symbol)?;
        if op == Op::BitNot && !self.is_on(Switch::Bitwise) {
            return None;
        }
        Some(match self.power.filter(|_| matches!(op, Op::Negate | Op::Plus)) {
            Some(Power::Math) => (op, Level::Sign),
            Some(Power::Spreadsheet) => (op, Level::TightSign),
            None => (op, level),
        })
    }

    pub fn comma(self) -> Op {
        self.table().comma[usize::from(self.is_on(Switch::Legacy))]
    }

    /// The functions, by their index in the table.
    #[inline]
    pub fn built_ins(self) -> impl Iterator<Item = (u8, &'static BuiltIn)> + Clone {
        let entries = self.table().functions.iter().enumerate();
        entries
            .filter(move |(_, entry)| entry.form != Form::LogByOption || self.log.is_some())
            .map(|(index, entry)| (index as u8, entry))
    }

    /// The index of the first function with this name.
    #[inline]
    pub fn built_in(self, written: &str) -> Option<u8> {
        let table = self.table();
        for index in self.function_index().candidates(written.as_bytes()) {
            let entry = &table.functions[usize::from(index)];
            if table.spells(written, entry.name)
                && (entry.form != Form::LogByOption || self.log.is_some())
            {
                return Some(index);
            }
        }
        None
    }

    /// The functions that share the name of the one at `first`.
    #[inline]
    pub fn overloads(self, first: u8) -> impl Iterator<Item = (u8, &'static BuiltIn)> + Clone {
        let entries = &self.table().functions[usize::from(first)..];
        (first..).zip(entries).take_while(|(_, entry)| entry.name == entries[0].name)
    }

    /// What a function computes, or `None` for a `log` that could mean either.
    #[inline]
    pub fn operation(self, entry: &BuiltIn) -> Option<Op> {
        if !matches!(entry.form, Form::Log | Form::LogByOption) {
            return Some(entry.op);
        }
        self.log.or(self.table().log).map(|log| match log {
            Log::Natural => Op::Ln,
            Log::Base10 => Op::Log10,
        })
    }
}
