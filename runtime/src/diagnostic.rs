//! The one type for errors and warnings, in files and in runs.

use std::fmt;

use crate::{Name, Place, Value};

/// A result whose error is a [`Diagnostic`].
pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing; nothing is wrong.
    Note,
    /// The model runs, though perhaps not as its author meant.
    Warning,
    /// The model cannot run, or cannot go on.
    Error,
}

/// When and where in a run something happened.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Occasion {
    /// The model's path; empty for the root.
    pub path: String,
    /// Its active leaf states.
    pub states: Vec<Name>,
    /// The model time.
    pub time: f64,
}

/// An error or warning, with its place and, where one is known, the fix.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq)]
struct Details {
    severity: Severity,
    code: Option<&'static str>,
    message: String,
    place: Option<Place>,
    help: Option<String>,
    related: Vec<(Place, String)>,
    occasion: Option<Occasion>,
}

impl Diagnostic {
    /// An error.
    #[cold]
    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic(Box::new(Details {
            severity: Severity::Error,
            code: None,
            message: message.into(),
            place: None,
            help: None,
            related: Vec::new(),
            occasion: None,
        }))
    }

    /// A warning. `code` is the stable name by which users allow or deny it.
    pub fn warning(code: &'static str, message: impl Into<String>) -> Diagnostic {
        let mut warning = Diagnostic::error(message).with_severity(Severity::Warning);
        warning.0.code = Some(code);
        warning
    }

    /// Changes the severity.
    #[must_use]
    pub fn with_severity(mut self, severity: Severity) -> Diagnostic {
        self.0.severity = severity;
        self
    }

    /// Rewords the message.
    #[must_use]
    pub fn with_message(mut self, message: impl Into<String>) -> Diagnostic {
        self.0.message = message.into();
        self
    }

    /// Gives it a place, unless it has one: the first to know a place knows the most exact.
    #[must_use]
    pub fn at<'a>(mut self, place: impl Into<Option<&'a Place>>) -> Diagnostic {
        self.0.place = self.0.place.take().or_else(|| place.into().cloned());
        self
    }

    /// Says how to fix it.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.0.help = Some(help.into());
        self
    }

    /// Helps with a misspelt name: "did you mean" the closest of `known`, or else a list of them if they are few.
    #[must_use]
    pub fn suggest<S: AsRef<str>>(self, wrong: &str, known: impl IntoIterator<Item = S>) -> Diagnostic {
        let known: Vec<S> = known.into_iter().collect();
        if let Some(best) = closest(wrong, &known) {
            return self.with_help(format!("did you mean `{}`?", best.as_ref()));
        }
        if known.is_empty() || known.len() > 12 {
            return self;
        }
        let quoted: Vec<String> = known.iter().map(|name| format!("`{}`", name.as_ref())).collect();
        self.with_help(format!("the choices are {}", quoted.join(", ")))
    }

    /// Points to another place that bears on it.
    #[must_use]
    pub fn with_related(mut self, place: &Place, label: impl Into<String>) -> Diagnostic {
        self.0.related.push((place.clone(), label.into()));
        self
    }

    pub(crate) fn during(mut self, occasion: Occasion) -> Diagnostic {
        self.0.occasion = Some(occasion);
        self
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// Whether its severity is [`Severity::Error`].
    pub fn is_error(&self) -> bool {
        self.0.severity == Severity::Error
    }

    /// The stable name of a warning.
    pub fn code(&self) -> Option<&'static str> {
        self.0.code
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it is wrong.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// How to fix it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Other places that bear on it, with their labels.
    pub fn related(&self) -> &[(Place, String)] {
        &self.0.related
    }

    /// When it happened, if it happened in a run.
    pub fn occasion(&self) -> Option<&Occasion> {
        self.0.occasion.as_ref()
    }
}

impl fmt::Display for Occasion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at time {}", Value::Number(self.time))?;
        if !self.path.is_empty() {
            write!(f, ", in `{}`", self.path)?;
        }
        if !self.states.is_empty() {
            let states: Vec<&str> = self.states.iter().map(|state| state.as_str()).collect();
            write!(f, ", in state `{}`", states.join(" "))?;
        }
        Ok(())
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place() {
            write!(f, "{place}: ")?;
        }
        f.write_str(self.message())?;
        if let Some(occasion) = self.occasion() {
            write!(f, " ({occasion})")?;
        }
        self.help().map_or(Ok(()), |help| write!(f, "; {help}"))
    }
}

impl std::error::Error for Diagnostic {}

/// The candidate that `wrong` is most likely a misspelling of.
pub fn closest<S: AsRef<str>>(wrong: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    // Edit distance is quadratic, and nobody mistypes a name of this length by hand.
    if wrong.len() > 100 {
        return None;
    }
    let lowercase = wrong.to_lowercase();
    let allowed = (wrong.chars().count() / 3).max(1);
    candidates
        .into_iter()
        .take(10_000)
        .filter(|candidate| {
            candidate.as_ref() != wrong && candidate.as_ref().len().abs_diff(wrong.len()) <= 4 * allowed
        })
        .map(|candidate| (strsim::osa_distance(&lowercase, &candidate.as_ref().to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}
