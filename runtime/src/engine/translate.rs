//! A message on a coupling that looks at it. Both engines settle its fate here.

use smallvec::SmallVec;

use super::Workspace;
use super::network::{Crossing, Link, Network, Whereabouts};
use super::outcome::{Failure, Postmark};
use super::simulator::Failed;
use crate::{Diagnostic, Ends, Name, Passage, Result, TranslatedCoupling, Value, Verdict};

/// The ports that a message goes on to.
pub(crate) type Targets = SmallVec<[Link; 1]>;

impl Network {
    /// As [`translate`](Network::translate), but an error fails the run in the name of the atomic that sent.
    #[inline]
    pub(crate) fn carry_across(
        &self,
        crossing: Crossing,
        postmark: Postmark,
        message: &mut Value,
        workspace: &mut Workspace,
    ) -> Result<Targets, Failed> {
        self.translate(crossing, message, workspace).map_err(|error| {
            let model = Some(postmark.origin.id().unwrap_or(self.id));
            workspace.outcome.fail(Failure { postmark, model, error });
            Failed
        })
    }

    /// Replaces `message` by what arrives, and says where.
    #[inline]
    pub(crate) fn translate(
        &self,
        crossing: Crossing,
        message: &mut Value,
        workspace: &mut Workspace,
    ) -> Result<Targets> {
        let coupling = self.translated(crossing);
        let sender = crossing.sender();
        let passage = Passage { message, sender, constants: &coupling.constants };
        let mut targets = Targets::new();
        let verdict = workspace.ask_translator(&coupling.translation, passage);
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
