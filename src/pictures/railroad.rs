//! From productions to [`Track`]s: helpers fold back into their rules, and list recursion into loops.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::track::{Times, Track};
use crate::budget::checkpoint;
use crate::{Grammar, SymbolId};

/// A helper that nests deeper keeps a diagram of its own. This bounds all recursion over a track.
const MOST_DEPTH: usize = 60;

/// So does a larger one that is used twice, whose copies could otherwise grow exponentially.
const MOST_COPIED: usize = 300;

/// The nonterminals that get a diagram, in the order of the source: each rule, and each helper that cannot
/// be folded.
pub(super) fn diagrams(grammar: &Grammar) -> Vec<(SymbolId, Track)> {
    let mut uses = vec![0_usize; grammar.symbols().len()];
    let mut needs = DiGraph::<SymbolId, ()>::new();
    grammar.symbols().for_each(|symbol| _ = needs.add_node(symbol));
    for production in grammar.productions() {
        for &used in production.rhs.iter().filter(|&&it| it != production.lhs && grammar.owner(it).is_some())
        {
            uses[used.index()] += 1;
            needs.add_edge(NodeIndex::new(production.lhs.index()), NodeIndex::new(used.index()), ());
        }
    }
    grammar.starts().iter().for_each(|start| uses[start.index()] = 0);

    let alternatives = grammar.alternatives();
    let mut folded = vec![None; uses.len()];
    let mut diagrams = Vec::new();
    // A component comes after those that it needs.
    for component in kosaraju_scc(&needs) {
        for symbol in component.iter().map(|&at| needs[at]).filter(|&it| grammar.is_nonterminal(it)) {
            checkpoint();
            let sides =
                Vec::from_iter(alternatives[symbol.index()].iter().map(|&it| grammar.production(it).rhs));
            let (track, recurs) = Folding { rule: symbol, folded: &folded }.track(&sides);
            let (size, depth) = track.measure();
            let fits = match uses[symbol.index()] {
                0 => false,
                1 => depth <= MOST_DEPTH,
                _ => depth <= MOST_DEPTH && size <= MOST_COPIED,
            };
            if fits && !recurs && component.len() == 1 && !sides.is_empty() {
                folded[symbol.index()] = Some(track);
            } else {
                diagrams.push((symbol, track));
            }
        }
    }
    diagrams.sort_by_key(|&(symbol, _)| {
        (alternatives[symbol.index()].first().map_or(u32::MAX, |it| it.0), symbol)
    });
    diagrams
}

struct Folding<'a> {
    rule: SymbolId,
    /// By symbol, the helpers that are drawn in place.
    folded: &'a [Option<Track>],
}

type Side<'a> = &'a [SymbolId];

impl Folding<'_> {
    /// The track of a rule with these right sides, and whether the rule itself is still on it.
    fn track(&self, sides: &[Side]) -> (Track, bool) {
        let rule = &[self.rule];
        let recurs = |sides: &[Side]| sides.iter().any(|side| side.contains(&self.rule));
        let (steps, bases): (Vec<Side>, Vec<Side>) =
            sides.iter().partition(|side| side.starts_with(rule) || side.ends_with(rule));
        // Only recursion at one end, and nowhere else in those sides, reads as a list.
        let is_list = |rests: &Vec<Side>| !rests.is_empty() && !bases.is_empty() && !recurs(rests);
        let any = |sides| self.choice(sides).repeat(Times::ANY);
        let track = if let Some(tails) = stripped(&steps, |side| side.strip_prefix(rule)).filter(is_list) {
            let list = self.list(&bases, |item| stripped(&tails, |tail| tail.strip_suffix(item)));
            list.unwrap_or_else(|| Track::sequence([self.choice(&bases), any(&tails)]))
        } else if let Some(heads) = stripped(&steps, |side| side.strip_suffix(rule)).filter(is_list) {
            let list = self.list(&bases, |item| stripped(&heads, |head| head.strip_prefix(item)));
            list.unwrap_or_else(|| Track::sequence([any(&heads), self.choice(&bases)]))
        } else {
            return (self.choice(sides), recurs(sides));
        };
        (track, recurs(&bases))
    }

    /// A list of the only base, if each step repeats it beside one of some `separators`.
    fn list<'s>(&self, bases: &[Side], separators: impl Fn(Side) -> Option<Vec<Side<'s>>>) -> Option<Track> {
        let &[item @ [_, ..]] = bases else { return None };
        Some(Track::list(self.sequence(item), self.choice(&separators(item)?)))
    }

    fn choice(&self, sides: &[Side]) -> Track {
        Track::choice(sides.iter().map(|side| self.sequence(side)))
    }

    fn sequence(&self, side: Side) -> Track {
        Track::sequence(side.iter().map(|&it| self.folded[it.index()].clone().unwrap_or(Track::Symbol(it))))
    }
}

/// What is left of each side, if `strip` applies to them all.
fn stripped<'s>(sides: &[Side<'s>], strip: impl Fn(Side<'s>) -> Option<Side<'s>>) -> Option<Vec<Side<'s>>> {
    sides.iter().copied().map(strip).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::Format;

    fn spell(track: &Track, grammar: &Grammar) -> String {
        let all = |parts: &[Track], between| {
            Vec::from_iter(parts.iter().map(|it| spell(it, grammar))).join(between)
        };
        match track {
            Track::Symbol(symbol) => grammar.name(*symbol).to_owned(),
            Track::Sequence(items) => format!("({})", all(items, " ")),
            Track::Choice(alternatives) => format!("({})", all(alternatives, " | ")),
            Track::Repeat(item, Times { min, max }) => {
                format!(
                    "{}{{{min},{}}}",
                    spell(item, grammar),
                    max.map(|it| it.to_string()).unwrap_or_default()
                )
            }
            Track::List(item, separator) => {
                format!("[{} / {}]", spell(item, grammar), spell(separator, grammar))
            }
        }
    }

    #[test]
    fn operators_and_lists_are_folded() {
        for (format, text, expected) in [
            (Format::Plain, "s -> s '+' t | s '-' t | t", "[t / ('+' | '-')]"),
            (Format::Plain, "s -> t ',' s | t", "[t / ',']"),
            (Format::Plain, "s -> s t | ε", "t{0,}"),
            (Format::Plain, "s -> s '+' s | t", "((s '+' s) | t)"),
            (Format::Gbnf, "root ::= a (b a)* c? (a | b)+", "([a / b] c{0,1} (a | b){1,})"),
            (Format::Gbnf, "root ::= a{2,5} b{0,998}", "(a{2,5} b{0,998})"),
        ] {
            let grammar = Grammar::from_text(text, format).unwrap();
            assert_eq!(spell(&diagrams(&grammar)[0].1, &grammar), expected, "{text}");
        }
    }

    type Language = BTreeSet<Vec<SymbolId>>;

    /// The sentences of up to five terminals of each symbol.
    fn languages(grammar: &Grammar, rules: &[(SymbolId, Track)]) -> Vec<Language> {
        let own = |it| Language::from_iter((!grammar.is_nonterminal(it)).then(|| vec![it]));
        let mut known = Vec::from_iter(grammar.symbols().map(own));
        loop {
            let before = known.clone();
            rules.iter().for_each(|(symbol, track)| known[symbol.index()] = language(track, &known));
            if known == before {
                return known;
            }
        }
    }

    fn language(track: &Track, known: &[Language]) -> Language {
        let then = |heads: Language, track: &Track| -> Language {
            let tails = language(track, known);
            let pairs =
                heads.iter().flat_map(|head| tails.iter().map(move |tail| [&head[..], tail].concat()));
            pairs.filter(|sentence| sentence.len() <= 5).collect()
        };
        let empty = || Language::from([Vec::new()]);
        match track {
            Track::Symbol(symbol) => known[symbol.index()].clone(),
            Track::Sequence(items) => items.iter().fold(empty(), then),
            Track::Choice(alternatives) => alternatives.iter().flat_map(|it| language(it, known)).collect(),
            Track::Repeat(item, Times { min, max }) => {
                let powers = std::iter::successors(Some(empty()), |last| Some(then(last.clone(), item)));
                powers.take(max.unwrap_or(min + 5) as usize + 1).skip(*min as usize).flatten().collect()
            }
            Track::List(item, separator) => {
                let step = Track::Sequence(vec![*separator.clone(), *item.clone()]);
                then(language(item, known), &Track::Repeat(Box::new(step), Times::ANY))
            }
        }
    }

    fn random_body(random: &mut fastrand::Rng, depth: usize) -> String {
        let item = |random: &mut fastrand::Rng| {
            let item = match random.choice(["\"a\"", "\"a\"", "\"b\"", "root", "("]).unwrap() {
                "(" if depth > 0 => format!("({})", random_body(random, depth - 1)),
                "(" => "\"b\"".to_owned(),
                symbol => symbol.to_owned(),
            };
            item + random.choice(["", "", "", "", "", "?", "*", "+", "{2}", "{1,2}"]).unwrap()
        };
        let side = |random: &mut fastrand::Rng| Vec::from_iter((0..random.usize(1..4)).map(|_| item(random)));
        Vec::from_iter((0..random.usize(1..4)).map(|_| side(random).join(" "))).join(" | ")
    }

    #[test]
    fn a_diagram_has_the_sentences_of_its_rule() {
        let mut random = fastrand::Rng::with_seed(8);
        for _ in 0..200 {
            let text = format!("root ::= {}", random_body(&mut random, 1));
            let grammar = Grammar::from_text(&text, Format::Gbnf).unwrap();
            let side = |&it| {
                Track::Sequence(grammar.production(it).rhs.iter().copied().map(Track::Symbol).collect())
            };
            let alternatives = grammar.alternatives();
            let unfolded =
                |it: SymbolId| (it, Track::Choice(alternatives[it.index()].iter().map(side).collect()));
            let [drawn, written] = [diagrams(&grammar), grammar.nonterminals().map(unfolded).collect()]
                .map(|rules| languages(&grammar, &rules).swap_remove(grammar.starts()[0].index()));
            assert_eq!(drawn, written, "{text}");
        }
    }
}
