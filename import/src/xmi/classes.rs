//! The classes, associations and operations of a model, and of the files that it refers to.

use std::collections::HashSet;
use std::rc::Rc;

use evtick_xml::Element;

use super::elements::{name_of, owned, type_of};
use super::index::Index;
use super::kinds::{has_nodes, is_class, is_machine};
use super::numbering::{Numbering, sort_of};
use super::system::{behaviour_of, parts};
use crate::classes::{Classes, Classifier, End, Operation, Port, Sort};
use crate::label;
use crate::limits::MAX_SEGMENTS;
use crate::names::Names;
use crate::report::Report;
use crate::uml::{Code, Type};

impl Numbering {
    pub(super) fn new(index: &Index) -> Numbering {
        let (mut numbering, mut names) = (Numbering::default(), [Names::default(), Names::default()]);
        let elements = index.all_elements();
        let methods: HashSet<Element> =
            elements.iter().filter(|it| is_feature(it)).filter_map(|it| index.peek(it, "method")).collect();
        for element in elements {
            let is_held = element.parent().is_some_and(|it| matches!(type_of(&it), "State" | "Transition"));
            let is_behaviour = matches!(type_of(&element), "OpaqueBehavior" | "FunctionBehavior" | "Activity");
            let is_callable = is_behaviour
                && !is_held
                && !methods.contains(&element)
                && index.peek(&element, "specification").is_none();
            let (list, names, fallback) = match sort_of(&element) {
                Some(_) => (&mut numbering.classifiers, &mut names[0], "Class"),
                None if is_callable || is_feature(&element) => (&mut numbering.operations, &mut names[1], "behaviour"),
                None => continue,
            };
            numbering.numbers.insert(element.clone(), (list.len(), names.word(name_of(&element), fallback)));
            list.push(element);
        }
        // A method that is called as a behaviour stands for its operation.
        for operation in numbering.operations.iter().filter(|it| is_feature(it)) {
            let entry = numbering.numbers[operation].clone();
            numbering.numbers.extend(index.peek(operation, "method").map(|method| (method, entry)));
        }
        numbering
    }
}

fn is_feature(element: &Element) -> bool {
    matches!(type_of(element), "Operation" | "Reception")
}

/// The names of the namespaces around an element.
fn namespaces(element: &Element) -> Vec<String> {
    let around = std::iter::successors(element.parent(), Element::parent).take(MAX_SEGMENTS);
    let mut names: Vec<String> = around.map(|it| name_of(&it).to_owned()).filter(|name| !name.is_empty()).collect();
    names.reverse();
    names
}

/// The name that a port has in the translation.
pub(super) fn port_id(port: &Element) -> String {
    let mut names = Names::default();
    let siblings = port
        .parent()
        .into_iter()
        .flat_map(|owner| owned(&owner).collect::<Vec<_>>())
        .filter(|it| type_of(it) == "Port");
    let mut named = siblings.map(|sibling| (names.word(name_of(&sibling), "port"), sibling));
    named.find(|(_, sibling)| sibling == port).map_or("port".to_owned(), |(name, _)| name)
}

struct Reader<'a> {
    index: &'a Index,
    numbering: &'a Numbering,
    classes: Classes,
    end_names: Names,
    /// The properties that have become ends.
    ends: HashSet<Element>,
    parts: HashSet<Element>,
}

pub(super) fn read(index: &Index) -> Classes {
    let numbering = index.numbering();
    let mut reader = Reader {
        index,
        numbering,
        classes: Classes::default(),
        end_names: Names::default(),
        ends: HashSet::new(),
        parts: HashSet::new(),
    };
    let structures = numbering.classifiers.iter().filter(|it| is_class(it));
    reader.parts = structures.flat_map(|it| parts(index, it)).collect();
    let part_types: HashSet<Element> = reader.parts.iter().filter_map(|part| index.peek(part, "type")).collect();
    reader.classes.classifiers = numbering.classifiers.iter().map(|it| reader.classifier(it, &part_types)).collect();
    reader.classes.operations = numbering.operations.iter().map(|it| reader.operation(it)).collect();
    for association in
        index.all_elements().iter().filter(|it| matches!(type_of(it), "Association" | "AssociationClass"))
    {
        reader.association(association);
    }
    let has_members = index.main.elements.iter().any(|it| it.name() == "language" && it.text().starts_with('C'));
    (0..numbering.classifiers.len()).for_each(|class| reader.attributes(class, has_members));
    reader.classes
}

impl Reader<'_> {
    pub(super) fn classifier(&self, element: &Element, part_types: &HashSet<Element>) -> Classifier {
        let (index, sort) = (self.index, sort_of(element).unwrap_or(Sort::Class));
        let has_parts = index.lineage(element).iter().flat_map(owned).any(|it| self.parts.contains(&it));
        let receives =
            element.value("isActive") == Some("true") && owned(element).any(|it| type_of(&it) == "Reception");
        let port = |port: Element| Port {
            name: name_of(&port).to_owned(),
            id: port_id(&port),
            protocol: index.peek(&port, "type").and_then(|it| self.numbering.classifier(&it)),
            place: port.place().clone(),
        };
        Classifier {
            sort,
            path: [namespaces(element), vec![name_of(element).to_owned()]].concat(),
            id: self.numbering.id(element).unwrap_or_default().to_owned(),
            is_active: sort == Sort::Class
                && (receives || has_parts || part_types.contains(element) || behaviour_of(index, element).is_some()),
            has_parts,
            lineage: index.lineage(element).iter().filter_map(|it| self.numbering.classifier(it)).collect(),
            attributes: Vec::new(),
            literals: owned(element)
                .filter(|it| it.name() == "ownedLiteral")
                .map(|it| name_of(&it).to_owned())
                .collect(),
            ports: owned(element).filter(|it| type_of(it) == "Port").map(port).collect(),
            place: element.place().clone(),
        }
    }

    fn operation(&self, element: &Element) -> Operation {
        let (index, mut report) = (self.index, Report::default());
        let owner = element
            .parent()
            .filter(|it| matches!(type_of(it), "Class" | "Component" | "Interface" | "DataType" | "Actor"));
        let specifies = |it: &Element| !is_feature(it) && index.peek(it, "specification").as_ref() == Some(element);
        let method = match is_feature(element) {
            true => index.peek(element, "method").or_else(|| owned(owner.as_ref()?).find(specifies)),
            false => Some(element.clone()),
        };
        let has_content = |it: &Element| {
            !is_machine(it) && (has_nodes(it) || index.body(it).is_some() || index.alf_text(it).is_some())
        };
        let method = method.filter(has_content).and_then(|it| index.behaviour(&it, &mut report));
        let signal = index.peek(element, "signal");
        let name = signal.as_ref().map_or(name_of(element), name_of);
        // A reception has the attributes of its signal, if it declares no parameters.
        let fields =
            signal.iter().flat_map(owned).filter(|it| type_of(it) == "Property").map(|it| index.parameter(&it));
        let parameters =
            Some(index.parameters(element)).filter(|it| !it.is_empty()).unwrap_or_else(|| fields.collect());
        let is = |stereotype| index.stereotype(element, stereotype).inspect(|it| report.uses(it.place())).is_some();
        let [creates, destroys] = ["Create", "Destroy"].map(is);
        let owner_name = owner.as_ref().map(name_of).filter(|_| type_of(element) == "Operation");
        let is_constructor = creates || owner_name == Some(name) || name == "__init__";
        let is_destructor = destroys || name.starts_with('~') || name == "__del__";
        let is_member = element.name() == "ownedBehavior" && !index.is_main(element) || is_feature(element);
        let is_static = element.value("isStatic") == Some("true") && !is_constructor || owner.is_none() || !is_member;
        Operation {
            name: name.to_owned(),
            id: self.numbering.id(element).unwrap_or_default().to_owned(),
            path: namespaces(element),
            owner: owner.and_then(|it| self.numbering.classifier(&it)),
            is_static,
            is_receivable: is_feature(element) && !(is_static || is_constructor || is_destructor),
            is_constructor,
            is_destructor,
            parameters: parameters.into_iter().filter(|it| !(is_constructor && it.is_returned)).collect(),
            method,
            report: Rc::new(report),
            place: element.place().clone(),
        }
    }

    /// The class or interface that a property refers to.
    fn class_of(&self, property: &Element) -> Option<usize> {
        let class = self.numbering.classifier(&self.index.peek(property, "type")?)?;
        matches!(self.classes.classifiers[class].sort, Sort::Class | Sort::Interface).then_some(class)
    }

    fn add_end(&mut self, property: &Element, [from, to]: [usize; 2], opposite: Option<usize>, association: &str) {
        let written = Some(name_of(property).to_owned()).filter(|name| !name.is_empty());
        let name = written.unwrap_or_else(|| label::uncapitalised(self.classes.classifiers[to].name()));
        let (id, is_many) = (self.end_names.fresh(&name), self.index.bounds(property).1 != Some(1));
        let (association, place) = (association.to_owned(), property.place().clone());
        self.classes.ends.push(End {
            name,
            id,
            from,
            to,
            is_many,
            is_part: self.parts.contains(property),
            opposite,
            association,
            place,
        });
        self.ends.insert(property.clone());
    }

    fn association(&mut self, association: &Element) {
        let found = |property| self.index.values(association, property).into_iter().flatten().collect::<Vec<_>>();
        let [one, other] =
            &Some(found("memberEnd")).filter(|it| !it.is_empty()).unwrap_or_else(|| found("ownedEnd"))[..]
        else {
            return;
        };
        let (Some(first), Some(second)) = (self.class_of(one), self.class_of(other)) else { return };
        if type_of(one) != "Port" && type_of(other) != "Port" {
            let number = self.classes.ends.len();
            self.add_end(one, [second, first], Some(number + 1), name_of(association));
            self.add_end(other, [first, second], Some(number), name_of(association));
        }
    }

    /// With `has_members`, the code is C++, where an attribute holds its object and does not point to it.
    fn attributes(&mut self, class: usize, has_members: bool) {
        let is_attribute =
            |it: &Element| type_of(it) == "Property" && it.name() != "ownedEnd" && !self.ends.contains(it);
        for property in owned(&self.numbering.classifiers[class]).filter(is_attribute).collect::<Vec<_>>() {
            let (mut attribute, held) = (self.index.attribute(&property), self.class_of(&property));
            let is_object = self.classes.classifiers[class].sort == Sort::Class;
            match held.filter(|_| is_object) {
                Some(to) if self.classes.is_remote(to) => {
                    self.add_end(&property, [class, to], None, "");
                    continue;
                }
                Some(to)
                    if attribute.of == Type::Of(to)
                        && attribute.size == 1
                        && attribute.default.is_none()
                        && !self.classes.is_a(to, class) =>
                {
                    let needs_arguments = |it: usize| {
                        self.classes.operations[it].is_constructor && self.classes.operations[it].inputs().count() > 0
                    };
                    let is_made = has_members || property.value("aggregation") == Some("composite");
                    let held = &self.classes.classifiers[to];
                    if is_made && held.sort == Sort::Class && !self.classes.operations_of(to).any(needs_arguments) {
                        attribute.default = Some(Code::alf(&format!("new '{}'()", held.id), property.place()));
                    }
                }
                _ => {}
            }
            self.classes.classifiers[class].attributes.push(attribute);
        }
    }
}

impl Index {
    pub(super) fn numbering(&self) -> &Numbering {
        self.numbering.get_or_init(|| Numbering::new(self))
    }

    pub(super) fn classes(&self) -> &Classes {
        self.classes.get_or_init(|| read(self))
    }
}
