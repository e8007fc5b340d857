//! Writes the lexer rules of an ANTLR grammar: their order, their modes, their options and their commands.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::{Case, piece};
use super::{LAYOUT, is_legal, is_reserved};
use crate::Grammar;
use crate::formats::names::{Names, legal_stem};
use crate::formats::sheet::Sheet;
use crate::formats::writers::definitions::{Binding, Definitions, terminal};
use crate::formats::writers::draft::{Draft, Role};
use crate::grammar::{
    Command, Expression, Feature, LexerRule, Pattern, Strategy, literal_name, literal_text,
};
use crate::text::Span;

pub(super) struct LexerText {
    pub rules: String,
    /// The tokens that have no rule of their own, and so belong in `tokens`.
    pub declared: Vec<String>,
    /// The tokens that the rules send to the parser.
    pub sent: IndexSet<String>,
    /// The rule that each literal stands for in a parser rule.
    pub aliases: FxHashMap<String, String>,
}

/// Whether the option `caseInsensitive` is set for the whole grammar, as it was in the source.
pub(super) fn is_case_blind(grammar: &Grammar) -> bool {
    let rules = &grammar.lexer().rules;
    let is_blind = |rule: &&LexerRule| has_case_option(grammar, rule);
    rules.iter().filter(is_blind).any(|it| literal_text(&it.name).is_some())
        || rules.iter().filter(is_blind).count() * 2 > rules.len()
}

/// Whether `rule` was written for ANTLR, and not for another tool or made up for a pattern.
fn is_antlr_rule(grammar: &Grammar, rule: &LexerRule) -> bool {
    grammar.lexer().strategy == Strategy::Longest && rule.span != Span::default()
}

fn has_case_option(grammar: &Grammar, rule: &LexerRule) -> bool {
    is_antlr_rule(grammar, rule) && matches!(rule.body, Expression::CaseBlind(_))
}

impl LexerText {
    pub fn new(
        draft: &mut Draft<'_>,
        mut definitions: Definitions,
        names: &mut Names,
        is_case_blind: bool,
        sheet: &mut Sheet,
    ) -> LexerText {
        let grammar = draft.grammar;
        arrange(draft, &mut definitions.rules);
        warn_of_overlaps(draft, sheet);
        let case =
            |rule: &LexerRule| if has_case_option(grammar, rule) { Case::ByOption } else { Case::Exact };
        // A command applies only to a rule of one alternative.
        let binding =
            |rule: &LexerRule| if rule.commands.is_empty() { Binding::Choice } else { Binding::Sequence };
        let body =
            |rule: &LexerRule| Some(piece(&rule.body, case(rule), &definitions)?.within(binding(rule)));
        let bodies = definitions.bodies(false, body);
        definitions.account(grammar, Strategy::Longest, &bodies, sheet);
        sheet.keep(&[Feature::LexerModes]);

        // The text of each mode's rules, after its name.
        let mut modes = IndexMap::from([("DEFAULT_MODE", ("DEFAULT_MODE".to_owned(), String::new()))]);
        for mode in definitions.rules.iter().filter_map(|it| it.mode.as_deref()) {
            let stem = if is_legal(mode) { mode.to_owned() } else { legal_stem(mode) };
            modes.entry(mode).or_insert_with(|| (names.fresh(&stem, is_reserved), String::new()));
        }
        let (mut sent, mut aliases, mut defined) =
            (IndexSet::new(), FxHashMap::default(), FxHashSet::default());
        let spell = |name: &str| definitions.spelling(name).expect("every rule and type is named");
        for (rule, body) in
            definitions.rules.iter().zip(bodies).filter_map(|(rule, body)| Some((rule, body?)))
        {
            let name = spell(&rule.name);
            let has_option = has_case_option(grammar, rule);
            let option = format!(" options {{ caseInsensitive = {has_option}; }}");
            let option = if has_option == is_case_blind { "" } else { &option };
            let head = format!("{}{name}{option}", if rule.is_fragment { "fragment " } else { "" });
            let mode = |name: &str| match name.parse() {
                Ok(number) => modes.get_index(number).map(|it| it.1.0.clone()),
                Err(_) => modes.get(name).map(|it| it.0.clone()),
            };
            let commands =
                Vec::from_iter(rule.commands.iter().filter_map(|it| command(it, &definitions, mode)));
            let body = if commands.is_empty() { body } else { format!("{body} -> {}", commands.join(", ")) };
            modes[rule.mode.as_deref().unwrap_or("DEFAULT_MODE")].1 += &LAYOUT.rule(&head, &[body]);
            sent.extend(rule.token().map(|it| spell(it).to_owned()));
            if let Some(Pattern::Literal(text) | Pattern::CaseBlind(text)) = rule.body.as_literal()
                && option.is_empty()
                && !rule.is_fragment
            {
                aliases.entry(literal_name(&text)).or_insert_with(|| name.to_owned());
            }
            defined.insert(name);
        }

        let named =
            grammar.terminals().filter(|&it| !draft.is_eof(it) && !matches!(draft.role(it), Role::Set));
        let named = named.map(|it| names.of(it)).filter(|it| is_legal(it));
        let types = definitions.rules.iter().filter_map(|it| it.new_type()).map(spell);
        let declared = IndexSet::<&str>::from_iter(named.chain(types).filter(|it| !defined.contains(it)));
        if declared.iter().any(|&it| !sent.contains(it)) {
            draft
                .comments
                .push("The names in `tokens` need lexer rules before ANTLR can match them.".to_owned());
        }
        let declared = declared.into_iter().map(str::to_owned).collect();
        let sections = modes.into_values().enumerate().filter(|(_, (_, rules))| !rules.is_empty());
        let rules = sections
            .map(|(at, (name, rules))| if at == 0 { rules } else { format!("\nmode {name};\n\n{rules}") });
        LexerText { rules: rules.collect(), declared, sent, aliases }
    }
}

/// Of two rules that match the same text ANTLR takes the first. ANTLR's own rules stay in order, behind any that
/// are made for literals; others are sorted by priority, with literals first. A rule of another tool that the
/// parser does not ask for is no token there, so it becomes a fragment.
fn arrange(draft: &Draft<'_>, rules: &mut [LexerRule]) {
    let grammar = draft.grammar;
    let is_from_antlr = grammar.lexer().strategy == Strategy::Longest;
    rules.sort_by_key(|rule| match (rule.body.as_literal(), is_antlr_rule(grammar, rule)) {
        (_, true) => (0, 2),
        (Some(Pattern::Literal(_)), _) => (-i64::from(rule.priority), 0),
        (Some(_), _) => (-i64::from(rule.priority), 1),
        (None, _) => (-i64::from(rule.priority), 3),
    });
    for rule in rules.iter_mut().filter(|it| !is_from_antlr && !it.is_skipped()) {
        rule.is_fragment |= !terminal(grammar, &rule.name).is_some_and(|it| draft.is_used(it));
    }
}

/// The terminals of a grammar without a lexer may match the same text. Those of a grammar over characters are split
/// before it is written.
fn warn_of_overlaps(draft: &mut Draft<'_>, sheet: &mut Sheet) {
    let (grammar, mut seen) = (draft.grammar, FxHashSet::default());
    let mut patterns = grammar
        .terminals()
        .filter_map(|it| if let Role::Text(it) = draft.role(it) { Some(it) } else { None });
    if grammar.lexer().rules.is_empty()
        && !grammar.sentence_mode().is_characters()
        && patterns.any(|it| !matches!(it, Pattern::Literal(_)) || !seen.insert(it))
    {
        let comment = "ANTLR gives text to just one token, so it accepts less wherever two tokens overlap.";
        draft.comments.push(comment.to_owned());
        sheet.note(
            "gives a piece of text to just one token, so it may accept less where terminals overlap"
                .to_owned(),
        );
    }
}

/// A command, unless it leads to a mode that has no rules.
fn command(
    command: &Command,
    definitions: &Definitions,
    mode: impl Fn(&str) -> Option<String>,
) -> Option<String> {
    Some(match command {
        Command::Skip => "skip".to_owned(),
        Command::More => "more".to_owned(),
        Command::Channel(1) => "channel(HIDDEN)".to_owned(),
        Command::Channel(number) => format!("channel({number})"),
        Command::Type(name) => format!("type({})", definitions.spelling(name)?),
        Command::Mode(name) => format!("mode({})", mode(name)?),
        Command::PushMode(name) => format!("pushMode({})", mode(name)?),
        Command::PopMode => "popMode".to_owned(),
    })
}
