//! The orders of a bag.

use evtick_runtime::Model;
use evtick_search::Choices;
use evtick_statecharts::{ActionKind, Attribute, Chart, Delivery};
use rustc_hash::FxHashSet;

use super::ways::{Answers, MOST_RUNS};

/// A smaller bag has so few orders that all are tried.
pub(super) const LARGE_BAG: usize = 5;

/// The swaps of Fisher and Yates for one order of `bag`. Equal messages are not told apart, and its own comes first.
pub(super) fn any_order(bag: &[u32], choices: &mut Choices) -> Answers {
    swaps(bag, |rest| {
        let mut distinct = (0..rest.len()).rev().filter(|&position| !rest[position + 1..].contains(&rest[position]));
        let chosen = choices.pick(distinct.clone().count());
        distinct.nth(chosen)
    })
}

/// `pick` says which of the messages that are left goes last.
fn swaps(bag: &[u32], mut pick: impl FnMut(&[u32]) -> Option<usize>) -> Answers {
    let (positions, mut bag) = (1..bag.len(), Answers::from_slice(bag));
    let swap = |last: usize| {
        let other = pick(&bag[..=last]).unwrap_or(last);
        bag.swap(last, other);
        other as u32
    };
    positions.rev().map(swap).collect()
}

/// Whether a model takes each message of a bag just as if it had come alone.
///
/// A chart does, unless it looks at the bag or sends itself events, which wait until the whole bag has been taken.
pub(super) fn takes_one_by_one(model: &Model) -> bool {
    model.interface().document::<Chart>().is_some_and(|chart| {
        let is_patient = chart.actions().all(|action| match &action.kind {
            ActionKind::Send(send) => {
                send.delay.is_some()
                    || matches!(send.target.as_ref().and_then(Attribute::literal), Some("#_parent" | "#_internal"))
            }
            _ => true,
        });
        let is_simple = chart.states().iter().all(|state| state.invokes.is_empty())
            && chart.actions_of_activities().next().is_none();
        is_patient && is_simple && chart.delivery() == Delivery::Each && !chart.program().reads().bag
    })
}

/// For such a model, the swaps for enough orders of `bag` to show all that any can do, unless those are too many.
///
/// Of two beginnings with the same messages and the same `effect`, only one has to be continued. So where the order
/// makes no difference, the cost is that of the subsets of the bag. A beginning without an effect is like no other.
pub(super) fn telling_orders<E: Eq + std::hash::Hash>(
    bag: &[u32],
    mut effect: impl FnMut(&[u32]) -> Option<E>,
) -> Option<Vec<Answers>> {
    let (mut beginnings, mut runs) = (vec![(Answers::new(), Answers::from_slice(bag))], 0);
    for _ in bag {
        let (mut longer, mut seen) = (Vec::new(), FxHashSet::default());
        for (beginning, rest) in beginnings {
            for position in (0..rest.len()).filter(|&position| !rest[..position].contains(&rest[position])) {
                let (mut beginning, mut rest) = (beginning.clone(), rest.clone());
                beginning.push(rest.remove(position));
                runs = Some(runs + 1).filter(|&runs| runs < MOST_RUNS)?;
                let mut left = rest.clone();
                left.sort_unstable();
                if effect(&beginning).is_none_or(|effect| seen.insert((left, effect))) {
                    longer.push((beginning, rest));
                }
            }
        }
        beginnings = longer;
    }
    let swaps_for =
        |(order, _): (Answers, _)| swaps(bag, |rest| rest.iter().rposition(|&it| it == order[rest.len() - 1]));
    Some(beginnings.into_iter().map(swaps_for).collect())
}
