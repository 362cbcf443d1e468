//! The release that wrote a stored file. Where it is another, a corrected result may be why the file no longer fits.

use evtick_runtime::Diagnostic;

/// The version of this evtick.
pub(crate) const THIS: &str = env!("CARGO_PKG_VERSION");

/// Says that `release` wrote `what`, and what may follow from that. `None` if it is this one.
pub(crate) fn caveat(release: &str, what: &str) -> Option<String> {
    // It comes from a file, which may hold anything.
    let shown: String = release.escape_debug().take(40).collect();
    (release != THIS).then(|| {
        format!(
            "evtick {shown} wrote {what}, and this is {THIS}: a wrong result that one of them has corrected may be the \
             reason. Use evtick {shown} to have it as it was"
        )
    })
}

/// Adds the [`caveat`] to the help of `error`.
pub(crate) fn explain(error: Diagnostic, release: &str, what: &str) -> Diagnostic {
    let Some(caveat) = caveat(release, what) else { return error };
    let help = error.help().map_or(caveat.clone(), |help| format!("{help}\n{caveat}"));
    error.with_help(help)
}
