//! `grammalog run`: a Datalog program on any facts, as Soufflé would run it.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use crate::budget::Account;
use crate::cli::console;
use crate::cli::options::{BudgetOptions, is_dash, read_source};
use crate::cli::output::{Output, Piecewise, fill_files};
use crate::cli::profile::ProfileOptions;
use crate::cli::status::{Failure, Outcome};
use crate::datalog::{Column, Database, DirectiveKind, Library, Program, Symbols};
use crate::text::printable;

/// What Soufflé prints around the rows of a relation.
const RULE: &str = "===============\n";

/// Run a Datalog program on `.facts` files, with Soufflé's conventions
///
/// The program stands alone: it declares all its relations, and the built-in rules are not part of it.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  grammalog run paths.dl -F facts -D results
  grammalog run paths.dl -F facts -D -")]
pub(crate) struct Run {
    /// The files of the program
    #[arg(value_name = "RULES", required = true)]
    rules: Vec<PathBuf>,

    /// The folder that has NAME.facts for each `.input NAME`
    #[arg(short = 'F', long, value_name = "DIR", default_value = ".")]
    fact_dir: PathBuf,

    /// The folder that gets NAME.csv for each `.output NAME`, or `-` for standard output
    #[arg(short = 'D', long, value_name = "DIR", default_value = ".")]
    output_dir: PathBuf,

    #[command(flatten)]
    budget: BudgetOptions,

    #[command(flatten)]
    profile: ProfileOptions,
}

impl Run {
    pub(super) fn run(self) -> Outcome {
        let sources = self.rules.iter().map(|path| read_source(path)).collect::<Result<Vec<_>, _>>()?;
        let program = Arc::new(Program::compile(Library::default(), sources)?);
        Account::current().about(&self.rules[0].to_string_lossy());
        let _profiling = self.profile.start(&program);
        let mut database =
            Database::new(Arc::clone(&program), Symbols::default(), self.budget.budget().start())
                .warning_of_bad_patterns(console::report);
        for input in program.directives(DirectiveKind::Input) {
            database.read(input, &self.fact_dir)?;
        }
        let shown = [DirectiveKind::Output, DirectiveKind::PrintSize].map(|kind| program.directives(kind));
        database.keep_only(&Vec::from_iter(shown.into_iter().flatten().map(|it| it.relation)))?;

        let mut printed = String::new();
        let mut files = Vec::new();
        for output in program.directives(DirectiveKind::Output) {
            if let Some(file) = output.file.clone().filter(|_| !is_dash(&self.output_dir)) {
                files.push((file, |write: Piecewise<'_>| {
                    database.write(output, |it| Cow::Borrowed(it), write)
                }));
                continue;
            }
            let info = program.info(output.relation);
            let header = Vec::from_iter(info.columns().iter().map(Column::name)).join("\t");
            printed += &format!("---------------\n{}\n{header}\n{RULE}", info.name());
            database.write(output, printable, |piece| {
                printed += piece;
                Ok::<(), Failure>(())
            })?;
            printed += RULE;
        }
        for size in program.directives(DirectiveKind::PrintSize) {
            let (name, tuples) =
                (program.info(size.relation).name(), database.relation(size.relation)?.len());
            printed += &format!("{name}\t{tuples}\n");
        }
        let status = fill_files(&self.output_dir, files)?;
        Output::stdout().write(printed.as_bytes())?;
        Ok(status)
    }
}
