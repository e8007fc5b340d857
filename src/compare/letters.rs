//! One alphabet for two grammars. Terminals can overlap, as `[a-b]` and `'a'` do, or be spelled in two ways;
//! letters cannot, so what is proved of strings of letters holds for the sentences.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Meter;
use crate::grammar::{Alternative, Builder, CharSet, Pattern, SentenceMode, TerminalKind, literal_name};
use crate::sentences::{Mode, places};
use crate::text::Span;
use crate::{Error, Grammar, Production, Source, SymbolId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Letter {
    /// A token that is known by its name.
    Named(String),
    /// A token that is known by its text, or a character. It stands for all that no terminal tells from it.
    Text(String),
}

/// For each place of a terminal, the letters that can be there.
type Spelling = Vec<Vec<usize>>;

/// What is known of a terminal when it is set beside the other grammar's.
enum Meaning {
    Name,
    Pattern(Pattern),
}

pub(super) struct Letters<'g> {
    pub originals: [&'g Grammar; 2],
    pub mode: Mode,
    letters: IndexSet<Letter>,
    /// For each symbol of each side. A nonterminal and an unused terminal have no places.
    spellings: [Vec<Spelling>; 2],
    /// A name that both sides use matches one text on this side and another on that.
    pub has_conflict: bool,
    /// What holds of the letters may not hold of the sentences, since a terminal's text is known on one side only.
    pub has_doubt: bool,
    /// The same, because sentences are text and only one side has a lexer's say in them. It does not touch a
    /// proof that the trees are the same.
    pub has_doubt_as_text: bool,
    /// Sentences are text, and this side has tokens whose text the letters do not show.
    has_hidden_text: [bool; 2],
    /// Whether the terminals can serve as the letters.
    pub are_terminals: bool,
    /// What the names of letters begin with, and no other name does.
    prefix: String,
}

impl<'g> Letters<'g> {
    /// The `originals` use neither a set of tokens nor the end of the input. If the user has asked for text,
    /// `is_forced`, a token without a definition stands for its name.
    pub fn new(originals: [&'g Grammar; 2], mode: Mode, is_forced: bool) -> Letters<'g> {
        let mut prefix = "#".to_owned();
        while originals.iter().any(|it| it.nonterminals().any(|a| it.name(a).starts_with(&prefix))) {
            prefix.push('#');
        }
        let mut new = Letters {
            originals,
            mode,
            letters: IndexSet::new(),
            spellings: originals.map(|it| vec![Vec::new(); it.symbols().len()]),
            has_conflict: false,
            has_doubt: false,
            has_doubt_as_text: false,
            has_hidden_text: [false; 2],
            are_terminals: false,
            prefix,
        };
        let used = originals.map(Grammar::used_symbols);
        let mut meanings = Vec::new();
        for side in 0..2 {
            for terminal in originals[side].terminals().filter(|it| used[side][it.index()]) {
                meanings.push((side, terminal, new.meaning(side, terminal, &used)));
            }
        }
        match mode {
            Mode::Tokens => new.spell_tokens(&meanings),
            Mode::Text => new.spell_text(&meanings),
        }
        if mode == Mode::Text {
            (0..2).for_each(|side| new.find_hidden_text(side, &meanings, is_forced));
        }
        new.are_terminals = new.terminals_are_letters();
        new
    }

    /// A token is spelled by its name, which is not its text. That proves equality only if the other side has the
    /// same token.
    fn find_hidden_text(&mut self, side: usize, meanings: &[(usize, SymbolId, Meaning)], is_forced: bool) {
        let (ours, theirs) = (self.originals[side], self.originals[1 - side]);
        let tokens = |side: usize| {
            let named = meanings.iter().filter(|it| it.0 == side && matches!(it.2, Meaning::Name));
            FxHashSet::from_iter(named.map(|it| self.originals[side].name(it.1)))
        };
        let (mut hidden, their_tokens) = (tokens(side), tokens(1 - side));
        if is_forced || ours.sentence_mode() != SentenceMode::Lexed {
            hidden = ours.lexer().rules.iter().filter_map(|it| hidden.get(it.token()?).copied()).collect();
        }
        self.has_hidden_text[side] = !hidden.is_empty();
        self.has_doubt_as_text |= !hidden.is_subset(&their_tokens)
            || ours.lexer().skips_text() && !theirs.lexer().skips_text() && their_tokens.is_empty();
    }

    /// Whether a bare name on one side may be the same word in quotes on the other, as it is between notations.
    fn quotes_may_differ(&self) -> bool {
        self.originals.iter().any(|it| it.sentence_mode() != SentenceMode::Lexed)
    }

    fn meaning(&mut self, side: usize, terminal: SymbolId, used: &[Vec<bool>; 2]) -> Meaning {
        let (ours, theirs) = (self.originals[side], self.originals[1 - side]);
        let name = ours.name(terminal);
        let find = |side: usize, name: &str| {
            let grammar = self.originals[side];
            grammar.symbol(name).filter(|&it| !grammar.is_nonterminal(it) && used[side][it.index()])
        };
        let namesake = find(1 - side, name).map(|it| pattern(theirs, it));
        let own = pattern(ours, terminal);
        let is_declared_alike =
            own.is_some() && theirs.symbol(name).is_some_and(|it| pattern(theirs, it) == own);
        let quoted = literal_name(name);
        let is_bare =
            self.quotes_may_differ() && find(1 - side, &quoted).is_some() && find(side, &quoted).is_none();
        let (known, is_agreed) = match (own, namesake) {
            (None, None) if is_bare => (Some(Pattern::Literal(name.to_owned())), false),
            (Some(own), Some(Some(other))) if own != other => {
                self.has_conflict = true;
                (Some(own), false)
            }
            (Some(only), Some(None)) => (Some(only), true),
            (None, Some(Some(only))) => {
                // A side that could have said what the token matches has not agreed to it.
                let rules = Vec::from_iter(ours.lexer().rules.iter().filter(|it| it.token() == Some(name)));
                self.has_doubt |= match rules[..] {
                    [] => self.originals.iter().all(|it| !it.sentence_mode().has_firm_boundaries()),
                    [rule] => only.as_class().is_none_or(|it| rule.body.char_set(false) != Some(it)),
                    _ => true,
                };
                (Some(only), true)
            }
            (own, _) => (own, is_declared_alike),
        };
        let is_named = name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let goes_by_name = is_agreed && is_named && self.mode == Mode::Tokens;
        known.filter(|_| !goes_by_name).map_or(Meaning::Name, Meaning::Pattern)
    }

    fn spell_text(&mut self, meanings: &[(usize, SymbolId, Meaning)]) {
        let sets = Vec::from_iter(meanings.iter().map(|(side, terminal, meaning)| {
            let pattern = if let Meaning::Pattern(it) = meaning { Some(it.clone()) } else { None };
            places(pattern, self.originals[*side].name(*terminal))
        }));
        let kinds = CharSet::representatives(sets.iter().flatten()).codes().collect();
        for ((side, terminal, _), sets) in meanings.iter().zip(&sets) {
            self.spellings[*side][terminal.index()] = sets.iter().map(|it| self.among(&kinds, it)).collect();
        }
    }

    fn spell_tokens(&mut self, meanings: &[(usize, SymbolId, Meaning)]) {
        let class = |it: &Meaning| if let Meaning::Pattern(it) = it { it.as_class() } else { None };
        let classes = Vec::from_iter(meanings.iter().map(|it| class(&it.2)));
        let kinds = CharSet::representatives(classes.iter().flatten()).codes().collect();
        let mut literals: FxHashMap<String, BTreeSet<&str>> = FxHashMap::default();
        for (_, _, meaning) in meanings {
            if let Meaning::Pattern(Pattern::Literal(text)) = meaning {
                literals.entry(folded(text)).or_default().insert(text);
            }
        }
        for ((side, terminal, meaning), class) in meanings.iter().zip(classes) {
            let letters = match (meaning, class) {
                (_, Some(class)) => self.among(&kinds, &class),
                (Meaning::Pattern(Pattern::Literal(text)), _) => {
                    vec![self.number(Letter::Text(text.clone()))]
                }
                (Meaning::Pattern(Pattern::CaseBlind(text)), _) => {
                    let variants = case_variants(text, literals.entry(folded(text)).or_default());
                    variants.into_iter().map(|it| self.number(Letter::Text(it))).collect()
                }
                _ => vec![self.number(Letter::Named(self.originals[*side].name(*terminal).to_owned()))],
            };
            self.spellings[*side][terminal.index()] = vec![letters];
        }
    }

    fn number(&mut self, letter: Letter) -> usize {
        self.letters.insert_full(letter).0
    }

    /// The letters for those of `kinds` that are in `set`.
    fn among(&mut self, kinds: &BTreeSet<u32>, set: &CharSet) -> Vec<usize> {
        let codes = set.ranges().iter().flat_map(|range| kinds.range(range.clone()));
        let inside = codes.filter_map(|&code| char::from_u32(code));
        inside.map(|c| self.number(Letter::Text(c.to_string()))).collect()
    }

    /// Whether each name of a terminal has one letter, and each letter one name.
    fn terminals_are_letters(&self) -> bool {
        let (mut names, mut letters) = (FxHashMap::default(), FxHashMap::default());
        let mut agrees = |side: usize, symbol: SymbolId| {
            let name = self.originals[side].name(symbol);
            match &self.spellings[side][symbol.index()][..] {
                [] => true,
                [only] if only.len() == 1 => {
                    *names.entry(only[0]).or_insert(name) == name
                        && *letters.entry(name).or_insert(only[0]) == only[0]
                }
                _ => false,
            }
        };
        (0..2).all(|side| self.originals[side].terminals().all(|it| agrees(side, it)))
    }

    /// The grammar of one `side` over the letters, in which terminals of one name are the same and no others are.
    pub fn respell(&self, side: usize, meter: Meter) -> Result<Grammar, Error> {
        let (original, span) = (self.originals[side], Span::default());
        let mut builder = Builder::new(&Source::new(original.file(), ""));
        // A class needs a node above its letters. Then every letter gets one, so that the trees stay comparable.
        let has_classes = self.spellings.iter().flatten().flatten().any(|letters| letters.len() != 1);
        let mut nodes: FxHashMap<&[usize], SymbolId> = FxHashMap::default();
        let mut images = vec![Vec::new(); original.symbols().len()];
        for symbol in original.nonterminals() {
            let image = builder.symbol(original.name(symbol), span);
            images[symbol.index()].push(image);
            builder.make_nonterminal(image);
        }
        for (symbol, owner) in original.symbols().filter_map(|it| Some((it, original.owner(it)?))) {
            builder.make_helper(images[symbol.index()][0], images[owner.index()][0]);
        }
        for (image, spelling) in images.iter_mut().zip(&self.spellings[side]) {
            for letters in spelling {
                let leaf =
                    |builder: &mut Builder, letter| builder.symbol(&format!("{}{letter}", self.prefix), span);
                image.push(*nodes.entry(letters).or_insert_with(|| {
                    if !has_classes {
                        return leaf(&mut builder, letters[0]);
                    }
                    let node = builder.symbol(&format!("{}{letters:?}", self.prefix), span);
                    builder.make_nonterminal(node);
                    for &letter in letters {
                        let leaf = leaf(&mut builder, letter);
                        builder.production(node, &[leaf], Alternative::at(span));
                    }
                    node
                }));
            }
        }
        let mut size = 0;
        for production @ Production { rhs, .. } in original.productions() {
            size += rhs.iter().map(|it| images[it.index()].len()).sum::<usize>();
            (meter.check_productions(0, size)).map_err(|it| it.error("spelling out terminals"))?;
            let rhs = Vec::from_iter(rhs.iter().flat_map(|it| &images[it.index()]).copied());
            builder.production(images[production.lhs.index()][0], &rhs, Alternative::at(span));
        }
        original.starts().iter().for_each(|it| builder.start(images[it.index()][0]));
        Ok(builder.finish().expect("there is a start symbol"))
    }

    /// The letter that is called `name` in the grammar over the letters.
    pub fn letter(&self, side: usize, name: &str) -> usize {
        let number = match self.are_terminals {
            true => self.originals[side].symbol(name).map(|it| self.spellings[side][it.index()][0][0]),
            false => name[self.prefix.len()..].parse().ok(),
        };
        number.expect("a sentence is made of letters")
    }

    /// For each place of a `terminal` of one `side`, the letters that can be there.
    pub fn spelling(&self, side: usize, terminal: SymbolId) -> &[Vec<usize>] {
        &self.spellings[side][terminal.index()]
    }

    /// A sentence as a user would type it.
    pub fn spell(&self, letters: &[usize]) -> String {
        let letters = letters.iter().map(|&it| &self.letters[it]);
        if self.mode == Mode::Text {
            return letters.map(|(Letter::Named(text) | Letter::Text(text))| text.as_str()).collect();
        }
        let is_plain = |text: &str| {
            let is_terminal =
                |it: &&Grammar| it.symbol(text).is_some_and(|symbol| !it.is_nonterminal(symbol));
            let is_odd = |c: char| c.is_whitespace() || c.is_control() || c == '\'';
            let is_bare = |it: &&Grammar| is_terminal(it) && it.symbol(&literal_name(text)).is_none();
            let is_quoted_elsewhere = self.quotes_may_differ() && self.originals.iter().any(is_bare);
            !text.contains(is_odd) && (is_quoted_elsewhere || !self.originals.iter().any(is_terminal))
        };
        let words = letters.map(|letter| match letter {
            Letter::Text(text) if !is_plain(text) => literal_name(text),
            Letter::Named(text) | Letter::Text(text) => text.clone(),
        });
        Vec::from_iter(words).join(" ")
    }

    /// The tokens run together, if all are literals and no lexer is there to tell `'ab'` from `'a' 'b'`.
    pub fn as_text(&self, letters: &[usize]) -> Option<String> {
        if self.mode == Mode::Text || self.originals.iter().all(|it| it.sentence_mode().has_firm_boundaries())
        {
            return None;
        }
        let text = |&letter: &usize| match &self.letters[letter] {
            Letter::Named(_) => None,
            Letter::Text(text) => Some(text.as_str()),
        };
        letters.iter().map(text).collect()
    }

    /// Whether the other side may match a sentence of `side` after all: it lacks one of its letters, each side has
    /// terminals that the other lacks, and among those is a regular expression or prose. As text, the sentence is
    /// also vague if a lexer has a say in it.
    pub fn is_vague(&self, side: usize, letters: &[usize]) -> bool {
        let may_skip = self.mode == Mode::Text && self.originals[1 - side].lexer().skips_text();
        if may_skip || self.has_hidden_text.contains(&true) {
            return true;
        }
        let lone = [0, 1].map(|side| {
            let [ours, theirs] = [self.originals[side], self.originals[1 - side]];
            let used = ours.terminals().filter(|it| !self.spellings[side][it.index()].is_empty());
            Vec::from_iter(used.filter(|&it| theirs.symbol(ours.name(it)).is_none()))
        });
        let is_opaque = |side: usize, terminal: SymbolId| {
            matches!(self.originals[side].kind(terminal), Some(TerminalKind::Pattern | TerminalKind::Prose))
        };
        let letters = BTreeSet::from_iter(letters);
        let is_met =
            |it: &&SymbolId| self.spellings[side][it.index()].iter().flatten().any(|it| letters.contains(it));
        lone[1 - side].iter().any(|&it| is_opaque(1 - side, it)) && lone[side].iter().any(|it| is_met(&it))
            || !lone[1 - side].is_empty() && lone[side].iter().filter(is_met).any(|&it| is_opaque(side, it))
    }
}

/// What a terminal matches. The parser knows an empty literal by its name.
fn pattern(grammar: &Grammar, terminal: SymbolId) -> Option<Pattern> {
    let is_empty =
        |it: &Pattern| matches!(it, Pattern::Literal(text) | Pattern::CaseBlind(text) if text.is_empty());
    grammar.pattern(terminal).filter(|it| !is_empty(it))
}

/// What a case-blind text shares with those that it matches.
fn folded(text: &str) -> String {
    text.to_uppercase().to_lowercase()
}

/// Those of the `literals` that match `text` when case does not count, after one other text that does, if any.
fn case_variants(text: &str, literals: &BTreeSet<&str>) -> Vec<String> {
    let places = Vec::from_iter(
        text.chars().map(|c| Vec::from_iter(CharSet::of_cases(c).codes().filter_map(char::from_u32))),
    );
    let matches = |literal: &&str| {
        literal.chars().count() == places.len()
            && literal.chars().zip(&places).all(|(c, cases)| cases.contains(&c))
    };
    let variant = |mut number: usize| {
        let digit = |cases: &Vec<char>| {
            // Small letters mostly have the higher codes, and come first.
            let c = cases[cases.len() - 1 - number % cases.len()];
            number /= cases.len();
            c
        };
        String::from_iter(places.iter().map(digit))
    };
    let other = (0..=literals.len()).map(variant).find(|it| !literals.contains(it.as_str()));
    other.into_iter().chain(literals.iter().copied().filter(matches).map(str::to_owned)).collect()
}
