//! The functions of a chart: methods, constructors, and stubs for what the file does not hold.

use std::collections::BTreeSet;

use evtick_runtime::Place;

use super::body::{Body, This};
use super::declarations::{Routine, Stub};
use super::identifiers::identifier;
use super::js::{Js, block, quote, record};
use super::{Existence, Program};
use crate::action;
use crate::report::Standing;
use crate::uml::Type;

impl Program<'_> {
    pub(super) fn function_name(&mut self, text: &str, place: &Place) -> String {
        let stem = identifier(text, "do", place);
        std::iter::repeat_with(|| self.names.fresh(&stem))
            .find(|name| !self.local_names.contains(name))
            .unwrap_or(stem.clone())
    }

    /// The name of a function, which is written at the end.
    pub(super) fn routine(&mut self, routine: Routine) -> String {
        if let Some(name) = self.routines.get(&routine) {
            return name.clone();
        }
        let classes = self.setting.classes;
        let of_class = |verb: &str, class: usize| {
            (format!("{verb} {}", classes.classifiers[class].id), &classes.classifiers[class].place)
        };
        let (text, place) = match routine {
            Routine::Own(number) | Routine::Dispatch(number) => {
                (classes.operations[number].name.clone(), &classes.operations[number].place)
            }
            Routine::Operation(number) => {
                let operation = &classes.operations[number];
                let owner = operation.owner.map_or("", |owner| &classes.classifiers[owner].id);
                (format!("{owner} {}", operation.name), &operation.place)
            }
            Routine::Maker(class, _) | Routine::Creator(class) => of_class("new", class),
            Routine::Destroyer(class) => of_class("destroy", class),
        };
        let name = self.function_name(&text, place);
        self.routines.insert(routine, name.clone());
        self.unwritten.push(routine);
        name
    }

    /// The function for an operation of the chart's own object, or for a static one.
    pub(crate) fn function(&mut self, operation: usize) -> String {
        let is_static = self.setting.classes.operations[operation].is_static;
        self.routine(if is_static { Routine::Operation(operation) } else { Routine::Own(operation) })
    }

    /// The call of an operation with the data of the event as its arguments.
    pub(crate) fn reception(&mut self, number: usize) -> String {
        let operation = &self.setting.classes.operations[number];
        let argument =
            |it: &crate::uml::Parameter| format!("$field(_event.data, {}, {})", quote(&it.name), self.blank(&it.of, 0));
        let arguments: Vec<String> = operation.inputs().map(argument).collect();
        format!("{}({});", self.function(number), arguments.join(", "))
    }

    pub(super) fn stub(&mut self, callee: &str, call: &str, place: &Place) -> String {
        if !self.stubs.contains_key(callee) {
            let stub = Stub { function: self.function_name(callee, place), calls: BTreeSet::new() };
            self.stubs.insert(callee.to_owned(), stub);
        }
        self.stubs.entry(callee.to_owned()).and_modify(|stub| stub.calls.extend([call.to_owned()]));
        self.stubs[callee].function.clone()
    }

    /// Translates the methods that are called, and those that these call.
    pub(crate) fn write_routines(&mut self) {
        while let Some(routine) = self.unwritten.pop() {
            let name = self.routines[&routine].clone();
            let function = match routine {
                Routine::Own(operation) => self.write_method(&name, operation, true),
                Routine::Operation(operation) => self.write_method(&name, operation, false),
                Routine::Dispatch(operation) => self.write_dispatch(&name, operation),
                Routine::Maker(class, constructor) => self.write_maker(&name, class, constructor),
                Routine::Creator(class) => {
                    let made = format!(
                        "const object = $create({}, construction);",
                        quote(&self.setting.classes.classifiers[class].id)
                    );
                    let mut lines = vec![made, "Object.assign($birth(object).set, values);".to_owned()];
                    if self.setting.system.seeks_instances {
                        lines.extend(["$known.push(object);", "$birth(object).known = $known;"].map(str::to_owned));
                    }
                    lines.push("return object;".to_owned());
                    block(&format!("function {name}(construction, values)"), &lines)
                }
                Routine::Destroyer(class) => self.write_destroyer(&name, class),
            };
            self.functions.push(function);
        }
    }

    /// All functions. Nothing can be translated after this.
    pub(crate) fn finish(&mut self) -> Vec<String> {
        self.write_routines();
        self.check_extents();
        let mut functions = std::mem::take(&mut self.functions);
        if self.extents.is_empty() {
            functions.iter_mut().for_each(|function| *function = function.replace(&format!("  {KEEP}\n"), ""));
        }
        for (callee, Stub { function, calls }) in &self.stubs {
            // The call as it is written says most, unless the function stands for several.
            let label = quote(calls.first().filter(|_| calls.len() == 1).unwrap_or(callee));
            let values = if calls.iter().all(|call| call == callee || call.ends_with("()")) { "" } else { "...values" };
            let log =
                if values.is_empty() { format!("sim.log({label});") } else { format!("sim.log({label}, values);") };
            functions.push(format!("function {function}({values}) {{ {log} }}"));
        }
        functions
    }

    /// An atomic knows only the instances that it made, and the active ones that are there from the start.
    fn check_extents(&mut self) {
        let (classes, setting) = (self.setting.classes, self.setting);
        for (class, body, place) in self.extents.clone() {
            let name = classes.classifiers[class].name();
            let is_made = |made: &usize| classes.is_a(*made, class);
            if !classes.is_remote(class) && !self.made.iter().any(is_made) {
                let message = format!(
                    "any `{name}` lives in the atomic that made it, which DEVS lets no other see; here there are none"
                );
                self.report.foreign(&place, message, "send what is needed of it in a signal");
                self.report.body(&body, Standing::Partial);
            } else if setting.system.created.iter().any(is_made) {
                let message = format!(
                    "of each `{name}` that is made during the run, only its maker and what that makes then or later know"
                );
                if setting.existence != Existence::Main {
                    self.report.assume(&place, message);
                }
            } else if classes.is_remote(class)
                && setting.existence != Existence::Alone
                && !setting.residents.iter().any(|it| is_made(&it.class))
            {
                self.report.assume(&place, format!("no `{name}` is there from the start, and nothing makes one"));
            }
        }
    }

    fn write_method(&mut self, name: &str, number: usize, is_own: bool) -> String {
        let operation = &self.setting.classes.operations[number];
        self.report.uses(&operation.place);
        self.report.absorb(&operation.report);
        let Some(method) = &operation.method else { return format!("function {name}() {{}}") };
        let mut body = Body::new(self, method, &[]);
        let mut parameters = Vec::new();
        if !is_own {
            (body.class, body.this) = (operation.owner, This::None);
            if !operation.is_static {
                parameters.push(body.temporary("self", Type::Unknown).text);
                body.this = This::Passive(parameters[0].clone());
            }
        }
        // A method may name the operation's parameters otherwise.
        let declared = if method.parameters.len() == operation.parameters.len() {
            &method.parameters
        } else {
            &operation.parameters
        };
        let mut lines = Vec::new();
        body.returned = Some(Js::new("", Type::Unknown));
        for (parameter, outer) in declared.iter().zip(&operation.parameters) {
            let of = if parameter.of == Type::Unknown { &outer.of } else { &parameter.of };
            let local = body.declare(&parameter.name, of.clone());
            body.bind(&outer.name, Js::new(&local, of.clone()));
            if operation.result().is_some_and(|result| std::ptr::eq(result, outer)) {
                body.returned = Some(Js::new(&local, of.clone()));
            }
            match outer.is_input {
                true => parameters.push(local),
                false => lines.push(format!("let {local} = {};", body.program.blank(of, 0))),
            }
        }
        let returned = body.returned.clone().map(|it| it.text).filter(|it| !it.is_empty());
        match &method.flowchart {
            Some(flowchart) => {
                let run = body.temporary("run", Type::Unknown).text;
                parameters.push(run.clone());
                lines.push(format!("{run} ??= $run(null, null);"));
                lines.extend(body.flowchart(flowchart, &run, false));
            }
            None => {
                lines.extend(body.lines(&action::statements(&method.text, body.dialect)));
                body.close();
            }
        }
        if let Some(returned) = returned {
            match lines.last().is_some_and(|last| last.starts_with("return ")) {
                true if lines.iter().filter(|line| line.contains(&returned)).count() == 1 => {
                    lines.retain(|line| !line.starts_with(&format!("let {returned} = ")));
                }
                true => {}
                false => lines.push(format!("return {returned};")),
            }
        }
        block(&format!("function {name}({})", parameters.join(", ")), &lines)
    }

    fn write_dispatch(&mut self, name: &str, operation: usize) -> String {
        let classes = self.setting.classes;
        let mut cases = Vec::new();
        for class in classes.operations[operation].owner.into_iter().flat_map(|owner| classes.family(owner)) {
            let (method, classifier) = (classes.method(class, operation), &classes.classifiers[class]);
            if classes.operations[method].method.is_some()
                && classifier.sort == crate::classes::Sort::Class
                && !classifier.is_active
            {
                cases.push(format!(
                    "case {}: return {}(object, ...values);",
                    quote(&classifier.id),
                    self.routine(Routine::Operation(method))
                ));
            }
        }
        let failure =
            format!("throw `${{object.$class}} has no method for ` + {};", quote(&classes.operations[operation].name));
        block(&format!("function {name}(object, ...values)"), &[block("switch (object.$class)", &cases), failure])
    }

    fn write_maker(&mut self, name: &str, class: usize, constructor: Option<usize>) -> String {
        let classes = self.setting.classes;
        let attributes = classes.attributes(class).into_iter().filter(|attribute| !attribute.is_static);
        let values: Vec<_> = attributes.map(|attribute| (&attribute.name, self.initial_value(attribute, 0))).collect();
        let made = format!("Object.assign($thing({}), {})", quote(&classes.classifiers[class].id), record(values));
        let mut lines = vec![format!("const $object = {made};"), KEEP.replace("object", "$object")];
        lines.extend(constructor.map(|it| format!("{}($object, ...$values);", self.routine(Routine::Operation(it)))));
        lines.push("return $object;".to_owned());
        let function =
            block(&format!("function {name}({})", if constructor.is_some() { "...$values" } else { "" }), &lines);
        // The defaults may read a variable called `object`.
        match self.globals.contains_key("object") || self.globals.contains_key("values") {
            true => function,
            false => function.replace("$object", "object").replace("$values", "values"),
        }
    }

    fn write_destroyer(&mut self, name: &str, class: usize) -> String {
        let classes = self.setting.classes;
        let destructors = classes.operations_of(class).filter(|&it| classes.operations[it].is_destructor);
        let destructors: Vec<usize> = destructors.filter(|&it| classes.operations[it].method.is_some()).collect();
        let mut lines: Vec<String> =
            destructors.into_iter().map(|it| format!("{}(object);", self.routine(Routine::Operation(it)))).collect();
        lines.insert(0, "if (!object) return;".to_owned());
        lines.push("$forget(object);".to_owned());
        block(&format!("function {name}(object)"), &lines)
    }
}

/// Keeps a new object among the instances. It is left out if nothing asks for those, so that garbage is freed.
const KEEP: &str = "$extent.push(object);";
