//! Builds a plan, whose parts have been made, into a model of its notation.

use evtick_runtime::{CoupledBuilder, Model};

use crate::notations::composite::{Directory, Owner, Plan, Role};
use crate::problems::Problems;

impl Plan {
    /// `parts` has an entry for each request. Where one is `None`, the rest is still checked. `finish` has the
    /// last word.
    pub(crate) fn build(
        &self,
        parts: &[Option<Model>],
        role: Role,
        problems: &mut Problems,
        finish: impl FnOnce(&mut CoupledBuilder),
    ) -> Option<Model> {
        let blueprint = self.blueprint();
        let directory = Directory::new(self);
        let (mut builder, ids) = match &blueprint.tokens {
            Some(tokens) => crate::notations::activity::wire(self, tokens, &directory, parts, role, problems),
            None => self.wire(&directory, parts, problems),
        };
        let (mut select, mut owners) = (Vec::new(), Vec::new());
        for (choice, &index) in blueprint.select.iter().zip(&self.select) {
            problems.keep(directory.find(choice, index, &mut owners));
            select.extend(
                owners
                    .iter()
                    .filter_map(|owner| if let Owner::Member(position) = owner { ids[*position] } else { None }),
            );
        }
        builder.select(select);
        builder.formalism(blueprint.formalism);
        self.parameters.iter().for_each(|(name, value)| builder.parameter(*name, value.clone()));
        self.explicit_arrays().for_each(|array| builder.wire_explicitly(array));
        finish(&mut builder);
        let wired = if blueprint.is_wired_by_name { builder.connect_by_name() } else { Ok(()) };
        problems.keep(wired.and_then(|()| builder.build()).map_err(|error| error.at(&blueprint.place)))
    }
}
