//! How a command ends when it does not succeed.

use std::io;

use evtick_runtime::Diagnostic;

use crate::diagnostics;

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

pub(crate) enum Failure {
    /// The model ran and failed. The list is empty if the command has already said why.
    Run(Vec<Diagnostic>),
    /// Wrong usage, or a file that cannot be read or written or is invalid.
    Invalid(Vec<Diagnostic>),
    /// A verification has found no failure, but cannot say that there is none. It has said why.
    Undecided,
    /// Whoever was reading the output has stopped, as `head` does. That is no error.
    ClosedPipe,
}

impl Failure {
    pub(crate) fn run(error: Diagnostic) -> Failure {
        Failure::Run(vec![error])
    }

    /// Prints it, and returns the exit status.
    pub(crate) fn report(self) -> u8 {
        let (status, errors) = match self {
            Failure::Run(errors) => (1, errors),
            Failure::Invalid(errors) => (2, errors),
            Failure::Undecided => (3, Vec::new()),
            Failure::ClosedPipe => (0, Vec::new()),
        };
        diagnostics::print(&errors);
        status
    }
}

/// An error is taken to be about the user's files unless it has the occasion of a run.
impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Failure {
        if error.occasion().is_some() { Failure::run(error) } else { Failure::Invalid(vec![error]) }
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(errors: Vec<Diagnostic>) -> Failure {
        Failure::Invalid(errors)
    }
}

/// For errors in writing to standard output. An error about a file should be made to name it.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Diagnostic::error(format!("cannot write the output: {error}")).into(),
        }
    }
}
