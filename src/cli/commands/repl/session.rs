//! The state behind the prompt, and the answer to each entry.

use std::io::{self, IsTerminal};

use super::Repl;
use super::complete::Vocabulary;
use super::entry::{COMMANDS, Command, Entry, HELP};
use crate::cli::commands::relations;
use crate::cli::config::Settings;
use crate::cli::console::{self, counted};
use crate::cli::interrupt::until_ctrl_c_at_prompt;
use crate::cli::levels::{Grading, Levels};
use crate::cli::output::Output;
use crate::cli::queries::{check_symbols, unquoted_rule};
use crate::cli::rows::RowOptions;
use crate::cli::status::{Failure, Status};
use crate::datalog::Intent;
use crate::text::{closest, printable};
use crate::{Analysis, Budget, Diagnostic, Error, Grammar, Rules, Source};

pub(super) struct Session<'a> {
    arguments: &'a Repl,
    settings: Settings,
    grammar: Grammar,
    /// The files of `--rules` and of the configuration.
    files: Vec<Source>,
    /// What has been defined at the prompt: for each entry the inferred declarations, and its text.
    definitions: Vec<[Source; 2]>,
    rules: Rules,
}

impl<'a> Session<'a> {
    pub fn open(arguments: &'a Repl) -> Result<Session<'a>, Error> {
        Session::load(arguments, Vec::new())
    }

    fn load(arguments: &'a Repl, definitions: Vec<[Source; 2]>) -> Result<Session<'a>, Error> {
        let settings = arguments.options.settings(&arguments.file)?;
        let files = arguments.rules.sources(&settings)?;
        let rules = compile(&files, &definitions)?;
        rules.notes().for_each(|note| console::report(&note));
        let grammar = arguments.options.read(&arguments.file)?;
        Ok(Session { arguments, settings, grammar, files, definitions, rules })
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    pub fn greeting(&self) -> String {
        format!("{}. Type `help` for help.", self.summary())
    }

    fn summary(&self) -> String {
        let nonterminals = counted(self.grammar.nonterminals().count(), "nonterminal");
        let productions = counted(self.grammar.productions().len(), "production");
        format!("{}: {nonterminals}, {productions}", printable(self.grammar.file()))
    }

    pub fn vocabulary(&self) -> Vocabulary {
        let symbols = self.grammar.symbols().map(|symbol| self.grammar.name(symbol));
        Vocabulary::new(self.rules.relations().map(|it| it.name()), symbols)
    }

    /// Answers an entry. One that fails changes nothing.
    pub fn enter(&mut self, entry: &Entry<'_>) -> Result<(), Failure> {
        match (entry.command, entry.draft.intent) {
            (None, Intent::Nothing) | (Some(Command::Quit), _) => Ok(()),
            (None, Intent::Question) => self.query(entry.text),
            (None, Intent::Definitions) => Ok(self.define(entry.text)?),
            (Some(Command::Why), Intent::Nothing) => {
                Err(Failure::Usage(Diagnostic::error("`why` needs a fact, as in `why nullable(\"a\")`")))
            }
            (Some(Command::Why), _) => self.why(entry.text),
            (Some(Command::Check), _) => self.check(),
            (Some(Command::Relations), _) => {
                print(&String::from_iter(self.rules.relations().map(relations::entry)))
            }
            (Some(Command::Rules), _) => {
                print(&String::from_iter(self.definitions.iter().flatten().map(shown)))
            }
            (Some(Command::Undo), _) => self.undo(),
            (Some(Command::Reload), _) => {
                *self = Session::load(self.arguments, self.definitions.clone())?;
                console::say(&self.summary());
                Ok(())
            }
            (Some(Command::Help), _) => print(HELP),
        }
    }

    /// The budget of the entry in hand. On a terminal, Ctrl-C from now on ends only that entry.
    pub fn budget(&self) -> Budget {
        let budget = self.arguments.options.budget();
        if io::stdin().is_terminal() { until_ctrl_c_at_prompt(budget) } else { budget }
    }

    /// Each entry has its own analysis, and so the whole budget.
    fn analysis(&self) -> Analysis<'_> {
        let budget = self.budget();
        Grading::new(&self.settings, &Levels::default()).analysis(&self.grammar, &self.rules, budget)
    }

    fn query(&self, text: &str) -> Result<(), Failure> {
        let query = self.rules.query(text).map_err(|error| {
            match closest(text, COMMANDS.iter().map(|&(name, _)| name)) {
                Some(command) => Error::Rules(error.diagnostic().suggesting(Some(command))),
                None => error,
            }
        })?;
        let analysis = self.analysis();
        let rows = analysis.query(&query)?;
        check_symbols(&analysis, &query)?;
        let header = Vec::from_iter(rows.columns().iter().map(|column| column.name()));
        let mut writer = RowOptions::table().open(&header)?.within(analysis.meter());
        writer.rows_within(rows.iter().map(|row| row.values()), analysis.meter())?;
        writer.finish(Status::of(!rows.is_empty()))?;
        self.rules.warnings(&query).iter().for_each(console::report);
        unquoted_rule(text, &query, &self.grammar).inspect(console::report);
        Ok(())
    }

    fn why(&self, text: &str) -> Result<(), Failure> {
        let (fact, analysis) = (self.rules.fact(text)?, self.analysis());
        let why = analysis.why(&fact)?;
        check_symbols(&analysis, &fact)?;
        unquoted_rule(text, &fact, &self.grammar).inspect(console::report);
        print(&why.to_text())
    }

    fn check(&self) -> Result<(), Failure> {
        let analysis = self.analysis();
        let findings = Grading::new(&self.settings, &Levels::default()).findings(&analysis)?.shown;
        let colour = Output::stdout().wants_colour();
        for finding in &findings {
            analysis.meter().check_time().map_err(|limit| limit.error("printing the findings"))?;
            print(&(finding.diagnostic().render(colour) + "\n\n"))?;
        }
        console::say(&counted(findings.len(), "finding"));
        Ok(())
    }

    fn define(&mut self, text: &str) -> Result<(), Error> {
        let name = format!("<entry {}>", self.definitions.len() + 1);
        let inferred = self.rules.undeclared_heads(text);
        let declarations = String::from_iter(inferred.iter().map(|it| format!(".decl {it}\n")));
        let mut definitions = self.definitions.clone();
        definitions.push([Source::new(&name, declarations), Source::new(&name, text)]);
        self.rules = compile(&self.files, &definitions)?;
        self.definitions = definitions;
        inferred.iter().for_each(|relation| console::say(&format!("declared {relation}")));
        Ok(())
    }

    fn undo(&mut self) -> Result<(), Failure> {
        let Some(([_, last], rest)) = self.definitions.split_last() else {
            return Err(Failure::Usage(Diagnostic::error("there is nothing to undo")));
        };
        self.rules = compile(&self.files, rest)?;
        console::say(&format!("dropped {}", shown(last).trim_end()));
        self.definitions.pop();
        Ok(())
    }
}

fn compile(files: &[Source], definitions: &[[Source; 2]]) -> Result<Rules, Error> {
    Rules::new(files.iter().chain(definitions.iter().flatten()).cloned())
}

/// Typed text, line by line. A tab is no danger to a terminal, and its escape would not be rule text.
fn shown(source: &Source) -> String {
    let line = |line: &str| Vec::from_iter(line.split('\t').map(printable)).join("\t") + "\n";
    source.text().lines().map(line).collect()
}

fn print(text: &str) -> Result<(), Failure> {
    Output::stdout().write(text.as_bytes())
}
