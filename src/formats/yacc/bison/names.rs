//! Gives each symbol of a Yacc file its name in the grammar: an alias is its token, and a literal has one spelling.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::parser::Parsed;
use super::{PREDEFINED, RENAMED};
use crate::formats::escape::quoted_name;
use crate::formats::yacc::tree::{Name, Role};
use crate::grammar::{TerminalKind, literal_name, literal_text};
use crate::{Diagnostic, Source};

pub(super) fn settle<'s>(source: &'s Source, parsed: &mut Parsed<'s>) -> Result<(), Diagnostic> {
    let Parsed { file, aliases, is_grmtools, is_for_bison, .. } = parsed;
    let comments = source.text().lines().filter_map(|line| line.strip_prefix(RENAMED)?.split_once(" is "));
    let renamed =
        comments.filter_map(|(legal, name)| Some((legal, serde_json::from_str::<String>(name).ok()?)));
    let tokens = file.mentions.iter().filter(|it| it.0 == Role::Token).map(|it| it.1.text.clone());
    let mut names = Names {
        source,
        is_grmtools: *is_grmtools,
        aliases: FxHashMap::default(),
        tokens: tokens.collect(),
        renamed: renamed.filter(|(_, name)| !name.is_empty()).collect(),
    };
    let mut has_alias = FxHashMap::default();
    for (token, alias) in std::mem::take(aliases) {
        let spelled = if *is_grmtools { Cow::Borrowed("") } else { literal(source, &alias)? };
        let warning = match (has_alias.get(&token.text), names.aliases.get(&spelled)) {
            // grmtools has no aliases: its `%token A "b"` declares two tokens.
            _ if *is_grmtools => None,
            (Some(known), _) if *known == spelled => continue,
            (Some(_), _) => {
                Some(format!("`{}` has an alias already, so Bison makes this a token of its own", token.text))
            }
            (_, Some(other)) => {
                file.warnings.push((alias.span, format!("this is the alias of `{}` already", other.text)));
                continue;
            }
            (None, None) => {
                has_alias.insert(token.text.clone(), spelled.clone());
                names.aliases.insert(spelled, token);
                continue;
            }
        };
        file.warnings.extend(warning.map(|it| (alias.span, it)));
        file.mentions.push((Role::Token, alias));
    }
    let mut refusals = Vec::new();
    file.rename(|name| {
        let is_character = name.text.starts_with('\'');
        names.settle(name)?;
        // Berkeley Yacc, and others, take a character literal of any length.
        let length = literal_text(&name.text).filter(|_| is_character).map(|it| it.len());
        if *is_for_bison && !*is_grmtools && length.is_some_and(|it| it != 1) {
            refusals.push((name.span, "Bison needs exactly one byte between single quotes".to_owned()));
        }
        Ok(())
    })?;
    file.refusals.append(&mut refusals);
    Ok(())
}

struct Names<'s> {
    source: &'s Source,
    is_grmtools: bool,
    /// The token that each alias stands for, by the alias's name as a literal.
    aliases: FxHashMap<Cow<'s, str>, Name<'s>>,
    tokens: FxHashSet<Cow<'s, str>>,
    /// The true names of the symbols that our own writer had to rename.
    renamed: FxHashMap<&'s str, String>,
}

impl<'s> Names<'s> {
    /// Turns `name` from what is written into what it is called.
    fn settle(&self, name: &mut Name<'s>) -> Result<(), Diagnostic> {
        let written = &self.source.text()[name.span.range()];
        if !written.starts_with(['\'', '"']) {
            name.kind = match written {
                "error" | "YYerror" => Some(TerminalKind::Error),
                "YYEOF" => Some(TerminalKind::End),
                _ => PREDEFINED.contains(&written).then_some(TerminalKind::Token),
            };
            match self.renamed.get(written) {
                Some(true_name) => name.text = true_name.clone().into(),
                None if written == "YYerror" => name.text = "error".into(),
                None => {}
            }
            return Ok(());
        }
        let (inside, is_string) = (&written[1..written.len() - 1], written.starts_with('"'));
        // To grmtools, `'INT'` is the token `INT`. Bison has no character of several letters to confuse with it.
        let may_be_name = self.is_grmtools || !is_string && inside.len() > 1;
        name.kind = Some(TerminalKind::Literal);
        name.text = if may_be_name && !inside.starts_with(['\'', '"']) && self.tokens.contains(inside) {
            inside.into()
        } else if self.is_grmtools {
            literal_name(inside).into()
        } else {
            literal(self.source, name)?
        };
        if let Some(mut token) = self.aliases.get(&name.text).filter(|_| is_string).cloned() {
            self.settle(&mut token)?;
            *name = Name { span: name.span, ..token };
        }
        Ok(())
    }
}

/// The name of a quoted symbol. As in C, `\x` takes all the digits that follow it.
fn literal<'s>(source: &'s Source, quoted: &Name<'_>) -> Result<Cow<'s, str>, Diagnostic> {
    let written = &source.text()[quoted.span.range()];
    let digits = written[1..written.len() - 1].strip_prefix("\\x").filter(|it| !it.starts_with('+'));
    match digits.and_then(|it| u8::from_str_radix(it, 16).ok()) {
        Some(code) => Ok(literal_name(&char::from(code).to_string()).into()),
        None => quoted_name(source, quoted.span.range()),
    }
}
