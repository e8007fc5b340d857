//! Reads what grammar JSON says beyond the symbols: the productions with their details, the kinds of the
//! terminals, the lexer, and the places in the files that it was made from.
//!
//! A message points into the JSON, so every span is one of its own. `origins` maps those to the stored places.
//! A place that does not fit, as after an edit by hand, is passed over.

use rustc_hash::FxHashMap;

use super::read::{Name, Reader};
use super::stored::{Code, Document, Rule, StoredPlace, default_kind};
use crate::Diagnostic;
use crate::grammar::{Action, Alternative, Details, Expression, Lexer, LexerRule, Precedence, TerminalKind};
use crate::text::{Place, Span};

impl<'s> Reader<'s> {
    pub fn add_productions(&mut self, document: &Document<Name<'s>>) -> Result<(), Diagnostic> {
        let has_places = document.production_places.len() == document.productions.len();
        for (number, rule @ Rule { lhs, rhs, .. }) in document.productions.iter().enumerate() {
            let (symbol, head) = (self.nonterminal(lhs)?, self.span(lhs));
            self.builder.define(symbol, head);
            let span = match (rhs.first(), rhs.last()) {
                (Some(first), Some(last)) => self.span(first).to(self.span(last)),
                _ => within_quotes(head),
            };
            let mut occurrences = Some(Vec::from_iter(rhs.iter().map(|it| within_quotes(self.span(it)))));
            if has_places {
                let stored = &document.production_places[number];
                self.set_origin(span, &stored.place);
                occurrences.take_if(|_| stored.symbols.is_none());
                for (&span, place) in occurrences.iter().flatten().zip(stored.symbols.iter().flatten()) {
                    self.set_origin(span, place);
                }
            }
            let rhs = rhs.iter().map(|raw| self.listed(raw)).collect::<Result<Vec<_>, _>>()?;
            let details = self.details(rule)?;
            self.builder.production(
                symbol,
                &rhs,
                Alternative { span, occurrences: occurrences.as_deref(), details },
            );
        }
        Ok(())
    }

    fn details(&mut self, rule: &Rule<Name<'s>>) -> Result<Details, Diagnostic> {
        let mut details = Details {
            prec: rule.prec.map(|it| self.terminal(it)).transpose()?,
            ranks: rule.ranks.clone(),
            priority: rule.priority,
            weight: rule.weight,
            actions: self.actions(&rule.actions),
            repeats: Vec::new(),
        };
        for repeat in &rule.repeats {
            let prec = repeat.prec.map(|it| self.terminal(it)).transpose()?;
            let actions = self.actions(&repeat.actions);
            details.repeats.push(Details { prec, priority: repeat.priority, actions, ..Details::default() });
        }
        if rule.weight.is_some_and(|it| !(0.0..=1e100).contains(&it)) {
            return Err(self.fault(rule.lhs, "has a production whose `weight` is not from 0 to 1e100"));
        }
        Ok(details)
    }

    fn actions(&mut self, stored: &[Code<Name<'s>>]) -> Vec<Action> {
        let action = |it: &Code<Name<'s>>| Action {
            position: it.position,
            span: self.span_of_place(it.place),
            kind: it.kind,
            is_mid_rule: it.mid_rule,
        };
        stored.iter().map(action).collect()
    }

    pub fn describe_terminals(&mut self, document: &Document<Name<'s>>) -> Result<(), Diagnostic> {
        for terminal in Vec::from_iter(self.builder.grammar().terminals()) {
            self.builder.set_kind(terminal, default_kind(self.builder.grammar(), terminal));
        }
        for entry in &document.kinds {
            if entry.kind == TerminalKind::Tokens {
                return Err(self.fault(entry.terminal, "is a set of tokens, so it belongs in `sets`"));
            }
            self.builder.set_kind(self.terminal(entry.terminal)?, entry.kind);
        }
        for entry in &document.sets {
            self.builder.set_kind(self.terminal(entry.terminal)?, TerminalKind::Tokens);
        }
        for entry in &document.sets {
            let member = |&raw| match self.terminal(raw)? {
                it if self.builder.grammar().kind(it).is_some_and(TerminalKind::is_single_token) => Ok(it),
                _ => Err(self.fault(raw, "is a set or the end of the input, so it cannot be in a set")),
            };
            let members = entry.members.iter().map(member).collect::<Result<_, _>>()?;
            self.builder.set_members(self.terminal(entry.terminal)?, members);
        }
        let mut levels = FxHashMap::default();
        for entry in &document.precedence {
            let (level, associativity) = (entry.level, entry.associativity);
            if !(1..=i32::MAX as u32).contains(&level) {
                return Err(
                    self.fault(entry.terminal, "has a level of precedence that does not count from 1")
                );
            }
            if *levels.entry(level).or_insert(associativity) != associativity {
                return Err(
                    self.fault(entry.terminal, "has another associativity than the rest of its level")
                );
            }
            self.builder.set_precedence(self.terminal(entry.terminal)?, Precedence { level, associativity });
        }
        Ok(())
    }

    pub fn add_lexer(&mut self, document: &Document<Name<'s>>) -> Result<(), Diagnostic> {
        let mut rules = Vec::new();
        for stored in &document.lexer {
            if has_backward_counts(&stored.matches) {
                return Err(self.fault(stored.name, "has a repetition whose `min` is above its `max`"));
            }
            let span = self.span(stored.name);
            self.set_origin(span, &stored.place);
            rules.push(LexerRule {
                is_fragment: stored.fragment,
                is_immediate: stored.immediate,
                mode: stored.mode.clone(),
                priority: stored.priority,
                commands: stored.commands.clone(),
                actions: self.actions(&stored.actions),
                code: stored.code.clone(),
                ..LexerRule::new(self.name(stored.name)?, span, stored.matches.clone().into_owned())
            });
        }
        self.builder.set_lexer(Lexer {
            rules,
            strategy: document.lexer_strategy,
            name: document.lexer_name.clone(),
            word: document.lexer_word.clone(),
            superclass: document.lexer_superclass.clone(),
            unread: document.lexer_unread.clone(),
            bindings: Vec::new(),
        });
        Ok(())
    }

    /// Without `files`, the JSON is itself the file that the author wrote.
    pub fn add_symbol_places(&mut self, document: &Document<Name<'s>>) {
        let Some(files) = &document.files else { return };
        for stored in &document.symbol_places {
            let Some(symbol) =
                self.name(stored.symbol).ok().and_then(|it| self.builder.grammar().symbol(&it))
            else {
                continue;
            };
            self.set_origin(self.builder.grammar().symbol_span(symbol), &stored.place);
            for &place in &stored.rules {
                let span = self.span_of_place(Some(place));
                self.builder.rule_span(symbol, span);
            }
        }
        self.origins.retain(|_, place| (place.file as usize) < files.len());
        self.builder.sources().set_origins(files.clone(), std::mem::take(&mut self.origins));
    }

    fn set_origin(&mut self, span: Span, stored: &StoredPlace) {
        if let &[line @ 1..=0x7fff_ffff, start, end, ref file @ ..] = &stored[..] {
            self.origins.insert(span, Place { file: file.first().copied().unwrap_or(0), line, start, end });
        }
    }

    /// A span for something that has no name in the JSON: that of its stored place.
    fn span_of_place(&mut self, raw: Option<Name<'s>>) -> Span {
        let Some(raw) = raw else { return Span::default() };
        self.set_origin(self.span(raw), &serde_json::from_str(raw.get()).unwrap_or_default());
        self.span(raw)
    }
}

fn within_quotes(span: Span) -> Span {
    Span { start: span.start + 1, end: span.end - 1, ..span }
}

fn has_backward_counts(expression: &Expression) -> bool {
    matches!(expression, Expression::Repeat { min, max: Some(max), .. } if min > max)
        || expression.children().iter().any(has_backward_counts)
}
