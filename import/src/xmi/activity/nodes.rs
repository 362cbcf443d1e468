//! The nodes of an activity.

use evtick_runtime::{Diagnostic, Place, Result};
use evtick_xml::Element;

use super::writer::{DONE, START, Writer};
use super::{DURATION, tag_of, translate};
use crate::output::{Output, Tag};
use crate::program::Expression;
use crate::report::Standing;
use crate::uml::{Code, Trigger};
use crate::xmi::elements::{describe, name_of, owned, type_of};
use crate::xmi::kinds::has_nodes;

fn has_final(node: &Element) -> bool {
    node.parent().is_some_and(|activity| owned(&activity).any(|it| type_of(&it) == "ActivityFinalNode"))
}

impl Writer<'_> {
    /// The names that flows come from and lead to. `degree` counts those that leave and those that enter.
    pub(super) fn write_node(&mut self, node: &Element, degree: [usize; 2]) -> Result<[String; 2]> {
        let (text, place) = (name_of(node), node.place());
        self.program.report.runs(place);
        let name = match (tag_of(node), type_of(node)) {
            // The workload goes on when one of its jobs ends.
            ("final" | "flow-final", _)
                if self.network.workload.is_some() && (tag_of(node) == "final" || !has_final(node)) =>
            {
                self.node("merge", text, place)
            }
            ("action", _) => return self.write_action(node, degree),
            ("initial", _) if self.is_called => self.port("in", START, place),
            ("final", _) if self.is_called => self.port("out", DONE, place),
            (_, "ActivityParameterNode") => {
                let parameter = self.index.peek(node, "parameter");
                let text = parameter.as_ref().map(name_of).filter(|name| !name.is_empty()).unwrap_or(text);
                let direction = if degree[1] == 0 { "in" } else { "out" };
                let port = self.port(direction, text, place);
                if degree[0] > 0 && degree[1] > 0 {
                    return Ok([self.port("in", text, place), port]);
                }
                port
            }
            (tag, metaclass) => {
                if tag == "merge" && degree[0] > 1 {
                    self.program.report.assume(
                        place,
                        format!("{} sends each token on its first open flow, wanted or not", describe(node)),
                    );
                }
                if metaclass == "DataStoreNode" {
                    self.program
                        .report
                        .assume(place, format!("{} passes each token on once, and keeps none", describe(node)));
                }
                let specified = ["joinSpec", "decisionInput"].into_iter().filter_map(|it| self.index.peek(node, it));
                for specification in
                    specified.filter(|it| self.index.value(it).is_none_or(|it| it.text != "true" && it.text != "and"))
                {
                    self.program
                        .report
                        .omit(place, format!("{} does without {}", describe(node), describe(&specification)));
                }
                let name = self.node(tag, text, place);
                if tag == "join" {
                    self.key(degree);
                }
                if self.index.peek(node, "decisionInputFlow").is_some() {
                    let pair = self.node("join", &format!("{name} input"), place);
                    self.output.set(self.output.last(), "result", "tokens".to_owned());
                    self.flow(&pair, &name, place);
                    return Ok([name, pair]);
                }
                name
            }
        };
        Ok([name.clone(), name])
    }

    fn write_action(&mut self, node: &Element, degree: [usize; 2]) -> Result<[String; 2]> {
        let place = node.place();
        let mut subjects = ["behavior", "operation", "signal"].into_iter().filter_map(|it| self.index.peek(node, it));
        let subject = subjects.next();
        let text = [Some(node), subject.as_ref()].into_iter().flatten().map(name_of).find(|name| !name.is_empty());
        let text = text.unwrap_or_default();
        let triggers = self.index.triggers(node, "trigger", self.program.report);
        let signal = match (type_of(node), triggers.first()) {
            ("AcceptEventAction" | "AcceptCallAction", Some(Trigger::Event(event))) => {
                Some(self.port("in", &event.name, place))
            }
            ("AcceptEventAction" | "AcceptCallAction", None) => Some(self.port("in", text, place)),
            ("SendSignalAction" | "BroadcastSignalAction", _) => {
                Some(self.port("out", subject.as_ref().map_or(text, name_of), place))
            }
            _ => None,
        };
        let demand = self.demand(node);
        if let Some(ends) =
            demand.as_ref().filter(|_| signal.is_none()).and_then(|time| self.write_step(node, text, time, degree))
        {
            return Ok(ends);
        }
        let time = match (triggers.first(), demand) {
            (Some(Trigger::After(code)), _) => self.program.time(code),
            (_, Some(demand)) => demand.into(),
            _ => Expression::from(if signal.is_some() { "" } else { DURATION }.to_owned()),
        };
        if triggers.len() > 1 || matches!(triggers.first(), Some(Trigger::At(_) | Trigger::When(_) | Trigger::Any)) {
            self.program
                .report
                .omit(place, format!("{} can wait only for one signal or one relative time", describe(node)));
        }
        let index = self.index;
        let written = index
            .body(node)
            .or_else(|| index.body(subject.as_ref()?))
            .or_else(|| index.value(&index.peek(node, "value")?));
        subject.iter().filter(|it| index.body(it).is_some()).for_each(|it| self.program.report.uses(it.place()));
        let has_body = written.is_some();
        let result = written.map_or(String::new().into(), |code| self.result(&code));
        self.output.extend(Output::ROOT, [time.original, result.original].into_iter().flatten());
        let name = self.node("action", text, place);
        let action = self.output.last();
        self.key(degree);
        let accepts = signal.is_some() && type_of(node).starts_with("Accept");
        match &signal {
            Some(port) if accepts => self.flow(port, &name, place),
            Some(port) => self.flow(&name, port, place),
            None => {}
        }
        if degree[1] == 0 && !accepts {
            self.start(&name, place);
        }
        if let Some(called) = subject.filter(|it| self.can_call(it))
            && let Some(after) = self.write_call(&name, &called, place)?
        {
            return Ok([after, name]);
        }
        self.output.set(action, "time", time.text);
        self.output.set(action, "result", result.text);
        let is_opaque =
            matches!(type_of(node), "Action" | "OpaqueAction" | "ValueSpecificationAction" | "AcceptEventAction");
        if !is_opaque && signal.is_none() && !has_body {
            node.descendants().for_each(|inner| self.program.report.uses(inner.place()));
            self.program
                .report
                .assume(place, format!("{} is a plain action, which passes its token on", describe(node)));
        }
        Ok([name.clone(), name])
    }

    /// What an action sends. The text is empty if that is the token that it took.
    fn result(&mut self, code: &Code) -> Expression {
        let dialect = crate::action::Dialect::of(code.language.as_deref());
        if crate::action::statements(&code.text, dialect).is_empty() {
            return String::new().into();
        }
        self.program.result(code).map(Expression::from).unwrap_or_else(|| {
            let message = format!(
                "`{}` uses what the activity does not have; in its place is an action that passes its token on",
                crate::label::excerpt(&code.text)
            );
            self.program.report.foreign(
                &code.place,
                message,
                "an action's body can be an expression of `token`, or statements that assign",
            );
            self.program.report.body(&code.place, Standing::CallsOutside);
            Expression { text: String::new(), original: Some(Tag::comment(&code.text, &code.place)) }
        })
    }

    fn can_call(&self, activity: &Element) -> bool {
        let has = |metaclass| owned(activity).any(|node| type_of(&node) == metaclass);
        has_nodes(activity)
            && has("InitialNode")
            && has("ActivityFinalNode")
            && !has("ActivityParameterNode")
            && !self.nesting.is_open(activity)
    }

    /// Puts the called activity after the action `name`, and gives the node that follows it.
    fn write_call(&mut self, name: &str, called: &Element, place: &Place) -> Result<Option<String>> {
        let inner = translate(self.index, called, name_of(called), true, self.nesting, self.program.report)
            .map_err(|error: Diagnostic| error.at(place))?;
        let Some((inner, _)) = inner else { return Ok(None) };
        let part = self.node("part", &format!("{name} body"), place);
        let element = self.output.last();
        for (parameter, default) in inner.declared("param", "name").iter().zip(inner.declared("param", "value")) {
            self.program.parameter(parameter, &default, place);
            self.output.add(element, Tag::new("with", place).with("name", parameter).with("value", parameter));
        }
        for direction in ["in", "out"] {
            for port in inner.declared(direction, "name").iter().filter(|port| *port != START && *port != DONE) {
                let (own, theirs) = (self.port(direction, port, place), format!("{part}.{port}"));
                if direction == "in" { self.flow(&own, &theirs, place) } else { self.flow(&theirs, &own, place) }
            }
        }
        self.output.graft(element, inner);
        let after = self.node("fork", &format!("{name} done"), place);
        self.flow(name, &format!("{part}.{START}"), place);
        self.flow(&format!("{part}.{DONE}"), &after, place);
        Ok(Some(after))
    }
}
