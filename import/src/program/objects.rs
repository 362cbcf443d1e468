//! Objects and links. An active object is an atomic, and a passive one lives in the atomic that made it.

use std::ops::Range;

use super::body::{Body, Call, Gap, Outcome, This, Want};
use super::declarations::Routine;
use super::js::{ASSIGNMENT, Js, quote, quoted_list, record};
use super::traffic::{Address, Existence, Resident};
use crate::action::{Argument, Expression, ExpressionKind as Node, TypeName};
use crate::classes::{Classes, End, Sort};
use crate::uml::{Parameter, Type};

/// The name of the way back along an end. One that the model lacks is still needed to remove the link.
pub(crate) fn opposite(classes: &Classes, end: usize) -> String {
    classes.ends[end].opposite.map_or_else(|| format!("~{}", classes.ends[end].id), |it| classes.ends[it].id.clone())
}

impl Body<'_, '_> {
    pub(super) fn make(&mut self, written: &TypeName, arguments: &[Argument], span: &Range<usize>) -> Outcome {
        match self.type_of(written) {
            Type::Of(classifier) => self.make_classifier(classifier, arguments, span),
            of @ Type::Many(_) if arguments.is_empty() => Ok(Js::new("[]", of)),
            of @ (Type::Integer | Type::Real | Type::Boolean | Type::Text) if arguments.len() == 1 => {
                Ok(self.value(&arguments[0].value).typed(of))
            }
            _ => {
                let whole = Expression { kind: Node::Name(written.path.clone()), span: span.clone() };
                let call = Call {
                    whole: &whole,
                    name: written.path.last().ok_or(Gap::Outside)?,
                    arguments,
                    want: Want::Value,
                };
                self.call_library(&written.path, call).unwrap_or(Err(Gap::Outside))
            }
        }
    }

    pub(super) fn make_classifier(&mut self, number: usize, arguments: &[Argument], span: &Range<usize>) -> Outcome {
        let (classes, of) = (self.classes, Type::Of(number));
        let classifier = &classes.classifiers[number];
        self.program.use_class(number);
        let attributes = classes.attributes(number);
        let fields: Vec<Parameter> = attributes.iter().map(|it| Parameter::input(&it.name, it.of.clone())).collect();
        match classifier.sort {
            Sort::Signal | Sort::DataType => {
                let is_general = classifier.sort == Sort::Signal
                    && (classifier.lineage.len() > 1 || classes.family(number).count() > 1);
                let mut values =
                    Vec::from_iter(is_general.then(|| ("$class", quote(&crate::label::event_name(classifier.name())))));
                for (attribute, value) in attributes.iter().zip(self.matched(&fields, arguments)?) {
                    values.push((
                        &attribute.name,
                        value.unwrap_or_else(|| self.program.initial_value(attribute, self.depth + 1)),
                    ));
                }
                return Ok(Js::new(record(values), of));
            }
            Sort::Class => {}
            _ => return Err(Gap::Cannot("makes an object of what is no class".to_owned())),
        }
        let constructors = classes.operations_of(number).filter(|&it| classes.operations[it].is_constructor);
        let constructors = constructors.filter(|&it| classes.operations[it].inputs().count() >= arguments.len());
        let constructor = self.overload(constructors.collect(), arguments);
        let constructor = constructor.filter(|&it| classes.operations[it].method.is_some());
        // Without a constructor, the arguments are the values of the attributes.
        let (values, given) = match constructor {
            Some(constructor) => (self.inputs(&classes.operations[constructor], arguments)?, Vec::new()),
            None => (
                Vec::new(),
                fields
                    .iter()
                    .zip(self.matched(&fields, arguments)?)
                    .filter_map(|(it, value)| Some((&it.name, value?)))
                    .collect(),
            ),
        };
        self.program.made.insert(number);
        if !classifier.is_active {
            let made = Js::call(&self.program.routine(Routine::Maker(number, constructor)), values, of.clone());
            return Ok(if given.is_empty() { made } else { Js::call("Object.assign", [made.text, record(given)], of) });
        }
        if self.program.setting.existence == Existence::Alone {
            self.assume(span, format!("this behaviour runs alone, so a new `{}` is only an output", classifier.name()));
        }
        self.program.traffic.created.insert(number);
        self.note_sent("uml_create", Address::Object);
        let construction =
            constructor.map(|it| [quote(&classes.operations[it].id)].into_iter().chain(values).collect::<Vec<_>>());
        let construction = format!("[{}]", construction.unwrap_or_default().join(", "));
        Ok(Js::call(&self.program.routine(Routine::Creator(number)), [construction, record(given)], of))
    }

    pub(super) fn destroy(&mut self, objects: &Js) -> Outcome {
        let &Type::Of(class) = objects.of.single() else { return Err(Gap::Outside) };
        if objects.text == "$self" || self.classes.is_remote(class) {
            self.note_sent("uml_destroy", Address::Object);
            self.note_sent("uml_link", Address::Object);
            return Ok(Js::call("$send", [&objects.text, "'uml_destroy'", "null"], Type::Unknown));
        }
        if self.classes.ends.iter().any(|end| self.classes.is_a(class, end.from) && self.classes.is_remote(end.to)) {
            self.note_sent("uml_link", Address::Object);
        }
        let function = self.program.routine(Routine::Destroyer(class));
        Ok(match objects.of {
            Type::Many(_) => {
                Js::new(format!("{}.slice().forEach((object) => {function}(object))", objects.object()), Type::Unknown)
            }
            _ => Js::call(&function, [objects], Type::Unknown),
        })
    }

    /// All instances of a class, as far as one atomic can know them.
    pub(super) fn extent(&mut self, class: usize, span: &Range<usize>) -> Js {
        let (classes, setting) = (self.classes, self.program.setting);
        self.program.extents.push((class, self.code.place.clone(), self.code.place_of(span.start)));
        let residents =
            setting.residents.iter().filter(|it| classes.is_a(it.class, class)).map(|it| it.reference(classes));
        let mut known: Vec<String> = residents.collect();
        self.program.traffic.seeks_instances |= classes.is_remote(class);
        // What an object that runs alone sends to the others shows as output.
        match setting.class.is_some_and(|own| classes.is_a(own, class)) {
            _ if setting.existence != Existence::Alone || !classes.is_remote(class) => {}
            true => known.push("$self".to_owned()),
            false => known
                .push(Resident { class, path: classes.classifiers[class].id.clone(), index: None }.reference(classes)),
        }
        let made = format!("$instances({})", quoted_list(classes.family(class).map(|it| &classes.classifiers[it].id)));
        let is_made = !classes.is_remote(class) || setting.system.created.iter().any(|&it| classes.is_a(it, class));
        let text = match (known.is_empty(), is_made) {
            (true, _) => made,
            (false, true) => format!("[{}, ...{made}]", known.join(", ")),
            (false, false) => format!("[{}]", known.join(", ")),
        };
        Js::new(text, Type::Of(class).many())
    }

    pub(super) fn navigate(&mut self, object: &Js, number: usize) -> Js {
        let end = &self.classes.ends[number];
        self.program.report.uses(&end.place);
        let all = Js::call("$linked", [&object.text, &quote(&end.id)], Type::Of(end.to).many());
        if end.is_many { all } else { Js::new(format!("{}[0]", all.text), Type::Of(end.to)) }
    }

    pub(super) fn property(&mut self, object: &Js, class: usize, name: &str, whole: &Expression) -> Outcome {
        let (classes, class_name) = (self.classes, self.classes.classifiers[class].name());
        let is_remote = classes.is_remote(class) && object.text != "$self";
        if let Some(end) = classes.end(class, name) {
            let End { name, to, is_many, is_part, .. } = &classes.ends[end];
            if is_remote && *is_part && !is_many {
                let names = [crate::label::joined(name, "_"), classes.classifiers[*to].id.clone()].map(|it| quote(&it));
                return Ok(Js::call("$part", [&object.text, &names[0], &names[1]], Type::Of(*to)));
            } else if is_remote {
                self.assume(&whole.span, format!("of the links of another `{class_name}`, an object knows only those that it made or has a part in"));
            }
            return Ok(self.navigate(object, end));
        }
        let of_special = || classes.family(class).find_map(|special| classes.attribute(special, name));
        let attribute = classes.attribute(class, name).or_else(of_special);
        let attribute = attribute.ok_or_else(|| Gap::Cannot(format!("names no attribute of `{class_name}`")))?;
        let is_of_owner =
            self.program.setting.class.is_some_and(|own| classes.is_a(own, class)) && !matches!(self.this, This::Own);
        match self.program.attribute(name).map(str::to_owned) {
            Some(variable) if object.text == "$self" => Ok(Js::new(variable, attribute.of.clone())),
            _ if !is_remote => Ok(object.member(name, attribute.of.clone())),
            Some(variable) if is_of_owner => {
                self.assume(
                    &whole.span,
                    format!(
                        "the `{class_name}` whose `{name}` is used here is taken to be the one that runs this code"
                    ),
                );
                Ok(Js::new(variable, attribute.of.clone()))
            }
            _ => Err(Gap::Cannot(
                "reads an attribute of another active object, which DEVS allows only by a message".to_owned(),
            )),
        }
    }

    /// The object and the class of `object.name`, or of `name` in `this`, if `fits` its class and name.
    fn owner_of<'e>(&mut self, property: &'e Expression) -> Option<(Js, usize, &'e str)> {
        let (object, name) = match &property.kind {
            Node::Member { object, name, .. } if !self.is_outside(object) => {
                (self.attempt(object, Want::Value).ok()?, name.as_str())
            }
            _ => (
                self.this()?,
                property.name().filter(|name| self.scopes.iter().all(|scope| !scope.contains_key(*name)))?,
            ),
        };
        if let Type::Of(class) = object.of { Some((object, class, name)) } else { None }
    }

    /// An assignment that changes links, or an attribute of another active object.
    pub(super) fn assign_property(&mut self, target: &Expression, source: &Expression) -> Option<Outcome> {
        if target.name().is_some_and(|name| self.is_declared_by_assignment(name)) {
            return None;
        }
        let (object, class, name) = self.owner_of(target)?;
        let is_remote = self.classes.is_remote(class) && object.text != "$self";
        (is_remote || self.classes.end(class, name).is_some()).then(|| self.set_property(&object, class, name, source))
    }

    pub(super) fn set_property(&mut self, object: &Js, class: usize, name: &str, source: &Expression) -> Outcome {
        let value = self.value(source);
        if let Some(end) = self.classes.end(class, name) {
            return Ok(self.link("$relink", object, end, &value));
        }
        let attribute =
            self.classes.attribute(class, name).ok_or_else(|| Gap::Cannot("assigns to no attribute".to_owned()))?;
        let value = self.converted(value, &attribute.of, source);
        if self.classes.is_remote(class) && object.text != "$self" {
            if !self.code.text.contains("new ") {
                self.assume(
                    &source.span,
                    format!("`{name}` belongs to another active object, so it is set by a message, one cycle later"),
                );
            }
            self.note_sent("uml_set", Address::Object);
            return Ok(Js::call("$set", [&object.text, &quote(name), &value.text], Type::Unknown));
        }
        let location = self.property(object, class, name, source)?;
        Ok(Js::loose(format!("{} = {}", location.text, value.text), location.of, ASSIGNMENT))
    }

    fn link(&mut self, function: &str, from: &Js, number: usize, others: &Js) -> Js {
        let end = &self.classes.ends[number];
        self.program.report.uses(&end.place);
        if self.classes.is_remote(end.from) && from.text != "$self"
            || self.classes.is_remote(end.to) && others.text != "$self"
        {
            self.note_sent("uml_link", Address::Object);
        }
        Js::call(
            function,
            [&from.text, &quote(&end.id), &others.text, &quote(&opposite(self.classes, number))],
            Type::Unknown,
        )
    }

    /// `object.end.add(other)` and the like.
    pub(super) fn change_links(&mut self, property: &Expression, call: Call) -> Option<Outcome> {
        let function = match (call.name, call.arguments.len()) {
            ("add" | "addAll" | "push_back" | "append" | "push" | "insert", 1) => "$link",
            ("remove" | "removeAll", 1) | ("clear", 0) => "$unlink",
            _ => return None,
        };
        let (object, class, name) = self.owner_of(property)?;
        let classes = self.classes;
        let is_operation =
            |end: usize| classes.operations_of(classes.ends[end].to).any(|it| classes.operations[it].name == call.name);
        let end = classes.end(class, name).filter(|&end| classes.ends[end].is_many || !is_operation(end))?;
        let others =
            call.arguments.first().map(|other| self.value(&other.value)).unwrap_or_else(|| self.navigate(&object, end));
        Some(Ok(self.link(function, &object, end, &others)))
    }

    /// `R1::link(a => x, b => y)`, and Alf's `R1.createLink(x, y)`.
    pub(super) fn call_association(&mut self, qualifiers: &[String], call: Call) -> Option<Outcome> {
        let function = match call.name {
            "link" | "createLink" | "addLink" => "$link",
            "unlink" | "destroyLink" | "removeLink" => "$unlink",
            _ => return None,
        };
        let (classes, name) = (self.classes, qualifiers.last()?);
        let mut ends = (0..classes.ends.len()).filter(|&it| classes.ends[it].association == *name);
        let (first, second) = (ends.next()?, ends.next()?);
        let [one, other] = call.arguments else {
            return Some(Err(Gap::Cannot("needs the two objects of the link".to_owned())));
        };
        let (to, from) = (self.value(&one.value), self.value(&other.value));
        let fits = |end: usize| match &one.name {
            Some(name) => classes.ends[end].name == *name,
            None => !matches!(*to.of.single(), Type::Of(class) if !classes.is_a(class, classes.ends[end].to)),
        };
        Some(Ok(self.link(function, &from, if fits(first) || !fits(second) { first } else { second }, &to)))
    }
}
