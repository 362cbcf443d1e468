//! Works out the steps of one case, once it is known to apply.

use std::sync::Arc;

use evtick_runtime::{TypeKind, ValueType};
use evtick_script::{Number, Operation, Tree};

use super::{MOST_NODES, Planner, tree_of};
use crate::formal::order::Turn;
use crate::formal::plan::{At, Decision, Delay, Occasion, Phase, Reaction, Step, Task};
use crate::formal::shapes::{ListChange, first_of, is_name, stays_in};
use crate::formal::{Case, Emit, Formula, Next, PHASE, SIGMA};

/// A case with more `<next>` and `<emit>` than this is left to the usual way.
const MOST_ITEMS: usize = 64;

impl<'a> Planner<'a> {
    /// What the `output` case sends, and then what the other `case` does. Each `?:` that can be asked is a fork.
    pub(super) fn react(&mut self, output: Option<At>, case: Option<At>) -> Decision {
        let definition = &self.document.definition;
        let cases = || output.iter().chain(&case).map(|&at| definition.case(at));
        let is_large = cases().any(|case| case.next.len() + case.emit.len() > MOST_ITEMS);
        if is_large || self.nodes > MOST_NODES || cases().flat_map(Case::results).any(|it| it.may_have_effects) {
            return Decision::Usual;
        }
        self.nodes += 1;
        let open_test = |result: &'a Formula| match tree_of(self.chosen(result)) {
            Tree::Conditional(test, ..) if self.can_ask(test) => Some(&**test),
            _ => None,
        };
        let Some(test) = cases().flat_map(Case::results).find_map(open_test) else {
            return self.reaction(output, case).map_or(Decision::Usual, |it| Decision::React(Arc::new(it)));
        };
        let [yes, no] = [true, false].map(|answer| {
            self.answers.push((test, answer));
            let decision = self.react(output, case);
            self.answers.pop();
            decision
        });
        self.branch(test, yes, no, &None)
    }

    /// The part of a formula that gives its value, as far as is known.
    fn chosen(&self, mut formula: &'a Formula) -> &'a Formula {
        while let (Tree::Conditional(test, ..), Some(alternatives)) = (&formula.tree, &formula.alternatives)
            && let Some(holds) = self.truth(test)
        {
            formula = &alternatives[usize::from(!holds)];
        }
        formula
    }

    /// `None` if a value would have to be kept back, as in a swap.
    fn reaction(&self, output: Option<At>, at: Option<At>) -> Option<Reaction> {
        let (definition, machinery) = (&self.document.definition, &self.document.machinery);
        let emits = output.map_or(&[][..], |output| &definition.case(output).emit);
        let has_old_delay = self.occasion != Occasion::Advance && (machinery.delay.is_some() || machinery.has_advance);
        let mut delay = if has_old_delay { Delay::Old(false) } else { Delay::Fixed(f64::INFINITY) };
        let (mut early, mut phase) = (Vec::new(), self.phase);
        let mut steps: Vec<Step> = emits.iter().map(|emit| self.send(emit)).collect();
        let mut has_drawn = emits.iter().flat_map(|emit| &emit.value).any(|value| self.chosen(value).is_random);
        let case = at.map(|at| definition.case(at));
        let turns = at.zip(case).into_iter().flat_map(|(at, case)| (0..case.order.len()).map(move |it| (at, case, it)));
        for (at, case, turn) in turns {
            let Turn { next: item, waits } = case.order[turn];
            let (next, at) = (&case.next[item], At { item, ..at });
            let value = self.chosen(&next.value);
            if Some(next.slot) == machinery.delay {
                delay = self.delay(value, next.must_be_in.as_ref(), Some(at));
                if has_drawn && value.is_random {
                    early = std::mem::take(&mut steps);
                }
            } else if let Some(known) = self.next_phase(next, value) {
                phase = known;
            } else if waits {
                return None;
            } else if let Some(step) = self.send_first(emits, next, value, at).filter(|_| early.is_empty()) {
                steps.remove(0);
                steps.push(step);
            } else {
                let mut later = case.order[turn + 1..].iter().map(|turn| self.chosen(&case.next[turn.next].value));
                steps.extend(self.assignment(next, value, at, !later.any(|value| value.needs.value)));
                phase = if next.variable == PHASE { Phase::ANY } else { phase };
            }
            has_drawn |= value.is_random;
        }
        let mut place = machinery.delay_place.as_ref().or(case.map(|case| &case.place)).unwrap_or(&definition.place);
        if let Some(value) = case.and_then(|case| case.advance.as_ref()) {
            (delay, place) = (self.delay(self.chosen(value), None, None), &value.place);
        }
        Some(Reaction { early: early.into(), delay, steps: steps.into(), phase, place: place.clone() })
    }

    fn send(&self, emit: &'a Emit) -> Step {
        let value = emit.value.as_ref().map(|value| self.chosen(value));
        let operation = self.pieces.send(emit.port, value.map(tree_of)).unwrap_or_default();
        Step { operation, tasks: vec![Task::Send(emit.port, value.map(Into::into))] }
    }

    /// If the only message is the first item of a queue that `next` drops, one step that moves it out.
    fn send_first(&self, emits: &'a [Emit], next: &Next, value: &Formula, at: At) -> Option<Step> {
        let [Emit { port, value: Some(sent), .. }] = emits else { return None };
        let (sent, change) = (self.chosen(sent), ListChange::of(&next.variable, &value.tree)?);
        let is_list = next.must_be_in.iter().all(|set| stays_in(set, &next.variable, &value.tree));
        let drops_first = is_list && matches!(change, ListChange::Rest | ListChange::Empty);
        (drops_first && first_of(&sent.tree) == Some(&next.variable)).then(|| Step {
            operation: Operation::send_first(*port, next.slot, change == ListChange::Empty),
            tasks: vec![Task::Send(*port, Some(sent.into())), Task::Assign(at, value.into())],
        })
    }

    fn next_phase(&self, next: &Next, value: &Formula) -> Option<Phase> {
        let value = self.text(&value.tree).filter(|_| next.variable == PHASE)?.into();
        self.document.machinery.plans.find(&value).filter(|_| next.must_be_in.iter().all(|set| set.contains(&value)))
    }

    fn delay(&self, value: &Formula, must_be_in: Option<&ValueType>, at: Option<At>) -> Delay {
        let is_sigma = |tree| self.document.machinery.delay.is_some() && is_name(tree, SIGMA);
        let is_elapsed = |tree| matches!(self.occasion, Occasion::Mail(_)) && is_name(tree, "e");
        let is_narrow = must_be_in.zip(ValueType::built_in("real")).is_some_and(|(set, real)| !real.is_subset_of(set));
        let tree = tree_of(value);
        match (self.pieces.constant(tree), tree) {
            (Some(number), _) if must_be_in.is_none_or(|set| set.contains(&number.into())) => Delay::Fixed(number),
            _ if is_sigma(tree) => Delay::Old(false),
            _ if is_narrow => Delay::Given(Number::default(), value.into(), at),
            (_, Tree::Binary("-", left, right)) if is_sigma(left) && is_elapsed(right) => Delay::Old(true),
            _ => Delay::Given(self.pieces.number(tree).unwrap_or_default(), value.into(), at),
        }
    }

    fn assignment(&self, next: &Next, value: &Formula, at: At, may_take_mail: bool) -> Vec<Step> {
        let known = self.text(&value.tree).map(|text| Tree::Literal(text.into()));
        let tree = known.as_ref().unwrap_or(tree_of(value));
        let mut unsure = next.must_be_in.as_ref().filter(|set| !stays_in(set, &next.variable, tree));
        let is_mail = |item| may_take_mail && self.document.machinery.value.is_some() && is_name(item, "value");
        let operation = match (ListChange::of(&next.variable, tree), unsure.map(ValueType::kind)) {
            (Some(ListChange::Empty), _) => Some(Operation::empty(next.slot)),
            (Some(ListChange::Only(item)), _) if is_mail(item) => Some(Operation::refill(next.slot)),
            // The items that are there already need no second look.
            (Some(ListChange::Append(item)), Some(TypeKind::List(item_type))) if is_mail(item) => {
                unsure = None;
                Some(Operation::push_mail(next.slot, Some(item_type.clone())))
            }
            (Some(ListChange::Append(item)), _) if is_mail(item) => Some(Operation::push_mail(next.slot, None)),
            (Some(ListChange::Append(item)), _) => self.pieces.push(next.slot, item),
            _ => self.pieces.assign(next.slot, tree, may_take_mail),
        };
        let check = unsure
            .filter(|_| operation.is_some())
            .map(|set| Step { operation: Operation::require(next.slot, set), tasks: vec![Task::RequireType(at)] });
        let step = Step { operation: operation.unwrap_or_default(), tasks: vec![Task::Assign(at, value.into())] };
        [step].into_iter().chain(check).collect()
    }
}
