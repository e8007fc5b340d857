//! `grammalog query`: the rows of a relation or of a rule body.

use crate::analysis::VERIFIABLE;
use crate::batch::column_names;
use crate::cli::console;
use crate::cli::inputs::Inputs;
use crate::cli::profile::ProfileOptions;
use crate::cli::queries::{as_argument, unquoted_rule};
use crate::cli::rows::RowOptions;
use crate::cli::rule_files::RuleOptions;
use crate::cli::status::{Failure, Outcome, Status};
use crate::{Analysis, Column, Diagnostic, Grammar, Location, Rules, Value};

/// Print the rows of a relation or of a rule body
///
/// The variables of a rule body are the columns. With a folder or several files the first column is
/// `grammar`. A query without variables exits with 1 unless it holds in every grammar.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog query nullable parser.y
  grammalog query 'implies(a, \"expr\"), !nullable(a)' parser.y
  grammalog query left_recursive grammars/ --format csv")]
pub(crate) struct Query {
    /// The name of a relation (`grammalog relations` lists them), or a rule body
    query: String,

    /// Also compute the relation as its paper defines it, and exit with 1 if the two disagree
    #[arg(long)]
    verify: bool,

    #[command(flatten)]
    rules: RuleOptions,

    #[command(flatten)]
    rows: RowOptions,

    #[command(flatten)]
    inputs: Inputs,

    #[command(flatten)]
    profile: ProfileOptions,
}

/// The built-in relation `name`, if `--verify` has a second definition of it.
fn verifiable<'a>(rules: &Rules, name: &'a str) -> Result<&'a str, Failure> {
    if VERIFIABLE.contains(&name) && rules.relations().any(|it| it.name() == name && it.is_builtin()) {
        return Ok(name);
    }
    let error = Diagnostic::error(format!("`--verify` has no second definition of `{name}`"));
    Err(Failure::Usage(
        error.with_help(format!("it checks the built-in relations {}", VERIFIABLE.join(", "))),
    ))
}

impl Query {
    pub(super) fn run(self) -> Outcome {
        let rules = self.rules.load(&self.inputs.settings().collect::<Result<Vec<_>, _>>()?)?;
        let _profiling = self.profile.start(rules.program());
        let query = as_argument(rules.query(&self.query), &self.query)?;
        let verified = self.verify.then(|| verifiable(&rules, self.query.trim())).transpose()?;
        let many = self.inputs.are_many();
        let is_verdict = query.columns().is_empty();

        let mut writer = self.rows.open(&header(query.columns(), many))?;
        // The table of several grammars is on the clock of none of them.
        if !many {
            writer = writer.within(self.inputs.budget().start());
        }
        let mut unknown = UnknownSymbols::default();
        let mut slip = None;
        writer.hold(true);
        let answer = |grammar: &Grammar| {
            let analysis = Analysis::new(grammar, &rules, self.inputs.budget());
            let disagreement = verified.map(|name| analysis.verify(name)).transpose()?.flatten();
            Ok((analysis.query(&query)?, analysis.unknown_symbols(&query), disagreement))
        };
        let status = self.inputs.for_each(answer, |grammar, (rows, unknown_here, disagreement)| {
            writer.hold(!unknown.narrow(unknown_here).is_empty());
            if !many {
                slip = unquoted_rule(&self.query, &query, grammar);
            }
            let file = many.then(|| Value::Symbol(grammar.file()));
            let lines = rows.iter().map(|row| file.into_iter().chain(row.values()));
            writer.rows_within(lines, self.inputs.budget().start())?;
            disagreement.as_ref().inspect(|it| console::report(it));
            Ok(Status::of(disagreement.is_none() && !(is_verdict && rows.is_empty())))
        })?;

        let status = writer.finish(status.max(unknown.report()))?;
        // After the rows, which would push it off the screen.
        slip.iter().chain(&rules.warnings(&query)).for_each(console::report);
        Ok(status)
    }
}

/// The names of the columns. A variable that would clash with the column of files gets underscores.
fn header(columns: &[Column], many: bool) -> Vec<String> {
    if many {
        column_names(columns, |a, b| a == b)
    } else {
        columns.iter().map(|it| it.name().to_owned()).collect()
    }
}

/// An error for each constant of the query that is a symbol of none of the grammars so far; `None` before
/// the first grammar.
#[derive(Default)]
struct UnknownSymbols(Option<Vec<Diagnostic>>);

impl UnknownSymbols {
    /// Keeps the constants that are unknown in the `next` grammar too, each with the first suggestion.
    fn narrow(&mut self, mut next: Vec<Diagnostic>) -> &[Diagnostic] {
        let place = |error: &Diagnostic| error.location().map(Location::to_string);
        if let Some(earlier) = &self.0 {
            next.retain_mut(|error| {
                let Some(same) = earlier.iter().find(|it| place(it) == place(error)) else { return false };
                if same.help().is_some() {
                    *error = same.clone();
                }
                true
            });
        }
        self.0.insert(next)
    }

    fn report(self) -> Status {
        let errors = self.0.unwrap_or_default();
        errors.iter().for_each(console::report);
        if errors.is_empty() { Status::Yes } else { Status::BadInput }
    }
}
