//! Where a command's result goes.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use evtick_experiments::Setup;
use evtick_runtime::Diagnostic;
use evtick_xml::{Output, OutputKind};

use crate::diagnostics;
use crate::failure::Outcome;
use crate::options::Options;

/// The flag of every command that writes a file.
#[derive(clap::Args, Clone, Copy, Default)]
pub(crate) struct Force {
    /// Replace the file that is written even if it is of another kind, or read-only
    #[arg(long)]
    force: bool,
}

impl Force {
    pub(crate) fn is_given(self) -> bool {
        self.force
    }
}

/// The file for a result of a command that has loaded its model, so that the files that it reads are known.
pub(crate) fn output(kind: OutputKind, path: &Path, force: Force, options: &Options, setup: &Setup) -> Outcome<Output> {
    // That the command reads the file says more than that it is of another kind.
    let any_kind = Output::new(path, OutputKind::new("", |_| true), force.is_given());
    let read = setup.files.contents().into_keys().chain([options.file.clone()]).chain(options.input.clone());
    any_kind.map_or(Ok(()), |output| output.spare(read))?;
    Ok(Output::new(path, kind, force.is_given())?)
}

/// Warns if the ending of a name promises a picture or a document that is not in `format`, which is what it will hold.
pub(crate) fn warn_of_other_format(path: Option<&Path>, format: &str) {
    const FORMATS: [&str; 14] =
        ["bmp", "csv", "docx", "eps", "gif", "html", "jpeg", "jpg", "json", "pdf", "png", "svg", "webp", "xlsx"];
    let Some((path, ending)) = path.and_then(|path| Some((path, path.extension()?.to_str()?.to_lowercase()))) else {
        return;
    };
    if FORMATS.contains(&&*ending) && !format.eq_ignore_ascii_case(&ending) {
        let message = format!("`{}` will hold {format}, and not {}", path.display(), ending.to_uppercase());
        let help = format!("name it `{}`", path.with_extension(format.to_lowercase()).display());
        diagnostics::print(&[Diagnostic::warning("other-format", message).with_help(help)]);
    }
}

/// A file, or standard output.
pub(crate) struct Destination(Option<Output>);

impl Destination {
    /// As [`output`], where no path or `-` is standard output.
    pub(crate) fn of(
        kind: OutputKind,
        path: Option<PathBuf>,
        force: Force,
        options: &Options,
        setup: &Setup,
    ) -> Outcome<Destination> {
        let path = path.filter(|path| path != Path::new("-"));
        Ok(Destination(path.map(|path| output(kind, &path, force, options, setup)).transpose()?))
    }

    pub(crate) fn write(self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
        let Some(output) = self.0 else {
            let mut out = BufWriter::new(io::stdout().lock());
            return Ok(write(&mut out).and_then(|()| out.flush())?);
        };
        Ok(output.write(write)?)
    }
}
