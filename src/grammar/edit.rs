//! Small changes to a finished [`Grammar`], which add no symbol and no production.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Grammar, SymbolId};
use crate::Error;
use crate::text::{Diagnostic, closest};

impl Grammar {
    /// The same grammar with the nonterminals `names` as its start symbols. No names leave them as they are.
    pub fn with_starts(mut self, names: &[impl AsRef<str>]) -> Result<Grammar, Error> {
        let mut starts = IndexSet::<SymbolId, FxBuildHasher>::default();
        for name in names.iter().map(AsRef::as_ref) {
            let start = self.symbol(name).filter(|&symbol| self.is_nonterminal(symbol)).ok_or_else(|| {
                let near = closest(name, self.nonterminals().map(|symbol| self.name(symbol)));
                let message = format!("the start symbol `{name}` is not a nonterminal of this grammar");
                Error::Grammar(Diagnostic::error(message).in_file(self.file()).suggesting(near))
            })?;
            starts.insert(start);
        }
        if !starts.is_empty() {
            self.starts = starts.into_iter().collect();
        }
        Ok(self)
    }

    /// A copy for measuring lengths, whose right sides have each symbol `times` times over. Every number stays
    /// as it is, so two productions may be the same.
    pub(crate) fn with_repeated_symbols(&self, times: impl Fn(SymbolId) -> usize) -> Grammar {
        let mut copy = self.clone();
        copy.right_sides.clear();
        for (data, production) in copy.productions.iter_mut().zip(self.productions()) {
            let start = copy.right_sides.len() as u32;
            copy.right_sides.extend(production.rhs.iter().flat_map(|&it| std::iter::repeat_n(it, times(it))));
            data.rhs = start..copy.right_sides.len() as u32;
        }
        copy
    }

    /// The same grammar without the symbols that neither start it nor are in a production. The rest are
    /// numbered anew.
    pub(crate) fn without_spare_symbols(mut self) -> Grammar {
        let mut kept = self.used_symbols();
        let left_sides = self.productions.iter().map(|it| &it.lhs);
        left_sides.chain(&self.starts).for_each(|symbol| kept[symbol.index()] = true);
        let mut next = (0..).map(SymbolId);
        let numbers: Vec<_> = kept.iter().map(|&kept| if kept { next.next() } else { None }).collect();

        self.names = self.names.into_iter().zip(&kept).filter(|it| *it.1).map(|it| it.0).collect();
        self.symbols = self.symbols.into_iter().zip(&kept).filter(|it| *it.1).map(|it| it.0).collect();
        for data in &mut self.symbols {
            data.owner = data.owner.and_then(|owner| numbers[owner.index()]);
        }
        let left_sides = self.productions.iter_mut().map(|it| &mut it.lhs);
        for symbol in left_sides.chain(&mut self.right_sides).chain(&mut self.starts) {
            *symbol = numbers[symbol.index()].expect("a symbol in use is kept");
        }
        self.remarks.clear();
        self
    }
}
