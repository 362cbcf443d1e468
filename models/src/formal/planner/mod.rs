//! Works out one decision of a plan. What the phase and the port settle is left out, and the rest becomes a tree.

mod reaction;

use std::sync::Arc;

use evtick_runtime::Value;
use evtick_script::{Pieces, Tree};

use super::plan::{At, Decision, Fork, Guard, Occasion, Phase};
use super::shapes::is_name;
use super::{FormalAtomic, Formula, FunctionKind, PHASE};

/// Later cases that may apply are left to the usual way.
const MOST_CANDIDATES: usize = 32;
/// How many forks and reactions a decision may have. It bounds their depth too.
const MOST_NODES: usize = 512;

pub(super) struct Planner<'a> {
    document: &'a FormalAtomic,
    phase: Phase,
    occasion: Occasion,
    pieces: Pieces<'a>,
    /// The tests of `?:` that have been answered on the way here.
    answers: Vec<(&'a Tree, bool)>,
    nodes: usize,
}

impl<'a> Planner<'a> {
    pub(super) fn new(document: &'a FormalAtomic, phase: Phase, occasion: Occasion) -> Option<Planner<'a>> {
        let machinery = &document.machinery;
        let held_phase = machinery.phase.filter(|_| phase != Phase::ANY);
        let stale = [held_phase, machinery.delay, machinery.elapsed, machinery.port, machinery.value];
        let pieces = Pieces::new(&machinery.program, stale.into_iter().flatten().collect(), machinery.value)?;
        (phase != Phase::UNPLANNED).then_some(Planner { document, phase, occasion, pieces, answers: vec![], nodes: 0 })
    }

    pub(super) fn decide(mut self) -> Decision {
        let machinery = &self.document.machinery;
        // The quick way does not have the bag at hand.
        let reads_bag = machinery.bag.is_some() || machinery.program.reads().bag;
        match self.occasion {
            Occasion::Mail(_) | Occasion::Advance if reads_bag => Decision::Usual,
            Occasion::Mail(_) => self.choose(FunctionKind::External, &|planner, case| match case {
                Some(_) => planner.react(None, case),
                None => Decision::Ignore,
            }),
            Occasion::Advance => self.choose(FunctionKind::Advance, &|planner, case| planner.react(None, case)),
            Occasion::Internal => self.choose(FunctionKind::Internal, &|planner, case| planner.react(None, case)),
            Occasion::Expiry if machinery.has_confluent => {
                self.choose(FunctionKind::Output, &|planner, output| planner.react(output, None))
            }
            Occasion::Expiry => self.choose(FunctionKind::Output, &|planner, output| {
                planner.choose(FunctionKind::Internal, &|planner, case| planner.react(output, case))
            }),
        }
    }

    /// Leads to the `body` of the first case whose guard holds, or to that of `None`.
    fn choose(&mut self, function: FunctionKind, body: &dyn Fn(&mut Self, Option<At>) -> Decision) -> Decision {
        let cases = match self.document.function(function) {
            Some(written) if written.is_activity() || self.nodes > MOST_NODES => return Decision::Usual,
            written => written.map_or(&[][..], |written| &written.cases),
        };
        let (mut candidates, mut last) = (Vec::new(), None);
        for (case, when) in cases.iter().map(|case| case.when.as_ref()).enumerate() {
            let at = At { function, case, item: 0 };
            match when.map(|when| (when, self.truth(tree_of(when)))) {
                Some((_, Some(false))) => continue,
                None | Some((_, Some(true))) => last = Some(body(self, Some(at))),
                // Such a guard could not be evaluated again, if the usual way had to start over.
                Some((when, None)) if when.is_random || when.may_have_effects => last = Some(Decision::Usual),
                Some(_) if candidates.len() == MOST_CANDIDATES => last = Some(Decision::Usual),
                Some((when, None)) => candidates.push((when, body(self, Some(at)))),
            }
            if last.is_some() {
                break;
            }
        }
        let last = last.unwrap_or_else(|| body(self, None));
        candidates.into_iter().rfold(last, |no, (when, yes)| {
            self.branch(tree_of(when), yes.clone(), no.clone(), &Some((when.into(), yes, no)))
        })
    }

    fn branch(&mut self, test: &Tree, yes: Decision, no: Decision, guard: &Option<Guard>) -> Decision {
        if let Some(holds) = self.truth(test) {
            return if holds { yes } else { no };
        }
        match test {
            _ if self.nodes > MOST_NODES => Decision::Usual,
            Tree::Unary("!", operand) => self.branch(operand, no, yes, guard),
            Tree::Binary("&&", left, right) => {
                let right = self.branch(right, yes, no.clone(), guard);
                self.branch(left, right, no, guard)
            }
            Tree::Binary("||", left, right) => {
                let right = self.branch(right, yes.clone(), no, guard);
                self.branch(left, yes, right, guard)
            }
            _ => {
                let (condition, is_negated) = self.pieces.condition(test).unwrap_or_default();
                let (yes, no) = if is_negated { (no, yes) } else { (yes, no) };
                self.nodes += 1;
                Decision::Ask(Arc::new(Fork { condition, yes, no, guard: guard.clone() }))
            }
        }
    }

    /// Whether [`branch`](Planner::branch) needs no guard to fall back on.
    fn can_ask(&self, test: &Tree) -> bool {
        match test {
            _ if self.truth(test).is_some() => true,
            Tree::Unary("!", operand) => self.can_ask(operand),
            Tree::Binary("&&" | "||", left, right) => self.can_ask(left) && self.can_ask(right),
            _ => self.pieces.condition(test).is_some(),
        }
    }

    /// The answer to a test, if it is known and finding it out could not have failed.
    fn truth(&self, test: &Tree) -> Option<bool> {
        match test {
            _ if let Some((_, answer)) = self.answers.iter().find(|(asked, _)| *asked == test) => Some(*answer),
            Tree::Literal(Value::Bool(truth)) => Some(*truth),
            Tree::Unary("!", operand) => Some(!self.truth(operand)?),
            Tree::Binary("&&", left, right) => Some(self.truth(left)? && self.truth(right)?),
            Tree::Binary("||", left, right) => Some(self.truth(left)? || self.truth(right)?),
            Tree::Binary("==" | "===", left, right) => Some(self.text(left)? == self.text(right)?),
            Tree::Binary("!=" | "!==", left, right) => Some(self.text(left)? != self.text(right)?),
            _ => None,
        }
    }

    fn text<'t>(&'t self, tree: &'t Tree) -> Option<&'t str> {
        match (tree, self.occasion) {
            (Tree::Literal(literal), _) => literal.as_str(),
            (_, Occasion::Mail(port)) if is_name(tree, "port") => Some(port.as_str()),
            _ if is_name(tree, PHASE) => Some(self.document.machinery.plans.known(self.phase)?.0.as_str()),
            _ => None,
        }
    }
}

/// What the planner may look at.
fn tree_of(formula: &Formula) -> &Tree {
    static UNREAD: Tree = Tree::Other(String::new());
    if formula.text.len() <= Formula::LONGEST_PLANNED { &formula.tree } else { &UNREAD }
}
