//! What the user adds to a grammar's file: rules from other files, tokens and start symbols.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Format;
use crate::grammar::{FileSymbol, Join, TerminalKind};
use crate::text::{Span, listed};
use crate::{Diagnostic, Error, Grammar, Source, SymbolId};

/// How a grammar's file is read, and what is added to it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    pub from: Option<Format>,
    /// Files with more rules. Of two definitions, that of the earlier file counts.
    pub with: Vec<PathBuf>,
    /// Names that are tokens if they have no rule.
    pub tokens: Vec<String>,
    pub start: Vec<String>,
}

impl Reading {
    /// Reads the grammar in `source`, and passes on each of the readers' notes.
    pub fn read(&self, source: &Source, note: impl FnMut(&Diagnostic)) -> Result<Grammar, Error> {
        let grammar = self.supplement(Grammar::from_source(source, self.from)?, source)?;
        grammar.notes().iter().for_each(note);
        grammar.with_starts(&self.start)
    }

    /// `grammar`, which was read from `source`, with the other files' rules and the tokens. Its start symbols
    /// are yet to be set.
    pub fn supplement(&self, mut grammar: Grammar, source: &Source) -> Result<Grammar, Error> {
        let ignores_case = is_abnf(&grammar);
        if !self.with.is_empty() {
            let mut files = vec![grammar];
            let mut seen = FxHashSet::from_iter(source.path().and_then(|it| it.canonicalize().ok()));
            for path in &self.with {
                source.depends_on(path);
                if path.canonicalize().map_or(true, |it| seen.insert(it)) {
                    let mut other = self.read_other(path, source)?;
                    other.rank_above(&files);
                    files.push(other);
                }
            }
            grammar = join(&files, &self.start);
        }
        if !self.tokens.is_empty() {
            let key = |name: &str| if ignores_case { name.to_ascii_lowercase() } else { name.to_owned() };
            let tokens = FxHashSet::from_iter(self.tokens.iter().map(|it| key(it)));
            grammar.declare_tokens(|name| tokens.contains(&key(name)));
        }
        Ok(grammar)
    }

    /// A format that was named for the `main` file also holds for another with the same extension.
    fn read_other(&self, path: &Path, main: &Source) -> Result<Grammar, Error> {
        let from = self.from.filter(|_| main.path().is_some_and(|it| it.extension() == path.extension()));
        main.open(path).and_then(|it| Grammar::from_source(&it, from)).map_err(|error| match error {
            // The main file is a grammar, and must not be passed over as if it were none.
            Error::Unrecognised(cause) => Error::Grammar(cause),
            error => error,
        })
    }
}

fn is_abnf(grammar: &Grammar) -> bool {
    grammar.format_name() == Format::Abnf.name()
}

/// What a file says about a name, from the most to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    Definition,
    /// A rule that only points to another document: `host = <host, see [RFC3986]>`.
    Pointer,
    /// ABNF's `=/`, with no `=`.
    Extension,
    /// One of ABNF's core rules.
    Builtin,
    Mention,
}

/// The names of one file.
struct Names<'g> {
    grammar: &'g Grammar,
    /// For each symbol that is a name which other files may share.
    claims: Vec<Option<Claim>>,
    by_lower_case: FxHashMap<String, SymbolId>,
    /// Whether each production is written with `=/`.
    extensions: Vec<bool>,
}

impl<'g> Names<'g> {
    fn of(grammar: &'g Grammar) -> Names<'g> {
        let extensions = extensions(grammar);
        let alternatives = grammar.alternatives();
        let claim = |symbol: SymbolId| match (grammar.kind(symbol), &alternatives[symbol.index()][..]) {
            _ if grammar.owner(symbol).is_some() => None,
            (None, []) => Some(Claim::Mention),
            (None, all) if all.iter().all(|it| extensions[it.index()]) => Some(Claim::Extension),
            (None, &[only]) if is_pointer(grammar, symbol, grammar.production(only).rhs) => {
                Some(Claim::Pointer)
            }
            (None, _) => Some(Claim::Definition),
            (Some(TerminalKind::Token), _) if grammar.is_declared(symbol) => Some(Claim::Definition),
            (Some(TerminalKind::Token), _) if grammar.pattern(symbol).is_some() => Some(Claim::Builtin),
            (Some(TerminalKind::Token), _) => Some(Claim::Mention),
            _ => grammar.is_bare_literal(symbol).then_some(Claim::Mention),
        };
        let claims = Vec::from_iter(grammar.symbols().map(claim));
        let mut names = Vec::from_iter(grammar.symbols().filter(|it| claims[it.index()].is_some()));
        names.sort_by_key(|it| claims[it.index()]);
        let by_lower_case =
            names.into_iter().rev().map(|it| (grammar.name(it).to_ascii_lowercase(), it)).collect();
        Names { grammar, claims, by_lower_case, extensions }
    }

    /// What this file says about `name`, to which the file `user` has the claim `own`. Between ABNF and another
    /// notation, case is ignored only to find the rule for a name that has none.
    fn find(&self, name: &str, user: &Grammar, own: Claim) -> Option<(Claim, SymbolId)> {
        let claimed = |symbol: SymbolId| Some((self.claims[symbol.index()]?, symbol));
        let exact = self.grammar.symbol(name).and_then(claimed);
        let is_allowed = |&(claim, _): &(Claim, SymbolId)| match (is_abnf(user), is_abnf(self.grammar)) {
            (true, true) => true,
            (false, false) => false,
            _ => own == Claim::Mention && claim <= Claim::Extension,
        };
        let folded = self.by_lower_case.get(&name.to_ascii_lowercase()).and_then(|&it| claimed(it));
        exact.into_iter().chain(folded.filter(is_allowed)).min_by_key(|it| it.0)
    }
}

fn extensions(grammar: &Grammar) -> Vec<bool> {
    let extends = |&span: &Span| {
        let place = grammar.locate(span).filter(|_| is_abnf(grammar));
        place.is_some_and(|it| it.text().split_once('=').is_some_and(|(_, body)| body.starts_with('/')))
    };
    let mut rules = Vec::from_iter(grammar.rule_spans().iter().map(|it| it.1).filter(extends));
    rules.sort_unstable();
    let is_within = |span: Span| {
        let begun = rules.partition_point(|it| it.start <= span.start);
        rules[..begun].last().is_some_and(|it| span.start <= it.end)
    };
    grammar.productions().map(|it| is_within(grammar.span(it.id))).collect()
}

/// Whether `rhs`, the only right side of `rule`, is prose that says where the real definition is.
fn is_pointer(grammar: &Grammar, rule: SymbolId, rhs: &[SymbolId]) -> bool {
    let &[only] = rhs else { return false };
    let prose = grammar.name(only).to_ascii_lowercase();
    grammar.kind(only) == Some(TerminalKind::Prose)
        && (["rfc", "see ", "defined", "://"].iter().any(|it| prose.contains(it))
            || name_in_prose(&prose).is_some_and(|it| it.eq_ignore_ascii_case(grammar.name(rule))))
}

/// The rule that prose such as `<host>` or `<host, see [RFC3986]>` names. `<host without dots>` names none.
fn name_in_prose(prose: &str) -> Option<&str> {
    let inside = prose.strip_prefix('<')?.strip_suffix('>')?;
    let mut words = inside.split([' ', ',', '[', '(']).filter(|it| !it.is_empty());
    let name = words.next()?;
    let cites =
        |word: String| matches!(&*word, "see" | "defined" | "as" | "from" | "per") || word.starts_with("rfc");
    words.next().map(str::to_ascii_lowercase).is_none_or(cites).then_some(name)
}

/// The first of `files`, with what it and the rules called `starts` need of the others.
fn join(files: &[Grammar], starts: &[String]) -> Grammar {
    let names = Vec::from_iter(files.iter().map(Names::of));
    let best = |name: &str, user: &Grammar, own: Claim, except: Option<usize>| {
        let others = names.iter().enumerate().filter(|&(file, _)| Some(file) != except);
        let found = others.filter_map(|(file, it)| Some((file, it.find(name, user, own)?)));
        found.map(|(file, (claim, symbol))| (claim, FileSymbol { file, symbol })).min()
    };
    let meaning = |file: usize, symbol: SymbolId| {
        let (grammar, name) = (&files[file], files[file].name(symbol));
        let found = match names[file].claims[symbol.index()] {
            Some(own) => best(name, grammar, own, None),
            None => name_in_prose(name)
                .filter(|_| grammar.kind(symbol) == Some(TerminalKind::Prose))
                .and_then(|it| best(it, grammar, Claim::Mention, Some(file)))
                .filter(|it| it.0 == Claim::Definition),
        };
        found.map_or(FileSymbol { file, symbol }, |it| it.1)
    };
    let join = Join {
        files,
        meanings: Vec::from_iter(
            (0..files.len()).map(|it| files[it].symbols().map(|x| meaning(it, x)).collect()),
        ),
        extensions: names.iter().map(|it| it.extensions.clone()).collect(),
    };
    let wanted = starts.iter().filter_map(|it| Some(best(it, &files[0], Claim::Mention, None)?.1));
    let mut grammar = join.grammar(wanted);
    for (file, names) in names.iter().enumerate().skip(1) {
        overridden(&join, file, names, &grammar).into_iter().for_each(|it| grammar.add_note(it));
    }
    grammar
}

/// A note if rules that were taken from `file` now use another file's definitions in place of their own. Two
/// documents can mean different things by one name.
fn overridden(join: &Join<'_>, file: usize, names: &Names<'_>, joined: &Grammar) -> Option<Diagnostic> {
    let origin = names.grammar;
    let is_here = |id| joined.production_location(id).is_some_and(|it| it.file() == origin.file());
    let used = joined.productions().filter(|it| is_here(it.id)).flat_map(|it| it.rhs);
    let used = FxHashSet::from_iter(used.map(|&it| joined.name(it)));
    let lost = Vec::from_iter(origin.nonterminals().filter(|&symbol| {
        let meant = join.meaning(file, symbol);
        names.claims[symbol.index()] == Some(Claim::Definition)
            && meant.file != file
            && used.contains(join.files[meant.file].name(meant.symbol))
    }));
    let place = origin.symbol_location(*lost.first()?);
    let lost = listed(lost.iter().map(|&it| origin.name(it)));
    Some(
        Diagnostic::note(format!(
            "an earlier file also defines {lost}, and this file's rules use that definition"
        ))
        .at(place),
    )
}
