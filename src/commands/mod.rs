//! One file for each command.

mod check;
mod completions;
mod draw;
mod edit;
mod experiment;
mod export;
mod import;
mod licences;
mod lsp;
mod man;
mod new;
mod replay;
mod report;
mod run;
mod serve;
mod test;
mod verify;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Run a model or a scenario once
    Run(run::Args),
    /// Report what is wrong with models, without running them
    Check(check::Args),
    /// Check the expectations of scenarios
    Test(test::Args),
    /// Check a scenario's expectations on every behaviour of its model
    Verify(verify::Args),
    /// Run a scenario's sweeps and replications
    Experiment(experiment::Args),
    /// Run a log again, and check that the same things happen
    Replay(replay::Args),
    /// Write a starter project
    New(new::Args),
    /// Edit a model in the browser, or start a new one
    Edit(edit::Args),
    /// Draw a model as SVG
    Draw(draw::Args),
    /// Write a run or an experiment as one HTML file
    Report(report::Args),
    /// Debug a model in the browser
    Serve(serve::Args),
    /// Serve a text editor by the Language Server Protocol, on standard input and output
    Lsp(lsp::Args),
    /// Translate XMI, PlantUML or Mermaid into evtick documents
    Import(import::Args),
    /// Write a model or a run in another tool's format
    Export(export::Args),
    /// Print the completions for a shell
    Completions(completions::Args),
    /// Print the manual page
    Man(man::Args),
    /// Print the licences of the code that evtick holds
    #[command(alias = "licenses")]
    Licences,
}

impl Command {
    /// `describe` gives the whole command line, for the commands that document it.
    pub(crate) fn execute(self, is_verbose: bool, describe: fn() -> clap::Command) -> Outcome {
        match self {
            Command::Run(args) => run::execute(args),
            Command::Check(args) => check::execute(args, is_verbose),
            Command::Test(args) => test::execute(args),
            Command::Verify(args) => verify::execute(args),
            Command::Experiment(args) => experiment::execute(args),
            Command::Replay(args) => replay::execute(args),
            Command::New(args) => new::execute(args),
            Command::Edit(args) => edit::execute(args),
            Command::Draw(args) => draw::execute(args),
            Command::Report(args) => report::execute(args),
            Command::Serve(args) => serve::execute(args),
            Command::Lsp(args) => lsp::execute(args),
            Command::Import(args) => import::execute(args),
            Command::Export(args) => export::execute(args),
            Command::Completions(args) => completions::execute(args, describe()),
            Command::Man(args) => man::execute(args, describe()),
            Command::Licences => licences::execute(),
        }
    }
}
