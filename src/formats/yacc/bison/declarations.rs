//! The declarations that Bison refuses because they say one thing twice.

use rustc_hash::{FxHashMap, FxHashSet};

use super::parser::Parsed;
use crate::formats::yacc::tree::Role;

pub(super) fn check(parsed: &mut Parsed<'_>) {
    let Parsed { file, types, codes, is_for_bison, .. } = parsed;
    // Berkeley Yacc only warns of a second type or precedence, and only if it differs from the first.
    let repeats = if *is_for_bison { &mut file.refusals } else { &mut file.warnings };
    let mut ranked = FxHashSet::default();
    for (role, name) in &file.mentions {
        if matches!(role, Role::Precedence(_)) && !ranked.insert(&name.text) {
            repeats.push((
                name.span,
                format!("`{}` has a precedence already, and Bison refuses a second", name.text),
            ));
        }
    }
    let mut typed = FxHashSet::default();
    for name in types.iter().map(|it| &file.mentions[it.0].1).filter(|it| !typed.insert(&it.text)) {
        repeats.push((name.span, format!("`{}` has a type already, and Bison refuses a second", name.text)));
    }

    let (mut owners, mut numbers) = (FxHashMap::default(), FxHashMap::default());
    for &(mention, code) in codes.iter() {
        let name = &file.mentions[mention].1;
        let message =
            match (*numbers.entry(&name.text).or_insert(code), *owners.entry(code).or_insert(&name.text)) {
                (first, _) if first != code => {
                    format!("`{}` has the number {first} already, and Bison refuses a second", name.text)
                }
                (_, owner) if *owner != name.text => {
                    format!("`{owner}` has the number {code} too, which Bison refuses")
                }
                _ => continue,
            };
        repeats.push((name.span, message));
    }
}
