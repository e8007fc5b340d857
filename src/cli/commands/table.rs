//! `grammalog table`: the table of an LL or LR parser.

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::augment;
use crate::budget::Meter;
use crate::cli::options::GrammarFile;
use crate::cli::precedence::MethodOptions;
use crate::cli::rows::{RowFormat, RowOptions};
use crate::cli::status::{Outcome, Status};
use crate::lr::{Augmented, Automaton, Method, Origin, State, Tables};
use crate::{Analysis, Error, Grammar, ProductionId, SymbolId, Value};

/// A table of more symbols than this has a line for each entry.
const WIDEST_GRID: usize = 24;

/// Print the table of an LL or LR parser
///
/// A small table is a grid. There `s3` shifts and goes to state 3, `r2` reduces by production 2, a number alone is
/// the state after a nonterminal, and `/` separates the actions of a conflict. A large table, and every other
/// format, has a row for each action.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog table expr.cfg --method slr1
  grammalog table expr.cfg --method ll1
  grammalog table parser.y --format csv -o table.csv")]
pub(crate) struct Table {
    #[command(flatten)]
    input: GrammarFile,

    #[command(flatten)]
    method: MethodOptions,

    #[command(flatten)]
    rows: RowOptions,
}

/// A table in the words that it is printed in.
struct Sheet {
    /// What a row is for: a state or a nonterminal.
    heading: &'static str,
    columns: Vec<String>,
    rows: Vec<(String, Vec<Entry>)>,
    /// What the numbers in a grid stand for.
    legend: Vec<[String; 2]>,
}

struct Entry {
    column: usize,
    /// As in a grid.
    short: String,
    action: &'static str,
    /// A state or a production.
    target: String,
}

impl Table {
    pub(super) fn run(self) -> Outcome {
        let grammar = self.input.read()?;
        let meter = self.input.budget().start();
        let (method, reading) = self.method.choose(&grammar, meter)?;
        let sheet = if method == Method::Ll1 {
            predictive(grammar.with_sets_as_rules(), meter)?
        } else {
            let augmented = augment(&grammar, reading, meter)?;
            bottom_up(&augmented, &Tables::whole(&augmented, method, meter)?.automaton()?)
        };
        if self.rows.format == RowFormat::Table && sheet.columns.len() <= WIDEST_GRID {
            self.write_grid(&sheet)
        } else {
            self.write_list(&sheet)
        }
    }

    fn write_grid(&self, sheet: &Sheet) -> Outcome {
        let mut writer = self
            .rows
            .open(&Vec::from_iter(
                [sheet.heading].into_iter().chain(sheet.columns.iter().map(String::as_str)),
            ))?
            .within(self.input.budget().start());
        for (name, entries) in &sheet.rows {
            let cell = |column| {
                Vec::from_iter(entries.iter().filter(|it| it.column == column).map(|it| it.short.as_str()))
                    .join(" / ")
            };
            let cells = Vec::from_iter((0..sheet.columns.len()).map(cell));
            writer.row([name].into_iter().chain(&cells).map(|it| Value::Symbol(it)))?;
        }
        let legend =
            sheet.legend.iter().map(|[key, meaning]| format!("{key:<5} {meaning}").trim_end().to_owned());
        writer.finish_with(legend, Status::Yes)
    }

    fn write_list(&self, sheet: &Sheet) -> Outcome {
        let mut writer = self
            .rows
            .open(&[sheet.heading, "symbol", "action", "target"])?
            .within(self.input.budget().start());
        for (name, entry) in
            sheet.rows.iter().flat_map(|(name, entries)| entries.iter().map(move |it| (name, it)))
        {
            writer
                .row([name, &sheet.columns[entry.column], entry.action, &entry.target].map(Value::Symbol))?;
        }
        writer.finish(Status::Yes)
    }
}

fn predictive(grammar: &Grammar, meter: Meter) -> Result<Sheet, Error> {
    let analysis = Analysis::within(grammar, meter);
    let table = analysis.table("predict")?;
    // The end of the input is no symbol of the grammar, and so has a higher number.
    let tokens = Vec::from_iter(BTreeSet::from_iter(table.rows().map(|row| row[1])));
    let name = |&t: &u32| {
        if (t as usize) < grammar.symbols().len() { grammar.name(SymbolId(t)) } else { "$end" }.to_owned()
    };
    let entry = |row: &[u32]| {
        let id = ProductionId(row[2]);
        let short = grammar.spell_form(grammar.production(id).rhs);
        Entry {
            column: tokens.partition_point(|&it| it < row[1]),
            short,
            action: "predict",
            target: grammar.spell(id),
        }
    };
    let mut nonterminals = Vec::from_iter(grammar.nonterminals());
    nonterminals.sort_by_key(|&a| table.rows_with(a.0).map(|row| row[2]).min().unwrap_or(u32::MAX));
    let rows = nonterminals
        .into_iter()
        .map(|a| (grammar.name(a).to_owned(), table.rows_with(a.0).map(entry).collect()));
    Ok(Sheet {
        heading: "nonterminal",
        columns: tokens.iter().map(name).collect(),
        rows: rows.collect(),
        legend: Vec::new(),
    })
}

fn bottom_up(augmented: &Augmented<'_>, automaton: &Automaton) -> Sheet {
    let used = BTreeSet::from_iter(
        augmented
            .rules
            .iter()
            .flat_map(|it| &it.rhs)
            .map(|&it| (!augmented.is_terminal(it), it == augmented.end, it)),
    );
    let columns = BTreeMap::from_iter(used.iter().map(|it| it.2).zip(0..));
    let spell = |number: usize| {
        let rule = &augmented.rules[number];
        let names = Vec::from_iter(rule.rhs.iter().map(|&it| augmented.name(it)));
        format!(
            "{} -> {}",
            augmented.name(rule.lhs),
            if names.is_empty() { "ε".to_owned() } else { names.join(" ") }
        )
    };
    let is_last =
        |state: State| automaton.reductions(state).any(|it| augmented.rule(it).origin == Origin::Accept);
    let entries = |state: State| {
        let mut entries = Vec::new();
        for (symbol, to) in automaton.steps(state) {
            let target = automaton.number(to).unwrap_or_default().to_string();
            let (short, action) = match augmented.is_terminal(symbol) {
                true if is_last(to) => ("acc".to_owned(), "accept"),
                true => (format!("s{target}"), "shift"),
                false => (target.clone(), "goto"),
            };
            entries.push(Entry { column: columns[&symbol], short, action, target });
        }
        for item in automaton.reductions(state).filter(|&it| augmented.rule(it).origin != Origin::Accept) {
            let (number, tokens) = (augmented.number(item), automaton.lookaheads(state, item));
            let entry = |token| Entry {
                column: columns[&token],
                short: format!("r{number}"),
                action: "reduce",
                target: spell(number),
            };
            entries.extend(tokens.filter(|&it| automaton.may_reduce(state, item, it)).map(entry));
        }
        entries.sort_by_key(|it| it.column);
        entries
    };
    let blank = || [String::new(), String::new()];
    let mut legend = vec![blank()];
    legend.extend(
        (0..augmented.rules.len())
            .filter(|&it| augmented.rules[it].origin != Origin::Accept)
            .map(|it| [format!("r{it}"), spell(it)]),
    );
    legend.push(blank());
    for (number, state) in automaton.states().enumerate() {
        let key = |at| if at == 0 { number.to_string() } else { String::new() };
        legend.extend(automaton.kernel(state).enumerate().map(|(at, item)| [key(at), augmented.spell(item)]));
    }
    Sheet {
        heading: "state",
        columns: used.iter().map(|it| augmented.name(it.2).to_owned()).collect(),
        rows: automaton
            .states()
            .enumerate()
            .map(|(number, state)| (number.to_string(), entries(state)))
            .collect(),
        legend,
    }
}
