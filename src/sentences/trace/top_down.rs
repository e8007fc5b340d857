//! Recursive descent with backtracking. `Parse(α, w)` asks whether the form α derives the input w.

use super::Input;
use crate::sentences::{Mode, Parser, check};
use crate::{Error, Grammar, ProductionId, SymbolId};

/// The search can be exponential. Its trace stops after so many calls.
const MOST_CALLS: usize = 10_000;

impl Parser<'_> {
    /// A line for each call, and one for how the search ends. In Greibach normal form, `is_greibach` takes the
    /// shortcut: only productions that start with the next terminal are tried, and that is read at once.
    pub(crate) fn trace_top_down(
        &self,
        typed: &str,
        mode: Mode,
        is_greibach: bool,
    ) -> Result<Vec<String>, Error> {
        let (grammar, input) = (self.tables.expanded, Input::new(self, typed, mode)?);
        let alternatives = grammar.alternatives();
        let mut descent = Descent {
            grammar,
            alternatives,
            input,
            is_greibach,
            calls: Vec::new(),
            lines: Vec::new(),
            size: 0,
        };
        if is_greibach {
            let line = "The grammar is in Greibach normal form, so only productions that start with the next terminal are tried.";
            descent.lines.push(line.to_owned());
        }
        let mut ending = None;
        for &start in grammar.starts() {
            ending = if ending.is_none() { descent.search(start)? } else { ending };
        }
        descent.lines.push(ending.unwrap_or_else(|| "Every choice has failed.".to_owned()));
        Ok(descent.lines)
    }
}

/// A call that has not returned.
struct Call {
    form: Vec<SymbolId>,
    position: usize,
    /// How many productions have been applied on the way to it.
    depth: usize,
    /// How many of its choices have been tried.
    tried: usize,
    /// The length of the shortest form that it has led to.
    shortest: usize,
}

/// What a call can do next.
struct Choice {
    production: Option<ProductionId>,
    form: Vec<SymbolId>,
    position: usize,
}

struct Descent<'a> {
    grammar: &'a Grammar,
    alternatives: Vec<Vec<ProductionId>>,
    input: Input<'a>,
    is_greibach: bool,
    calls: Vec<Call>,
    lines: Vec<String>,
    /// The bytes in `lines`.
    size: usize,
}

impl Descent<'_> {
    /// Why the search from `start` ends, unless that is because every choice fails.
    fn search(&mut self, start: SymbolId) -> Result<Option<String>, Error> {
        let mut next = Some(Choice { production: None, form: vec![start], position: 0 });
        loop {
            match next {
                Some(choice) => {
                    if let Some(ending) = self.call(choice)? {
                        return Ok(Some(ending));
                    }
                }
                None => _ = self.calls.pop(),
            }
            let Some(call) = self.calls.last() else { return Ok(None) };
            next = self.choices(call).nth(call.tried);
            self.calls.last_mut().into_iter().for_each(|call| call.tried += 1);
        }
    }

    fn choices<'c>(&'c self, call: &'c Call) -> impl Iterator<Item = Choice> + 'c {
        let (first, rest) = call.form.split_first().unzip();
        let choice = move |production, front: &[SymbolId], position| Choice {
            production,
            form: [front, rest.unwrap_or_default()].concat(),
            position,
        };
        let read = first
            .filter(|&&it| !self.grammar.is_nonterminal(it))
            .and_then(|&it| self.input.after(it, call.position));
        let expanded =
            first.into_iter().flat_map(|it| &self.alternatives[it.index()]).filter_map(move |&id| match self
                .grammar
                .production(id)
                .rhs
            {
                [terminal, others @ ..] if self.is_greibach => {
                    Some(choice(Some(id), others, self.input.after(*terminal, call.position)?))
                }
                [] if self.is_greibach && call.position < self.input.len() => None,
                rhs => Some(choice(Some(id), rhs, call.position)),
            });
        read.map(|position| choice(None, &[], position)).into_iter().chain(expanded)
    }

    /// Makes a call and adds its line. Gives the reason if the search ends with it.
    fn call(&mut self, Choice { production, form, position }: Choice) -> Result<Option<String>, Error> {
        let depth = self.calls.last().map_or(0, |it| it.depth + usize::from(production.is_some()));
        let cause = match (production, self.calls.last()) {
            (Some(id), _) => format!("{}:  ", self.grammar.spell(id)),
            (None, Some(caller)) => format!("read {}:  ", self.input.spell(caller.position..position)),
            (None, None) => String::new(),
        };
        self.calls.iter_mut().for_each(|it| it.shortest = it.shortest.min(form.len()));
        let call = Call { shortest: form.len(), form, position, depth, tried: 0 };
        let is_done = call.form.is_empty() && position == self.input.len();
        let outcome = match self.choices(&call).next() {
            _ if is_done => " succeeds",
            None => " fails",
            Some(_) => "",
        };
        let (form, rest) =
            (self.grammar.spell_form(&call.form), self.input.spell(position..self.input.len()));
        let line = format!("{}{cause}Parse({form}, {rest}){outcome}", "  ".repeat(depth));
        self.size += line.len();
        check(&self.input.parser.meter(), self.size, "characters", "tracing a parse")?;
        self.lines.push(line);
        let ending = if is_done {
            Some(
                "The search succeeds. The productions on the way to the last call are a leftmost derivation."
                    .to_owned(),
            )
        } else if self.would_loop(&call) {
            let name = self.grammar.name(call.form[0]);
            Some(format!(
                "The search would never end: {name} is left-recursive, and comes first again with nothing read."
            ))
        } else {
            (self.lines.len() >= MOST_CALLS).then(|| format!("The trace stops after {MOST_CALLS} calls."))
        };
        self.calls.push(call);
        Ok(ending)
    }

    /// Whether `call` surely never returns.
    ///
    /// Once X has led to `X γ` with nothing read, the same choices lead to `X γ γ` and so on, unless one that comes
    /// before them succeeds. That cannot happen if none has got past X, if γ is empty, or if γ is there more often than
    /// the rest of the input is long.
    fn would_loop(&self, call: &Call) -> bool {
        let (mut shortest, mut repeats) = (call.form.len(), 0);
        for caller in self.calls.iter().rev().take_while(|it| it.position == call.position) {
            let length = caller.form.len();
            if length <= shortest && caller.form.first() == call.form.first() {
                repeats += 1;
                if caller.shortest >= length
                    || call.form.len() == length
                    || repeats > self.input.len() - call.position + 1
                {
                    return true;
                }
            }
            shortest = shortest.min(length);
        }
        false
    }
}
