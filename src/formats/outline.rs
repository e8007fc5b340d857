//! What the writers of rule-by-rule notations share.

use unicode_width::UnicodeWidthStr;

use crate::{Grammar, ProductionId, SymbolId};

/// The width that written lines keep to where they can.
pub(super) const LINE_WIDTH: usize = 80;

/// A grammar's productions, grouped into rules.
pub(super) struct Outline {
    /// The nonterminals that have productions, in the order of their first.
    pub left_sides: Vec<SymbolId>,
    /// The productions of each symbol.
    pub alternatives: Vec<Vec<ProductionId>>,
    /// Whether each symbol is in a right side.
    pub used: Vec<bool>,
}

impl Outline {
    pub fn of(grammar: &Grammar) -> Outline {
        let alternatives = grammar.alternatives();
        let firsts = grammar.productions().filter(|it| alternatives[it.lhs.index()][0] == it.id);
        let used = grammar.used_symbols();
        Outline { left_sides: firsts.map(|it| it.lhs).collect(), alternatives, used }
    }
}

/// Adds as many lines of `directive` as it takes to list `names`.
pub(super) fn declare<'n>(text: &mut String, directive: &str, names: impl Iterator<Item = &'n str>) {
    let mut width = 0;
    for name in names {
        if width == 0 || width + 1 + name.width() > LINE_WIDTH {
            text.extend([if width > 0 { "\n" } else { "" }, directive]);
            width = directive.len();
        }
        text.extend([" ", name]);
        width += 1 + name.width();
    }
    if width > 0 {
        text.push('\n');
    }
}
