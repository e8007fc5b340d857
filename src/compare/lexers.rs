//! Compares two lexers by running their automata side by side.

use indexmap::{IndexMap, IndexSet};

use super::both;
use crate::budget::{Exhausted, Meter};
use crate::grammar::{CharSet, Command, LexerRule, Strategy};
use crate::lexing::{Effect, RuleId, State, Tokenizer, Walk};
use crate::{Error, Grammar, SymbolId};

/// The most mismatches that are gathered.
const MOST_MISMATCHES: usize = 100;

#[derive(Clone, Debug)]
pub(crate) enum Lexers {
    /// Neither grammar has one.
    Absent,
    /// The tokens match the same texts. The pairs are those that have one name in A and another in B.
    Equal(Vec<[String; 2]>),
    /// They cannot be set side by side, but the grammars are proved to accept the same texts.
    SameTexts,
    /// There is at least one mismatch, and at most one for each pair of rules.
    Different(Vec<Mismatch>),

    Unknown(Doubt),
}

/// Why two lexers are not known to be the same, though no text was found that they treat differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    OneSided,
    Tools,
    Priorities,
    Code,
    Unread,

    /// Rules differ that no finite automaton describes.
    Irregular,
    Budget,
}

/// A text that the lexers treat differently.
#[derive(Clone, Debug)]
pub(crate) struct Mismatch {
    pub text: String,
    /// The rule that takes all of it, on each side.
    pub rules: [Option<String>; 2],
    /// What the parser gets from that rule.
    pub terminals: [Option<SymbolId>; 2],
}

pub(super) fn compare(grammars: [&Grammar; 2], meter: Meter) -> Result<Lexers, Error> {
    let [ours, theirs] = grammars.map(|it| {
        let text = it.lexer().unread.as_ref()?;
        Some(Vec::from_iter(text.lines().map(str::trim_end).filter(|it| !it.is_empty())))
    });
    match grammars.map(Grammar::has_lexer) {
        _ if ours != theirs => {
            return Ok(Lexers::Unknown(Doubt::Unread));
        }
        [false, false] => return Ok(Lexers::Absent),
        [true, true] => {}
        _ => return Ok(Lexers::Unknown(Doubt::OneSided)),
    }
    let lexers = both(|side| Tokenizer::new(grammars[side], meter))?;
    let letters = CharSet::representatives(lexers.iter().flat_map(|it| &it.dfa.letters));
    let mut letters = Vec::from_iter(letters.codes().filter_map(char::from_u32));
    letters.sort_by_key(|&c| (!c.is_ascii_lowercase(), !c.is_ascii_graphic()));
    let (partners, mismatches) = Default::default();
    let mut pair = Pair { grammars, lexers, letters, partners, mismatches, doubt: None };
    let outcome = match grammars.map(|it| it.lexer().strategy) {
        [Strategy::Longest, Strategy::Longest] if pair.has_same_rules() => Ok(()),
        [Strategy::Longest, Strategy::Longest] => {
            // What is not understood matches nothing, so the automata do not show a change to it.
            let [a, b] =
                pair.lexers.each_ref().map(|it| Vec::from_iter(it.dfa.nfa.unknown.iter().map(|it| it.0)));
            pair.doubt = (!pair.are_same_rules([a, b])).then_some(Doubt::Irregular);
            pair.compare_modes()
        }
        _ => pair.compare_tokens(),
    };
    if !pair.mismatches.is_empty() {
        return Ok(Lexers::Different(pair.mismatches.into_values().collect()));
    }
    outcome.map_err(|it| pair.lexers[0].exhausted(it))?;
    let renamed = pair.partners[0].iter().filter(|(a, b)| a != b).map(|(a, b)| [a.clone(), b.clone()]);
    Ok(match pair.doubt.or(pair.other_doubt()) {
        Some(doubt) => Lexers::Unknown(doubt),
        None => Lexers::Equal(renamed.collect()),
    })
}

/// What two tokens have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Likeness {
    Name,
    AllTexts,
    SomeText,
}

struct Pair<'g> {
    grammars: [&'g Grammar; 2],
    lexers: [Tokenizer; 2],
    /// One character of each kind that either side tells apart.
    letters: Vec<char>,
    /// For each side's tokens, the name on the other side.
    partners: [IndexMap<String, String>; 2],
    mismatches: IndexMap<[Option<RuleId>; 2], Mismatch>,
    doubt: Option<Doubt>,
}

impl Pair<'_> {
    fn definition(&self, side: usize, rule: RuleId) -> &LexerRule {
        &self.lexers[side].rules[rule].definition
    }

    /// Whether the rules are written alike, as are those that they use.
    fn is_same_rule(&self, rules: [RuleId; 2]) -> bool {
        let [ours, theirs] = [0, 1].map(|side| {
            let parts =
                self.lexers[side].rules.parts(rules[side]).into_iter().map(|it| self.definition(side, it));
            Vec::from_iter(parts.map(|it| (&it.name, &it.body, &it.commands, &it.mode, it.is_fragment)))
        });
        ours == theirs
    }

    fn are_same_rules(&self, [ours, theirs]: [Vec<RuleId>; 2]) -> bool {
        ours.len() == theirs.len() && ours.into_iter().zip(theirs).all(|(a, b)| self.is_same_rule([a, b]))
    }

    fn has_same_rules(&self) -> bool {
        self.are_same_rules(self.lexers.each_ref().map(|it| it.rules.active()))
    }

    /// What can differ though the automata agree.
    fn other_doubt(&self) -> Option<Doubt> {
        let [a, b] = self.grammars.map(Grammar::lexer);
        let [ours, theirs] = [a, b].map(|lexer| {
            let with_code = lexer.rules.iter().filter(|it| !it.actions.is_empty());
            Vec::from_iter(with_code.map(|it| {
                (&it.name, &it.body, Vec::from_iter(it.trimmed_code().map(|it| (it.0.kind, it.1, it.2))))
            }))
        });
        // Older grammar JSON says that there is code, but not what it is.
        let has_same_code =
            a.superclass == b.superclass && ours == theirs && ours.iter().all(|it| !it.2.is_empty());
        let doubts = [
            (a.strategy != b.strategy, Doubt::Tools),
            (!has_same_code, Doubt::Code),
            (a.word != b.word, Doubt::Priorities),
        ];
        doubts.into_iter().find(|it| it.0).map(|it| it.1)
    }

    /// Whether two tokens can be taken for the same: they have one name, or each has a name that the other side lacks.
    fn can_be_partners(&self, names: [&str; 2]) -> bool {
        let is_free = |side: usize| match self.partners[side].get(names[side]) {
            Some(partner) => partner == names[1 - side],
            None => {
                self.lexers[1 - side].rules.named(names[side]).is_none()
                    && self.grammars[1 - side].symbol(names[side]).is_none()
            }
        };
        names[0] == names[1] || is_free(0) && is_free(1)
    }

    fn make_partners(&mut self, names: [String; 2]) {
        (0..2).for_each(|side| _ = self.partners[side].insert(names[side].clone(), names[1 - side].clone()));
    }

    /// Compares the modes that the same texts lead to. All the rules of a mode compete.
    fn compare_modes(&mut self) -> Result<(), Exhausted> {
        let mut modes = IndexSet::from([[0, 0]]);
        for at in 0.. {
            let Some(&[a, b]) = modes.get_index(at) else { break };
            let starts = [self.lexers[0].mode_start(a)?, self.lexers[1].mode_start(b)?];
            let found = self.walk(starts, |pair, rules| pair.have_same_effect(rules, &mut modes))?;
            self.add(found);
        }
        Ok(())
    }

    /// Whether two `rules` do the same for the parser. The `modes` to which they lead then have to be the same.
    fn have_same_effect(&mut self, rules: [RuleId; 2], modes: &mut IndexSet<[usize; 2]>) -> bool {
        let [a, b] = self.lexers.each_ref().map(|it| &it.rules);
        let [ours, theirs] = [a.mode_commands(rules[0]), b.mode_commands(rules[1])].map(Vec::from_iter);
        let mut targets = Vec::new();
        let mut agrees = |commands: (&&Command, &&Command)| match commands {
            (Command::Mode(x), Command::Mode(y)) | (Command::PushMode(x), Command::PushMode(y)) => {
                a.mode(x).zip(b.mode(y)).map(|(x, y)| targets.push([x, y])).is_some() || x == y
            }
            (x, y) => x == y,
        };
        let (effect, names) = (a[rules[0]].effect, [a.token_name(rules[0]), b.token_name(rules[1])]);
        let is_same = effect == b[rules[1]].effect
            && ours.len() == theirs.len()
            && ours.iter().zip(&theirs).all(&mut agrees)
            && (effect != Effect::Send || self.can_be_partners(names));
        modes.extend(targets);
        if is_same && effect == Effect::Send {
            self.make_partners(names.map(str::to_owned));
        }
        is_same
    }

    /// Compares each token with its namesake, or else with one that is like it, and then all that is skipped.
    fn compare_tokens(&mut self) -> Result<(), Exhausted> {
        let [mut ours, mut theirs] = self.lexers.each_ref().map(|Tokenizer { rules, .. }| {
            let mut tokens = IndexMap::<String, Vec<RuleId>>::new();
            for rule in rules.active().into_iter().filter(|&it| rules[it].is_used) {
                tokens.entry(rules.token_name(rule).to_owned()).or_default().push(rule);
            }
            tokens
        });
        let mut groups = Vec::new();
        for likeness in [Likeness::Name, Likeness::AllTexts, Likeness::SomeText] {
            for (name, rules) in std::mem::take(&mut ours) {
                match self
                    .partner(likeness, (&name, &rules), &theirs)?
                    .and_then(|it| theirs.get_index_mut(it))
                {
                    Some((other, others)) => {
                        self.make_partners([name, other.clone()]);
                        groups.push([rules, std::mem::take(others)]);
                    }
                    None => _ = ours.insert(name, rules),
                }
            }
            // Taking them out one by one would move all the later ones each time.
            theirs.retain(|_, rules| !rules.is_empty());
        }
        groups.extend(ours.into_values().map(|it| [it, Vec::new()]));
        groups.extend(theirs.into_values().map(|it| [Vec::new(), it]));
        groups.push(self.lexers.each_ref().map(|it| it.rules.skipped().collect()));
        for group in groups {
            let ranks = [0, 1].map(|side| {
                let definitions = group[side].iter().map(|&it| self.definition(side, it));
                IndexSet::<_>::from_iter(definitions.map(|it| (it.priority, it.is_immediate)))
            });
            self.doubt = self.doubt.or((ranks[0] != ranks[1]).then_some(Doubt::Priorities));
            let found = self.mismatches_of(group.each_ref())?;
            let is_exact = (0..2).all(|side| group[side].iter().all(|&it| self.lexers[side].is_exact(it)));
            if !is_exact && !self.are_same_rules(group) {
                self.doubt = Some(Doubt::Irregular);
            }
            self.add(found);
        }
        Ok(())
    }

    /// The place among `theirs` of a token that is like A's token `name`, which has these `rules`.
    fn partner(
        &mut self,
        likeness: Likeness,
        (name, rules): (&str, &Vec<RuleId>),
        theirs: &IndexMap<String, Vec<RuleId>>,
    ) -> Result<Option<usize>, Exhausted> {
        if likeness == Likeness::Name {
            return Ok(theirs.get_index_of(name));
        }
        let start = self.lexers[0].start_of(rules[0])?;
        let Some(text) = self.lexers[0].shortest_text(start, rules[0])? else { return Ok(None) };
        for (at, (other, candidates)) in theirs.iter().enumerate().filter(|(_, it)| !it.1.is_empty()) {
            let start = self.lexers[1].start_of(candidates[0])?;
            if self.can_be_partners([name, other])
                && self.lexers[1].wins(start, candidates[0], &text)?
                && (likeness == Likeness::SomeText || self.mismatches_of([rules, candidates])?.is_empty())
            {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }

    /// The texts that only one side's `rules` match.
    fn mismatches_of(&mut self, rules: [&Vec<RuleId>; 2]) -> Result<Vec<Found>, Exhausted> {
        if self.grammars[0].lexer().strategy == self.grammars[1].lexer().strategy
            && self.are_same_rules(rules.map(Vec::clone))
        {
            return Ok(Vec::new());
        }
        let [a, b] = [0, 1].map(|side| self.lexers[side].dfa.start(rules[side].iter().copied()));
        self.walk([a?, b?], |_, _| true)
    }

    /// Reads all texts from both `starts`, and finds those for which just one side has a rule, or whose rules do
    /// not `agree`.
    fn walk(
        &mut self,
        starts: [State; 2],
        mut agree: impl FnMut(&mut Self, [RuleId; 2]) -> bool,
    ) -> Result<Vec<Found>, Exhausted> {
        let (mut walk, mut found, mut spent) = (Walk::new(starts), IndexMap::new(), 0);
        while let Some(states) = walk.advance().filter(|_| found.len() < MOST_MISMATCHES) {
            self.lexers[0].dfa.meter.check_states(walk.size())?;
            let ends =
                [self.lexers[0].dfa.step_to_end(states[0])?, self.lexers[1].dfa.step_to_end(states[1])?];
            let winners = |states: [State; 2]| {
                [0, 1].map(|side| self.lexers[side].dfa.matches(states[side]).first().copied())
            };
            let (within, at_end) = (winners(states), winners(ends));
            for rules in [within, [0, 1].map(|side| at_end[side].or(within[side]))] {
                let is_same = match rules {
                    [Some(a), Some(b)] => agree(self, [a, b]),
                    [a, b] => a == b,
                };
                if !is_same && !found.contains_key(&rules) {
                    let text = walk.text();
                    let mut is_real = true;
                    for (lexer, rule) in self.lexers.iter().zip(rules) {
                        is_real &= rule.map_or(Ok(true), |it| lexer.confirms(it, &text))?;
                    }
                    found.extend(is_real.then_some((rules, text)));
                }
            }
            if (0..2).any(|side| self.lexers[side].dfa.is_too_deep(states[side], &mut spent)) {
                if !self
                    .are_same_rules([0, 1].map(|side| self.lexers[side].dfa.alive(states[side]).collect()))
                {
                    self.doubt = Some(Doubt::Irregular);
                }
                continue;
            }
            let mut previous = [State::DEAD; 2];
            for &c in &self.letters {
                let [a, b] = &mut self.lexers;
                let next = [a.dfa.step(states[0], a.dfa.letter(c))?, b.dfa.step(states[1], b.dfa.letter(c))?];
                if next != previous && next != [State::DEAD; 2] {
                    walk.reach(c, next);
                    previous = next;
                }
            }
        }
        Ok(found.into_iter().collect())
    }

    fn add(&mut self, found: Vec<Found>) {
        for (rules, text) in found.into_iter().take(MOST_MISMATCHES.saturating_sub(self.mismatches.len())) {
            let of = |side: usize| rules[side].map(|it| &self.lexers[side].rules[it]);
            let names = [0, 1].map(|side| of(side).map(|it| it.definition.name.clone()));
            let terminals = [0, 1].map(|side| of(side).and_then(|it| it.terminal));
            self.mismatches.insert(rules, Mismatch { text, rules: names, terminals });
        }
    }
}

/// The rules that win a text on each side, and that text.
type Found = ([Option<RuleId>; 2], String);
