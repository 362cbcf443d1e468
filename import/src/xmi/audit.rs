//! Accounts for every element of the file: it was used, or it only declares or presents something, or it is reported.

use std::collections::{BTreeMap, HashSet};

use evtick_runtime::Place;
use evtick_xml::Element;

use super::elements::{describe, is_reference, name_of, owned, tags, type_of};
use super::index::Index;
use crate::report::Report;

/// How many names a message lists.
const MAX_NAMES: usize = 4;

/// What only concerns readers and tools, by its metaclass or the name of its element.
const PRESENTATION: &str = "Comment ownedComment eAnnotations EAnnotation ProfileApplication profileApplication \
    PackageImport packageImport ElementImport elementImport Documentation documentation Profile Diagram Extension \
    ActivityPartition nameExpression Image";

/// What does nothing until code or a trigger names it. The behaviours in it are still accounted for.
const DECLARATIONS: &str = "XMI Model Package Signal SignalEvent CallEvent TimeEvent ChangeEvent AnyReceiveEvent \
    Enumeration EnumerationLiteral DataType PrimitiveType Interface Property Port Parameter Variable Reception Operation \
    Generalization InterfaceRealization Usage Association Duration TimeExpression ConnectorEnd";

/// The children that are read with the element that holds them.
const DETAILS: &str = "name body language specification expr when min max lowerValue upperValue upperBound type value \
    defaultValue symbol operand weight changeExpression ownedLiteral ownedParameter ownedEnd generalization \
    interfaceRealization end endData argument result target object first second inputValue outputValue insertAt \
    removeAt joinSpec slot classifier signal operation event guard isRelative";

/// The attributes that are read, or that say nothing about a run.
const ATTRIBUTES: &str = "name visibility source target guard kind event port signal operation incoming outgoing type \
    href body language value symbol specification method classifierBehavior isActive isAbstract isLeaf isStatic \
    isDerived isOrdered isUnique isQuery isReadOnly isID isReentrant aggregation association direction isBehavior \
    isService isConjugated role partWithPort submachine entry exit state container stateMachine node edge group \
    inPartition partition represents parameter behavior onPort structuralFeature variable classifier isReplaceAll \
    isUnmarshall decisionInputFlow decisionInput isRelative when constrainedElement context min max structuredNode \
    isSimple isComposite isOrthogonal isSubmachineState submachineState isFinalSpecialization isIndirectlyInstantiated \
    concurrency memberEnd navigableOwnedEnd instance definingFeature fileName URI clientDependency activity \
    isControlType isControl ordering isSingleExecution isLocallyReentrant isSynchronous isMulticast isMultireceive \
    mustIsolate isCombineDuplicate isDerivedUnion stateInvariant extendedStateMachine useCase isDimension isExternal \
    isDestroyLinks isDestroyOwnedObjects isDirect firstEvent stereotype diagramId qualifiedName trigger effect redefinitionContext";

/// The stereotypes that only repeat what the element is.
const MARKERS: &str = "Capsule CapsulePart Protocol ProtocolContainer Block ValueType Create Destroy MainBehavior \
    TextualRepresentation PartProperty ValueProperty";

fn has(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|it| it == name)
}

fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let mut seen = HashSet::new();
    let names = names
        .into_iter()
        .map(|name| format!("`{}`", name.as_ref()))
        .filter(|name| name != "``" && seen.insert(name.clone()));
    let names: Vec<String> = names.collect();
    let more = names.len().saturating_sub(MAX_NAMES);
    names[..names.len() - more].join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}

pub(super) fn audit(index: &Index, behaviour: &str, report: &mut Report) {
    let elements = &index.main.elements;
    let mut holding = HashSet::new();
    for element in elements.iter().filter(|it| report.is_used(it.place())) {
        std::iter::successors(Some(element.clone()), Element::parent)
            .take_while(|it| holding.insert(it.clone()))
            .count();
    }
    // What is unused inside something that runs, by its metaclass, and what lies beside all that.
    let (mut inside, mut beside) = (BTreeMap::<_, Vec<Element>>::new(), BTreeMap::<_, Vec<Element>>::new());
    let mut pending = vec![(elements[0].clone(), false)];
    while let Some((element, is_inside)) = pending.pop() {
        let metaclass = type_of(&element);
        if has(PRESENTATION, metaclass) || has(PRESENTATION, element.name()) || index.is_application(&element) {
            continue;
        }
        let is_used = report.is_used(element.place());
        let is_detail = has(DETAILS, element.name()) || metaclass.ends_with("Pin") || metaclass.starts_with("Literal");
        let is_empty = metaclass == "Region" && owned(&element).next().is_none() || is_reference(&element);
        if is_used || holding.contains(&element) || has(DECLARATIONS, metaclass) || element == elements[0] {
            let is_inside = is_inside || is_used && !matches!(metaclass, "Model" | "Package");
            pending.extend(owned(&element).rev().map(|child| (child, is_inside)));
        } else if !is_detail && !is_empty {
            let constrains =
                index.values(&element, "constrainedElement").iter().flatten().any(|it| report.is_used(it.place()));
            let is_own = constrains
                || is_inside && !matches!(element.name(), "nestedClassifier" | "nestedArtifact" | "packagedElement");
            if is_own { &mut inside } else { &mut beside }.entry(metaclass.to_owned()).or_default().push(element);
        }
    }
    for element in inside.values().flatten() {
        let is_method = index.peek(element, "specification").is_some_and(|it| type_of(&it) == "Operation");
        let why = if is_method { "is never called" } else { "has no part in the run" };
        report.omit(element.place(), format!("{} {why}", describe(element)));
    }
    if let Some(first) = beside.values().flatten().min_by_key(|it| it.place().bytes().start) {
        let group = |(metaclass, elements): (&String, &Vec<Element>)| match listed(elements.iter().map(name_of)) {
            names if names.is_empty() => format!("{} {metaclass}", elements.len()),
            names => format!("{} {metaclass} ({names})", elements.len()),
        };
        // With many kinds, the names would hide what kinds there are.
        let counted = |(metaclass, elements): (&String, &Vec<Element>)| format!("{} {metaclass}", elements.len());
        let groups: Vec<String> =
            beside.iter().map(|it| if beside.len() > MAX_NAMES { counted(it) } else { group(it) }).collect();
        report.omit(first.place(), format!("the rest of the file has no part in `{behaviour}`: {}", groups.join(", ")));
    }
    let used: Vec<&Element> =
        elements.iter().filter(|it| report.is_used(it.place()) && !index.is_application(it)).collect();
    audit_attributes(&used, report);
    audit_stereotypes(index, &holding, report);
}

fn audit_attributes(used: &[&Element], report: &mut Report) {
    let mut unknown: BTreeMap<&str, &Place> = BTreeMap::new();
    for attribute in used.iter().flat_map(|element| element.attributes()) {
        let is_plain = attribute.qualified_name() == attribute.name();
        if is_plain && !has(ATTRIBUTES, attribute.name()) && !matches!(attribute.value(), "" | "false") {
            unknown.entry(attribute.name()).or_insert(attribute.name_place());
        }
    }
    for (name, place) in unknown {
        report.omit(place, format!("`{name}` changes nothing, here or elsewhere"));
    }
}

/// Those that are applied to what runs, or to the attributes and ports of that.
fn audit_stereotypes(index: &Index, holding: &HashSet<Element>, report: &mut Report) {
    let (mut plain, mut tagged) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
    let is_feature = |it: &Element| matches!(type_of(it), "Property" | "Port" | "Operation" | "ActivityPartition");
    let is_relevant = |it: &&Element| {
        holding.contains(*it) || is_feature(it) && it.parent().is_some_and(|it| report.is_used(it.place()))
    };
    for application in index.main.elements.iter().filter(is_relevant).flat_map(|it| index.stereotypes(it)) {
        let (name, values) = (application.name(), tags(application));
        let is_marker = has(MARKERS, name) || name.starts_with("Xt") || name.starts_with("RT");
        // UML-RT's timers and log are ports whose protocol lies in the tool's library.
        let is_service = index.base_of(application).is_some_and(|port| index.peek(&port, "type").is_none());
        let is_inert = |tag: &str, value: &str| {
            is_marker
                && (value == "false" && (tag != "isWired" || is_service)
                    || matches!(tag, "language" | "rtMsgKind" | "messageKind"))
        };
        if values.is_empty() && !is_marker && !report.is_used(application.place()) {
            plain.push(application);
        }
        let unused = values.into_iter().filter(|(tag, value, place)| {
            !report.is_used(place) && !is_inert(tag, value) && !report.is_used(application.place())
        });
        unused.for_each(|(tag, _, place)| tagged.entry(name).or_default().push((tag, place)));
    }
    if let Some(first) = plain.first() {
        report.omit(
            first.place(),
            format!("these stereotypes change nothing: {}", listed(plain.iter().map(|it| it.name()))),
        );
    }
    for (name, values) in tagged {
        report.omit(
            &values[0].1,
            format!("of the stereotype `{name}`, this is left out: {}", listed(values.iter().map(|it| &it.0))),
        );
    }
}
