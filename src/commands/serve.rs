//! `evtick serve`.

use std::io::Write;

use evtick_experiments::Snapshot;
use evtick_experiments::log::Log;
use evtick_runtime::Diagnostic;
use evtick_views::serve::Debugger;

use crate::failure::{Failure, Outcome};
use crate::{diagnostics, options};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    options: options::Options,

    /// The address to listen on; any other lets other machines connect
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1", help_heading = "Server")]
    host: String,

    /// The port to listen on [default: any that is free]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true, help_heading = "Server")]
    port: u16,
}

pub(crate) fn execute(Args { options, host, port }: Args) -> Outcome {
    if options.input.iter().any(|input| input == options::STDIN) {
        let error = Diagnostic::error("the debugger cannot take inputs from standard input");
        return Err(error.with_help("give --input a file, or send inputs from the page").into());
    }
    let mut debugger = Debugger::new(options.setup()?);
    // These hold their own copies of the model.
    if !Log::is_log(&options.file) && !Snapshot::is_snapshot(&options.file) {
        let files: Vec<String> = options.input.iter().chain([&options.file]).cloned().collect();
        debugger = debugger.reloading(files, move || {
            options.setup().map_err(|failure| match failure {
                Failure::Run(errors) | Failure::Invalid(errors) => errors,
                _ => Vec::new(),
            })
        });
    }
    let server = debugger.listen(&host, port)?;
    if !server.is_loopback() {
        let warning = Diagnostic::warning("open-debugger", "other machines can reach the debugger, unencrypted");
        diagnostics::print(&[warning.with_help("forwarding the port with `ssh -L` is safer than --host")]);
    }
    eprintln!("Open this address in a browser. Ctrl-C ends the debugger.");
    writeln!(std::io::stdout(), "{}", server.url())?;
    Ok(server.run()?)
}
