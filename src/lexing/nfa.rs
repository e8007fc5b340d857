//! The token definitions as one nondeterministic automaton. Its choices are ordered, and a rule calls the rules that
//! it uses, so it is no larger than the definitions and they can be recursive.

use std::collections::BTreeSet;
use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::widths::Widths;
use super::{RuleId, TokenRules};
use crate::budget::{Exhausted, Meter};
use crate::grammar::{CharSet, Expression};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(pub u32);

pub(crate) enum Node {
    /// The rule has matched.
    Return,
    /// One character of the set with this number.
    Character(usize, NodeId),
    EndOfInput(NodeId),
    /// Any of the nodes, the first for preference.
    Fork(Fork, Vec<NodeId>),
    Call(RuleId, NodeId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fork {
    Choice,
    /// The first node goes round once more.
    Loop,
    /// It belongs to a non-greedy operator.
    Lazy,
}

#[derive(Default)]
pub(crate) struct Nfa {
    pub nodes: Vec<Node>,
    pub sets: IndexSet<CharSet, FxBuildHasher>,
    starts: Vec<NodeId>,
    /// For each rule, the number of the first node after its own.
    ends: Vec<u32>,
    /// The rules with a regular expression that is only approximated.
    pub rough: BTreeSet<RuleId>,
    /// Each part of a rule that cannot be run, in words.
    pub unknown: Vec<(RuleId, String)>,
}

impl Nfa {
    pub const RETURN: NodeId = NodeId(0);

    pub fn new(rules: &TokenRules, meter: Meter) -> Result<Nfa, Exhausted> {
        let nfa = Nfa { nodes: vec![Node::Return], ..Nfa::default() };
        let mut compiler = Compiler { rules, meter, nfa, rule: RuleId(0), widths: Widths::new(rules) };
        for rule in rules.ids() {
            compiler.rule = rule;
            let start = compiler.compile(&rules[rule].definition.body, false, Nfa::RETURN)?;
            compiler.nfa.starts.push(start);
            compiler.nfa.ends.push(compiler.nfa.nodes.len() as u32);
        }
        Ok(compiler.nfa)
    }

    pub fn start(&self, rule: RuleId) -> NodeId {
        self.starts[rule.index()]
    }

    /// The rule that has `node`.
    pub fn owner(&self, node: NodeId) -> RuleId {
        RuleId(self.ends.partition_point(|&end| end <= node.0) as u32)
    }
}

impl Index<NodeId> for Nfa {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.0 as usize]
    }
}

struct Compiler<'a> {
    rules: &'a TokenRules,
    meter: Meter,
    nfa: Nfa,
    /// The rule that is being compiled.
    rule: RuleId,
    widths: Widths<'a>,
}

impl Compiler<'_> {
    fn add(&mut self, node: Node) -> Result<NodeId, Exhausted> {
        self.meter.check_states(self.nfa.nodes.len())?;
        self.nfa.nodes.push(node);
        Ok(NodeId(self.nfa.nodes.len() as u32 - 1))
    }

    fn character(&mut self, set: CharSet, next: NodeId) -> Result<NodeId, Exhausted> {
        let set = self.nfa.sets.insert_full(set).0;
        self.add(Node::Character(set, next))
    }

    fn unknown(&mut self, what: String) -> Result<NodeId, Exhausted> {
        self.nfa.unknown.push((self.rule, what));
        self.add(Node::Fork(Fork::Choice, Vec::new()))
    }

    /// The node that matches `expression` and goes on to `next`.
    fn compile(
        &mut self,
        expression: &Expression,
        is_case_blind: bool,
        next: NodeId,
    ) -> Result<NodeId, Exhausted> {
        match expression {
            Expression::Text(text) => text.chars().rev().try_fold(next, |next, c| {
                self.character(
                    if is_case_blind { CharSet::of_cases(c) } else { CharSet::of_chars([c]) },
                    next,
                )
            }),
            Expression::Class(_) | Expression::Property(_) | Expression::Not(_) => {
                match (expression.char_set(is_case_blind), expression) {
                    (Some(set), _) => self.character(set, next),
                    (None, Expression::Property(name)) => {
                        self.unknown(format!("the Unicode property `{name}`"))
                    }
                    (None, _) => self.unknown("the set that is negated here".to_owned()),
                }
            }
            Expression::Regex { source, .. } | Expression::Library(source) => {
                let exact = expression.spelled_out();
                let is_rough = exact.is_none();
                let Some(spelled) = exact.or_else(|| expression.roughly_spelled_out()) else {
                    return self.unknown(format!("the meaning of `{source}`"));
                };
                self.nfa.rough.extend(is_rough.then_some(self.rule));
                // Within a regular expression the alternatives keep their order.
                let sorts = std::mem::replace(&mut self.widths.sorts, false);
                let start = self.compile(&spelled, false, next);
                self.widths.sorts = sorts;
                start
            }
            Expression::Rule(name) => match self.rules.named(name) {
                Some(rule) => self.add(Node::Call(rule, next)),
                None => self.unknown(format!("what `{name}` matches")),
            },
            Expression::End => self.add(Node::EndOfInput(next)),
            Expression::Sequence(items) => {
                items.iter().rev().try_fold(next, |next, item| self.compile(item, is_case_blind, next))
            }
            Expression::Choice(alternatives) => {
                let in_order =
                    Expression::with_runs_merged(self.widths.in_order(alternatives), is_case_blind)
                        .into_iter();
                let starts = in_order.map(|it| self.compile(&it.0, it.1, next)).collect::<Result<_, _>>()?;
                self.add(Node::Fork(Fork::Choice, starts))
            }
            &Expression::Repeat { ref item, min, max, lazy } => {
                let fork = |kind, more, done| match lazy {
                    true => Node::Fork(Fork::Lazy, vec![done, more]),
                    false => Node::Fork(kind, vec![more, done]),
                };
                let mut start = next;
                if max.is_none() {
                    let again = self.add(Node::Return)?;
                    let round = self.compile(item, is_case_blind, again)?;
                    self.nfa.nodes[again.0 as usize] = fork(Fork::Loop, round, next);
                    start = if min == 0 { again } else { round };
                }
                for _ in min..max.unwrap_or(min) {
                    let round = self.compile(item, is_case_blind, start)?;
                    start = self.add(fork(Fork::Choice, round, next))?;
                }
                for _ in u32::from(max.is_none())..min {
                    let rest = start;
                    start = self.compile(item, is_case_blind, rest)?;
                    if start == rest {
                        break;
                    }
                }
                Ok(start)
            }
            Expression::CaseBlind(inner) => self.compile(inner, true, next),
        }
    }
}
