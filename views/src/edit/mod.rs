//! The graphical editor: a web server that lets a page in the browser change the models of the working directory.
//!
//! The server holds the unsaved texts and their history. The page only shows them and names actions.
//!
//! ```no_run
//! use evtick_views::edit::Editor;
//!
//! let server = Editor::open("light.scxml").unwrap().listen("127.0.0.1", 0).unwrap();
//! println!("{}", server.url());
//! server.run().unwrap();
//! ```

mod assets;
mod draft;
mod drawing;
mod folder;
mod history;
mod routes;
mod sketch;
mod workspace;

use evtick_runtime::{Diagnostic, Result};

use crate::serve::{self, Server};
use folder::Folder;
use workspace::{Shared, Workspace};

/// An editor of the models in the working directory and below it. Clones share the open files.
#[derive(Clone)]
pub struct Editor {
    workspace: Shared,
    first: String,
}

impl Editor {
    /// An editor that starts with this file, which need not exist yet.
    pub fn open(file: &str) -> Result<Editor> {
        let folder = Folder::at(".")?;
        let first = folder.name_of(file)?;
        let mut workspace = Workspace::new(folder);
        workspace.open(&first)?;
        Ok(Editor { workspace: Shared::new(workspace), first })
    }

    /// Opens the port. Port 0 is any that is free.
    pub fn listen(&self, host: &str, port: u16) -> Result<Server, Vec<Diagnostic>> {
        serve::listen_with(host, port, |guard| routes::router(guard, self.workspace.clone(), self.first.clone()))
    }

    /// The files whose changes have not been saved. It waits for any save that is under way.
    pub fn unsaved(&self) -> Vec<String> {
        self.workspace.lock().unsaved()
    }
}
