//! What `parse`, `generate` and `ambiguity` share: the choice of mode, and showing trees.

use serde_json::Value;

use crate::sentences::{Forest, Mode, Order, Parser, Tree, TreeCount};
use crate::text::printable;
use crate::{Budget, Error, Grammar};

/// The options that say what sentences are made of.
#[derive(clap::Args)]
pub(super) struct ModeOptions {
    /// Sentences are terminals with white space between them [default: what suits the grammar]
    #[arg(long, conflicts_with = "text")]
    tokens: bool,

    /// Sentences are real text, which goes through the grammar's lexer if it has one
    #[arg(long)]
    text: bool,
}

impl ModeOptions {
    pub fn parser<'g>(&self, grammar: &'g Grammar, budget: Budget) -> Result<Parser<'g>, Error> {
        let parser = Parser::within(grammar, budget.start())?;
        Ok(match self.forced() {
            Some(mode) => parser.with_mode(mode),
            None => parser,
        })
    }

    /// The mode that the user asked for.
    pub fn forced(&self) -> Option<Mode> {
        self.tokens.then_some(Mode::Tokens).or(self.text.then_some(Mode::Text))
    }
}

/// The name of `mode`, and of what a length counts in it.
pub(super) fn mode_words(mode: Mode) -> (&'static str, &'static str) {
    match mode {
        Mode::Tokens => ("tokens", "token"),
        Mode::Text => ("text", "character"),
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Derivation {
    Leftmost,
    Rightmost,
}

/// The options that say how trees are shown.
#[derive(clap::Args)]
pub(super) struct TreeOptions {
    /// Show a derivation in place of each tree
    #[arg(long, value_enum, value_name = "ORDER")]
    derivation: Option<Derivation>,

    /// Show the nonterminals that stand for EBNF operators
    #[arg(long)]
    helpers: bool,
}

impl TreeOptions {
    pub fn show<'a>(&self, parser: &'a Parser<'a>, forest: &Forest) -> Result<Shown<'a>, Error> {
        let trees = Vec::from_iter([forest.tree()?].into_iter().chain(forest.other_tree()?));
        let outline = |number: usize| trees[number].outline(parser.grammar(), false);
        // Two trees may differ in their helpers alone.
        let helpers = self.helpers || trees.len() > 1 && outline(0).looks_like(&outline(1));
        let order = self.derivation.map(|it| match it {
            Derivation::Leftmost => Order::Leftmost,
            Derivation::Rightmost => Order::Rightmost,
        });
        Ok(Shown { parser, count: forest.count()?, trees, helpers, order })
    }
}

/// One or two trees of a sentence, and how many it has.
pub(super) struct Shown<'a> {
    parser: &'a Parser<'a>,
    count: TreeCount,
    trees: Vec<Tree>,
    helpers: bool,
    order: Option<Order>,
}

impl Shown<'_> {
    /// `1 tree`, `5 trees`, `infinitely many trees`.
    pub fn count(&self) -> String {
        match self.trees.len() {
            1 => "1 tree".to_owned(),
            _ if self.count.is_infinite() => "infinitely many trees".to_owned(),
            _ => format!("{} trees", self.count),
        }
    }

    /// Each tree or derivation, after an empty line.
    pub fn to_text(&self) -> Result<String, Error> {
        let mut text = String::new();
        for tree in &self.trees {
            let outline = tree.outline(self.parser.grammar(), self.helpers);
            text.push('\n');
            let Some(order) = self.order else {
                text = joined(text, outline.draw());
                continue;
            };
            for (step, form) in outline.derivation(order, &self.parser.meter())?.iter().enumerate() {
                let form = if form.is_empty() { "ε".to_owned() } else { form.join(" ") };
                text.extend([if step == 0 { "  " } else { "⇒ " }, &printable(&form), "\n"]);
            }
        }
        Ok(text)
    }

    /// Fields of a JSON object, without its braces.
    pub fn json_fields(&self) -> Result<String, Error> {
        let outlines = || self.trees.iter().map(|it| it.outline(self.parser.grammar(), self.helpers));
        let trees = outlines().map(|it| it.to_json()).reduce(|first, second| joined(first + ",", second));
        let mut fields =
            joined(format!(r#""count":"{}","trees":["#, self.count), trees.unwrap_or_default()) + "]";
        if let Some(order) = self.order {
            let derivations =
                outlines().map(|it| it.derivation(order, &self.parser.meter()).map(Value::from));
            fields += &format!(r#","derivations":{}"#, derivations.collect::<Result<Value, _>>()?);
        }
        Ok(fields)
    }
}

/// `first` and then `second`, with no copy of the longer one. A tree can take hundreds of megabytes.
pub(super) fn joined(first: String, mut second: String) -> String {
    if first.len() >= second.len() {
        return first + &second;
    }
    second.insert_str(0, &first);
    second
}
