//! What holds for all the versions of one file: how it is read, what the user allows, and what lies outside it.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::neighbours::Neighbours;
use super::version::Version;
use super::{Code, Request};
use crate::analysis::{WARNINGS, allowed_by_comments};
use crate::budget::Meter;
use crate::cells::once;
use crate::formats::Reading;
use crate::{Analysis, Error, SymbolId};

pub(super) struct Context<'a> {
    pub reading: &'a Reading,
    pub meter: Meter,
    /// The facts of `rules/fixes.dl` about the format.
    pub is_for_lr: bool,
    pub prunes_first: bool,
    pub predicts_adaptively: bool,
    pub exports_names: bool,
    pub exports_tokens: bool,
    pub has_open_entries: bool,
    allows: &'a dyn Fn(&[&str], &str) -> bool,
    comments: FxHashSet<(String, Option<String>)>,
    pub neighbours: Neighbours,
}

impl<'a> Context<'a> {
    pub fn new(request: &Request<'a>, first: &Version) -> Result<Context<'a>, Error> {
        let analysis = Analysis::within(&first.grammar, request.meter);
        Ok(Context {
            reading: request.reading,
            meter: request.meter,
            is_for_lr: analysis.holds("wants_conflicts")?,
            prunes_first: analysis.holds("prunes_first")?,
            predicts_adaptively: analysis.holds("predicts_adaptively")?,
            exports_names: analysis.holds("exports_names")?,
            exports_tokens: analysis.holds("exports_tokens")?,
            has_open_entries: analysis.holds("has_open_entries")?,
            allows: request.allows,
            comments: allowed_by_comments(&first.grammar),
            neighbours: Neighbours::of(&first.source, request.folders),
        })
    }

    /// Whether a flag, the configuration or a comment says that `symbol` may have the fault `code`.
    pub fn allows(&self, code: Code, symbol: &str) -> bool {
        let names = [code.name(), WARNINGS];
        let names = &names[..if code.is_warning() { 2 } else { 1 }];
        let is_commented = |name: &&str| {
            [None, Some(symbol.to_owned())]
                .into_iter()
                .any(|it| self.comments.contains(&((*name).to_owned(), it)))
        };
        (self.allows)(names, symbol) || !self.comments.is_empty() && names.iter().any(is_commented)
    }

    /// The rules that something unseen may use, each with the reason why it cannot be removed.
    pub fn pinned(&self, version: &Version) -> BTreeMap<SymbolId, String> {
        let (grammar, unread) = (&version.grammar, version.unread_words());
        let reason = |rule| match self.neighbours.user_of_rule(grammar.name(rule)) {
            _ if grammar.symbol_span(rule).source != 0 => Some("it is defined in another file".to_owned()),
            _ if unread.contains(grammar.name(rule)) => {
                Some("a template or another file may use it".to_owned())
            }
            _ if self.is_in_code(version, grammar.name(rule)) => Some("the file's code names it".to_owned()),
            file => file.map(|it| format!("{it} names it")),
        };
        grammar
            .nonterminals()
            .filter(|&it| grammar.owner(it).is_none())
            .filter_map(|it| Some((it, reason(it)?)))
            .collect()
    }

    /// The rules whose trees must stay as they are: the start symbols, and all that may be entered from elsewhere.
    pub fn roots<'v>(&self, version: &'v Version) -> Result<&'v Vec<SymbolId>, Error> {
        once(&version.roots, || {
            let (grammar, pinned) = (&version.grammar, self.pinned(version));
            let reachable = Analysis::within(grammar, self.meter).members("reachable")?;
            let is_root = |&rule: &SymbolId| {
                let is_open =
                    !reachable[rule.index()] || grammar.is_used_outside(rule) || pinned.contains_key(&rule);
                grammar.starts().contains(&rule) || is_open && grammar.owner(rule).is_none()
            };
            Ok(grammar.nonterminals().filter(is_root).collect())
        })
    }

    /// Whether the file's code may have what the tool generates for the rule `name`: its number, or in ANTLR its method
    /// and its class.
    fn is_in_code(&self, version: &Version, name: &str) -> bool {
        let mut names = Vec::from_iter(["YYSYMBOL_", "S_", "RULE_"].map(|it| [it, name].concat()));
        if self.predicts_adaptively {
            let (first, rest) = name.split_at(name.chars().next().map_or(0, char::len_utf8));
            names.extend([name.to_owned(), [&first.to_uppercase(), rest, "Context"].concat()]);
        }
        self.exports_tokens && names.iter().any(|it| version.code_names(it))
    }
}
