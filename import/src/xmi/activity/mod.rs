//! Activities.

mod graph;
mod network;
mod nodes;
mod performance;
mod writer;

use std::collections::HashSet;

use evtick_runtime::Result;
use evtick_xml::{EVTICK_NAMESPACE, Element};

use super::elements::{owned, type_of};
use super::flowchart;
use super::index::Index;
use super::kinds::is_node;
use super::nesting::Nesting;
use crate::output::{Output, Tag};
use crate::program::{Accepted, Address, Program, Sent, Setting, Traffic, support};
use crate::report::Report;
pub(super) use graph::{DURATION, ends_of, tag_of};
use writer::Writer;

/// Whether its nodes share variables or objects, which the atomics of an `<activity>` cannot.
pub(super) fn has_state(index: &Index, activity: &Element) -> bool {
    let (mut pending, mut seen) = (vec![activity.clone()], HashSet::new());
    let is_fed = |node: &Element, pin: &str| {
        owned(node).any(|it| it.name() == pin && (type_of(&it) == "ValuePin" || it.value("incoming").is_some()))
    };
    while let Some(next) = pending.pop() {
        for node in owned(&next).filter(is_node) {
            let called =
                index.peek(&node, "behavior").or_else(|| index.peek(&index.peek(&node, "operation")?, "method"));
            let has_state = match type_of(&node) {
                "CallOperationAction" => called.is_some() || index.peek(&node, "onPort").is_some(),
                "SendSignalAction" => {
                    index.peek(&node, "onPort").is_some() || is_fed(&node, "target") || is_fed(&node, "argument")
                }
                metaclass => ["Feature", "Variable", "Object", "Link", "Self", "Extent"]
                    .iter()
                    .any(|it| metaclass.contains(it) && metaclass.ends_with("Action")),
            };
            let body = index.body(&node).or_else(|| index.body(called.as_ref()?));
            if has_state || body.is_some_and(|code| flowchart::is_stateful(index, &code)) {
                return true;
            }
            pending.extend(called.filter(|it| seen.insert(it.clone())));
        }
    }
    false
}

/// Whether MARTE gives it a workload.
pub(super) fn has_workload(index: &Index, activity: &Element) -> bool {
    owned(activity).chain([activity.clone()]).any(|it| index.tag(&it, "pattern").is_some())
}

/// `None` if its guards turn out to need functions, which only a chart has.
pub(super) fn translate(
    index: &Index,
    activity: &Element,
    name: &str,
    is_called: bool,
    nesting: &mut Nesting,
    report: &mut Report,
) -> Result<Option<(Output, Traffic)>> {
    nesting.enter(activity)?;
    let (place, system) = (activity.place(), Traffic::default());
    report.uses(place);
    let output = Output::new(Tag::new("activity", place).with("xmlns", EVTICK_NAMESPACE).with("name", name));
    let class = activity.parent().and_then(|owner| index.numbering().classifier(&owner));
    let setting =
        Setting { class, attributes: index.own_attributes(activity), ..Setting::alone(index.classes(), &system) };
    let mut program = Program::new(&setting, report);
    program.is_activity = true;
    ["token", "tokens", "index", DURATION].into_iter().for_each(|name| program.give(name));
    let (names, ports, nodes, flows, network) = Default::default();
    let mut writer = Writer { index, nesting, program, network, names, output, ports, nodes, flows, is_called };
    writer.write(activity)?;
    let Writer { mut output, mut program, flows, nesting, .. } = writer;
    output.extend(Output::ROOT, flows);
    program.list_parameters();
    for variable in program.variables.iter().rev().filter(|it| it.name != DURATION) {
        let parameter =
            Tag::new("param", &variable.place).with("name", &variable.name).with("value", &variable.default);
        output.insert(Output::ROOT, 0, parameter);
    }
    output.insert(Output::ROOT, 0, Tag::new("param", place).with("name", DURATION).with("value", "0"));
    nesting.leave(&output, place)?;
    let needs_functions = program.has_functions() || output.texts().flat_map(support::mentioned).any(support::is_piece);
    let mut traffic = program.traffic;
    traffic.accepted.extend(output.declared("in", "name").into_iter().map(|it| Accepted {
        signal: it.clone(),
        port: None,
        event: it,
    }));
    traffic
        .sent
        .extend(output.declared("out", "name").into_iter().map(|signal| Sent { signal, address: Address::Anyone }));
    Ok((!needs_functions).then_some((output, traffic)))
}
