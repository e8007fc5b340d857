//! The commands. Each is a struct of arguments, whose doc comment is its help, with a `run` method.

mod ambiguity;
mod batch;
mod check;
mod combine;
mod compare;
mod conflicts;
mod convert;
mod explain;
mod facts;
mod fingerprint;
mod fix;
mod generate;
mod graph;
mod matrix;
mod minimize;
mod parse;
mod query;
mod relations;
mod repl;
mod report;
mod restrict;
mod run;
mod shell;
mod substitute;
mod table;
mod transform;
mod why;

use super::status::Outcome;

#[derive(clap::Subcommand)]
#[command(defer = true)]
pub(super) enum Command {
    Check(check::Check),
    Fix(fix::Fix),
    Explain(explain::Explain),
    Query(query::Query),
    Why(why::Why),
    Relations(relations::Relations),
    Repl(repl::Repl),
    Facts(facts::Facts),
    Run(run::Run),
    Graph(graph::Graph),
    Report(report::Report),
    Convert(convert::Convert),
    Transform(transform::Transform),
    Parse(parse::Parse),
    Generate(generate::Generate),
    Ambiguity(ambiguity::Ambiguity),
    Conflicts(conflicts::Conflicts),
    Table(table::Table),
    Union(combine::Union),
    Concat(combine::Concat),
    Substitute(substitute::Substitute),
    Restrict(restrict::Restrict),
    Compare(compare::Compare),
    Matrix(matrix::Matrix),
    Fingerprint(fingerprint::Fingerprint),
    Minimize(minimize::Minimize),
    Batch(batch::Batch),
    Completions(shell::Completions),
    Man(shell::Man),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Command::Check(command) => command.run(),
            Command::Fix(command) => command.run(),
            Command::Explain(command) => command.run(),
            Command::Query(command) => command.run(),
            Command::Why(command) => command.run(),
            Command::Relations(command) => command.run(),
            Command::Repl(command) => command.run(),
            Command::Facts(command) => command.run(),
            Command::Run(command) => command.run(),
            Command::Graph(command) => command.run(),
            Command::Report(command) => command.run(),
            Command::Convert(command) => command.run(),
            Command::Transform(command) => command.run(),
            Command::Parse(command) => command.run(),
            Command::Generate(command) => command.run(),
            Command::Ambiguity(command) => command.run(),
            Command::Conflicts(command) => command.run(),
            Command::Table(command) => command.run(),
            Command::Union(command) => command.run(),
            Command::Concat(command) => command.run(),
            Command::Substitute(command) => command.run(),
            Command::Restrict(command) => command.run(),
            Command::Compare(command) => command.run(),
            Command::Matrix(command) => command.run(),
            Command::Fingerprint(command) => command.run(),
            Command::Minimize(command) => command.run(),
            Command::Batch(command) => command.run(),
            Command::Completions(command) => command.run(),
            Command::Man(command) => command.run(),
        }
    }
}
