//! The live debugger: a web server that lets a page in the browser step through one run.
//!
//! ```no_run
//! use evtick_experiments::Setup;
//! use evtick_views::serve::Debugger;
//! use evtick_xml::Files;
//!
//! let server = Debugger::new(Setup::new(Files::on_disk(), "crossing.xml")).listen("127.0.0.1", 0).unwrap();
//! println!("{}", server.url());
//! server.run().unwrap();
//! ```

mod breakpoints;
mod checkpoints;
mod driver;
pub(crate) mod guard;
mod microsteps;
pub(crate) mod routes;
mod run;
mod session;
#[cfg(test)]
mod tests;
mod view;
mod watch;

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};
use std::path::PathBuf;

use evtick_experiments::Setup;
use evtick_runtime::{Diagnostic, Result};

use driver::Reload;
use guard::Guard;

/// A debugger that is not listening yet.
pub struct Debugger {
    setup: Setup,
    reload: Option<Reload>,
    files: Vec<PathBuf>,
}

/// A debugger that has loaded its model and has its address.
pub struct Server {
    listener: TcpListener,
    router: axum::Router,
    url: String,
    is_loopback: bool,
}

impl Debugger {
    /// A debugger of this run.
    pub fn new(setup: Setup) -> Debugger {
        Debugger { setup, reload: None, files: Vec::new() }
    }

    /// Makes it call `reload` for a setup with fresh files, whenever one of the model's files or of `others` is saved.
    #[must_use]
    pub fn reloading(
        self,
        others: impl IntoIterator<Item = impl Into<PathBuf>>,
        reload: impl Fn() -> Result<Setup, Vec<Diagnostic>> + Send + 'static,
    ) -> Debugger {
        Debugger { reload: Some(Box::new(reload)), files: others.into_iter().map(Into::into).collect(), ..self }
    }

    /// Loads the model and opens the port. Port 0 is any that is free.
    pub fn listen(self, host: &str, port: u16) -> Result<Server, Vec<Diagnostic>> {
        let jobs = driver::spawn(self.setup, self.reload, self.files)?;
        listen_with(host, port, |guard| routes::router(guard, jobs))
    }

    /// Loads the model, and gives the routes for a server that is listening already.
    pub(crate) fn router(self, guard: Guard) -> Result<axum::Router, Vec<Diagnostic>> {
        Ok(routes::router(guard, driver::spawn(self.setup, self.reload, self.files)?))
    }
}

/// Opens a port for the routes that `router` makes, which are to be behind the guard that it is given.
pub(crate) fn listen_with(
    host: &str,
    port: u16,
    router: impl FnOnce(Guard) -> axum::Router,
) -> Result<Server, Vec<Diagnostic>> {
    let host = host.trim_matches(['[', ']']);
    let (listener, address) = bind(host, port).map_err(|error| {
        let error = Diagnostic::error(format!("cannot listen on port {port} of `{host}`: {error}"));
        vec![error.with_help("choose a free port, and an address of this machine")]
    })?;
    let token = token().map_err(|error| vec![Diagnostic::error(format!("cannot make a token: {error}"))])?;
    let (url, is_loopback) = (format!("http://{}/{token}/", reachable(address)), address.ip().is_loopback());
    let router = router(Guard { host: host.to_owned(), is_loopback, token });
    Ok(Server { listener, router, url, is_loopback })
}

impl Server {
    /// The address to open. It holds the token, so whoever knows it controls the run.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// Whether only this machine can reach it.
    pub fn is_loopback(&self) -> bool {
        self.is_loopback
    }

    /// Answers requests until the process ends.
    pub fn run(self) -> Result<()> {
        let serve = async { axum::serve(tokio::net::TcpListener::from_std(self.listener)?, self.router).await };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        runtime
            .and_then(|runtime| runtime.block_on(serve))
            .map_err(|error| Diagnostic::error(format!("the debugger's server failed: {error}")))
    }
}

fn bind(host: &str, port: u16) -> std::io::Result<(TcpListener, SocketAddr)> {
    let listener = TcpListener::bind((host, port))?;
    listener.set_nonblocking(true)?;
    listener.local_addr().map(|address| (listener, address))
}

/// A browser cannot open the address that stands for all of a machine's addresses.
fn reachable(address: SocketAddr) -> SocketAddr {
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => (Ipv4Addr::LOCALHOST, address.port()).into(),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => (Ipv6Addr::LOCALHOST, address.port()).into(),
        _ => address,
    }
}

fn token() -> Result<String, getrandom::Error> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes)?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}
