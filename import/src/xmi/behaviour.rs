//! One state machine or activity, as a chart or as an `<activity>`.

use std::rc::Rc;

use evtick_runtime::Result;
use evtick_xml::Element;

use super::index::Index;
use super::kinds::has_nodes;
use super::nesting::Nesting;
use super::{activity, flowchart, machine};
use crate::classes::Attribute;
use crate::output::Output;
use crate::program::{Existence, Setting, Traffic};
use crate::report::Report;
use crate::uml::{Code, Kind, Machine, Transition, Type};

pub(super) fn translate_behaviour(
    index: &Index,
    element: &Element,
    name: &str,
    setting: Setting,
    nesting: &mut Nesting,
    report: &mut Report,
) -> Result<(Output, Traffic)> {
    let is_activity = has_nodes(element);
    let needs_chart = || setting.existence == Existence::Created || activity::has_state(index, element);
    if is_activity && (activity::has_workload(index, element) || !needs_chart()) {
        let mut own_report = Report::default();
        if let Some(translated) = activity::translate(index, element, name, false, nesting, &mut own_report)? {
            report.absorb(&own_report);
            return Ok(translated);
        }
    }
    nesting.enter(element)?;
    let (machine, attributes) = if is_activity {
        machine_around(index, element, name, report)
    } else {
        machine::read(index, element, name, report)?
    };
    let (output, traffic) = crate::chart::translate(machine, &Setting { attributes, ..setting }, report)?;
    nesting.leave(&output, element.place())?;
    Ok((output, traffic))
}

/// A machine whose one state does the activity, and the variables of that.
fn machine_around(index: &Index, activity: &Element, name: &str, report: &mut Report) -> (Machine, Vec<Attribute>) {
    let place = activity.place();
    report.uses(place);
    let (mut machine, running) = Machine::with_state(name, "running", place);
    let finished = machine.add(Kind::Final, "finished", machine.parent(running), place);
    machine.transitions.push(Transition::new(running, finished, place));
    machine.is_activity = true;
    let flowchart = Some(Rc::new(flowchart::read(index, activity, true, report)));
    machine.vertices[running].activity.push(Code {
        flowchart,
        parameters: index.parameters(activity),
        ..Code::of(name, place)
    });
    let (name, place) = (activity::DURATION.to_owned(), place.clone());
    let duration =
        Attribute { name, of: Type::Real, default: None, size: 1, is_static: false, is_derived: false, place };
    (machine, [index.own_attributes(activity), vec![duration]].concat())
}
