//! Turns a parsed Yacc file into a grammar: joins tokens to their aliases, and tells tokens from nonterminals.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{Kind, Token};
use super::parser::{File, Role};
use super::{PREDEFINED, RENAMED};
use crate::formats::escape::quoted_name;
use crate::formats::reader::fault;
use crate::grammar::{Alternative, Builder, Details, TerminalKind, literal_name};
use crate::{Diagnostic, Source, SymbolId};

pub(super) fn resolve(source: &Source, file: File) -> Result<Builder, Diagnostic> {
    let mut resolver = Resolver::new(source, &file)?;
    let is_error = |token: Token| token.text(source) == "error";
    let others = file.alternatives.iter().flat_map(|it| it.prec.iter().chain([&it.lhs]));
    let error_is_used = file.right_sides.iter().chain(others).any(|&token| is_error(token));
    for &(role, token) in &file.mentions {
        if error_is_used || role == Role::Start || !is_error(token) {
            resolver.declare(role, token)?;
        }
    }
    if file.is_grmtools {
        file.aliases.iter().try_for_each(|&(_, token)| resolver.declare(Role::Token, token))?;
    }
    let (mut rhs, mut occurrences) = (Vec::new(), Vec::new());
    for alternative in file.alternatives {
        let lhs = resolver.nonterminal(alternative.lhs, "have rules")?;
        resolver.builder.define(lhs, alternative.lhs.span);
        resolver.builder.rule_span(lhs, alternative.lhs.span.to(alternative.last));
        rhs.clear();
        occurrences.clear();
        for &token in &file.right_sides[alternative.rhs] {
            rhs.push(resolver.symbol(token)?);
            occurrences.push(token.span);
        }
        let prec = alternative.prec.map(|it| resolver.symbol(it)).transpose()?;
        let details = Details {
            prec,
            priority: alternative.priority,
            actions: alternative.actions,
            ..Details::default()
        };
        let written = Alternative { details, ..Alternative::written(alternative.span, &occurrences) };
        resolver.builder.distinct_production(lhs, &rhs, written);
    }
    for &(role, token) in &file.mentions {
        match role {
            Role::Start => {
                let start = resolver.nonterminal(token, "be a start symbol")?;
                resolver.builder.start(start);
            }
            Role::Nonterminal => _ = resolver.nonterminal(token, "be listed by `%nterm`")?,
            _ => {}
        }
    }
    let Resolver { mut builder, is_token, .. } = resolver;
    for symbol in builder.grammar().symbols().filter(|symbol| !is_token[symbol.index()]) {
        builder.make_nonterminal(symbol);
    }
    builder.set_settings(file.settings);
    builder.set_annotated(file.has_annotations);
    Ok(builder)
}

struct Resolver<'s> {
    source: &'s Source,
    is_grmtools: bool,
    /// The token that each alias stands for, by the alias's name as a literal.
    aliases: FxHashMap<Cow<'s, str>, Token>,
    token_names: FxHashSet<&'s str>,
    /// The true names of the symbols that our own writer had to rename.
    renamed: FxHashMap<&'s str, String>,
    builder: Builder,
    /// By symbol.
    is_token: Vec<bool>,
}

impl<'s> Resolver<'s> {
    fn new(source: &'s Source, file: &File) -> Result<Resolver<'s>, Diagnostic> {
        let mut aliases = FxHashMap::default();
        // grmtools has no aliases: its `%token A "b"` declares two tokens.
        for &(token, alias) in file.aliases.iter().filter(|_| !file.is_grmtools) {
            aliases.entry(quoted_name(source, alias.span.range())?).or_insert(token);
        }
        let tokens = file.mentions.iter().filter(|(role, it)| *role == Role::Token && it.kind == Kind::Name);
        let comments =
            source.text().lines().filter_map(|line| line.strip_prefix(RENAMED)?.split_once(" is "));
        let renamed =
            comments.filter_map(|(legal, name)| Some((legal, serde_json::from_str::<String>(name).ok()?)));
        Ok(Resolver {
            source,
            is_grmtools: file.is_grmtools,
            aliases,
            token_names: tokens.map(|(_, token)| token.text(source)).collect(),
            renamed: renamed.filter(|(_, name)| !name.is_empty()).collect(),
            builder: Builder::new(source),
            is_token: Vec::new(),
        })
    }

    fn declare(&mut self, role: Role, token: Token) -> Result<(), Diagnostic> {
        let symbol = self.symbol(token)?;
        if matches!(role, Role::Token | Role::Precedence(_) | Role::UsedToken | Role::End) {
            self.is_token[symbol.index()] = true;
            self.builder.define(symbol, token.span);
        }
        if matches!(role, Role::UsedToken | Role::End | Role::Excused) {
            self.builder.use_outside(symbol);
        }
        match role {
            Role::Precedence(precedence) => self.builder.set_precedence(symbol, precedence),
            Role::End => self.builder.set_kind(symbol, TerminalKind::End),
            _ => {}
        }
        Ok(())
    }

    fn nonterminal(&mut self, token: Token, purpose: &str) -> Result<SymbolId, Diagnostic> {
        let symbol = self.symbol(token)?;
        if self.is_token[symbol.index()] {
            let message = format!("`{}` is a token, so it cannot {purpose}", token.text(self.source));
            return Err(fault(self.source, token.span.range(), message));
        }
        Ok(symbol)
    }

    fn symbol(&mut self, token: Token) -> Result<SymbolId, Diagnostic> {
        let written = token.text(self.source);
        if matches!(token.kind, Kind::Name | Kind::Head) {
            let name = match self.renamed.get(written) {
                Some(name) => name,
                None if written == "YYerror" => "error",
                None => written,
            };
            let symbol = self.builder.symbol(name, token.span);
            match written {
                "error" | "YYerror" => self.builder.set_kind(symbol, TerminalKind::Error),
                "YYEOF" => self.builder.set_kind(symbol, TerminalKind::End),
                _ => {}
            }
            return Ok(self.classify(symbol, || PREDEFINED.contains(&written)));
        }
        let inside = &written[1..written.len() - 1];
        // To grmtools, `'INT'` is the token `INT`. Bison has no character of several letters to confuse with it.
        let may_be_name = self.is_grmtools || token.kind == Kind::Character && inside.len() > 1;
        let name = if may_be_name && self.token_names.contains(inside) {
            Cow::Borrowed(inside)
        } else if self.is_grmtools {
            Cow::Owned(literal_name(inside))
        } else {
            quoted_name(self.source, token.span.range())?
        };
        match self.aliases.get(&name) {
            Some(&aliased) if token.kind == Kind::String => self.symbol(aliased),
            _ => {
                let symbol = self.builder.symbol(&name, token.span);
                Ok(self.classify(symbol, || true))
            }
        }
    }

    /// Records whether `symbol`, if it is new, is a token without being declared one.
    fn classify(&mut self, symbol: SymbolId, is_token: impl FnOnce() -> bool) -> SymbolId {
        if symbol.index() == self.is_token.len() {
            self.is_token.push(is_token());
        }
        symbol
    }
}
