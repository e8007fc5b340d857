//! The tokens of an ANTLR grammar: their names, their lexer, and the sets that `.` and `~` make of them.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::lexer_rule::Token;
use super::parser::{File, Role};
use crate::formats::scanner::Scanned;
use crate::formats::tree::{Document, Expr, Kind};
use crate::grammar::{Expression, Lexer, LexerRule, Pattern, Strategy, TerminalKind, literal_text};
use crate::text::Span;

/// The name of the end of the input.
pub(super) const END: &str = "EOF";

/// In a set, it stands for the tokens of a lexer that was not found.
const OTHER_TOKEN: &str = "<other token>";

/// How many members all the sets may have together.
const MAX_MEMBERS: usize = 4_000_000;

/// Terminals by name, each with the place of its first mention.
type Terminals<'s> = IndexMap<Cow<'s, str>, Span, FxBuildHasher>;

/// Gives `document` the tokens of `files`. Unless the lexer `is_whole`, there are others that have no known name.
pub(super) fn add<'s>(document: &mut Document<'s>, files: &[File<'s>], is_whole: bool) -> Scanned<()> {
    let aliases = aliases(files);
    let is_case_blind = files[0].is_case_blind;
    let mut mentioned = Terminals::default();
    for rule in &mut document.rules {
        rule.body.rewrite(&mut |expr| {
            let Kind::Terminal(name, pattern) = &mut expr.kind else { return };
            if let Some(&token) = aliases.get(&**name) {
                *name = token.into();
            }
            *pattern = case_blind_literal(name).filter(|_| is_case_blind).map(Box::new);
            mentioned.entry(name.clone()).or_insert(expr.span);
        });
    }
    document.kinds.push((END.into(), TerminalKind::End));
    for file in files {
        document.tokens.extend(file.declared.iter().map(|name| Expr::token(name.text, name.span)));
        for token in file.lexer_rules.iter().filter(|token| token.is_sent) {
            let pattern = if token.is_case_blind(file) { Pattern::CaseBlind } else { Pattern::Literal };
            let matches = token.literal.as_deref().and_then(literal_text).map(pattern).map(Box::new);
            document.tokens.push(Expr::new(Kind::Terminal(token.name.text.into(), matches), token.name.span));
        }
    }

    let mut sets = IndexMap::<_, _, FxBuildHasher>::default();
    for (name, excluded) in files.iter().flat_map(|file| &file.sets) {
        let Some(&span) = mentioned.get(name) else { continue };
        let named =
            excluded.iter().map(|it| aliases.get(&**it).map_or_else(|| it.clone(), |&token| token.into()));
        sets.insert(name.clone(), (span, Vec::from_iter(named)));
    }
    mentioned.retain(|name, _| !sets.contains_key(name));
    for (span, excluded) in sets.values() {
        excluded.iter().for_each(|name| _ = mentioned.entry(name.clone()).or_insert(*span));
    }
    let lexer = lexer(files, &mentioned);
    if let Some(&(span, _)) = sets.values().next() {
        let mut all = possible_tokens(files, &lexer, mentioned);
        if !is_whole {
            all.insert(OTHER_TOKEN.into(), span);
            document.kinds.push((OTHER_TOKEN.into(), TerminalKind::Prose));
        }
        if all.len().saturating_mul(sets.len()) > MAX_MEMBERS {
            return Err(
                document.fault(span, format!("the sets of tokens have more than {MAX_MEMBERS} members"))
            );
        }
        for (name, (_, excluded)) in sets {
            let excluded = FxHashSet::from_iter(excluded);
            document.sets.push((name, all.keys().filter(|it| !excluded.contains(*it)).cloned().collect()));
        }
        for (name, span) in all {
            let pattern = case_blind_literal(&name).filter(|_| is_case_blind).map(Box::new);
            document.outside.push(Expr::new(Kind::Terminal(name, pattern), span));
        }
    }
    document.builder.set_lexer(lexer);
    Ok(())
}

impl Token<'_> {
    fn is_case_blind(&self, file: &File<'_>) -> bool {
        self.is_case_blind.unwrap_or(file.is_case_blind)
    }
}

/// What the literal `name` matches where case does not count, if it has letters.
fn case_blind_literal(name: &str) -> Option<Pattern> {
    literal_text(name)
        .filter(|text| text.contains(|c: char| c.is_lowercase() || c.is_uppercase()))
        .map(Pattern::CaseBlind)
}

/// The token that each literal stands for: the rule whose whole definition it is, even if that rule gives its
/// text another type. Several modes may define one literal; then the first rule that sends it names it.
fn aliases<'f, 's>(files: &'f [File<'s>]) -> FxHashMap<&'f str, &'s str> {
    let (sent, others): (Vec<_>, Vec<_>) =
        files.iter().flat_map(|it| &it.lexer_rules).partition(|it| it.is_sent);
    let defined =
        sent.into_iter().chain(others).filter_map(|it| Some((it.literal.as_deref()?, it.name.text)));
    defined.rev().collect()
}

/// The rules of `files`. The literals of a combined grammar that have none are tokens too, and come first.
fn lexer(files: &[File<'_>], mentioned: &Terminals<'_>) -> Lexer {
    let cased =
        |body, is_case_blind| if is_case_blind { Expression::CaseBlind(Box::new(body)) } else { body };
    let is_combined = files[0].role == Role::Combined;
    let mut rules = Vec::new();
    let aliases = aliases(files);
    let lent = files.iter().flat_map(|it| &it.lent).filter(|it| !aliases.contains_key(&*it.0)).cloned();
    let own = mentioned.iter().filter(|_| is_combined).map(|(name, &span)| (name.clone(), span));
    for (name, &span) in &Terminals::from_iter(own.chain(lent)) {
        let body = literal_text(name).map(|text| cased(Expression::Text(text), files[0].is_case_blind));
        rules.extend(body.map(|body| LexerRule::new(name.clone(), span, body)));
    }
    for file in files {
        for token in &file.lexer_rules {
            let own =
                |rule: LexerRule| LexerRule { body: cased(rule.body, token.is_case_blind(file)), ..rule };
            rules.extend(token.rule.clone().map(own));
        }
    }
    let name =
        files.iter().find(|it| it.role == Role::Lexer && !is_combined).map(|it| it.name.text.to_owned());
    // In a combined grammar, the option is the parser's.
    let superclass = files.iter().filter(|it| it.role == Role::Lexer).find_map(|it| it.superclass);
    Lexer {
        rules,
        strategy: Strategy::Longest,
        name,
        word: None,
        superclass: superclass.map(str::to_owned),
        ..Lexer::default()
    }
}

/// Every token that can reach the parser: those that the lexer sends, those that are declared for code to send,
/// and those of the `mentioned` ones that no lexer rule defines.
fn possible_tokens<'s>(files: &[File<'s>], lexer: &Lexer, mentioned: Terminals<'s>) -> Terminals<'s> {
    let defined = FxHashSet::from_iter(lexer.rules.iter().map(|it| it.name.as_str()));
    let tokens = files.iter().flat_map(|it| &it.lexer_rules);
    let listed = tokens.filter(|it| it.rule.is_none()).map(|it| &it.name);
    let declared = files.iter().flat_map(|it| &it.declared).chain(listed).map(|it| (it.text.into(), it.span));
    let sent = lexer.rules.iter().filter_map(|it| Some((it.token()?.to_owned().into(), it.span)));
    let undefined = mentioned.into_iter().filter(|(name, _)| !defined.contains(&**name));
    declared.chain(sent).chain(undefined).filter(|(name, _)| name != END).collect()
}
