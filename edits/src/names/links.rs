//! Names in different models that only work together while they are spelled the same.

use super::mention::Symbol;
use crate::Project;
use crate::document::Element;
use crate::project::Model;
use crate::structure::{declarations, ports};
use crate::vocabulary::Sort;

impl Project {
    /// `symbol`, and all that is tied to it by its name: by wiring, by `<ev:join>` or by `<invoke>`.
    pub(crate) fn with_linked(&self, symbol: &Symbol) -> Vec<Symbol> {
        let mut linked = vec![symbol.clone()];
        if !matches!(symbol.sort, Sort::Input | Sort::Output | Sort::Member) {
            return linked;
        }
        let mut groups = Vec::new();
        for file in self.files_with("", &linked).filter(|file| !evtick_experiments::Scenario::is_named(file)) {
            for element in self.document(file).iter().flat_map(|document| document.elements()) {
                groups.extend(self.groups_at(element, symbol));
            }
        }
        while let Some(touching) = groups.iter().position(|group| group.iter().any(|it| linked.contains(it))) {
            for symbol in groups.swap_remove(touching) {
                if !linked.contains(&symbol) {
                    linked.push(symbol);
                }
            }
        }
        linked
    }

    /// The sets of symbols called like `symbol` that this element ties together.
    fn groups_at(&self, element: Element, symbol: &Symbol) -> Vec<Vec<Symbol>> {
        let name = &*symbol.name;
        let has =
            |model: Element, sort| ports(model, sort).contains(&name).then(|| Symbol::seen_from(model, sort, name));
        let both = |model: Element| [has(model, Sort::Input), has(model, Sort::Output)].into_iter().flatten();
        if element.is("chart.invoke") && symbol.sort != Sort::Member {
            let of_child: Vec<Symbol> = self.model_of(element).iter().flat_map(|child| both(child.element())).collect();
            return vec![[vec![Symbol::seen_from(element, Sort::Input, name)], of_child].concat()];
        }
        if !element.is("coupled.coupled") {
            return Vec::new();
        }
        let parts: Vec<Model> = declarations(element, Sort::Member).filter_map(|part| self.model_of(part.1)).collect();
        let joins = parts.iter().flat_map(|part| part.element().own_elements().filter(|it| it.is("chart.ev:join")));
        if symbol.sort == Sort::Member {
            let named = joins.filter(|join| join.value("name") == Some(name)).chain([element]);
            return vec![named.map(|user| Symbol::seen_from(user, Sort::Member, name)).collect()];
        }
        let is_by_name = element.value("wiring") == Some("by-name");
        let is_explicit = |join: &Element| {
            let mut arrays = declarations(element, Sort::Member).filter(|part| Some(part.0) == join.value("name"));
            arrays.any(|part| part.1.value("wiring") == Some("explicit"))
        };
        let joined: Vec<Model> = joins.filter(|join| !is_explicit(join)).filter_map(|it| self.model_of(it)).collect();
        // Each pair of a source and a target that wiring by name couples, where one of them is wired that way.
        let wired = joined.iter().map(|it| (it, true)).chain(parts.iter().map(|it| (it, is_by_name)));
        let ends = |own, of_part| {
            let of_parts =
                wired.clone().filter_map(move |(it, is_wired)| Some((has(it.element(), of_part)?, is_wired)));
            of_parts.chain(has(element, own).map(|symbol| (symbol, false))).collect::<Vec<_>>()
        };
        let (sources, targets) = (ends(Sort::Input, Sort::Output), ends(Sort::Output, Sort::Input));
        let pairs = sources.iter().flat_map(|source| targets.iter().map(move |target| (source, target)));
        pairs.filter(|(source, target)| source.1 || target.1).map(|it| vec![it.0.0.clone(), it.1.0.clone()]).collect()
    }
}
