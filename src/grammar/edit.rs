//! Small changes to a finished [`Grammar`].

use indexmap::IndexSet;
use petgraph::graph::DiGraph;
use petgraph::visit::{Dfs, Walker};
use rustc_hash::FxBuildHasher;

use super::{
    Alternative, Builder, Cached, Details, Feature, Grammar, Pattern, ProductionData, SentenceMode,
    SymbolData, SymbolId, TerminalKind,
};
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
            self.are_starts_guessed = false;
            self.sets_as_rules = Cached::default();
        }
        Ok(self)
    }

    /// A copy for measuring lengths, whose right sides have each symbol `times` times over. Every number stays
    /// as it is, so two productions may be the same.
    pub(crate) fn with_repeated_symbols(&self, times: impl Fn(SymbolId) -> usize) -> Grammar {
        let mut copy = Grammar { starts: self.starts.clone(), ..self.without_productions() };
        for production in self.productions() {
            let rhs = production.rhs.iter().flat_map(|&it| std::iter::repeat_n(it, times(it)));
            copy.push_production(production.lhs, rhs);
        }
        copy
    }

    /// The grammar in which each set of tokens is a nonterminal, with a production for each member. Every symbol
    /// and every production keeps its number.
    pub(crate) fn with_sets_as_rules(&self) -> &Grammar {
        if self.symbols.iter().all(|it| it.members.is_none()) {
            return self;
        }
        self.sets_as_rules.0.get_or_init(|| Box::new(self.with_some_sets_as_rules(|_, _| true)))
    }

    /// Like [`with_sets_as_rules`](Self::with_sets_as_rules), for each set that `is_wanted` with its members.
    pub(crate) fn with_some_sets_as_rules(
        &self,
        is_wanted: impl Fn(SymbolId, &[SymbolId]) -> bool,
    ) -> Grammar {
        let mut copy = self.clone();
        for set in self.symbols() {
            let Some(members) = self.members(set).filter(|it| is_wanted(set, it)) else { continue };
            let data = &mut copy.symbols[set.index()];
            *data = SymbolData { nonterminal: true, span: data.span, ..SymbolData::default() };
            members.iter().for_each(|&member| copy.push_production(set, [member]));
        }
        copy
    }

    /// The grammar whose sentences are the sentential forms of this one. Each nonterminal that the user has written
    /// gets a production of one new terminal, which matches its name.
    pub(crate) fn with_forms(&self) -> Grammar {
        let mut copy = self.clone();
        for a in self.nonterminals().filter(|&it| self.owner(it).is_none()) {
            let mut name = format!("\0{}", self.name(a));
            while !copy.names.insert(name.as_str().into()) {
                name.push('\0');
            }
            let pattern = Some(Box::new(Pattern::Literal(self.name(a).to_owned())));
            copy.symbols.push(SymbolData { owner: Some(a), pattern, ..SymbolData::default() });
            copy.push_production(a, [SymbolId(copy.symbols.len() as u32 - 1)]);
        }
        copy
    }

    /// The grammar without the end of the input in its right sides. Every symbol keeps its number. It has the
    /// same sentences if [`ends_come_last`](Self::ends_come_last), and otherwise perhaps more.
    pub(crate) fn with_ends_erased(&self) -> Grammar {
        let mut builder = Builder::over(self.without_productions());
        for production in self.productions() {
            let rhs = Vec::from_iter(production.rhs.iter().copied().filter(|&it| !self.is_end(it)));
            let mut details = self.details(production.id).clone();
            details.change_all(|it| {
                let moved = |at: u32| {
                    production.rhs[..at as usize].iter().filter(|&&it| !self.is_end(it)).count() as u32
                };
                it.actions.iter_mut().for_each(|it| it.position = moved(it.position));
                it.ranks.iter_mut().for_each(|it| (it.from, it.to) = (moved(it.from), moved(it.to)));
            });
            builder.production(
                production.lhs,
                &rhs,
                Alternative { details, ..self.alternative(production.id) },
            );
        }
        self.starts.iter().for_each(|&start| builder.start(start));
        builder.finish().expect("there is a start symbol")
    }

    /// The same grammar. If nothing said what its sentences are made of, its own terminals now decide.
    pub(crate) fn with_default_mode(mut self) -> Grammar {
        if self.sentence_mode == SentenceMode::Symbols
            && SentenceMode::symbols_or_text(&self) == SentenceMode::Text
        {
            self.sentence_mode = SentenceMode::Text;
            self.record_loss(Feature::SymbolSentences);
        }
        self
    }

    /// The same productions, in which the symbol called `old` has the name `new`, unless that is taken.
    pub(crate) fn with_name(mut self, old: &str, new: &str) -> Grammar {
        self.symbol(old).map(|it| self.names.replace_index(it.index(), new.into()));
        self
    }

    /// The same grammar, in which `terminal` is the end of the input.
    pub(crate) fn with_end(mut self, terminal: SymbolId) -> Grammar {
        self.symbols[terminal.index()].kind = Some(TerminalKind::End);
        self
    }

    /// Whether each symbol is the end of the input, or derives a form that has it.
    pub(crate) fn symbols_with_end(&self) -> Vec<bool> {
        // Node `top` leads to the ends, and each other edge from a symbol to a rule that has it.
        let top = self.symbols.len() as u32;
        let uses = self.productions().flat_map(|it| it.rhs.iter().map(move |x| (x.0, it.lhs.0)));
        let ends = self.symbols().filter(|&it| self.is_end(it)).map(|it| (top, it.0));
        let graph = DiGraph::<(), ()>::from_edges(uses.chain(ends).chain([(top, top)]));
        let mut has_end = vec![false; graph.node_count()];
        Dfs::new(&graph, top.into()).iter(&graph).for_each(|node| has_end[node.index()] = true);
        has_end
    }

    /// Whether nothing but itself can come after the end of the input, in any sentential form.
    pub(crate) fn ends_come_last(&self) -> bool {
        let has_end = self.symbols_with_end();
        self.productions().all(|production| {
            let mut from_end = production.rhs.iter().skip_while(|it| !has_end[it.index()]).skip(1);
            from_end.all(|&it| self.is_end(it))
        })
    }

    pub(super) fn without_productions(&self) -> Grammar {
        let (names, symbols) = (self.names.clone(), self.symbols.clone());
        Grammar { names, symbols, rule_spans: self.rule_spans.clone(), ..self.surroundings() }
    }

    fn push_production(&mut self, lhs: SymbolId, rhs: impl IntoIterator<Item = SymbolId>) {
        let start = self.right_sides.len() as u32;
        self.right_sides.extend(rhs);
        let (rhs, span) = (start..self.right_sides.len() as u32, self.symbol_span(lhs));
        self.productions.push(ProductionData { lhs, rhs, span, first_occurrence: None, details: None });
    }

    pub(super) fn change_details(&mut self, mut change: impl FnMut(&mut Details)) {
        for details in self.productions.iter_mut().filter_map(|it| it.details.as_deref_mut()) {
            details.change_all(&mut change);
        }
    }

    /// The same grammar without the symbols that nothing needs: no production, no set of tokens in one, and no
    /// `%prec`. The rest are numbered anew.
    pub(crate) fn without_spare_symbols(mut self) -> Grammar {
        let mut kept = self.used_symbols();
        let left_sides = self.productions.iter().map(|it| &it.lhs);
        left_sides.chain(&self.starts).for_each(|symbol| kept[symbol.index()] = true);
        let members =
            self.symbols().filter(|it| kept[it.index()]).filter_map(|it| self.members(it)).flatten();
        let needed = Vec::from_iter(members.copied().chain(self.all_details().filter_map(|it| it.prec)));
        needed.iter().for_each(|symbol| kept[symbol.index()] = true);
        let mut next = (0..).map(SymbolId);
        let numbers: Vec<_> = kept.iter().map(|&kept| if kept { next.next() } else { None }).collect();

        self.names = self.names.into_iter().zip(&kept).filter(|it| *it.1).map(|it| it.0).collect();
        self.symbols = self.symbols.into_iter().zip(&kept).filter(|it| *it.1).map(|it| it.0).collect();
        for data in &mut self.symbols {
            data.owner = data.owner.and_then(|owner| numbers[owner.index()]);
            data.members =
                data.members.take().map(|it| it.iter().filter_map(|it| numbers[it.index()]).collect());
        }
        self.change_details(|it| it.prec = it.prec.and_then(|it| numbers[it.index()]));
        self.rule_spans =
            self.rule_spans.iter().filter_map(|it| Some((numbers[it.0.index()]?, it.1))).collect();
        let left_sides = self.productions.iter_mut().map(|it| &mut it.lhs);
        for symbol in left_sides.chain(&mut self.right_sides).chain(&mut self.starts) {
            *symbol = numbers[symbol.index()].expect("a symbol in use is kept");
        }
        self.remarks.clear();
        self.sets_as_rules = Cached::default();
        self
    }
}
