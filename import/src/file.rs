//! A UML file, and the translations of its behaviours.

use evtick_runtime::{Diagnostic, Place, Result};
use evtick_xml::{Document, Files};

use crate::behaviour::{Behaviour, Content};
use crate::classes::Classes;
use crate::names::Names;
use crate::output::Output;
use crate::program::{Setting, Traffic};
use crate::report::{Report, Tally};
use crate::text::{self, Reading};
use crate::xmi::{self, Index};

/// How many behaviours a message lists.
const MAX_LISTED: usize = 30;

/// An XMI, PlantUML or Mermaid file.
pub struct UmlFile {
    start: Place,
    index: Option<Index>,
    behaviours: Vec<Behaviour>,
    readings: Vec<Reading>,
}

impl UmlFile {
    /// `None` if the file is in none of these formats. A file with nothing to run is an error.
    pub fn read(files: &Files, name: &str) -> Result<Option<UmlFile>> {
        let bytes = files.bytes(name)?;
        // Without its zeros and its mark, the ASCII in UTF-16 can be searched like any other.
        let head: String =
            bytes.iter().take(1 << 16).filter(|byte| (1..128).contains(*byte)).map(|&it| it as char).collect();
        let (start, index, mut behaviours) = if xmi::is_archive(&bytes) || xmi::is_xmi(&head) {
            let (index, start) = xmi::read(files, name)?;
            let behaviours = xmi::behaviours(&index);
            (start, Some(index), behaviours)
        } else if text::is_diagram(name, &head) {
            let source = files.text(name)?;
            (source.place(0..0), None, text::behaviours(&source)?)
        } else {
            return Ok(None);
        };
        if behaviours.is_empty() {
            let message = format!("`{name}` holds no state machine, activity or composite structure");
            return Err(Diagnostic::error(message).at(&start));
        }
        let stem = std::path::Path::new(name).file_stem().and_then(|stem| stem.to_str()).unwrap_or(name);
        let mut names = Names::default();
        for behaviour in &mut behaviours {
            behaviour.name =
                names.fresh(&if behaviour.name.is_empty() { stem } else { &behaviour.name }.replace('#', "_"));
        }
        Ok(Some(UmlFile { start, index, behaviours, readings: Vec::new() }))
    }

    /// The same file, whose informal diagrams are read in these ways.
    #[must_use]
    pub fn with_readings(self, readings: &[Reading]) -> UmlFile {
        UmlFile { readings: readings.to_vec(), ..self }
    }

    /// All of them, in the order of the file.
    pub fn behaviours(&self) -> &[Behaviour] {
        &self.behaviours
    }

    /// The behaviour of that name or, without one, the only behaviour that is not a piece of another.
    pub fn pick(&self, name: Option<&str>) -> Result<&Behaviour> {
        let is_meant =
            |it: &&Behaviour| name.map_or(!it.is_subordinate || self.behaviours.len() == 1, |name| it.name == name);
        if let [only] = self.behaviours.iter().filter(is_meant).collect::<Vec<_>>()[..] {
            return Ok(only);
        }
        let (file, count) = (self.start.source().name(), self.behaviours.len());
        let mut list: Vec<_> =
            self.behaviours.iter().take(MAX_LISTED).map(|it| format!("`{}` ({})", it.name, it.kind)).collect();
        list.extend((count > MAX_LISTED).then(|| format!("and {} more", count - MAX_LISTED)));
        let error = Diagnostic::error(match name {
            Some(name) => format!("`{file}` has no behaviour `{name}`, only {}", list.join(", ")),
            None => format!("`{file}` holds {count} behaviours: {}", list.join(", ")),
        });
        let error = error.at(&self.start).with_help(format!("pick one, as in \"{file}#{}\"", self.behaviours[0].name));
        Err(match name {
            Some(name) => error.suggest(name, self.behaviours.iter().map(Behaviour::name)),
            None => error,
        })
    }

    /// One of this file's behaviours as a document that needs no other.
    pub fn translate(&self, behaviour: &Behaviour) -> Result<Translation, Vec<Diagnostic>> {
        let mut report = Report::default();
        let output = match (&behaviour.content, &self.index) {
            (Content::Xmi(element), Some(index)) => xmi::translate(index, element, None, &behaviour.name, &mut report),
            (Content::System(element, origin), Some(index)) => {
                xmi::translate(index, element, Some(origin), &behaviour.name, &mut report)
            }
            (Content::Text(diagram), _) => {
                text::read(diagram, &behaviour.name, &self.readings, &mut report).and_then(|machine| {
                    let (classes, system) = (Classes::default(), Traffic::default());
                    Ok(crate::chart::translate(machine, &Setting::alone(&classes, &system), &mut report)?.0)
                })
            }
            (_, None) => Err(Diagnostic::error("this behaviour belongs to another file")),
        };
        let (has_errors, tally) = (report.has_errors(), report.tally());
        let mut report = report.diagnostics;
        report.sort_by_key(|it| it.place().map(|place| (place.source().name().to_owned(), place.bytes().start)));
        match output {
            _ if has_errors => Err(report.into_iter().filter(Diagnostic::is_error).collect()),
            Ok(output) => Ok(Translation { output, report, tally }),
            Err(error) => Err(vec![error]),
        }
    }
}

/// A behaviour as an evtick document.
pub struct Translation {
    output: Output,
    report: Vec<Diagnostic>,
    tally: Tally,
}

impl Translation {
    /// The text of the document, for a person to go on editing.
    pub fn xml(&self) -> String {
        self.output.print().0
    }

    /// Whether the document is SCXML. That of an activity is, if its nodes share variables.
    #[doc(hidden)]
    pub fn is_chart(&self) -> bool {
        self.output.is_chart()
    }

    /// How much runs, was assumed, and was left out.
    pub fn tally(&self) -> Tally {
        self.tally
    }

    /// A warning for each thing that was assumed, left out, or could not be run.
    pub fn report(&self) -> &[Diagnostic] {
        &self.report
    }

    /// The document, with places that point into the UML file and the report as its warnings.
    pub fn document(&self) -> Result<Document> {
        self.output.document(self.report.clone())
    }
}
