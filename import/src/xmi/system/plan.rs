//! The objects that a system starts with: how they nest, how they are linked, and what their attributes hold.

use std::collections::{BTreeMap, HashMap};

use evtick_runtime::{Diagnostic, Place, Result};
use evtick_xml::Element;

use super::constants::{constant, initial_value};
use super::find::class_of_instance;
use super::parts::{ends, features};
use super::{Origin, has_parts, parts};
use crate::chart::MEMBER;
use crate::label;
use crate::limits::{MAX_ELEMENTS, MAX_SEGMENTS};
use crate::names::Names;
use crate::program::{Resident, opposite, quote, record};
use crate::report::Report;
use crate::xmi::elements::{describe, name_of, owned, type_of};
use crate::xmi::index::Index;
use crate::xmi::kinds::is_class;

/// How deep the passive objects in slots may nest.
const MAX_NESTING: usize = 4;

/// An object, or an array of them.
pub(super) struct Member {
    pub(super) name: String,
    pub(super) path: String,
    /// `None` for the root of a system that is no class.
    pub(super) class: Option<Element>,
    /// The property or the instance that it stands for.
    pub(super) source: Element,
    pub(super) count: usize,
    /// The size of the innermost array that it is or lies in.
    pub(super) array: Option<usize>,
    /// Whether it is a coupled model around its behaviour, and not that behaviour alone.
    pub(super) is_wrapped: bool,
    /// Whether it is an array that objects join.
    pub(super) is_created: bool,
    pub(super) children: Vec<Member>,
}

impl Member {
    fn all(&self) -> Vec<&Member> {
        [self].into_iter().chain(self.children.iter().flat_map(Member::all)).collect()
    }

    /// By which messages find it.
    pub(super) fn address(&self) -> &str {
        if self.path.is_empty() { "self" } else { &self.path }
    }
}

#[derive(Default)]
pub(super) struct Plan {
    /// For the address of each object, what each of its ends leads to.
    pub(super) links: HashMap<String, BTreeMap<String, Vec<String>>>,
    /// For the address of each object, the values of attributes.
    pub(super) values: HashMap<String, Vec<(String, String)>>,
    pub(super) residents: Vec<Resident>,
}

pub(super) struct Planner<'a> {
    pub(super) index: &'a Index,
    pub(super) report: &'a mut Report,
    pub(super) plan: Plan,
    /// The classes that are being laid out, from the outside in.
    pub(super) open: Vec<Element>,
    pub(super) members: usize,
}

impl Planner<'_> {
    pub(super) fn lay_out(&mut self, origin: &Origin, element: &Element) -> Result<Member> {
        let (numbering, mut names) = (self.index.numbering(), Names::default());
        names.fresh(crate::chart::MAIN);
        let objects: Vec<(String, Element, Element)> = match origin {
            Origin::Structure | Origin::Main(_) => Vec::new(),
            Origin::Instances(all) => all
                .iter()
                .filter_map(|it| Some((name_of(it).to_owned(), self.index.peek(it, "classifier")?, it.clone())))
                .collect(),
            Origin::OneOfEach(all) => all
                .iter()
                .map(|&it| &numbering.classifiers[it])
                .map(|it| (String::new(), it.clone(), it.clone()))
                .collect(),
        };
        let mut root =
            self.member("", "", matches!(origin, Origin::Structure).then(|| element.clone()), element, (1, None))?;
        for (name, class, source) in objects {
            let name =
                names.word(&if name.is_empty() { label::uncapitalised(name_of(&class)) } else { name }, "object");
            let is_wrapped = has_parts(self.index, &class);
            root.children.push(Member { is_wrapped, ..self.member(&name, "", Some(class), &source, (1, None))? });
        }
        match origin {
            Origin::OneOfEach(_) => self.link_all(&root, element.place()),
            Origin::Instances(_) => owned(element).for_each(|link| self.read_link(&link, &root)),
            _ => {}
        }
        self.fill(&root);
        Ok(root)
    }

    /// An array, at first empty, for the objects with parts that code makes of a class.
    pub(super) fn lay_out_created(&mut self, class: usize) -> Result<Member> {
        let (element, id) = (&self.index.numbering().classifiers[class], &self.index.classes().classifiers[class].id);
        let member = Member { is_created: true, ..self.member(id, "", Some(element.clone()), element, (1, Some(0)))? };
        self.fill(&member);
        Ok(member)
    }

    /// Reads the slots of all its objects, and lists these.
    fn fill(&mut self, root: &Member) {
        for member in root.all() {
            let instance =
                self.index.peek(&member.source, "defaultValue").and_then(|it| self.index.peek(&it, "instance"));
            self.read_slots(member, &instance.unwrap_or(member.source.clone()), root);
            let indices = member.array.map_or(vec![None], |size| (0..size).map(|it| Some(it.to_string())).collect());
            self.plan.residents.extend(
                indices.into_iter().filter_map(|index| Some(Resident { index, ..resident(self.index, member)? })),
            );
        }
    }

    /// `size` is its own count, and the size of the array around it.
    fn member(
        &mut self,
        name: &str,
        around: &str,
        class: Option<Element>,
        source: &Element,
        size: (usize, Option<usize>),
    ) -> Result<Member> {
        let path = if around.is_empty() { name.to_owned() } else { format!("{around}.{name}") };
        let (count, array) = (size.0, Some(size.0).filter(|&count| count > 1).or(size.1));
        let mut member = Member {
            name: name.to_owned(),
            path,
            class,
            source: source.clone(),
            count,
            array,
            is_wrapped: true,
            is_created: false,
            children: Vec::new(),
        };
        self.report.runs(source.place());
        self.members += array.unwrap_or(1);
        let Some(class) = member.class.clone() else { return Ok(member) };
        if self.open.contains(&class) || self.open.len() > MAX_SEGMENTS {
            let message = format!("{} contains itself, or lies more than {MAX_SEGMENTS} levels deep", describe(&class));
            return Err(Diagnostic::error(message).at(class.place()));
        }
        if self.members > MAX_ELEMENTS {
            return Err(
                Diagnostic::error(format!("the parts come to more than {MAX_ELEMENTS} elements")).at(source.place())
            );
        }
        self.open.push(class.clone());
        self.index.lineage(&class).iter().for_each(|it| self.report.uses(it.place()));
        let mut names = Names::default();
        features(self.index, &class, "Port")
            .iter()
            .for_each(|port| drop(names.fresh(&crate::xmi::classes::port_id(port))));
        for part in parts(self.index, &class) {
            let inner = self.index.peek(&part, "type").filter(is_class).unwrap_or(part.clone());
            let (lower, upper) = self.index.bounds(&part);
            let count = if self.open.contains(&inner) { lower } else { lower.max(1) };
            if upper != Some(count) {
                self.report.assume(part.place(), format!("{} has a range of sizes; {count} is taken", describe(&part)));
            }
            if count > 0 {
                let name = names.word(name_of(&part), "part");
                member.children.push(self.member(&name, &member.path, Some(inner), &part, (count, array))?);
            }
        }
        self.open.pop();
        self.link_parts(&member, &class);
        Ok(member)
    }

    /// Links `from` to `to` along an end, and back.
    fn link(&mut self, from: &Member, end: usize, to: &Member) {
        let classes = self.index.classes();
        self.report.uses(&classes.ends[end].place);
        for (from, name, to) in [(from, classes.ends[end].id.clone(), to), (to, opposite(classes, end), from)] {
            let Some(one) = resident(self.index, to) else { continue };
            let is_outside = to.count > 1 && !from.path.starts_with(&format!("{}.", to.path));
            let all = if is_outside {
                (0..to.count).map(|it| Resident { index: Some(it.to_string()), ..one.clone() }).collect()
            } else {
                vec![one]
            };
            let known = self.plan.links.entry(from.address().to_owned()).or_default().entry(name).or_default();
            let new: Vec<String> =
                all.iter().map(|it| it.reference(classes)).filter(|it| !known.contains(it)).collect();
            known.extend(new);
        }
    }

    /// The ends that can lead from one object to the other.
    fn ends_between(&self, from: &Member, to: &Member) -> Vec<usize> {
        let (classes, [from, to]) = (self.index.classes(), [from, to].map(|it| resident(self.index, it)));
        let fits = |end: &usize| {
            from.as_ref().zip(to.as_ref()).is_some_and(|(from, to)| {
                classes.is_a(from.class, classes.ends[*end].from) && classes.is_a(to.class, classes.ends[*end].to)
            })
        };
        (0..classes.ends.len()).filter(fits).collect()
    }

    fn end_of(&self, property: &Element) -> Option<usize> {
        self.index.classes().ends.iter().position(|end| end.place == *property.place())
    }

    /// A whole is linked to its parts, and parts to each other by the connectors that have no ports.
    fn link_parts(&mut self, whole: &Member, class: &Element) {
        for part in &whole.children {
            self.end_of(&part.source).into_iter().for_each(|end| self.link(whole, end, part));
        }
        for connector in features(self.index, class, "Connector") {
            let [(Some(one), None), (Some(other), None)] = &ends(self.index, &connector, self.report)[..] else {
                continue;
            };
            let [Some(one), Some(other)] = [one, other].map(|part| whole.children.iter().find(|it| it.source == *part))
            else {
                continue;
            };
            let typed = self
                .index
                .peek(&connector, "type")
                .into_iter()
                .flat_map(|it| self.index.values(&it, "memberEnd"))
                .flatten();
            let typed: Vec<usize> = typed.filter_map(|it| self.end_of(&it)).collect();
            let forth = self.ends_between(one, other).into_iter().rfind(|end| typed.is_empty() || typed.contains(end));
            forth.into_iter().for_each(|end| self.link(one, end, other));
            let has_way_back = forth.is_some_and(|end| self.index.classes().ends[end].opposite.is_some());
            self.ends_between(other, one)
                .into_iter()
                .take(usize::from(!has_way_back))
                .for_each(|end| self.link(other, end, one));
        }
    }

    fn link_all(&mut self, root: &Member, place: &Place) {
        let names: Vec<String> = root.children.iter().map(|it| format!("`{}`", it.name)).collect();
        let message = format!(
            "nothing says which objects there are, so there is one of each class, linked by their associations: {}",
            names.join(", ")
        );
        self.report.offer(place, message, "an instance diagram, a structure or a main behaviour can say otherwise. An input is named after its signal or, where several take that, `OBJECT_SIGNAL`");
        for from in &root.children {
            for to in root.children.iter().filter(|to| to.path != from.path) {
                self.ends_between(from, to).into_iter().for_each(|end| self.link(from, end, to));
            }
        }
    }

    /// The feature and the values of each slot.
    fn slots(&self, instance: &Element) -> Vec<(Element, Vec<Element>)> {
        let slot = |slot: Element| {
            Some((self.index.peek(&slot, "definingFeature")?, owned(&slot).filter(|it| it.name() == "value").collect()))
        };
        owned(instance).filter(|it| it.name() == "slot").filter_map(slot).collect()
    }

    fn object_in<'m>(&self, value: &Element, root: &'m Member) -> Option<&'m Member> {
        let instance = self.index.peek(value, "instance")?;
        let default = |it: &Member| self.index.peek(&self.index.peek(&it.source, "defaultValue")?, "instance");
        root.all().into_iter().find(|it| it.source == instance || default(it).as_ref() == Some(&instance))
    }

    /// An instance of an association, whose two slots hold the objects at its ends.
    fn read_link(&mut self, link: &Element, root: &Member) {
        let is_link = type_of(link) == "InstanceSpecification" && class_of_instance(self.index, link).is_none();
        if let ([(_, from), (property, to)], true) = (&self.slots(link)[..], is_link)
            && let [Some(from), Some(to)] = [from, to].map(|values| self.object_in(values.first()?, root))
            && let Some(end) = self.end_of(property)
        {
            self.report.runs(link.place());
            self.link(from, end, to);
        }
    }

    fn read_slots(&mut self, member: &Member, instance: &Element, root: &Member) {
        self.report.uses(instance.place());
        for (feature, values) in self.slots(instance) {
            let Some(end) = self.end_of(&feature) else {
                let value = self.slot_value(&feature, &values, 0);
                self.plan
                    .values
                    .entry(member.address().to_owned())
                    .or_default()
                    .push((name_of(&feature).to_owned(), value));
                continue;
            };
            for value in values {
                match self.object_in(&value, root) {
                    Some(other) => self.link(member, end, other),
                    None => {
                        let (object, name) =
                            (self.value(&feature, &value, 0), self.index.classes().ends[end].id.clone());
                        self.plan
                            .links
                            .entry(member.address().to_owned())
                            .or_default()
                            .entry(name)
                            .or_default()
                            .push(object);
                    }
                }
            }
        }
    }

    fn slot_value(&mut self, feature: &Element, values: &[Element], depth: usize) -> String {
        let mut values: Vec<String> = values.iter().map(|value| self.value(feature, value, depth)).collect();
        match self.index.bounds(feature).1 {
            Some(1) => values.pop().unwrap_or("null".to_owned()),
            _ => format!("[{}]", values.join(", ")),
        }
    }

    /// A literal, or a passive object with its slots. Each atomic gets one of its own.
    fn value(&mut self, feature: &Element, value: &Element, depth: usize) -> String {
        let (index, classes) = (self.index, self.index.classes());
        let instance =
            index.peek(value, "instance").filter(|it| type_of(it) == "InstanceSpecification" && depth < MAX_NESTING);
        let Some((class, instance)) = instance.and_then(|it| Some((class_of_instance(index, &it)?, it))) else {
            let code = index.typed_value(value);
            return code.map_or("null".to_owned(), |code| {
                constant(index, &code, index.type_of_values(feature).single(), self.report)
            });
        };
        self.report.runs(instance.place());
        let mut fields = BTreeMap::from([("$class".to_owned(), quote(&classes.classifiers[class].id))]);
        if classes.classifiers[class].sort == crate::classes::Sort::Class {
            self.report.assume(
                instance.place(),
                format!("{} is passive, so each active object that holds it has a copy", describe(&instance)),
            );
            fields
                .insert("$id".to_owned(), quote(&format!("{}@{}", name_of(&instance), instance.place().bytes().start)));
        }
        for attribute in classes.attributes(class) {
            fields.insert(attribute.name.clone(), initial_value(index, attribute, self.report));
        }
        for (feature, values) in self.slots(&instance) {
            fields.insert(name_of(&feature).to_owned(), self.slot_value(&feature, &values, depth + 1));
        }
        record(fields)
    }
}

/// An object as those in the same member of an array refer to it.
pub(super) fn resident(index: &Index, member: &Member) -> Option<Resident> {
    let class = index.numbering().classifier(member.class.as_ref()?)?;
    Some(Resident { class, path: member.address().to_owned(), index: member.array.map(|_| MEMBER.to_owned()) })
}
