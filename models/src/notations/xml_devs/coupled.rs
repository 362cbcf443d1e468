//! Reading `Coupled` elements, from the inside out.

use evtick_runtime::{CoupledBuilder, Diagnostic, End, Formalism, Model, Name, PartId, Place};
use evtick_xml::Element;
use rustc_hash::FxHashMap;

use super::atomic;
use super::initialisation::Initialisation;
use super::reader::{Reader, Word, is_called};

/// The paper calls the external output couplings both EOC and OIC.
const KINDS: &[&str] = &["EIC", "IC", "EOC", "OIC"];

/// Reads every model under `root`, children before their parent, without recursion.
pub(super) fn read_hierarchy(
    root: &Element,
    initialisation: &mut Initialisation,
    reader: &mut Reader,
) -> Option<Model> {
    let mut names: FxHashMap<Name, Place> = FxHashMap::default();
    // Each element comes by twice if it is coupled: the second time with the number of its children.
    let mut waiting = vec![(root.clone(), None)];
    let mut finished: Vec<Option<(Word, Model)>> = Vec::new();
    while let Some((element, count)) = waiting.pop() {
        if is_called(&element, "Coupled") && count.is_none() {
            let children = reader.list(&element, "Children", &["Atomic", "Coupled"]);
            waiting.push((element, Some(children.len())));
            waiting.extend(children.into_iter().rev().map(|child| (child, None)));
            continue;
        }
        let children = count.map(|count| finished.split_off(finished.len() - count));
        let model = reader.model_name(&element).and_then(|name| {
            if let Some(first) = names.insert(name.text, name.place.clone()) {
                let error = Diagnostic::error(format!("there are two models called `{}`", name.text));
                reader.report(error.at(&name.place).with_related(&first, "the other"));
                return None;
            }
            let model = match children {
                Some(children) => read(name.text, &element, children.into_iter().collect::<Option<_>>()?, reader),
                None => atomic::read(name.text, &element, initialisation, reader),
            };
            Some((name, model?))
        });
        finished.push(model);
    }
    finished.pop()?.map(|(_, model)| model)
}

fn read(name: Name, element: &Element, children: Vec<(Word, Model)>, reader: &mut Reader) -> Option<Model> {
    reader.allow(element, &["modelName"], &["Couplings", "Children", "Inports", "Outports"]);
    let mut builder = Model::coupled(atomic::read_interface(name, element, reader));
    builder.formalism(Formalism::Classic);
    let mut parts = FxHashMap::default();
    for (child, model) in children {
        let part = reader.keep(builder.part(child.text, model).map_err(|error| error.at(&child.place)))?;
        parts.insert(child.text, part);
    }
    let mut network = Network { name, builder, parts };
    for coupling in reader.list(element, "Couplings", KINDS) {
        network.couple(&coupling, reader);
    }
    reader.keep(network.builder.build().map_err(|error| error.at(element.place())))
}

struct Network {
    name: Name,
    builder: CoupledBuilder,
    parts: FxHashMap<Name, PartId>,
}

impl Network {
    fn couple(&mut self, coupling: &Element, reader: &mut Reader) -> Option<()> {
        reader.allow(coupling, &[], &["src", "outport", "dest", "inport"]);
        let from_outside = is_called(coupling, "EIC");
        let to_outside = !from_outside && !is_called(coupling, "IC");
        let from = self.end(coupling, ["src", "outport"], from_outside, reader);
        let to = self.end(coupling, ["dest", "inport"], to_outside, reader);
        reader.keep(self.builder.connect(from?, to?).map_err(|error| error.at(coupling.place())))
    }

    /// An end at the coupled model itself may leave out the model's name.
    fn end(&self, coupling: &Element, fields: [&str; 2], is_own: bool, reader: &mut Reader) -> Option<End> {
        let ([field, port], kind) = (fields, coupling.name());
        let model = if is_own { reader.optional_field(coupling, field) } else { Some(reader.field(coupling, field)?) };
        let port = reader.field(coupling, port)?.text;
        let Some(Word { text: model, place }) = model.filter(|model| !is_own || model.text != self.name) else {
            return Some(port.into());
        };
        let error = match self.parts.get(&model) {
            Some(part) if !is_own => return Some(part.port(port)),
            _ if is_own => Diagnostic::error(format!("the <{field}> of an <{kind}> is `{}` itself", self.name))
                .with_help("a coupling between two children is an <IC>"),
            _ if model == self.name => Diagnostic::error(format!("the <{field}> of an <{kind}> is a child"))
                .with_help("a coupling from the model's own input is an <EIC>, and one to its output an <EOC>"),
            _ => Diagnostic::error(format!("`{}` has no child `{model}`", self.name))
                .suggest(&model, self.builder.parts().iter().map(|part| part.name)),
        };
        reader.report(error.at(&place));
        None
    }
}
