//! Evaluates expressions and tests, with Soufflé's meaning: 32-bit arithmetic wraps, and strings are bytes.

use std::cell::OnceCell;
use std::cmp::Ordering;
use std::collections::hash_map::Entry;
use std::sync::RwLockReadGuard;

use smol_str::SmolStr;

use super::batch::Batches;
use super::{Database, Fault, OnUndefined};
use crate::budget::Exhausted;
use crate::cells::locked;
use crate::datalog::ColumnKind;
use crate::datalog::operator::{Function, Test, whole_match};
use crate::datalog::plan::Expr;
use crate::datalog::rows::braced;
use crate::datalog::tuples::{Cell, Order, Sets, Symbols};
use crate::text::{Diagnostic, Severity};

/// The longest string that a rule can build, in bytes.
const MAX_STRING: usize = 1 << 20;
const TOO_LONG: Fault = Fault::Exhausted(Exhausted::Fixed("1 MiB for a string"));

/// How many compiled patterns are kept. Rules can compute any number of them.
const MAX_PATTERNS: usize = 256;

/// The evaluator of one step's expressions.
///
/// A join cannot be interrupted, so an operation without a result gives 0 and leaves a fault, after which
/// the step's output is thrown away.
pub(super) struct Compute<'a> {
    database: &'a Database<'a>,
    on_undefined: OnUndefined,
    texts: Vec<Cell>,
    order: Order,
    fault: OnceCell<Fault>,
}

impl<'a> Compute<'a> {
    /// The tuples found are those of `batches`.
    #[inline]
    pub fn new(
        database: &'a Database<'a>,
        on_undefined: OnUndefined,
        texts: &[SmolStr],
        batches: Batches<'_>,
    ) -> Compute<'a> {
        let texts = if texts.is_empty() { Vec::new() } else { database.intern_all(texts) };
        Compute { database, on_undefined, texts, order: batches.order, fault: OnceCell::new() }
    }

    /// Where a column is in a tuple that is found.
    #[inline]
    pub fn place(&self, column: usize) -> usize {
        self.order.place(column as u32)
    }

    pub fn fail_on(&self, outcome: Result<(), Fault>) {
        _ = outcome.map_err(|fault| self.fail(fault));
    }

    #[cold]
    fn fail(&self, fault: Fault) -> Cell {
        if self.on_undefined == OnUndefined::Stop || !matches!(fault, Fault::Undefined(_)) {
            self.fault.get_or_init(|| fault);
        }
        0
    }

    pub fn symbols(&self) -> RwLockReadGuard<'a, Symbols> {
        self.database.symbols()
    }

    pub fn has_failed(&self) -> bool {
        self.fault.get().is_some()
    }

    #[inline]
    pub fn outcome(&self) -> Result<(), Fault> {
        self.fault.get().cloned().map_or(Ok(()), Err)
    }

    #[inline(always)]
    pub fn value(&self, expr: &Expr, bound: &[Cell], found: &[Cell]) -> Cell {
        match *expr {
            Expr::Bound(column, plus) => bound[column].wrapping_add(plus),
            Expr::Found(column, plus) => found[self.place(column)].wrapping_add(plus),
            Expr::Number(number) => number,
            Expr::Text(index) => self.texts[index],
            Expr::Call(function, ref arguments) => self.call(function, arguments, bound, found),
        }
    }

    fn call(&self, function: Function, arguments: &[Expr], bound: &[Cell], found: &[Cell]) -> Cell {
        let argument = |at: usize| self.value(&arguments[at], bound, found);
        let all = (0..arguments.len()).map(argument);
        match function {
            Function::Negate => argument(0).wrapping_neg(),
            Function::BitNot => !argument(0),
            Function::Not => Cell::from(argument(0) == 0),
            Function::Min(kind) => all.min_by(|&a, &b| self.compare(kind, a, b)).unwrap_or(0),
            Function::Max(kind) => all.max_by(|&a, &b| self.compare(kind, a, b)).unwrap_or(0),
            Function::Differ => {
                let half = arguments.len() / 2;
                Cell::from((0..half).any(|at| argument(at) != argument(half + at)))
            }
            Function::Cat
            | Function::Strlen
            | Function::Substr
            | Function::ToNumber
            | Function::ToString
            | Function::SpellSet(_) => {
                let values: Vec<Cell> = all.collect();
                if self.has_failed() {
                    0
                } else {
                    self.string(function, &values).unwrap_or_else(|it| self.fail(it))
                }
            }
            Function::SetOf(_) | Function::Union(_) => {
                let values: Vec<Cell> = all.collect();
                self.set(|sets| match function {
                    Function::SetOf(_) => sets.intern(values),
                    _ => sets.union(&values),
                })
            }
            Function::Intersection(_) => {
                all.reduce(|a, b| self.set(|sets| sets.intersection(a, b))).unwrap_or(0)
            }
            Function::Difference(_) | Function::Subset => {
                let (a, b) = (argument(0), argument(1));
                self.set(|sets| {
                    if function == Function::Subset {
                        sets.is_subset(a, b).into()
                    } else {
                        sets.difference(a, b)
                    }
                })
            }
            Function::Size => {
                let set = argument(0);
                self.set(|sets| sets.members(set).len() as Cell)
            }
            _ => match arithmetic(function, argument(0) as i32, argument(1) as i32) {
                Some(number) => number as Cell,
                None => self.fail(Fault::Undefined("it divides by zero".to_owned())),
            },
        }
    }

    /// What `operation` gives. Its arguments are computed before, since they may be sets too.
    fn set(&self, operation: impl FnOnce(&mut Sets) -> Cell) -> Cell {
        if self.has_failed() {
            0
        } else {
            self.database.make_set(operation).unwrap_or_else(|it| self.fail(it))
        }
    }

    fn string(&self, function: Function, values: &[Cell]) -> Result<Cell, Fault> {
        let mut symbols = self.database.symbols_to_add_to();
        let text = match function {
            Function::Strlen => return Ok(symbols.text(values[0]).len() as Cell),
            Function::ToNumber => {
                let text = symbols.text(values[0]);
                let wrong =
                    || Fault::Undefined(format!("`to_number` is given \"{text}\", which is not a number"));
                return leading_number(text).map(|number| number as Cell).ok_or_else(wrong);
            }
            Function::ToString => (values[0] as i32).to_string(),
            Function::SpellSet(kind) => {
                let text = braced(symbols.members(kind, values[0]));
                Some(text).filter(|it| it.len() <= MAX_STRING).ok_or(TOO_LONG)?
            }
            Function::Substr => {
                // A negative start is past the end, and a negative length takes all that is left.
                let rest = symbols.text(values[0]).as_bytes().get(values[1] as usize..).unwrap_or_default();
                String::from_utf8_lossy(&rest[..rest.len().min(values[2] as usize)]).into_owned()
            }
            _ if values.iter().map(|&it| symbols.text(it).len()).sum::<usize>() > MAX_STRING => {
                return Err(TOO_LONG);
            }
            _ => values.iter().map(|&it| symbols.text(it)).collect(),
        };
        let before = symbols.weight();
        let symbol = symbols.intern(&text);
        self.database.spend(symbols.weight() - before)?;
        Ok(symbol)
    }

    #[inline]
    fn compare(&self, kind: ColumnKind, a: Cell, b: Cell) -> Ordering {
        match kind {
            ColumnKind::Symbol if !self.has_failed() => {
                let symbols = self.symbols();
                symbols.text(a).cmp(symbols.text(b))
            }
            _ => (a as i32).cmp(&(b as i32)),
        }
    }

    /// The outcome of a test. It has none if it cannot be made, and then its negation fails too.
    #[inline(always)]
    pub fn test(&self, test: Test, left: Cell, right: Cell) -> Option<bool> {
        match test {
            Test::Equal => Some(left == right),
            Test::Less(ColumnKind::Number) => Some(left.cast_signed() < right.cast_signed()),
            Test::Greater(ColumnKind::Number) => Some(left.cast_signed() > right.cast_signed()),
            _ => self.test_interned(test, left, right),
        }
    }

    fn test_interned(&self, test: Test, left: Cell, right: Cell) -> Option<bool> {
        Some(match test {
            Test::Equal => left == right,
            Test::Less(kind) => self.compare(kind, left, right).is_lt(),
            Test::Greater(kind) => self.compare(kind, left, right).is_gt(),
            _ if self.has_failed() => return None,
            Test::Contains => {
                let symbols = self.symbols();
                symbols.text(right).contains(symbols.text(left))
            }
            Test::In => self.database.symbols().sets.contains(right, left),
            Test::Subset => self.database.symbols().sets.is_subset(left, right),
            Test::Match => self.matches(left, right).map_err(|fault| self.fail(fault)).ok()??,
        })
    }

    fn matches(&self, pattern: Cell, text: Cell) -> Result<Option<bool>, Fault> {
        let symbols = self.symbols();
        let mut patterns = locked(&self.database.patterns);
        if patterns.len() > MAX_PATTERNS {
            patterns.clear();
        }
        let regex = match patterns.entry(pattern) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => {
                self.database.meter.check_time()?;
                slot.insert(match (whole_match(symbols.text(pattern)), self.database.warn) {
                    (Ok(regex), _) => Some(regex),
                    (Err(cause), None) => return Err(Fault::Undefined(cause)),
                    (Err(cause), Some(warn)) => {
                        warn(&Diagnostic::new(Severity::Warning, cause));
                        None
                    }
                })
            }
        };
        Ok(regex.as_ref().map(|regex| regex.is_match(symbols.text(text))))
    }
}

/// The result of one of the usual functions of two numbers that cannot fail. Any other function has none.
#[inline(always)]
pub(super) fn total_arithmetic(function: Function, a: i32, b: i32) -> Option<i32> {
    Some(match function {
        Function::Add => a.wrapping_add(b),
        Function::Subtract => a.wrapping_sub(b),
        Function::Multiply => a.wrapping_mul(b),
        Function::Min(ColumnKind::Number) => a.min(b),
        Function::Max(ColumnKind::Number) => a.max(b),
        _ => return None,
    })
}

/// A function of two numbers, unless it divides by zero.
#[inline]
fn arithmetic(function: Function, a: i32, b: i32) -> Option<i32> {
    Some(match function {
        Function::Divide | Function::Remainder if b == 0 => return None,
        Function::Divide => a.wrapping_div(b),
        Function::Remainder => a.wrapping_rem(b),
        Function::Power if b < 0 && a.unsigned_abs() != 1 => 0,
        Function::Power => a.wrapping_pow(b.unsigned_abs()),
        Function::BitAnd => a & b,
        Function::BitOr => a | b,
        Function::BitXor => a ^ b,
        Function::ShiftLeft => a.wrapping_shl(b as u32),
        Function::ShiftRight => a.wrapping_shr(b as u32),
        Function::ShiftRightUnsigned => (a as u32).wrapping_shr(b as u32) as i32,
        Function::And => i32::from(a != 0 && b != 0),
        Function::Or => i32::from(a != 0 || b != 0),
        Function::Xor => i32::from((a != 0) != (b != 0)),
        _ => total_arithmetic(function, a, b).expect("it is a function of two numbers"),
    })
}

/// The number with which `text` starts, after any blanks. As in Soufflé, it is decimal unless `text` itself starts
/// with `0x` or `0b`, or with a minus sign and one of those.
fn leading_number(text: &str) -> Option<i32> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (sign, digits, radix) = match unsigned.split_at_checked(2) {
        Some(("0x", digits)) if digits.starts_with(|c: char| c.is_ascii_hexdigit()) => {
            (&text[..text.len() - unsigned.len()], digits, 16)
        }
        Some(("0b", digits)) => (&text[..text.len() - unsigned.len()], digits, 2),
        _ => {
            let text = text.trim_start();
            let (sign, digits) = text.split_at(usize::from(text.starts_with(['-', '+'])));
            (sign, digits, 10)
        }
    };
    let end = digits.find(|c: char| !c.is_digit(radix)).unwrap_or(digits.len());
    let size = i64::from_str_radix(&digits[..end], radix).ok()?;
    i32::try_from(if sign == "-" { -size } else { size }).ok()
}
