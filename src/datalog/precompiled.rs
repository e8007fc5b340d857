//! The rules that most commands start with, stored as they are once compiled. Compiling them would take several times
//! as long as checking a small grammar.
//!
//! `rules/compiled.bin` has each program under a digest of its files. After a change to one of those, the program is
//! compiled at each start again, until this module's test has rewritten the file.

use std::ops::Deref;
use std::sync::OnceLock;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use smol_str::SmolStr;

use super::ir::Rule;
use super::plan::StratumPlan;
use super::tuples::Cell;
use super::{Column, ColumnKind, Program, RelationInfo, Symbols};
use crate::Source;

const STORED: &[u8] = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/rules/compiled.bin"));

/// Each program's digest, and its bytes.
type Programs<'a> = Vec<(u64, &'a [u8])>;

impl Program {
    /// What [`of_library`](Self::of_library) gives for `files`, if that is stored.
    pub(super) fn precompiled(files: &[Source]) -> Option<Program> {
        let programs: Programs<'static> = postcard::from_bytes(STORED).ok()?;
        let wanted = digest(files);
        let mut program: Program = postcard::from_bytes(programs.iter().find(|it| it.0 == wanted)?.1).ok()?;
        files.iter().for_each(|file| _ = program.sources.add(file.clone()));
        Some(program)
    }
}

/// It is the same on every machine and with every version of a crate, which the hashers at hand do not promise.
fn digest(files: &[Source]) -> u64 {
    let mix = |digest: u64, word: u64| (digest ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
    files.iter().fold(0, |digest, file| {
        let (words, rest) = file.text().as_bytes().as_chunks();
        let words = words.iter().map(|&it| u64::from_le_bytes(it)).chain(rest.iter().map(|&it| it.into()));
        words.fold(mix(digest, file.text().len() as u64), mix)
    })
}

/// A rule that is unpacked when it is first looked at. Few of the built-in ones have anything to do on one grammar.
#[derive(Debug)]
pub(super) struct StoredRule {
    bytes: &'static [u8],
    rule: OnceLock<Box<Rule>>,
}

impl From<Rule> for StoredRule {
    fn from(rule: Rule) -> StoredRule {
        StoredRule { bytes: &[], rule: Box::new(rule).into() }
    }
}

impl Deref for StoredRule {
    type Target = Rule;

    fn deref(&self) -> &Rule {
        self.rule.get_or_init(|| postcard::from_bytes(self.bytes).expect("the stored rules are up to date"))
    }
}

impl Serialize for StoredRule {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_bytes(&postcard::to_allocvec(&**self).map_err(serde::ser::Error::custom)?)
    }
}

impl Deserialize<'static> for StoredRule {
    fn deserialize<D: Deserializer<'static>>(from: D) -> Result<StoredRule, D::Error> {
        Ok(StoredRule { bytes: Deserialize::deserialize(from)?, rule: OnceLock::new() })
    }
}

/// The plan of a stratum is stored too, since it says which rules need not be unpacked.
pub(super) mod stored_plan {
    use super::*;

    pub fn serialize<S: Serializer>(plan: &OnceLock<StratumPlan>, to: S) -> Result<S::Ok, S::Error> {
        plan.get().serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<OnceLock<StratumPlan>, D::Error> {
        Ok(Option::deserialize(from)?.map_or_else(OnceLock::new, |plan: StratumPlan| plan.into()))
    }
}

/// The public types have stand-ins, so that the form in which they are stored is no part of the library's interface.
#[derive(Serialize, Deserialize)]
#[serde(remote = "ColumnKind")]
pub(super) enum StoredKind {
    Symbol,
    Number,
    SymbolSet,
    NumberSet,
}

pub(super) mod stored_info {
    use super::*;

    #[derive(Serialize, Deserialize)]
    struct StoredColumn(SmolStr, #[serde(with = "StoredKind")] ColumnKind);

    pub fn serialize<S: Serializer>(info: &RelationInfo, to: S) -> Result<S::Ok, S::Error> {
        let columns = Vec::from_iter(info.columns.iter().map(|it| StoredColumn(it.name.clone(), it.kind)));
        (&info.name, columns, &info.doc, info.builtin).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<RelationInfo, D::Error> {
        let (name, columns, doc, builtin): (_, Vec<_>, _, _) = Deserialize::deserialize(from)?;
        let columns = columns.into_iter().map(|StoredColumn(name, kind)| Column { name, kind }).collect();
        Ok(RelationInfo { name, columns, doc, builtin })
    }
}

pub(super) mod stored_texts {
    use super::*;

    pub fn serialize<S: Serializer>(texts: &Symbols, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq((0..texts.len() as Cell).map(|it| texts.text(it)))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Symbols, D::Error> {
        let (texts, mut symbols) = (Vec::<&str>::deserialize(from)?, Symbols::default());
        symbols.reserve(texts.len());
        texts.into_iter().for_each(|text| _ = symbols.intern(text));
        Ok(symbols)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::datalog::rule_files;

    #[test]
    fn the_stored_programs_are_those_of_the_rule_files() {
        // Besides the built-in rules, `check` needs the LALR(1) table and the subset construction.
        let others: [&[_]; 2] = [
            &rule_files!["lr/items", "lr/automaton", "lr/lalr1", "lr/settle"],
            &rule_files!["automata/subsets"],
        ];
        let others =
            others.map(|files| Vec::from_iter(files.iter().map(|&(name, text)| Source::new(name, text))));
        let builtin = Vec::from_iter(crate::Rules::builtin().program().files().cloned());
        let libraries = Vec::from_iter([builtin].into_iter().chain(others));
        let bytes = |program: Program| {
            (0..program.strata.len()).for_each(|stratum| _ = program.plan(stratum));
            postcard::to_allocvec(&program).unwrap()
        };
        let compiled =
            Vec::from_iter(libraries.iter().map(|it| bytes(Program::of_library(it.clone()).unwrap())));
        let programs: Programs<'_> =
            libraries.iter().zip(&compiled).map(|(it, bytes)| (digest(it), &bytes[..])).collect();
        let fresh = postcard::to_allocvec(&programs).unwrap();
        if std::env::var_os("GRAMMALOG_BLESS").is_some() {
            return std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/rules/compiled.bin"), fresh)
                .unwrap();
        }
        assert!(
            fresh == STORED,
            "rules/compiled.bin is out of date: run `GRAMMALOG_BLESS=1 cargo test --lib stored`"
        );
        for (files, compiled) in libraries.iter().zip(compiled) {
            assert!(Program::precompiled(files).map(bytes) == Some(compiled));
        }
    }
}
