//! Makes one grammar of a main file and of the rules that it needs from others.

use std::sync::Arc;

use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};
use rustc_hash::FxHashSet;

use super::draft::Clashes;
use super::{Alternative, Builder, Grammar, Part, Production, Remark, SentenceMode, SymbolId};

/// A symbol of one of the files. File 0 is the main one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FileSymbol {
    pub file: usize,
    pub symbol: SymbolId,
}

/// The grammars of several files, and how their names refer to each other.
pub(crate) struct Join<'g> {
    pub files: &'g [Grammar],
    /// For each symbol of each file, the symbol that it stands for. That is itself, unless another file has a
    /// better definition.
    pub meanings: Vec<Vec<FileSymbol>>,
    /// For each production of each file, whether it adds to its rule wherever that is defined.
    pub extensions: Vec<Vec<bool>>,
}

impl Join<'_> {
    /// The main grammar, with all that it and the symbols in `wanted` need of the others.
    pub fn grammar(&self, wanted: impl Iterator<Item = FileSymbol>) -> Grammar {
        let (main, needed) = (&self.files[0], self.needed(wanted));
        let mut all = Grammar {
            format_name: main.format_name,
            are_starts_guessed: main.are_starts_guessed,
            ..main.surroundings()
        };
        let mut parts = vec![Part::new(main, 0)];
        parts.extend(self.files[1..].iter().map(|it| Part::new(it, all.sources.append(&it.sources))));
        self.import_symbols(&needed, &mut parts, &mut all);
        self.add_lexers(&parts, &mut all);
        let mut builder = Builder::over(all);
        (0..self.files.len()).for_each(|file| self.add_rules(file, &needed, &parts, &mut builder));
        main.starts.iter().for_each(|&it| builder.start(number(&parts, self.meaning(0, it))));

        let mut all = builder.finish().expect("the main grammar has a start symbol");
        let states_mode = !matches!(main.sentence_mode, SentenceMode::Symbols | SentenceMode::Letters);
        if !states_mode && self.files.iter().any(|it| it.sentence_mode != main.sentence_mode) {
            all.sentence_mode = SentenceMode::symbols_or_text(&all);
        }
        self.add_notes(&needed, &mut all);
        all
    }

    pub fn meaning(&self, file: usize, symbol: SymbolId) -> FileSymbol {
        self.meanings[file][symbol.index()]
    }

    fn symbols(&self) -> impl Iterator<Item = FileSymbol> {
        let files = self.files.iter().enumerate();
        files.flat_map(|(file, it)| it.symbols().map(move |symbol| FileSymbol { file, symbol }))
    }

    /// The rules that a production of `file` is an alternative of.
    fn left_sides(&self, file: usize, production: Production<'_>) -> impl Iterator<Item = FileSymbol> {
        let (own, meant) = (FileSymbol { file, symbol: production.lhs }, self.meaning(file, production.lhs));
        let extends = self.extensions[file][production.id.index()]
            && meant != own
            && self.files[meant.file].is_nonterminal(meant.symbol);
        std::iter::once(own).chain(extends.then_some(meant))
    }

    fn needed(&self, wanted: impl Iterator<Item = FileSymbol>) -> FxHashSet<FileSymbol> {
        // `None` leads to all that the main file defines or declares.
        let mut uses = DiGraphMap::<Option<FileSymbol>, ()>::new();
        let (main, is_used) = (&self.files[0], self.files[0].used_symbols());
        let is_own =
            |&it: &SymbolId| main.is_declared(it) || main.is_used_outside(it) || !is_used[it.index()];
        let roots =
            main.symbols().filter(|&it| main.owner(it).is_none()).filter(is_own).chain(main.starts.clone());
        for root in roots.map(|it| self.meaning(0, it)).chain(wanted) {
            uses.add_edge(None, Some(root), ());
        }
        for (file, grammar) in self.files.iter().enumerate() {
            let mut add = |user, used| _ = uses.add_edge(Some(user), Some(self.meaning(file, used)), ());
            for production in grammar.productions() {
                let ranked = grammar.details(production.id).all().filter_map(|it| it.prec);
                for used in production.rhs.iter().copied().chain(ranked) {
                    self.left_sides(file, production).for_each(|lhs| add(lhs, used));
                }
            }
            for symbol in grammar.symbols() {
                grammar
                    .members(symbol)
                    .into_iter()
                    .flatten()
                    .for_each(|&it| add(FileSymbol { file, symbol }, it));
            }
        }
        Dfs::new(&uses, None).iter(&uses).flatten().collect()
    }

    fn import_symbols(&self, needed: &FxHashSet<FileSymbol>, parts: &mut [Part<'_>], all: &mut Grammar) {
        let is_shared = |grammar: &Grammar, it| !grammar.is_nonterminal(it) && grammar.members(it).is_none();
        let mut clashes = Clashes::default();
        let first = self.files[0].symbols().map(|it| self.meaning(0, it));
        for FileSymbol { file, symbol } in first.chain(self.symbols()).filter(|it| needed.contains(it)) {
            let origin = &self.files[file];
            let name = origin.name(symbol);
            match all.symbol(name) {
                _ if parts[file].imported(symbol).is_some() => {}
                Some(rival) if !is_shared(all, rival) || !is_shared(origin, symbol) => {
                    parts[file].import(symbol, &clashes.free(&format!("{name}_{}", file + 1), all), all);
                }
                _ => parts[file].import(symbol, name, all),
            }
        }
        for own in self.symbols().filter(|it| needed.contains(it)) {
            let (origin, data) = (&self.files[own.file], &mut all.symbols[number(parts, own).index()]);
            let meant = |it| number(parts, self.meaning(own.file, it));
            data.owner =
                origin.owner(own.symbol).map(|it| parts[own.file].imported(it).unwrap_or_else(|| meant(it)));
            if let Some(members) = origin.members(own.symbol) {
                let is_token = |&&it: &&SymbolId| {
                    let member = self.meaning(own.file, it);
                    is_shared(&self.files[member.file], member.symbol)
                };
                let mut members = Vec::from_iter(members.iter().filter(is_token).map(|&it| meant(it)));
                members.sort_unstable();
                members.dedup();
                data.members = Some(members.into());
            }
        }
        // Findings about a rule that the main file extends, or uses outside its rules, are still that file's.
        let main = &self.files[0];
        for symbol in main.symbols().filter(|&it| needed.contains(&self.meaning(0, it))) {
            let data = &mut all.symbols[number(parts, self.meaning(0, symbol)).index()];
            data.used_outside |= main.is_used_outside(symbol);
            if main.is_declared(symbol) {
                data.span = main.symbol_span(symbol);
            }
        }
    }

    /// Adds the other files' token definitions, but for tokens that nothing uses.
    fn add_lexers(&self, parts: &[Part<'_>], all: &mut Grammar) {
        parts[1..].iter().for_each(|part| part.add_surroundings(all));
        let mut used = FxHashSet::from_iter(all.names.iter().map(|it| it.to_string()));
        all.lexer.rules.iter().for_each(|rule| rule.body.uses(&mut |name| _ = used.insert(name.to_owned())));
        let rules = &mut Arc::make_mut(&mut all.lexer).rules;
        let added = rules.split_off(self.files[0].lexer.rules.len());
        rules.extend(added.into_iter().filter(|it| it.token().is_none_or(|token| used.contains(token))));
    }

    fn add_rules(
        &self,
        file: usize,
        needed: &FxHashSet<FileSymbol>,
        parts: &[Part<'_>],
        builder: &mut Builder,
    ) {
        let (origin, part) = (&self.files[file], &parts[file]);
        let meant = |it| number(parts, self.meaning(file, it));
        let mut numbers = vec![None; origin.productions.len()];
        for production in origin.productions() {
            for lhs in self.left_sides(file, production).filter(|it| needed.contains(it)) {
                let rhs = Vec::from_iter(production.rhs.iter().map(|&it| meant(it)));
                let Alternative { span, occurrences, mut details } = origin.alternative(production.id);
                details.change_all(|it| {
                    it.prec = it.prec.map(meant).filter(|&it| !builder.grammar.is_nonterminal(it));
                    it.actions.iter_mut().for_each(|it| it.span = part.moved(it.span));
                });
                let occurrences = occurrences.map(|all| Vec::from_iter(all.iter().map(|&it| part.moved(it))));
                let alternative =
                    Alternative { span: part.moved(span), occurrences: occurrences.as_deref(), details };
                numbers[production.id.index()] =
                    Some(builder.insert(number(parts, lhs), &rhs, alternative).0);
            }
        }
        for &(rule, span) in &origin.rule_spans {
            let rule = if file == 0 { Some(meant(rule)) } else { part.imported(rule) };
            builder.grammar.rule_spans.extend(rule.map(|it| (it, part.moved(span))));
        }
        for (remark, span) in &origin.remarks {
            let remark = match *remark {
                Remark::Repeated(id) => numbers[id.index()].map(Remark::Repeated),
                Remark::Redefined(rule) => part.imported(rule).map(Remark::Redefined),
                Remark::Loop(helper) => part.imported(helper).map(Remark::Loop),
                // Another file's own tool is not the one that reads this grammar.
                Remark::Refusal(..) | Remark::Warning(_) | Remark::Dialect(_) => {
                    (file == 0).then(|| remark.clone())
                }
            };
            remark.into_iter().for_each(|it| builder.remark(it, part.moved(*span)));
        }
    }

    /// Adds the readers' notes, but for those on a terminal that is gone, such as prose that has named a rule.
    fn add_notes(&self, needed: &FxHashSet<FileSymbol>, all: &mut Grammar) {
        for (file, origin) in self.files.iter().enumerate() {
            let gone = origin.terminals().filter(|&symbol| !needed.contains(&FileSymbol { file, symbol }));
            let gone = FxHashSet::from_iter(gone.map(|it| origin.symbol_span(it).start as usize));
            let notes =
                origin.notes.iter().filter(|it| it.location().is_none_or(|it| !gone.contains(&it.offset())));
            all.notes.extend(notes.cloned());
        }
    }
}

/// The number that a needed symbol has in the joined grammar.
fn number(parts: &[Part<'_>], own: FileSymbol) -> SymbolId {
    parts[own.file].imported(own.symbol).expect("a symbol that is needed has been imported")
}

impl Grammar {
    /// Puts its levels of precedence above those of `earlier`, as if they were declared after them.
    pub(crate) fn rank_above(&mut self, earlier: &[Grammar]) {
        let levels = earlier.iter().flat_map(|it| &it.symbols).filter_map(|it| Some(it.precedence?.level));
        let highest = levels.max().unwrap_or(0);
        let own = self.symbols.iter_mut().filter_map(|it| it.precedence.as_mut());
        own.for_each(|it| it.level = it.level.saturating_add(highest));
    }

    /// Declares each symbol that `is_named` as a token, unless it has a rule or is a start symbol.
    pub(crate) fn declare_tokens(&mut self, is_named: impl Fn(&str) -> bool) {
        let alternatives = self.alternatives();
        for symbol in self.symbols().filter(|it| alternatives[it.index()].is_empty()) {
            if is_named(self.name(symbol)) && !self.starts.contains(&symbol) {
                let data = &mut self.symbols[symbol.index()];
                (data.nonterminal, data.declared) = (false, true);
            }
        }
        self.sets_as_rules = super::Cached::default();
    }
}
