//! `evtick edit`.

use std::io::{IsTerminal, Write};
use std::process::{Command, Stdio};

use evtick_runtime::Diagnostic;
use evtick_views::edit::Editor;

use crate::diagnostics;
use crate::failure::Outcome;

/// The status of a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A model in this folder or below it, or a name for a new one (.scxml for a chart, else .xml)
    #[arg(value_name = "FILE")]
    file: String,

    /// Only print the address, as happens anyway when the output is not a terminal
    #[arg(long)]
    no_browser: bool,

    /// The address to listen on; any other lets other machines connect, and edit
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1", help_heading = "Server")]
    host: String,

    /// The port to listen on [default: any that is free]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true, help_heading = "Server")]
    port: u16,
}

pub(crate) fn execute(Args { file, no_browser, host, port }: Args) -> Outcome {
    let editor = Editor::open(&file)?;
    let server = editor.listen(&host, port)?;
    if !server.is_loopback() {
        let warning = Diagnostic::warning("open-debugger", "other machines can reach the editor, unencrypted");
        diagnostics::print(&[warning.with_help("forwarding the port with `ssh -L` is safer than --host")]);
    }
    guard_unsaved(editor);
    eprintln!("The editor is at this address. Ctrl-C ends it.");
    writeln!(std::io::stdout(), "{}", server.url())?;
    if !no_browser && std::io::stdout().is_terminal() {
        open_browser(server.url());
    }
    Ok(server.run()?)
}

/// Makes Ctrl-C ask once before it discards changes.
fn guard_unsaved(editor: Editor) {
    let mut warned_of = Vec::new();
    let caught = ctrlc::set_handler(move || {
        let unsaved = editor.unsaved();
        if unsaved.is_empty() || unsaved == warned_of {
            std::process::exit(INTERRUPTED);
        }
        eprintln!("\nNot saved: {}. Save in the browser, or press Ctrl-C again to discard.", unsaved.join(", "));
        warned_of = unsaved;
    });
    if let Err(error) = caught {
        tracing::info!("Ctrl-C will end the editor without asking: {error}");
    }
}

/// If this fails, the printed address still serves.
fn open_browser(address: &str) {
    let has_screen = ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|name| std::env::var_os(name).is_some());
    let opener = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ if has_screen => "xdg-open",
        _ => return,
    };
    let mut command = Command::new(opener);
    command.arg(address).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    // Ctrl-C in the terminal must not reach a browser that this starts.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    std::thread::spawn(move || command.status());
}
