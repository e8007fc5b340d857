//! Writes the plain and compact notations, with no more declarations and quotes than reading back needs.

use std::borrow::Cow;

use unicode_width::UnicodeWidthStr;

use super::Notation;
use super::detect::choose;
use super::empty::SHAPES;
use super::lexer::{ARROWS, Kind, token};
use super::names::{compact_symbols, is_capital, is_textbook, may_be_context, textbook_len, words_in_class};
use super::separators::has_slash;
use super::terminals::pattern_of;
use crate::budget::checkpoint;
use crate::formats::class::spelled_pattern;
use crate::formats::outline::{LINE_WIDTH, Outline, declare};
use crate::formats::reader::bare_kind;
use crate::formats::sheet::Sheet;
use crate::grammar::{Feature, SentenceMode, TerminalKind, literal_name, literal_text};
use crate::text::{escape_unprintable, is_unprintable};
use crate::{Grammar, ProductionId, Source, SymbolId};

pub(in crate::formats) fn write(grammar: &Grammar, notation: Notation, sheet: &mut Sheet) -> String {
    sheet.keep(&[Feature::ErrorRecovery, Feature::ExactText]);
    let writer = Writer::new(grammar, notation);
    let rules = writer.rules();
    let text = writer.declarations(false) + &rules;
    // `S -> ab` alone would be taken for compact; `%token ab` settles it.
    if notation == Notation::Plain
        && !matches!(choose(&Source::new("", text.as_str())), (Notation::Plain, None))
    {
        return writer.declarations(true) + &rules;
    }
    text
}

struct Writer<'g> {
    grammar: &'g Grammar,
    notation: Notation,
    outline: Outline,
    spellings: Vec<Cow<'g, str>>,
    /// In compact text, `N1` can only be `N` and `1`.
    digits_stand_alone: bool,
    /// The text will have no `|`, and look like a textbook's.
    slash_would_be_bar: bool,
}

impl<'g> Writer<'g> {
    fn new(grammar: &'g Grammar, notation: Notation) -> Writer<'g> {
        let outline = Outline::of(grammar);
        let is_lone =
            |it: &SymbolId| outline.alternatives[it.index()].len() == 1 && is_textbook(grammar.name(*it));
        let mut writer = Writer {
            slash_would_be_bar: outline.left_sides.iter().all(is_lone),
            grammar,
            notation,
            outline,
            spellings: Vec::new(),
            digits_stand_alone: false,
        };
        writer.spellings = grammar.symbols().map(|symbol| writer.spell(symbol)).collect();
        writer.digits_stand_alone = notation == Notation::Compact
            && writer.spellings.iter().all(|name| match is_textbook(name) {
                true => !name.contains(|c: char| c.is_ascii_digit()),
                false => is_digit(name) || !extends_capital(name),
            });
        writer
    }

    fn has_rules(&self, name: &str) -> bool {
        self.grammar.symbol(name).is_some_and(|symbol| !self.outline.alternatives[symbol.index()].is_empty())
    }

    fn spell(&self, symbol: SymbolId) -> Cow<'g, str> {
        checkpoint();
        let name = self.grammar.name(symbol);
        let nonterminal = self.grammar.is_nonterminal(symbol);
        let (kind, length) = token(name, self.notation);
        // W3C's `[\n]` is a backslash or an `n`. It must not come back as a line end.
        let misleads =
            !nonterminal && spelled_pattern(name).is_some_and(|it| Some(it) != self.grammar.pattern(symbol));
        let reads_back = match kind {
            _ if misleads => false,
            Kind::Literal => !nonterminal && literal_text(name.strip_suffix('i').unwrap_or(name)).is_some(),
            Kind::Bare if name.contains(is_unprintable) => false,
            Kind::Bare if name.starts_with(|c: char| c == '#' || c.is_whitespace()) => false,
            Kind::Bare if SHAPES.contains(&name) || self.slash_would_be_bar && has_slash(name) => false,
            Kind::Bare if self.notation == Notation::Compact => match nonterminal {
                true => is_capital(name) || is_textbook(name) && self.has_rules(name),
                false => is_capital(name) || name.chars().nth(1).is_none(),
            },
            Kind::Bare => {
                let starts_line_oddly = nonterminal && name.starts_with(['%', '/']);
                !starts_line_oddly && !words_in_class(name).any(|word| self.has_rules(word))
            }
            _ => false,
        };
        if reads_back && length == name.len() {
            return escape_unprintable(name);
        }
        Cow::Owned(backquoted(name, misleads))
    }

    /// The `%` lines. With `all_words`, each undefined name of several characters is listed.
    fn declarations(&self, all_words: bool) -> String {
        let grammar = self.grammar;
        let used = &self.outline.used;
        let spell = |symbol: SymbolId| &*self.spellings[symbol.index()];
        let is_word = |name: &str| !name.starts_with(['\'', '`']) && name.chars().nth(1).is_some();
        let of_kind = |kind| grammar.terminals().filter(move |&it| grammar.kind(it) == Some(kind));
        let mut is_listed = vec![false; used.len()];
        let members = grammar.terminals().filter_map(|it| grammar.members(it)).flatten().copied();
        members.for_each(|it| is_listed[it.index()] = true);
        let tokens = grammar.terminals().filter(|&symbol| {
            let name = &self.spellings[symbol.index()];
            match grammar.kind(symbol) {
                Some(TerminalKind::End | TerminalKind::Error | TerminalKind::Tokens) => false,
                Some(kind)
                    if kind != TerminalKind::Literal
                        && is_word(name)
                        && bare_kind(grammar, symbol) == TerminalKind::Literal =>
                {
                    true
                }
                _ if is_listed[symbol.index()] => false,
                _ => !used[symbol.index()] || is_capital(name) || all_words && is_word(name),
            }
        });
        let nonterminals = grammar.nonterminals().filter(|symbol| {
            let name = &self.spellings[symbol.index()];
            if !self.outline.alternatives[symbol.index()].is_empty() {
                return may_be_context(name, |name| self.has_rules(name));
            }
            let is_start_alone = grammar.starts() == [*symbol];
            let is_evident = is_capital(name) && compact_symbols(name, |_| false).nth(1).is_none();
            !(is_start_alone || used[symbol.index()] && is_evident)
        });
        let mut text = String::new();
        match (grammar.sentence_mode(), self.notation.default_mode(grammar)) {
            (SentenceMode::Text, SentenceMode::Text) => {}
            (SentenceMode::Text, _) => text += "%sentences text\n",
            (_, SentenceMode::Text) => text += "%sentences tokens\n",
            _ => {}
        }
        if self.outline.left_sides.get(..1) != Some(grammar.starts()) {
            declare(&mut text, "%start", grammar.starts().iter().copied().map(spell));
        }
        declare(&mut text, "%token", tokens.map(spell));
        declare(&mut text, "%nonterminal", nonterminals.map(spell));
        declare(&mut text, "%end", of_kind(TerminalKind::End).map(spell));
        declare(&mut text, "%error", of_kind(TerminalKind::Error).map(spell));
        for set in of_kind(TerminalKind::Tokens) {
            let directive = format!("%set {}", spell(set));
            match grammar.members(set).unwrap_or_default() {
                [] => text.extend([&directive, "\n"]),
                members => declare(&mut text, &directive, members.iter().copied().map(spell)),
            }
        }
        text.extend(grammar.terminals().filter_map(|terminal| self.match_line(terminal)));
        text
    }

    /// The `%match` line of a terminal whose name does not say what it matches.
    fn match_line(&self, terminal: SymbolId) -> Option<String> {
        let name = self.grammar.name(terminal);
        let pattern = self.grammar.pattern(terminal)?;
        if pattern_of(name).as_ref() == Some(&pattern) {
            return None;
        }
        // No class is written with nothing between its brackets.
        let mut spelling =
            Some(pattern.name()).filter(|it| it != "[]").unwrap_or(r"[^\x00-\U0010ffff]".to_owned());
        if token(&spelling, self.notation).1 != spelling.len() {
            spelling = backquoted(&spelling, false);
        }
        Some(format!("%match {} {}\n", self.spellings[terminal.index()], escape_unprintable(&spelling)))
    }

    fn rules(&self) -> String {
        checkpoint();
        let mut text = String::new();
        for lhs in &self.outline.left_sides {
            let name = &self.spellings[lhs.index()];
            let sides: Vec<String> =
                self.outline.alternatives[lhs.index()].iter().map(|&id| self.right_side(id)).collect();
            let width = name.width() + 1 + sides.iter().map(|side| side.width() + 3).sum::<usize>();
            let separator = if width <= LINE_WIDTH {
                " | ".to_owned()
            } else {
                format!("\n{}| ", " ".repeat((name.width() + 2).min(LINE_WIDTH / 2)))
            };
            text.extend([name, " -> ", &sides.join(&separator), "\n"]);
        }
        text
    }

    fn right_side(&self, id: ProductionId) -> String {
        let mut text = String::new();
        let mut previous = "";
        let rhs = self.grammar.production(id).rhs;
        for (symbol, left) in rhs.iter().zip((0..rhs.len()).rev()) {
            let name = &self.spellings[symbol.index()];
            // A last comma that touched its neighbour could be read as the end of the rule.
            let stands_apart = self.notation == Notation::Plain || left == 0 && name == ",";
            if !previous.is_empty() && (stands_apart || self.would_fuse(previous, name)) {
                text.push(' ');
            }
            text.push_str(name);
            previous = name;
        }
        if text.is_empty() { "ε".to_owned() } else { text }
    }

    /// Whether two symbols of the compact notation could be read as something else if they touched.
    fn would_fuse(&self, left: &str, right: &str) -> bool {
        let pair = format!("{left}{right}");
        if !is_textbook(left) {
            return pair == "%e" || ARROWS.iter().any(|arrow| arrow.starts_with(&pair));
        }
        extends_capital(right) && !(self.digits_stand_alone && is_digit(right))
    }
}

/// `name` in backquotes. If it `misleads`, its first character is escaped, so that it is read as no pattern.
fn backquoted(name: &str, misleads: bool) -> String {
    let mut spelling = String::from("`");
    for (at, c) in name.char_indices() {
        match c {
            c if misleads && at == 0 => spelling += &format!("\\x{:02x}", c as u32),
            '`' | '\\' => spelling.extend(['\\', c]),
            c if c.is_control() => spelling += literal_name(&c.to_string()).trim_matches('\''),
            c => spelling.push(c),
        }
    }
    format!("{}`", escape_unprintable(&spelling))
}

/// Whether the symbol `name`, written after a capital, could be taken for part of it.
fn extends_capital(name: &str) -> bool {
    name == "_" || textbook_len(&format!("A{name}")) > 1
}

fn is_digit(name: &str) -> bool {
    matches!(name.as_bytes(), [b'0'..=b'9'])
}
