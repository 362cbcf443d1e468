//! The couplings that look at their messages, as the function Z of the original formalism.

use std::sync::Arc;

use evtick_runtime::{Coupled, End, Ends, Translation};
use rustc_hash::FxHashSet;

use super::Writer;
use crate::export::translation::{names_in, tree_of};

impl Writer<'_> {
    /// `end` writes one port.
    pub(super) fn translations(&mut self, coupled: &Coupled, end: impl Fn(End) -> String) {
        let (n, couplings) = (self.n, coupled.translated_couplings());
        if couplings.is_empty() {
            return;
        }
        self.page.prose("These couplings translate their messages by $Z$, which gives a port and a value, or nothing:");
        let mut seen = FxHashSet::default();
        let distinct = couplings.iter().filter(|coupling| seen.insert(Arc::as_ptr(&coupling.translation)));
        let read: FxHashSet<String> = distinct.flat_map(|coupling| names_in(&coupling.translation)).collect();
        for (name, value) in coupled.parameters().iter().filter(|(name, _)| read.contains(name.as_str())) {
            self.page.equation("# = #", &[&n.variable(name), &n.value(value)]);
        }
        for coupling in couplings {
            let Translation { when, value, address, constants, .. } = &*coupling.translation;
            let formula = |code: &String| match tree_of(code) {
                Ok(tree) => n.item(&tree),
                Err(_) => n.code(code),
            };
            let ends = |ends: Ends, index: &str| match ends {
                Ends::Members { array, port } => n.math("(#[#], #)", &[&n.label(&array), index, &n.label(&port)]),
                Ends::One(one) => end(one),
                _ => n.words("?"),
            };
            let message = n.variable("message");
            let to = ends(coupling.to, &address.as_ref().map_or(n.variable("j"), formula));
            let arrival = value.as_ref().map_or(message.clone(), formula);
            let mut line =
                n.math("Z(#, #) = (#, #)", &[&ends(coupling.from, &n.variable("sender")), &message, &to, &arrival]);
            if address.is_none() && matches!(coupling.to, Ends::Members { .. }) {
                line += &(n.words(" for each ") + &n.variable("j"));
            }
            line.extend(when.as_ref().map(|when| n.words(" if ") + &formula(when)));
            let bound = constants.iter().zip(&coupling.constants);
            let bound = n.join(", ", bound.map(|(name, value)| n.math("# = #", &[&n.variable(name), &n.value(value)])));
            line.extend((!bound.is_empty()).then(|| n.words(", where ") + &bound));
            self.page.line(0, &line);
        }
    }
}
