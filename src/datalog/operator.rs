//! The built-in functions, tests and aggregates: their spellings and their types.

use serde::{Deserialize, Serialize};

use super::ColumnKind;
use super::precompiled::StoredKind;

/// A function of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Negate,
    BitAnd,
    BitOr,
    BitXor,
    BitNot,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    And,
    Or,
    Xor,
    Not,
    /// The least of its arguments, which are of the given kind.
    Min(#[serde(with = "StoredKind")] ColumnKind),
    /// The greatest of its arguments, which are of the given kind.
    Max(#[serde(with = "StoredKind")] ColumnKind),
    Cat,
    Strlen,
    Substr,
    ToNumber,
    ToString,
    Ord,
    /// `as(x, T)`: the value itself, as a member of a type of the given kind.
    Cast(#[serde(with = "StoredKind")] ColumnKind),
    /// 1 if the first half of the arguments differs from the second half. Subsumption uses it.
    Differ,
    /// `{x, y}`. This and the next three give a set of the given kind.
    SetOf(#[serde(with = "StoredKind")] ColumnKind),
    Union(#[serde(with = "StoredKind")] ColumnKind),
    Intersection(#[serde(with = "StoredKind")] ColumnKind),
    Difference(#[serde(with = "StoredKind")] ColumnKind),
    /// 1 if the second set has all the members of the first.
    Subset,
    Size,
    /// `to_string` of a set of the given kind.
    SpellSet(#[serde(with = "StoredKind")] ColumnKind),
}

/// What a function takes and gives.
pub(super) struct Signature {
    /// The kinds of the arguments. `None` is that of the first argument, whichever it is.
    pub takes: &'static [Option<ColumnKind>],
    /// Whether the last argument may be repeated.
    pub variadic: bool,
    pub gives: ColumnKind,
}

const NUMBER: Option<ColumnKind> = Some(ColumnKind::Number);
const SYMBOL: Option<ColumnKind> = Some(ColumnKind::Symbol);

impl Function {
    /// The function that is called as `name(…)`.
    pub fn named(name: &str) -> Option<Function> {
        Some(match name {
            "min" => Function::Min(ColumnKind::Number),
            "max" => Function::Max(ColumnKind::Number),
            "cat" => Function::Cat,
            "strlen" => Function::Strlen,
            "substr" => Function::Substr,
            "to_number" => Function::ToNumber,
            "to_string" => Function::ToString,
            "ord" => Function::Ord,
            _ => return None,
        })
    }

    /// The function that is called as `@name(…)`.
    pub fn of_sets(name: &str) -> Option<Function> {
        Some(match name {
            "union" => Function::Union(ColumnKind::SymbolSet),
            "intersection" => Function::Intersection(ColumnKind::SymbolSet),
            "difference" => Function::Difference(ColumnKind::SymbolSet),
            "subset" => Function::Subset,
            "size" => Function::Size,
            _ => return None,
        })
    }

    /// Whether its arguments must be sets. Those of any other but a cast must not be.
    pub fn takes_sets(self) -> bool {
        use Function::*;
        matches!(self, Union(_) | Intersection(_) | Difference(_) | Subset | Size | SpellSet(_))
    }

    /// The infix operator `text`, and how tightly it binds.
    pub fn infix(text: &str) -> Option<(Function, u8)> {
        Some(match text {
            "lor" => (Function::Or, 1),
            "lxor" => (Function::Xor, 2),
            "land" => (Function::And, 3),
            "bor" => (Function::BitOr, 4),
            "bxor" => (Function::BitXor, 5),
            "band" => (Function::BitAnd, 6),
            "bshl" => (Function::ShiftLeft, 7),
            "bshr" => (Function::ShiftRight, 7),
            "bshru" => (Function::ShiftRightUnsigned, 7),
            "+" => (Function::Add, 8),
            "-" => (Function::Subtract, 8),
            "*" => (Function::Multiply, 9),
            "/" => (Function::Divide, 9),
            "%" => (Function::Remainder, 9),
            "^" => (Function::Power, Function::PREFIX_POWER + 1),
            _ => return None,
        })
    }

    /// How tightly the prefix operators bind.
    pub const PREFIX_POWER: u8 = 10;

    pub fn prefix(text: &str) -> Option<Function> {
        Some(match text {
            "-" => Function::Negate,
            "bnot" => Function::BitNot,
            "lnot" => Function::Not,
            _ => return None,
        })
    }

    /// The overload for a first argument of the given kind.
    pub fn overload(self, first: ColumnKind) -> Function {
        match (self, first) {
            (Function::Add, ColumnKind::Symbol) => Function::Cat,
            (Function::Min(_), _) => Function::Min(first),
            (Function::Max(_), _) => Function::Max(first),
            (Function::SetOf(_), _) => Function::SetOf(first.set()),
            (Function::Union(_), _) => Function::Union(first.set()),
            (Function::Intersection(_), _) => Function::Intersection(first.set()),
            (Function::Difference(_), _) => Function::Difference(first.set()),
            (Function::ToString, _) if first.is_set() => Function::SpellSet(first),
            _ => self,
        }
    }

    pub fn signature(self) -> Signature {
        use Function::*;
        let (takes, variadic, gives): (&[_], _, _) = match self {
            Negate | BitNot | Not | Cast(ColumnKind::Number) => (&[NUMBER], false, ColumnKind::Number),
            Min(ColumnKind::Number) | Max(ColumnKind::Number) => {
                (&[NUMBER, NUMBER], true, ColumnKind::Number)
            }
            Min(ColumnKind::Symbol) | Max(ColumnKind::Symbol) | Cat => {
                (&[SYMBOL, SYMBOL], true, ColumnKind::Symbol)
            }
            Cast(ColumnKind::Symbol) => (&[SYMBOL], false, ColumnKind::Symbol),
            Strlen => (&[SYMBOL], false, ColumnKind::Number),
            Substr => (&[SYMBOL, NUMBER, NUMBER], false, ColumnKind::Symbol),
            ToNumber | Ord | Size => (&[None], false, ColumnKind::Number),
            ToString | SpellSet(_) => (&[None], false, ColumnKind::Symbol),
            Cast(ColumnKind::SymbolSet) => (&[Some(ColumnKind::SymbolSet)], false, ColumnKind::SymbolSet),
            Cast(ColumnKind::NumberSet) => (&[Some(ColumnKind::NumberSet)], false, ColumnKind::NumberSet),
            SetOf(kind) => (&[None], true, kind),
            Union(kind) | Intersection(kind) => (&[None, None], true, kind),
            Difference(kind) => (&[None, None], false, kind),
            Subset => (&[None, None], false, ColumnKind::Number),
            Differ => (&[None], true, ColumnKind::Number),
            _ => (&[NUMBER, NUMBER], false, ColumnKind::Number),
        };
        Signature { takes, variadic, gives }
    }

    /// Whether some arguments have no result.
    pub fn can_fail(self) -> bool {
        matches!(self, Function::Divide | Function::Remainder | Function::ToNumber)
    }

    /// Whether it looks into strings or sets, or makes them.
    pub fn uses_symbols(self) -> bool {
        use Function::*;
        self.takes_sets()
            || matches!(self, Cat | Strlen | Substr | ToNumber | ToString | SetOf(_))
            || matches!(self, Min(kind) | Max(kind) if kind != ColumnKind::Number)
    }
}

/// A test of two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Test {
    Equal,
    /// Numbers are ordered by value, symbols by their bytes.
    Less(#[serde(with = "StoredKind")] ColumnKind),
    Greater(#[serde(with = "StoredKind")] ColumnKind),
    /// The second has the first in it.
    Contains,
    /// The first is a regular expression that matches the whole of the second.
    Match,
    /// The first is a member of the second. If it is a variable without a value, it takes each in turn.
    In,
    /// The second has all the members of the first.
    Subset,
}

impl Test {
    /// Whether it looks into strings or sets.
    pub fn uses_symbols(self) -> bool {
        !matches!(self, Test::Equal | Test::Less(ColumnKind::Number) | Test::Greater(ColumnKind::Number))
    }
}

impl Test {
    /// The comparison `text`, as a test and the outcome that it asks for.
    pub fn comparison(text: &str) -> Option<(Test, bool)> {
        Some(match text {
            "=" => (Test::Equal, true),
            "in" => (Test::In, true),
            "!=" => (Test::Equal, false),
            "<" => (Test::Less(ColumnKind::Number), true),
            ">=" => (Test::Less(ColumnKind::Number), false),
            ">" => (Test::Greater(ColumnKind::Number), true),
            "<=" => (Test::Greater(ColumnKind::Number), false),
            _ => return None,
        })
    }

    pub fn named(name: &str) -> Option<Test> {
        match name {
            "contains" => Some(Test::Contains),
            "match" => Some(Test::Match),
            _ => None,
        }
    }
}

/// How an aggregate combines the matches of its body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Fold {
    Count,
    Sum,
    Min,
    Max,
    Set,
}

impl Fold {
    pub fn named(name: &str) -> Option<Fold> {
        Some(match name {
            "count" => Fold::Count,
            "sum" => Fold::Sum,
            "min" => Fold::Min,
            "max" => Fold::Max,
            _ => return None,
        })
    }

    /// Whether the result comes from one of the matches, which can then be its witness.
    pub fn selects(self) -> bool {
        matches!(self, Fold::Min | Fold::Max)
    }
}

/// The regular expression of `match(pattern, _)`, or what is wrong with the pattern.
pub(super) fn whole_match(pattern: &str) -> Result<regex::Regex, String> {
    // The pattern must stand on its own, or a stray `)` in it would close the group put around it.
    regex::Regex::new(pattern).and_then(|_| regex::Regex::new(&format!("^(?:{pattern})$"))).map_err(|error| {
        let error = error.to_string();
        let cause = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
        format!("`{pattern}` is not a regular expression: {cause}")
    })
}
