//! From an `<scxml>` element to a [`Chart`].

mod activities;
mod code;
mod content;
mod data;
mod dialects;
mod extensions;
mod invoke;
mod invoked;
mod library;
mod link;
mod messages;
mod ports;
mod reader;
mod reference;
mod states;
mod survey;

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Name, Severity};
use evtick_script::{ProgramBuilder, Types};
use evtick_xml::{EVTICK_NAMESPACE, Element};

pub(crate) use invoke::is_scxml_type;
pub(crate) use messages::{SCXML_PROCESSOR, nameless_send, parse_delay, refuse_processor};

use crate::events::Classes;
use crate::{Block, Chart, Confluence, Delivery, Environment};
pub(crate) use invoked::Invoked;
pub(crate) use library::Library;
use reader::Reader;

pub(crate) fn compile(
    root: &Element,
    environment: &Environment,
    library: &mut Library,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Arc<Chart>> {
    let first = diagnostics.len();
    let (states, transitions, references, scripts, declarations, hides_event) = Default::default();
    let (namespace, builder, classes) = (root.namespace().to_owned(), ProgramBuilder::new(), Classes::new());
    let mut reader = Reader {
        environment,
        library,
        diagnostics,
        namespace,
        builder,
        classes,
        states,
        transitions,
        references,
        scripts,
        declarations,
        activities: Vec::new(),
        hides_event,
        shares_event: false,
        root: root.clone(),
        assumptions: Vec::new(),
        survey: None,
        host_names: Vec::new(),
        first_code: None,
        written_ids: Default::default(),
        lacks_states: false,
    };
    if !reader.is_usable_root(root) {
        return None;
    }
    reader.builder.force_quickjs(environment.force_quickjs);
    reader.builder.system_variables();
    reader.builder.keep_states();
    let activities = reader.children(root).into_iter().filter(|(name, _)| name == "ev:activity");
    reader.activities = activities.map(|(_, element)| element).collect();
    reader.read_assumptions();
    let host_scripts = reader.read_hosts();
    reader.read_states(root);
    let unlinked = reader.diagnostics.len();
    reader.link();
    let has_outline = reader.lacks_states || !reader.diagnostics[unlinked..].iter().any(Diagnostic::is_error);
    let chart = reader.finish(root, host_scripts);
    if environment.adaptation.is_outline && has_outline {
        for error in diagnostics[first..].iter_mut().filter(|diagnostic| diagnostic.is_error()) {
            *error = error.clone().with_severity(Severity::Warning);
        }
    }
    diagnostics[first..].sort_by_key(|diagnostic| {
        diagnostic.place().map(|place| (place.source().name().to_owned(), place.bytes().start))
    });
    (!diagnostics[first..].iter().any(Diagnostic::is_error)).then(|| Arc::new(chart))
}

impl Chart {
    /// Compiles an `<scxml>` element. All its errors and warnings go to `diagnostics`, and with errors it gives `None`.
    pub fn compile(root: &Element, environment: &Environment, diagnostics: &mut Vec<Diagnostic>) -> Option<Arc<Chart>> {
        compile(root, environment, &mut Default::default(), diagnostics)
    }
}

impl Reader<'_> {
    pub(super) fn finish(mut self, root: &Element, host_scripts: Block) -> Chart {
        let activities = self.read_activities();
        let extension = |name| root.attribute_in(EVTICK_NAMESPACE, name);
        let confluence = self.choice(extension("confluent"), &["internal-first", "external-first", "external-drain"]);
        let delivery = [Delivery::Each, Delivery::Bag][self.choice(extension("delivery"), &["each", "bag"])];
        let binds_late = self.choice(root.attribute("binding"), &["early", "late"]) == 1;
        let (type_elements, ports): (Vec<_>, Vec<_>) =
            self.declarations.drain(..).partition(|element| element.name() == "type");
        let types = Types::read(type_elements, self.diagnostics);
        let declared = ["in", "out"].map(|name| self.ports(ports.iter().filter(|port| port.name() == name), &types));
        let (is_ecmascript, host_runs_again) = (self.judge_data_model(), self.overwrites_host());
        let program = self.builder.build();
        let is_reported =
            |problem: &&Diagnostic| self.diagnostics.iter().any(|earlier| earlier.place() == problem.place());
        let problems: Vec<Diagnostic> = program
            .problems()
            .iter()
            .filter(|problem| is_ecmascript && !is_reported(problem))
            .map(reader::as_warning)
            .collect();
        self.diagnostics.extend(problems);

        let defers = self.states.iter().any(|state| !state.defer.is_empty());
        let invokes = self.states.iter().any(|state| !state.invokes.is_empty());
        let is_native = matches!(program.backend(), evtick_script::Backend::Native);
        let mut chart = Chart {
            name: root.value("name").map(Name::new),
            parameters: self.states[0].data.iter().map(|item| item.id).collect(),
            types: types.declared().to_vec(),
            declares_ports: !ports.is_empty(),
            ports: declared,
            confluence: [Confluence::InternalFirst, Confluence::ExternalFirst, Confluence::ExternalDrain][confluence],
            invokes,
            takers: Vec::new(),
            timed: Vec::new(),
            shares_event: self.shares_event || self.hides_event || !is_native,
            looks_at_bag: false,
            has_lone_timer: false,
            states: self.states,
            transitions: self.transitions,
            scripts: self.scripts,
            host_scripts,
            host_runs_again,
            assumptions: self.assumptions,
            written_ids: self.written_ids,
            activities,
            classes: self.classes,
            environment: self.environment.clone(),
            invoked: Default::default(),
            interface: Default::default(),
            delivery,
            binds_late,
            program,
            defers,
        };
        chart.index();
        ports::settle_ports(&mut chart, self.library.is_nested(), self.diagnostics);
        chart
    }
}
