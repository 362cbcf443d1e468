//! A message on a coupling that looks at it. Both engines settle its fate here.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Workspace;
use super::network::{Crossing, Link, Network, Whereabouts};
use super::outcome::{Failure, Postmark};
use super::simulator::Failed;
use crate::{
    Context, Diagnostic, Ends, Name, Passage, Path, Random, Result, TranslatedCoupling, Translation, Translator, Value,
    Verdict,
};

/// The ports that a message goes on to.
pub(crate) type Targets = SmallVec<[Link; 1]>;

/// The translators of one thread.
pub(crate) struct Translators {
    /// By the address of the translation, which is kept so that no other gets that address.
    made: FxHashMap<*const Translation, (Arc<Translation>, Box<dyn Translator>)>,
    /// A context needs a stream, though a translator must not draw from it.
    unused: Random,
}

impl Default for Translators {
    fn default() -> Translators {
        Translators { made: FxHashMap::default(), unused: Random::new(0) }
    }
}

impl Translators {
    #[inline]
    fn ask(&mut self, translation: &Arc<Translation>, passage: Passage, workspace: &mut Workspace) -> Result<Verdict> {
        let make = || (Arc::clone(translation), translation.translator());
        let (_, translator) = self.made.entry(Arc::as_ptr(translation)).or_insert_with(make);
        let previous = workspace.moment.now;
        translator.translate(passage, &mut Context { workspace, random: &mut self.unused, path: &Path::ROOT, previous })
    }
}

impl Network {
    /// As [`translate`](Network::translate), but an error fails the run in the name of the atomic that sent.
    #[inline]
    pub(crate) fn carry_across(
        &self,
        crossing: Crossing,
        postmark: Postmark,
        message: &mut Value,
        translators: &mut Translators,
        workspace: &mut Workspace,
    ) -> Result<Targets, Failed> {
        self.translate(crossing, message, translators, workspace).map_err(|error| {
            let model = Some(postmark.origin.id().unwrap_or(self.id));
            workspace.outcome.fail(Failure { postmark, model, error });
            Failed
        })
    }

    /// Replaces `message` by what arrives, and says where.
    #[inline(always)]
    pub(crate) fn translate(
        &self,
        crossing: Crossing,
        message: &mut Value,
        translators: &mut Translators,
        workspace: &mut Workspace,
    ) -> Result<Targets> {
        let coupling = self.translated(crossing);
        let sender = crossing.sender();
        let passage = Passage { message, sender, constants: &coupling.constants };
        let mut targets = Targets::new();
        let verdict = translators.ask(&coupling.translation, passage, workspace);
        match (verdict.map_err(|error| error.at(coupling.translation.place.as_ref()))?, coupling.to) {
            (Verdict::Block, _) => {}
            (Verdict::Pass, to) => targets.extend(self.present_ends(to)),
            (Verdict::PassTo(address), Ends::Members { array, port }) => match self.whereabouts(array, &address) {
                Whereabouts::Here(model) => targets.push(Link { model, port }),
                Whereabouts::Gone => workspace.outcome.tally.dropped += 1,
                Whereabouts::Unknown => return Err(self.misaddressed(coupling, array, &address)),
            },
            (Verdict::PassTo(_), _) => return Err(self.blame(coupling, "gave an address, but leads to no array")),
        }
        match (sender, &targets[..]) {
            (Some(sender), &[target]) if self.is_member(target.model, coupling.from, sender) => {
                Err(self.blame(coupling, &format!("addressed a message to {sender}, which is its sender")).with_help(
                    "DEVS has no direct feedback: let the model send itself an event, or go through another part",
                ))
            }
            _ => Ok(targets),
        }
    }

    #[cold]
    fn misaddressed(&self, coupling: &TranslatedCoupling, array: Name, address: &Value) -> Diagnostic {
        let problem = format!("addressed a message to {}, but there is no `{array}[{0}]`", address.brief());
        self.blame(coupling, &problem).with_help(match (address, self.extent(array)) {
            (Value::Null, _) => "the address is null or undefined; to let such messages go, add a `when`".to_owned(),
            (Value::Number(_), Some((first, last))) => {
                format!("the members go from `{array}[{first}]` to `{array}[{last}]`")
            }
            (Value::Number(_), None) => format!("`{array}` has no members yet"),
            _ => "an address is a whole number".to_owned(),
        })
    }

    #[cold]
    fn blame(&self, coupling: &TranslatedCoupling, problem: &str) -> Diagnostic {
        let [from, to] = self.coupled().written_ends(coupling);
        Diagnostic::error(format!("the coupling from `{from}` to `{to}` {problem}"))
            .at(coupling.translation.place.as_ref())
    }
}
