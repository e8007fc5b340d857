//! Seeded edits of a grammar, for the tests and the benchmark.

use fastrand::Rng;
use grammalog::{Format, Grammar};
use serde_json::{Value, json};

type Rule = (String, Vec<String>);

/// A grammar by names.
#[derive(Clone)]
pub struct Editable {
    json: Value,
    rules: Vec<Rule>,
}

impl Editable {
    pub fn new(grammar: &Grammar) -> Editable {
        let name = |&symbol: &_| grammar.name(symbol).to_owned();
        Editable {
            json: serde_json::from_str(&grammar.to_text(Format::Json).unwrap()).unwrap(),
            rules: grammar
                .productions()
                .map(|it| (name(&it.lhs), it.rhs.iter().map(name).collect()))
                .collect(),
        }
    }

    pub fn to_grammar(&self) -> Grammar {
        let mut json = self.json.clone();
        json["productions"] = self.rules.iter().map(|(lhs, rhs)| json!({"lhs": lhs, "rhs": rhs})).collect();
        json.as_object_mut().unwrap().remove("helpers");
        Grammar::from_text(&json.to_string(), Format::Json).unwrap()
    }

    /// With new names for all nonterminals, and the productions in another order.
    pub fn disguised(mut self, rng: &mut Rng) -> Editable {
        let mut names: Vec<String> = serde_json::from_value(self.json["nonterminals"].clone()).unwrap();
        rng.shuffle(&mut names);
        let new: std::collections::HashMap<_, _> =
            names.into_iter().zip(0..).map(|(name, number)| (name, format!("renamed_{number}"))).collect();
        for field in ["nonterminals", "start"] {
            self.json[field]
                .as_array_mut()
                .unwrap()
                .iter_mut()
                .for_each(|it| *it = json!(new[it.as_str().unwrap()]));
        }
        for name in self.rules.iter_mut().flat_map(|(lhs, rhs)| rhs.iter_mut().chain([lhs])) {
            *name = new.get(name).unwrap_or(name).clone();
        }
        rng.shuffle(&mut self.rules);
        self
    }

    pub fn without_a_production(mut self, rng: &mut Rng) -> Editable {
        self.rules.remove(rng.usize(..self.rules.len()));
        self
    }

    /// With one more symbol in some right side.
    pub fn with_a_symbol_inserted(mut self, rng: &mut Rng) -> Editable {
        let symbol = rng.choice(Vec::from_iter(self.rules.iter().flat_map(|it| &it.1))).cloned();
        let number = rng.usize(..self.rules.len());
        let (rhs, at) = (self.rules[number].1.clone(), rng.usize(..=self.rules[number].1.len()));
        self.rules[number].1 = [&rhs[..at], symbol.as_slice(), &rhs[at..]].concat();
        self
    }

    /// With a rule that does not name itself inlined at one use, or `everywhere`, if there is such a rule.
    pub fn with_a_rule_inlined(mut self, everywhere: bool, rng: &mut Rng) -> Option<Editable> {
        let uses = |rule: &Rule, name: &String| rule.1.iter().filter(|it| *it == name).count();
        let mut names = Vec::from_iter(self.rules.iter().map(|it| it.0.clone()));
        names.sort();
        names.dedup();
        rng.shuffle(&mut names);
        let name = names.into_iter().find(|name| {
            let own = self.rules.iter().filter(|it| it.0 == *name);
            let count = own.clone().count();
            let copies = |it: &Rule| count.saturating_pow(uses(it, name) as u32);
            self.rules.iter().any(|it| uses(it, name) > 0)
                && own.clone().all(|it| uses(it, name) == 0)
                && self.rules.iter().all(|it| copies(it) <= 5000)
        })?;
        let bodies = Vec::from_iter(self.rules.iter().filter(|it| it.0 == name).map(|it| it.1.clone()));
        rng.shuffle(&mut self.rules);
        while let Some(number) = self.rules.iter().rposition(|it| it.1.contains(&name)) {
            let (lhs, rhs) = self.rules.swap_remove(number);
            let at = rhs.iter().position(|it| *it == name).unwrap();
            self.rules
                .extend(bodies.iter().map(|body| (lhs.clone(), [&rhs[..at], body, &rhs[at + 1..]].concat())));
            if !everywhere {
                break;
            }
        }
        Some(self)
    }
}
