//! What a chart does in every state as an active object: it posts its letters, and takes calls, links and values.

use std::collections::{BTreeSet, HashSet};

use evtick_runtime::Place;

use super::Writer;
use crate::label::event_name;
use crate::output::{Output, Tag};
use crate::program::{Accepted, Address, Existence, Resident, Sent, block, opposite, quote, record, support};
use crate::uml::{Event, ROOT};

/// A transition of the whole chart, which those of the states go before.
const EVERYWHERE: &str = "ev:transition";

/// The part that lets new objects join.
pub(crate) const MAIN: &str = "main";

/// The parameter by which what lies in an array knows its index.
pub(crate) const MEMBER: &str = "member";

impl Writer<'_> {
    fn place(&self) -> Place {
        self.machine.vertices[ROOT].place.clone()
    }

    fn script(&self, code: &str) -> Tag {
        Tag::new("script", &self.place()).holding(code)
    }

    fn on(&mut self, event: &str, condition: &str, content: impl IntoIterator<Item = Tag>) {
        let tag = Tag::new(EVERYWHERE, &self.place()).with("event", event).with("cond", condition);
        self.output.wrap(Output::ROOT, tag, content);
    }

    /// Makes a message of the translation's own an input.
    fn listen(&mut self, name: &str) {
        self.program.traffic.accepted.insert(Accepted { signal: name.to_owned(), port: None, event: name.to_owned() });
    }

    fn take(&mut self, name: &str, code: &str) {
        self.listen(name);
        self.on(name, "", [self.script(code)]);
    }

    fn note_sent(&mut self, signal: &str) {
        self.program.traffic.sent.insert(Sent { signal: signal.to_owned(), address: Address::Object });
    }

    pub(super) fn write_object(&mut self) {
        let setting = self.program.setting;
        if let Some(main) = setting.main {
            let call = format!("{}();", self.program.function(main));
            let state = self.elements[&(self.machine.vertices.len() - 2)];
            self.output.wrap(state, Tag::new("onentry", &self.place()), [self.script(&call)]);
        }
        if let Some(class) = setting.class {
            self.write_receptions(class);
            self.write_birth(class);
            self.write_death(class);
        }
        self.write_changes();
        let mut functions = self.program.finish();
        self.write_inputs();
        self.write_placing(&mut functions);
        self.write_support(functions);
    }

    /// An operation or a reception with a method runs when its message comes, unless a transition takes that.
    fn write_receptions(&mut self, class: usize) {
        let (classes, mut seen) = (self.program.setting.classes, HashSet::new());
        for number in classes.operations_of(class) {
            let operation = &classes.operations[number];
            if operation.is_receivable && operation.method.is_some() && seen.insert(&operation.name) {
                let events = self.program.accept(&Event { name: operation.name.clone(), ..Event::default() });
                let call = self.program.reception(number);
                if self.program.events.iter().any(|event| event.name == operation.name) {
                    let message =
                        format!("the method of `{}` runs only if no transition takes the call", operation.name);
                    self.program.report.assume(&operation.place, message);
                }
                self.on(&events.join(" "), "", [self.script(&call)]);
            }
        }
    }

    /// The statements that set the attributes for which `values` has a field.
    fn assignments(&self, class: usize, values: &str) -> Vec<String> {
        let assignment = |name: &String| {
            let (variable, key) = (self.program.attribute(name)?, quote(name));
            Some(format!("if ({key} in {values}) {variable} = {values}[{key}];"))
        };
        self.program.setting.classes.attributes(class).into_iter().filter_map(|it| assignment(&it.name)).collect()
    }

    fn write_birth(&mut self, class: usize) {
        let (setting, classes) = (self.program.setting, self.program.setting.classes);
        let has_links = setting.system.sends_to_objects("uml_link");
        if has_links {
            self.take("uml_link", "$note(_event.data);");
        }
        if setting.system.sends_to_objects("uml_set") {
            self.take("uml_set", &self.assignments(class, "_event.data").join("\n"));
        }
        let is_constructor =
            |it: &usize| classes.operations[*it].is_constructor && classes.operations[*it].method.is_some();
        let mut constructors = classes.operations_of(class).filter(is_constructor);
        if setting.existence != Existence::Created {
            let plain = constructors.find(|&it| classes.operations[it].inputs().next().is_none());
            let call = plain.map(|it| format!("{}();", self.program.function(it)));
            return self.program.preamble.extend(call);
        }
        let has_parts = classes.classifiers[class].has_parts;
        let mut lines =
            Vec::from_iter(has_parts.then(|| "$links[_event.data.self.$id] = $links[$self.$id] ?? {};".to_owned()));
        lines.push("$self = _event.data.self;".to_owned());
        lines.extend(setting.system.seeks_instances.then(|| "$known = _event.data.known;".to_owned()));
        lines.extend(has_links.then(|| "for (const change of _event.data.links) $note(change);".to_owned()));
        for constructor in constructors {
            let (id, function) = (quote(&classes.operations[constructor].id), self.program.function(constructor));
            lines.push(format!("if (_event.data.values[0] == {id}) {function}(..._event.data.values.slice(1));"));
        }
        lines.extend(self.assignments(class, "_event.data.set"));
        self.listen("uml_create");
        let (unborn, place) = (self.ids.fresh("unborn"), self.place());
        let start =
            self.output.replace(Output::ROOT, "initial", &unborn).unwrap_or_else(|| self.ids.of(ROOT).to_owned());
        let state = self.output.add(Output::ROOT, Tag::new("state", &place).with("id", unborn));
        let birth = Tag::new("transition", &place).with("event", "uml_create").with("target", start);
        self.output.wrap(state, birth, [self.script(&lines.join("\n"))]);
    }

    fn write_death(&mut self, class: usize) {
        let (setting, classes) = (self.program.setting, self.program.setting.classes);
        self.program.write_routines();
        if !setting.system.sends_to_objects("uml_destroy") && !self.program.traffic.sends_to_objects("uml_destroy") {
            return;
        }
        let is_destructor =
            |it: &usize| classes.operations[*it].is_destructor && classes.operations[*it].method.is_some();
        let destructors = classes.operations_of(class).filter(is_destructor);
        let mut lines: Vec<String> = destructors.map(|it| format!("{}();", self.program.function(it))).collect();
        lines.push("$forget($self);".to_owned());
        self.listen("uml_destroy");
        self.note_sent("uml_link");
        let (id, place) = (self.ids.fresh("destroyed"), self.place());
        let end = self.output.add(Output::ROOT, Tag::new("final", &place).with("id", &id));
        self.finals.push(end);
        if setting.existence == Existence::Created {
            self.output.wrap(
                end,
                Tag::new("onentry", &place),
                [Tag::new("ev:leave", &place)
                    .with("levels", if classes.classifiers[class].has_parts { "1" } else { "" })],
            );
        }
        let death = Tag::new(EVERYWHERE, &place).with("event", "uml_destroy").with("target", id);
        self.output.wrap(Output::ROOT, death, [self.script(&lines.join("\n"))]);
    }

    /// A change event is raised when its condition has become true.
    fn write_changes(&mut self) {
        for (code, event) in std::mem::take(&mut self.changes) {
            let (condition, place) = (self.program.guard(&code, &[]), &code.place);
            let held = self.program.fresh(&format!("{event} held"), "false", place);
            self.output.extend(Output::ROOT, condition.original);
            let noticing = Tag::new(EVERYWHERE, place).with("cond", format!("!({}) == {held}", condition.text));
            let noticing = self.output.add(Output::ROOT, noticing);
            self.output
                .add(noticing, Tag::new("assign", place).with("location", &held).with("expr", format!("!{held}")));
            self.output.wrap(
                noticing,
                Tag::new("if", place).with("cond", held),
                [Tag::new("raise", place).with("event", event)],
            );
        }
    }

    /// What the file leaves open can be set by an input of that name. One without a value means `true`.
    fn write_inputs(&mut self) {
        self.program.list_parameters();
        let open: Vec<_> = self
            .program
            .variables
            .iter()
            .filter(|it| it.is_open)
            .map(|it| (it.name.clone(), it.place.clone()))
            .collect();
        for (name, place) in open {
            let is_taken = self.program.events.iter().any(|event| event_name(&event.name) == name)
                || ["done", "error"].contains(&&*name);
            let event = if is_taken { format!("set_{name}") } else { name.clone() };
            self.on(
                &event,
                "",
                [Tag::new("assign", &place).with("location", name).with("expr", "_event.data ?? true")],
            );
            self.program.traffic.settable.insert(event);
        }
        for event in self.program.traffic.awaited.clone() {
            self.on(
                &event,
                "$waitFor(_event.name, null) !== undefined",
                [self.script("$wake(_event.name, _event.data);")],
            );
        }
    }

    /// Only one part lets objects join, so that it can tell their indices. The others ask it.
    fn write_placing(&mut self, functions: &mut Vec<String>) {
        let setting = self.program.setting;
        let place = match setting.existence {
            Existence::Main => {
                if setting.system.sends_to_objects("uml_place") {
                    self.note_sent("uml_placed");
                    self.take("uml_place", "$send(_event.data.maker, 'uml_placed', $join(_event.data.name));");
                }
                "thing.$index = $join(thing.$class);".to_owned()
            }
            Existence::Alone => "thing.$index = $made - 1;".to_owned(),
            Existence::Resident | Existence::Created if self.program.traffic.created.is_empty() => return,
            Existence::Resident | Existence::Created => {
                self.note_sent("uml_place");
                self.take("uml_placed", "$unplaced.shift().$index = _event.data;");
                let request = format!(
                    "{{port: 'uml_place', to: {{$path: {}}}, value: {{maker: $self, name: thing.$class}}}}",
                    quote(MAIN)
                );
                format!("$unplaced.push(thing);\n$requests.push({request});")
            }
        };
        if !self.program.traffic.created.is_empty() {
            functions.push(block("function $place(thing)", &[place]));
        }
    }

    /// Writes the functions and the data, with as much of `support.js` as the chart has come to need.
    fn write_support(&mut self, mut functions: Vec<String>) {
        let (setting, place) = (self.program.setting, self.place());
        let own = functions.iter().chain(&self.program.preamble).map(String::as_str);
        let mut needed: BTreeSet<String> =
            self.output.texts().chain(own).flat_map(support::mentioned).map(str::to_owned).collect();
        support::close(&mut needed);
        let makes_objects = needed.contains("$create") || needed.contains("$join");
        let reactions = [
            ("$every", "uml_period", "$repeat(_event.data);"),
            ("$sleep", "uml_wake", "$wake('uml_wake', _event.data);"),
            (if makes_objects { "$outbox" } else { "" }, "uml_resume", "$resume();"),
        ];
        for (_, event, code) in reactions.into_iter().filter(|(name, ..)| needed.contains(*name)) {
            self.on(event, "", [self.script(code)]);
        }
        if needed.contains("$outbox") {
            let condition = if makes_objects { "$hasLetters()" } else { "$outbox.length > 0" };
            let posting = self.output.add(Output::ROOT, Tag::new(EVERYWHERE, &place).with("cond", condition));
            self.write_posting(posting, &needed, makes_objects);
            for end in std::mem::take(&mut self.finals) {
                if makes_objects && !self.output.holds(end, "ev:leave") {
                    // Its last letters take some cycles to leave, which a final state would not wait for.
                    self.output.rename(end, "state");
                } else {
                    let entry = self.output.add(end, Tag::new("onentry", &place));
                    self.write_posting(entry, &needed, false);
                }
            }
        }
        needed.extend(self.output.texts().flat_map(support::mentioned).map(str::to_owned));
        support::close(&mut needed);
        if needed.contains("$opposite") {
            let ends = (0..setting.classes.ends.len())
                .map(|end| (setting.classes.ends[end].id.clone(), opposite(setting.classes, end)));
            let both_ways = ends.flat_map(|(end, back)| [(end.clone(), quote(&back)), (back, quote(&end))]);
            functions.push(block(
                "function $opposite(end)",
                &[format!("return {}[end];", record(both_ways.collect::<BTreeSet<_>>()))],
            ));
        }
        let code: Vec<String> =
            functions.into_iter().chain(support::code(&needed)).chain(self.program.preamble.clone()).collect();
        if !code.is_empty() {
            self.output.add(Output::ROOT, self.script(&code.join("\n\n")));
        }
        self.write_data(&needed);
    }

    /// Carries out the letters in the outbox, which a script cannot do.
    fn write_posting(&mut self, parent: usize, needed: &BTreeSet<String>, makes_objects: bool) {
        let (place, setting) = (self.place(), self.program.setting);
        let tag = |name| Tag::new(name, &place);
        let letters = if makes_objects { "$letters()" } else { "$outbox.splice(0)" };
        let each = self.output.add(parent, tag("foreach").with("array", letters).with("item", "$letter"));
        let choice = self.output.add(each, tag("if").with("cond", "$letter.port"));
        let content = |value| [tag("content").with("expr", value)];
        let output = tag("send").with("target", "#_parent").with("eventexpr", "$letter.port");
        self.output.wrap(
            choice,
            output,
            content(if needed.contains("$self") { "$message($letter)" } else { "$letter.value" }),
        );
        if needed.contains("$cancel") || needed.contains("$abort") {
            self.output.extend(
                choice,
                [tag("elseif").with("cond", "$letter.cancel"), tag("cancel").with("sendidexpr", "$letter.cancel.id")],
            );
        }
        for &class in setting.system.created.iter().filter(|_| setting.existence == Existence::Main) {
            let class = &setting.classes.classifiers[class];
            self.output.add(choice, tag("elseif").with("cond", format!("$letter.join == {}", quote(&class.id))));
            let index = class.has_parts.then(|| tag("ev:with").with("name", MEMBER).with("value", "$letter.index"));
            self.output.wrap(choice, tag("ev:join").with("name", &class.id), index);
        }
        let event = || tag("send").with("eventexpr", "$letter.event");
        self.output.add(choice, tag("elseif").with("cond", "$letter.delay !== undefined"));
        self.output.wrap(
            choice,
            event().with("delayexpr", "$letter.delay").with("idlocation", "$letter.id"),
            content("$letter.value"),
        );
        self.output.add(choice, tag("else"));
        self.output.wrap(choice, event().with("target", "#_internal"), content("$letter.value"));
    }

    fn write_data(&mut self, needed: &BTreeSet<String>) {
        let (place, setting, classes) = (self.place(), self.program.setting, self.program.setting.classes);
        let data = |name: &str, value: &str, place| Tag::new("data", place).with("id", name).with("expr", value);
        let mut tags: Vec<Tag> =
            self.program.variables.iter().map(|it| data(&it.name, &it.default, &it.place)).collect();
        let name = if setting.existence == Existence::Main { MAIN } else { "self" };
        if needed.contains("$self") {
            let class = setting.class.map_or(name, |class| &classes.classifiers[class].id);
            tags.push(data(
                "$self",
                &record([("$class", quote(class)), ("$id", quote(name)), ("$path", quote(name))]),
                &place,
            ));
        }
        if needed.contains("$links") {
            // An object that runs alone is linked to one of each kind, so that what it sends them shows as output.
            let is_neighbour = |end: &&crate::classes::End| {
                setting.existence == Existence::Alone
                    && setting.class.is_some_and(|class| classes.is_a(class, end.from))
                    && classes.is_remote(end.to)
            };
            let neighbour = |end: &crate::classes::End| {
                Resident { class: end.to, path: end.name.clone(), index: None }.reference(classes)
            };
            let ends: Vec<_> = classes
                .ends
                .iter()
                .filter(is_neighbour)
                .map(|end| (&end.id, format!("[{}]", neighbour(end))))
                .collect();
            tags.push(data("$links", &record((!ends.is_empty()).then(|| (name, record(ends)))), &place));
        }
        if !tags.is_empty() {
            let datamodel = self.output.insert(Output::ROOT, 0, Tag::new("datamodel", &place));
            self.output.extend(datamodel, tags);
        }
    }
}
