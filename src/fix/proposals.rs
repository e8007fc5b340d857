//! The fixes that one version of a file calls for, before they are tried.

use std::collections::{BTreeMap, BTreeSet};

use super::context::Context;
use super::editor::{Change, NO_EDIT};
use super::verify::Objection;
use super::version::Version;
use super::{Code, left_recursion, merges};
use crate::datalog::Table;
use crate::grammar::{Details, Remark, TerminalKind};
use crate::text::{ListKind, Span, listed};
use crate::{Analysis, Diagnostic, Error, ProductionId, SymbolId};

pub(super) struct Proposal {
    /// What it does, as a command: "remove the rule `old`".
    pub summary: String,
    /// The symbols of the findings that it settles. The first is the one that it is about.
    pub subjects: Vec<SymbolId>,
    pub span: Span,
    /// How it could break code outside the grammar.
    pub risk: Option<&'static str>,
    pub change: Result<Change, Objection>,
}

impl Proposal {
    pub fn new(
        version: &Version,
        subjects: Vec<SymbolId>,
        summary: String,
        change: Result<Change, Objection>,
    ) -> Proposal {
        Proposal { span: version.grammar.symbol_span(subjects[0]), summary, subjects, risk: None, change }
    }
}

/// The fixes for `code`. A merge that `is_refused` gives way to one with another partner.
pub(super) fn proposals(
    context: &Context<'_>,
    version: &Version,
    code: Code,
    is_refused: &dyn Fn(&Proposal) -> bool,
) -> Result<Vec<Proposal>, Error> {
    let proposer =
        Proposer { context, version, code, analysis: Analysis::within(&version.grammar, context.meter) };
    let mut all = match code {
        Code::LeftRecursion => proposer.left_recursion()?,
        Code::Duplicate => proposer.duplicates(),
        Code::Unproductive => proposer.unproductive()?,
        Code::Unreachable => proposer.unreachable()?,
        Code::SameTrees | Code::Union => merges::proposals(context, version, code, is_refused)?,
        Code::UnusedToken => proposer.tokens()?,
        Code::UnusedPrecedence => proposer.precedence()?,
    };
    all.retain(|it| !is_refused(it));
    Ok(all)
}

struct Proposer<'a> {
    context: &'a Context<'a>,
    version: &'a Version,
    code: Code,
    analysis: Analysis<'a>,
}

impl Proposer<'_> {
    fn name(&self, symbol: SymbolId) -> &str {
        self.version.grammar.name(symbol)
    }

    fn is_allowed(&self, symbol: SymbolId) -> bool {
        self.context.allows(self.code, self.name(symbol))
    }

    fn members(&self, relation: &str) -> Result<Vec<SymbolId>, Error> {
        Ok(self.analysis.table(relation)?.rows().map(|row| SymbolId(row[0])).collect())
    }

    fn removal(
        &self,
        rules: Vec<SymbolId>,
        more: &str,
        change: impl FnOnce(Vec<SymbolId>) -> Result<Change, Objection>,
    ) -> Proposal {
        // The instances of templates go with their uses.
        let named = Vec::from_iter(
            rules
                .iter()
                .filter(|&&it| it == rules[0] || !self.version.places.definitions(it).is_empty())
                .copied(),
        );
        let noun = if named.len() == 1 { "rule" } else { "rules" };
        let summary = format!("remove the {noun} {}{more}", listed(named.iter().map(|&it| self.name(it))));
        let risk = self.context.has_open_entries.then_some("other code may use the rule as an entry point");
        Proposal { risk, ..Proposal::new(self.version, rules, summary, change(named)) }
    }

    fn unreachable(self) -> Result<Vec<Proposal>, Error> {
        let (grammar, reachable) = (&self.version.grammar, self.analysis.members("reachable")?);
        let unreachable = Vec::from_iter(
            grammar.nonterminals().filter(|it| !reachable[it.index()] && grammar.owner(*it).is_none()),
        );
        if unreachable.is_empty() {
            return Ok(Vec::new());
        }
        let pinned = self.context.pinned(self.version);
        let kept = unreachable.iter().filter(|it| pinned.contains_key(it) || self.is_allowed(**it));
        let analysis = Analysis::within(grammar, self.context.meter)
            .given("pinned", Table::collect(1, kept.map(|it| [it.0])));
        let (mut all, groups) = (Vec::new(), analysis.lists("removed_with")?);
        for &rule in unreachable.iter().filter(|&&it| !self.is_allowed(it)) {
            if !groups[rule.index()].is_empty() {
                let mut rules = groups[rule.index()].clone();
                rules.sort_by_key(|&it| (it != rule, grammar.symbol_span(it)));
                all.push(self.removal(rules, "", |it| Ok(Change::Remove(it))));
            } else if let Some(reason) = pinned.get(&rule)
                && self.analysis.table("removed_with")?.rows_with(rule.0).next().is_some()
            {
                all.push(self.removal(vec![rule], "", |_| Err(Objection::new(reason))));
            }
        }
        // These can go only if all that lead to them do, so they come last.
        let has_two_origins = analysis.members("has_two_origins")?;
        let mut shared = Vec::from_iter(unreachable.iter().copied().filter(|it| has_two_origins[it.index()]));
        shared.sort_by_key(|&it| (self.version.places.definitions(it).is_empty(), grammar.symbol_span(it)));
        if shared.first().is_some_and(|&it| !self.version.places.definitions(it).is_empty()) {
            all.push(self.removal(shared, "", |it| Ok(Change::Remove(it))));
        }
        Ok(all)
    }

    /// They go together, since one rule may have an alternative for each of several causes.
    fn unproductive(self) -> Result<Vec<Proposal>, Error> {
        let mut rules = self.members("endless_rule")?;
        if rules.is_empty() || rules.iter().any(|&it| self.is_allowed(it)) {
            return Ok(Vec::new());
        }
        rules.sort_by_key(|&it| self.version.grammar.symbol_span(it));
        let pinned = self.context.pinned(self.version);
        let obstacle = rules
            .iter()
            .find_map(|it| Some(format!("`{}` must stay, since {}", self.name(*it), pinned.get(it)?)));
        let change = |named| obstacle.map_or(Ok(Change::RemoveWithUses(named)), |it| Err(Objection::new(it)));
        Ok(vec![self.removal(rules, ", with each alternative that needs one", change)])
    }

    fn duplicates(self) -> Vec<Proposal> {
        let Version { grammar, places, .. } = self.version;
        let (mut all, mut numbers) = (Vec::new(), BTreeMap::new());
        for &(ref remark, span) in grammar.remarks() {
            let &Remark::Repeated(id) = remark else { continue };
            let production = grammar.production(id);
            let rule = grammar.owner(production.lhs).unwrap_or(production.lhs);
            if self.is_allowed(rule) {
                continue;
            }
            let [first, copy] = [grammar.span(id), span].map(|it| {
                Some(places.outside_lone_groups(places.alternative_at(it, production.rhs.is_empty())?))
            });
            // Only a Yacc file's details have the actions of each copy.
            let (details, number) =
                (grammar.details(id), numbers.entry(id).and_modify(|it| *it += 1).or_insert(0));
            let code = |entry, details: &Details| {
                self.version.annotation(entry, &Vec::from_iter(details.actions.iter().map(|it| it.span)), &[])
            };
            let is_same = || match details.repeats.get(*number) {
                Some(own) => code(first, details) == code(copy, own),
                None => code(first, Details::NONE) == code(copy, Details::NONE),
            };
            let change = match copy {
                _ if span.source != 0 => Err("it is in another file"),
                None => Err(NO_EDIT),
                _ if copy == first => Err("both copies come from one alternative"),
                Some(copy) if is_same() => Ok(Change::RemoveAlternative(copy)),
                Some(_) => Err("the copies have different actions or labels"),
            };
            let summary = format!("remove a copy of `{}` from `{}`", self.written(span, id), self.name(rule));
            all.push(Proposal {
                span,
                ..Proposal::new(self.version, vec![rule], summary, change.map_err(Objection::new))
            });
        }
        all
    }

    /// The right side of the production `id`, as it is written at `span` if it has helpers.
    fn written(&self, span: Span, id: ProductionId) -> String {
        let (grammar, rhs) = (&self.version.grammar, self.version.grammar.production(id).rhs);
        match grammar.locate(span).filter(|_| rhs.iter().any(|&it| grammar.owner(it).is_some())) {
            Some(place) => Vec::from_iter(place.text().split_whitespace()).join(" "),
            None => grammar.spell_form(rhs),
        }
    }

    fn tokens(self) -> Result<Vec<Proposal>, Error> {
        let (grammar, places) = (&self.version.grammar, &self.version.places);
        let tokens =
            Vec::from_iter(self.members("idle_token")?.into_iter().filter(|&it| !self.is_allowed(it)));
        let is_here =
            |&it: &SymbolId| grammar.symbol_span(it).source == 0 || places.declarations(it).next().is_some();
        let mut changes = self
            .context
            .lexer_changes(self.version, &Vec::from_iter(tokens.iter().copied().filter(is_here)))?;
        let proposal = |token: SymbolId| {
            let is_named = grammar.kind(token) == Some(TerminalKind::Token);
            let reason = match is_here(&token) {
                true => self.context.use_of_token(self.version, self.name(token)).or(changes.remove(&token)),
                false => Some("it is declared in another file".to_owned()),
            };
            let change = reason.map_or(Ok(Change::Remove(vec![token])), |it| Err(Objection::new(it)));
            let risk = (self.context.exports_tokens && is_named)
                .then_some("code elsewhere may name it, or rely on the tokens' numbers");
            Proposal {
                risk,
                ..Proposal::new(
                    self.version,
                    vec![token],
                    format!("remove the token `{}`", self.name(token)),
                    change,
                )
            }
        };
        Ok(tokens.iter().copied().map(proposal).collect())
    }

    fn precedence(self) -> Result<Vec<Proposal>, Error> {
        let Version { grammar, places, .. } = self.version;
        let unused = BTreeSet::from_iter(self.members("unused")?);
        let level = |token| places.declarations(token).find(|&it| *places.kind(it) == ListKind::Level);
        let is_open =
            |&token: &SymbolId| level(token).is_some() && !unused.contains(&token) && !self.is_allowed(token);
        // The conflicts of unfinished rules are not in the table.
        if !self.context.is_for_lr
            || !grammar.terminals().any(|it| is_open(&it))
            || self.analysis.holds("unfinished")?
        {
            return Ok(Vec::new());
        }
        let too_large = "the parser's table is too large to tell which precedence is needed";
        let idle = match &self.version.known_idle {
            Some(idle) => idle,
            None => {
                let parser = self.version.parser(self.context.meter)?;
                &parser.ok_or_else(|| Error::Budget(Diagnostic::error(too_large)))?.idle
            }
        };
        let (waiting, unread) =
            (BTreeSet::from_iter(self.members("waiting_token")?), self.version.unread_words());
        let proposal = |token: SymbolId| {
            let summary = format!("remove the precedence of `{}`", self.name(token));
            let change = match waiting.contains(&token) || unread.contains(self.name(token)) {
                true => Err(Objection::new("a rule that is not in the parser's table may need it")),
                false => Ok(Change::RemovePrecedence(token)),
            };
            let span = level(token).map(|it| places.entry(it).text).unwrap_or_default();
            Proposal { span, ..Proposal::new(self.version, vec![token], summary, change) }
        };
        Ok(idle.iter().copied().filter(is_open).map(proposal).collect())
    }

    fn left_recursion(self) -> Result<Vec<Proposal>, Error> {
        let (grammar, mut groups) = (&self.version.grammar, self.analysis.lists("refused_recursion")?);
        groups.retain(|members| !members.is_empty() && !members.iter().any(|&it| self.is_allowed(it)));
        if groups.is_empty() {
            return Ok(Vec::new());
        }
        let (nullable, pinned) = (self.analysis.members("nullable")?, self.context.pinned(self.version));
        let must_stay = |rule| {
            grammar.starts().contains(&rule)
                || pinned.contains_key(&rule)
                || self.context.allows(Code::Unreachable, self.name(rule))
        };
        let proposal = |members: Vec<SymbolId>| {
            let change = left_recursion::mend(self.version, &members, &nullable, must_stay);
            let mut summary =
                format!("mend the left recursion of {}", listed(members.iter().map(|&it| self.name(it))));
            let removed = change.as_ref().map_or(&[][..], Change::removed);
            if !removed.is_empty() {
                summary += &format!(", and remove {}", listed(removed.iter().map(|&it| self.name(it))));
            }
            let risk = (!removed.is_empty()).then_some("other code may use the rules that go");
            Proposal { risk, ..Proposal::new(self.version, members, summary, change.map_err(Objection::new)) }
        };
        Ok(groups.into_iter().map(proposal).collect())
    }
}
