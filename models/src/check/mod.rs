//! What is wrong with a model, found without running it.

mod codes;
mod couplings;
mod descriptors;
mod events;
mod host;
mod states;
mod strict;
mod values;

use std::collections::HashSet;
use std::sync::Arc;

use evtick_runtime::{Diagnostic, Model, Name, Place, Value};
use evtick_script::Backend;
use evtick_statecharts::Chart;

pub use codes::CODES;

use crate::loader::{Loader, Template};
use crate::notations::activity::Activity;
use crate::notations::formal::FormalAtomic;
use crate::problems::Problems;

/// Which rules a check applies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rules {
    /// Errors, and warnings of what is probably a mistake.
    #[default]
    Usual,
    /// Those, and as errors the rules of DEVS-compliant UML.
    Strict,
}

/// What a check found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Findings {
    /// Every error and warning, by file and place.
    pub diagnostics: Vec<Diagnostic>,
    /// For each document with code: its name, its place, and what runs the code.
    pub backends: Vec<(Name, Place, Backend)>,
}

/// Checks the model in the file `name` and every document that it names, even if some of them have errors.
///
/// Give it a new loader, since all that the loader has compiled is checked.
pub fn check(loader: &Loader, name: &str, arguments: &[(Name, Value)], rules: Rules) -> Findings {
    let (mut problems, mut backends) = (Problems::default(), Vec::new());
    match loader.load(name, arguments) {
        Ok(model) => check_composites(&model, &mut problems, &mut backends),
        Err(errors) => problems.extend(errors),
    }
    problems.extend(loader.warnings());
    for template in loader.compiled() {
        match template {
            Template::Chart(chart) => check_charts(&chart, rules, &mut problems, &mut backends),
            Template::Formal(atomic) => {
                problems.extend(atomic.lints());
                backends.push((atomic.name(), atomic.place().clone(), atomic.backend().clone()));
            }
            Template::Composite(_) | Template::XmlDevs(_) => {}
        }
    }
    let position = |place: &Place| (place.source().name().to_owned(), place.bytes().start);
    let mut diagnostics = problems.list().to_vec();
    diagnostics.sort_by_cached_key(|diagnostic| diagnostic.place().map(position));
    backends.sort_by_cached_key(|backend| position(&backend.1));
    backends.dedup_by(|later, earlier| later.1 == earlier.1);
    Findings { diagnostics, backends }
}

/// A warning that names the first code in a model that needs QuickJS without having asked for it.
#[doc(hidden)]
pub fn slow_code(root: &Model) -> Option<Diagnostic> {
    let (mut waiting, mut seen) = (vec![root], rustc_hash::FxHashSet::default());
    while let Some(model) = waiting.pop() {
        let interface = model.interface();
        let of_chart = interface.document::<Chart>().map(|chart| chart.program().backend());
        let of_atomic = || interface.document::<FormalAtomic>().map(FormalAtomic::backend);
        let backend = of_chart.or_else(of_atomic).or_else(|| interface.document::<Activity>().map(Activity::backend));
        if let Some(Backend::QuickJs(Some(cause))) = backend
            && !cause.is_deliberate()
        {
            let message =
                format!("`{}` runs on QuickJS, which is slower, because of {}", interface.name(), cause.description);
            return Some(
                Diagnostic::warning("quickjs", message)
                    .at(&cause.place)
                    .with_help("`evtick check -v` lists every cause"),
            );
        }
        let parts = model.as_coupled().into_iter().flat_map(|coupled| coupled.parts()).map(|part| &part.model);
        waiting.extend(parts.filter(|part| seen.insert(std::ptr::from_ref(part.interface()))));
    }
    None
}

/// Checks a chart and those that it invokes.
fn check_charts(
    outermost: &Arc<Chart>,
    rules: Rules,
    problems: &mut Problems,
    backends: &mut Vec<(Name, Place, Backend)>,
) {
    let (mut waiting, mut seen) = (vec![outermost], HashSet::new());
    while let Some(chart) = waiting.pop() {
        let is_invoked = !Arc::ptr_eq(chart, outermost);
        problems.extend(states::lints(chart));
        problems.extend(events::lints(chart, is_invoked));
        problems.extend(values::lints(chart));
        problems.extend(host::lints(chart));
        if rules == Rules::Strict {
            problems.extend(strict::breaches(chart, is_invoked));
        }
        backends.push((chart.name(), chart.place().clone(), chart.program().backend().clone()));
        let invoked = chart.states().iter().flat_map(|state| &state.invokes).filter_map(|invoke| invoke.chart.as_ref());
        waiting.extend(invoked.filter(|chart| seen.insert(Arc::as_ptr(chart))));
    }
}

fn check_composites(root: &Model, problems: &mut Problems, backends: &mut Vec<(Name, Place, Backend)>) {
    let (mut waiting, mut seen, mut wiring) = (vec![root], HashSet::new(), couplings::Wiring::default());
    while let Some(model) = waiting.pop() {
        let Some(coupled) = model.as_coupled().filter(|&coupled| seen.insert(std::ptr::from_ref(coupled))) else {
            continue;
        };
        wiring.survey(model.interface(), coupled, problems);
        if let Some(activity) = model.interface().document::<Activity>() {
            backends.push((model.interface().name(), activity.place().clone(), activity.backend().clone()));
        }
        waiting.extend(coupled.parts().iter().map(|part| &part.model).filter(|part| part.as_coupled().is_some()));
    }
    problems.extend(wiring.unconnected_ports());
}
