//! The JSON of grammar fuzzers: that of The Fuzzing Book, of F1 and its heirs, of Gramatron, and of Nautilus.

use std::borrow::Cow;
use std::fmt;
use std::sync::LazyLock;

use regex::Regex;
use rustc_hash::FxHashSet;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::json::raw::{range, refusal, string, with_ascii_blanks};
use super::reader::{fault, not_a_grammar};
use super::scanner::Scanned;
use super::tree::{Document, Expr, Kind, Rule, Start};
use crate::grammar::SentenceMode;
use crate::text::Span;
use crate::{Error, Grammar, Source};

/// The pieces of an alternative that is one string. The first group is a name, and any other a literal.
static FUZZING_BOOK: LazyLock<Regex> = LazyLock::new(|| regex(r"<([^<> ]+)>"));
static NAUTILUS: LazyLock<Regex> =
    LazyLock::new(|| regex(r"\\[{}]|\{([A-Z][A-Za-z0-9_-]*)(?::[A-Za-z0-9_-]*)?\}"));
static GRAMATRON: LazyLock<Regex> = LazyLock::new(|| regex(r#"'([^']*)'|"([^"]*)"|(\S+)"#));

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("the pattern is valid")
}

/// Whether the text opens as one of the dialects does, and is not just a table of lists: some name is used.
pub(super) fn sniff(text: &str) -> bool {
    static ANGLED: LazyLock<Regex> = LazyLock::new(|| {
        regex(r#"\A\s*\{\s*("\[(start|grammar)\]"\s*:|("grammar"\s*:\s*\{\s*)?"<[^"\n]+>"\s*:\s*\[\s*["\[])"#)
    });
    let mut marks = text.split_whitespace().flat_map(str::chars);
    match [marks.next(), marks.next(), marks.next()] {
        [Some('{'), Some('"'), Some('<' | '[' | 'g')] => {
            ANGLED.is_match(text) && (text.contains("\"<start>\"") || uses_its_names(text).unwrap_or(true))
        }
        [Some('{'), Some('"'), Some('A'..='Z')] => text.contains('\'') && uses_its_names(text) == Some(true),
        [Some('['), Some('['), Some('"')] => text.contains('{') && uses_its_names(text) == Some(true),
        _ => false,
    }
}

/// Whether most of the names that the rules use have a rule; `None` if the text is malformed.
fn uses_its_names(text: &str) -> Option<bool> {
    let source = Source::new("", text);
    let document = parse(&source, serde_json::from_str(source.text()).ok()?).ok()?;
    let defined = FxHashSet::from_iter(document.rules.iter().map(|it| &*it.name));
    let mut counts = [0, 0];
    for rule in &document.rules {
        rule.body.walk(&mut |expr| {
            if let Kind::Rule(name) = &expr.kind {
                counts[usize::from(defined.contains(&**name))] += 1;
            }
        });
    }
    Some(counts[1] > counts[0])
}

pub(super) fn read(source: &Source) -> Result<Grammar, Error> {
    let source = &with_ascii_blanks(source);
    let top: &RawValue =
        serde_json::from_str(source.text()).map_err(|error| refusal(source, &error, sniff))?;
    let document = parse(source, top).map_err(|fault| match sniff(source.text()) {
        true => Error::Grammar(fault),
        false => not_a_grammar(source, format!("this JSON is not a fuzzer's grammar: {}", fault.message())),
    })?;
    document.lower(source, |_| SentenceMode::Text)
}

fn parse<'s>(source: &'s Source, top: &'s RawValue) -> Scanned<Document<'s>> {
    let mut reader = Reader { source, document: Document::new(source, Start::Widest { end: None }) };
    if top.get().starts_with('[') { reader.pairs(top) } else { reader.table(top) }?;
    Ok(reader.document)
}

/// The members of an object, in order and with their places.
struct Members<'s>(Vec<(&'s RawValue, &'s RawValue)>);

impl<'s> Deserialize<'s> for Members<'s> {
    fn deserialize<D: Deserializer<'s>>(deserializer: D) -> Result<Members<'s>, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'s> Visitor<'s> for Members<'s> {
    type Value = Members<'s>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'s>>(mut self, mut map: A) -> Result<Members<'s>, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

struct Reader<'s> {
    source: &'s Source,
    document: Document<'s>,
}

impl<'s> Reader<'s> {
    fn span(&self, raw: &RawValue) -> Span {
        Span::new(0, range(self.source, raw))
    }

    fn value<T: Deserialize<'s>>(&self, raw: &'s RawValue, what: &str) -> Scanned<T> {
        serde_json::from_str(raw.get())
            .map_err(|_| fault(self.source, range(self.source, raw), format!("expected {what}")))
    }

    /// Nautilus's `[["NAME", "text {NAME}"], …]`.
    fn pairs(&mut self, top: &'s RawValue) -> Scanned<()> {
        for pair in self.value::<Vec<&RawValue>>(top, "a list of rules")? {
            let [name, text] = self.value::<[&RawValue; 2]>(pair, "a name and a text")?;
            let body = interpolated(&string(self.source, text, "a text")?, &NAUTILUS, self.span(text));
            let rule = Rule::new(string(self.source, name, "a name")?, self.span(name), body);
            self.document.rules.push(Rule { extends: true, ..rule });
        }
        self.document.start = Start::First;
        Ok(())
    }

    /// `{"<name>": [alternative, …], …}`, or Gramatron's `{"NAME": […], …}`.
    fn table(&mut self, top: &'s RawValue) -> Scanned<()> {
        let member = |members: &[(&RawValue, &'s RawValue)], keys: &[&str]| {
            members.iter().find(|it| keys.contains(&it.0.get().trim_matches('"'))).map(|it| it.1)
        };
        let Members(mut members) = self.value(top, "an object or a list")?;
        let mut start = member(&members, &["[start]"]);
        if let Some(inner) =
            member(&members, &["[grammar]", "grammar"]).filter(|it| it.get().starts_with('{'))
        {
            Members(members) = self.value(inner, "an object")?;
        }
        let is_angled = members.iter().any(|it| it.0.get().starts_with("\"<"));
        if let Some(list) = member(&members, &["Start"]).filter(|_| !is_angled) {
            start = Some(self.value::<[&RawValue; 1]>(list, "a list of one name")?[0]);
            members.retain(|it| it.0.get() != "\"Start\"");
        }
        let keys = members.iter().map(|it| string(self.source, it.0, "a name"));
        let keys = keys.collect::<Scanned<Vec<_>>>()?;
        let defined = FxHashSet::from_iter(keys.iter().map(|it| &**it));
        for (key, &(name, list)) in keys.iter().zip(&members) {
            let mut alternatives = Vec::new();
            for raw in self.value::<Vec<&RawValue>>(list, "a list of alternatives")? {
                alternatives.push(if is_angled {
                    self.alternative(raw, &defined)?
                } else {
                    self.words(raw)?
                });
            }
            let body = Expr::choice(alternatives, self.span(list));
            self.document.rules.push(Rule::new(unbracketed(key), self.span(name), body));
        }
        let is_usual =
            |it: &&(&RawValue, _)| ["\"<start>\"", "\"<START>\"", "\"<ENTRYPOINT>\""].contains(&it.0.get());
        if let Some(raw) = start.or_else(|| members.iter().find(is_usual).map(|it| it.0)) {
            let name = unbracketed(&string(self.source, raw, "a name")?);
            self.document.start = Start::Named(vec![(name, self.span(raw))]);
        }
        Ok(())
    }

    /// `"text <name>"`, the same with options as `["text <name>", {…}]`, or `["text ", "<name>"]`.
    fn alternative(&mut self, raw: &'s RawValue, defined: &FxHashSet<&str>) -> Scanned<Expr<'s>> {
        let items = if raw.get().starts_with('"') {
            None
        } else {
            Some(self.value::<Vec<&RawValue>>(raw, "a text or a list")?)
        };
        let whole = match items.as_deref() {
            None => Some(raw),
            Some(&[text, options]) if options.get().starts_with('{') => Some(text),
            Some(_) => None,
        };
        if let Some(text) = whole {
            return Ok(interpolated(&string(self.source, text, "a text")?, &FUZZING_BOOK, self.span(text)));
        }
        let mut sequence = Vec::new();
        for item in items.into_iter().flatten() {
            let (text, span) = (string(self.source, item, "a text")?, self.span(item));
            if defined.contains(&*text) {
                sequence.push(Expr::rule(unbracketed(&text), span));
                continue;
            }
            if FUZZING_BOOK.find(&text).is_some_and(|it| it.len() == text.len()) {
                self.document.note_each("this has no rule, so it is read as text", span);
            }
            sequence.push(Expr::literal(&text, span));
        }
        Ok(Expr::sequence(sequence, self.span(raw)))
    }

    /// Gramatron's `"NAME 'text'"`.
    fn words(&self, raw: &'s RawValue) -> Scanned<Expr<'s>> {
        let (text, span) = (string(self.source, raw, "a text")?, self.span(raw));
        let item = |found: regex::Captures<'_>| match found.get(1).or(found.get(2)) {
            Some(literal) => Expr::literal(literal.as_str(), span),
            None => Expr::rule(found[0].to_owned(), span),
        };
        Ok(Expr::sequence(GRAMATRON.captures_iter(&text).map(item).collect(), span))
    }
}

fn unbracketed<'s>(name: &str) -> Cow<'s, str> {
    let inside = name.strip_prefix('<').and_then(|it| it.strip_suffix('>')).filter(|it| !it.is_empty());
    Cow::Owned(inside.unwrap_or(name).to_owned())
}

/// `text` with the names that are the first group of `pattern`. Any other match is an escaped character.
fn interpolated<'s>(text: &str, pattern: &Regex, span: Span) -> Expr<'s> {
    let (mut items, mut literal, mut at) = (Vec::new(), String::new(), 0);
    for found in pattern.captures_iter(text) {
        let whole = found.get_match();
        literal.push_str(&text[at..whole.start()]);
        at = whole.end();
        match found.get(1) {
            Some(name) => {
                items.extend([
                    Expr::literal(&std::mem::take(&mut literal), span),
                    Expr::rule(name.as_str().to_owned(), span),
                ]);
            }
            None => literal.push_str(&whole.as_str()[1..]),
        }
    }
    items.push(Expr::literal(&(literal + &text[at..]), span));
    Expr::sequence(items, span)
}
