//! Random small models, beside an enumeration of their runs over a grid of times that shares no code with the search.

use std::collections::{BTreeSet, HashMap};

use evtick_experiments::verification::Conclusion;
use evtick_runtime::{Random, Time};

use super::{always, at_end, part, verify_on, within};
use crate::common::{coupled, read};

/// The points of the grid in a second. With at most four clocks, they can be in any order between two whole seconds.
const GRID: u8 = 4;
const STATES: u8 = 3;

/// Every part hears what every other sends.
struct Row {
    timeout: Option<Timeout>,
    /// For each sender, where its message leads, and whether it is answered.
    reactions: Vec<Option<(u8, bool)>>,
}

struct Timeout {
    seconds: (u8, u8),
    /// Chance picks one.
    targets: [u8; 2],
    sends: bool,
}

struct Network {
    parts: Vec<Vec<Row>>,
    /// Whenever the first part enters this state, the last is to be in that one within so many seconds.
    response: (u8, u8, u8),
}

/// A part's state, the time that its timer has left, and the answers that it has yet to send.
type Part = (u8, Option<u8>, u8);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Moment {
    parts: Vec<Part>,
    was_triggered: bool,
    time_to_respond: Option<u8>,
    is_in_instant: bool,
}

#[derive(Default)]
struct Truth {
    reached: BTreeSet<Vec<u8>>,
    has_deadlock: bool,
    is_ever_late: bool,
    has_trap: bool,
}

impl Network {
    fn random(seed: u64) -> Network {
        let mut random = Random::new(seed);
        let mut below = move |count: u8| random.integer(0.0, f64::from(count - 1)).unwrap() as u8;
        let size = 2 + below(2);
        let mut row = |part: u8| {
            let (least, target) = (below(3), below(STATES));
            let seconds = (least, (least + below(3)).min(2));
            let targets = [target, if below(4) == 0 { below(STATES) } else { target }];
            let timeout = (below(4) > 0).then_some(Timeout { seconds, targets, sends: below(2) == 0 });
            // Only one part answers, so that messages cannot multiply.
            let reaction =
                |sender| (sender != part && below(2) == 0).then(|| (below(STATES), part == 0 && below(3) == 0));
            Row { timeout, reactions: (0..size).map(reaction).collect() }
        };
        let parts = (0..size).map(|part| (0..STATES).map(|_| row(part)).collect()).collect();
        Network { parts, response: (below(STATES), below(STATES), below(3)) }
    }

    fn xml(&self) -> String {
        let size = self.parts.len();
        let chart = |(own, rows): (usize, &Vec<Row>)| {
            let emit = |sends: bool| if sends { format!("<ev:emit port='m{own}'/>") } else { String::new() };
            let port = |other| format!("<ev:{} name='m{other}'/>", if other == own { "out" } else { "in" });
            let mut body: String = (0..size).map(port).collect();
            for (state, row) in rows.iter().enumerate() {
                let (mut inside, mut beside) = (String::new(), String::new());
                if let Some(Timeout { seconds: (least, most), targets: [one, other], sends }) = row.timeout {
                    let delay = format!("rand.uniform({least}, {most})");
                    inside += &format!("<transition ev:after='{delay}' target='c{state}'>{}</transition>", emit(sends));
                    let ways = format!(
                        "<transition cond='rand.bernoulli(0.5)' target='s{one}'/><transition target='s{other}'/>"
                    );
                    beside = format!("<state id='c{state}'>{ways}</state>");
                }
                for (sender, (target, answers)) in
                    row.reactions.iter().enumerate().filter_map(|(at, it)| Some((at, (*it)?)))
                {
                    inside +=
                        &format!("<transition event='m{sender}' target='s{target}'>{}</transition>", emit(answers));
                }
                body += &format!("<state id='s{state}'>{inside}</state>{beside}");
            }
            let wire = |other| format!("<connect from='p{own}.m{own}' to='p{other}.m{own}'/>");
            part(&format!("p{own}"), &body) + &(0..size).filter(|&other| other != own).map(wire).collect::<String>()
        };
        coupled(&self.parts.iter().enumerate().map(chart).collect::<String>())
    }

    fn entering(&self, part: usize, state: u8, unsent: u8) -> Vec<Part> {
        match self.parts[part][usize::from(state)].timeout {
            Some(Timeout { seconds: (least, most), .. }) => {
                (least * GRID..=most * GRID).map(|left| (state, Some(left), unsent)).collect()
            }
            None => vec![(state, None, unsent)],
        }
    }

    /// What a part can be after it has got the messages of `senders`, in any order.
    fn receiving(&self, part: usize, now: Part, senders: &[usize], ends: &mut BTreeSet<Part>) {
        ends.extend(senders.is_empty().then_some(now));
        for (position, &sender) in senders.iter().enumerate() {
            let rest = [&senders[..position], &senders[position + 1..]].concat();
            match self.parts[part][usize::from(now.0)].reactions[sender] {
                None => self.receiving(part, now, &rest, ends),
                Some((target, answers)) => {
                    let entered = self.entering(part, target, now.2 + u8::from(answers));
                    entered.into_iter().for_each(|next| self.receiving(part, next, &rest, ends));
                }
            }
        }
    }

    fn cycle(&self, parts: &[Part]) -> Vec<Vec<Part>> {
        let expiring = |part: usize| {
            self.parts[part][usize::from(parts[part].0)].timeout.as_ref().filter(|_| parts[part].1 == Some(0))
        };
        let sent = |part: usize| usize::from(parts[part].2) + usize::from(expiring(part).is_some_and(|it| it.sends));
        let ways = (0..parts.len()).map(|part| {
            let senders: Vec<usize> =
                (0..parts.len()).filter(|&it| it != part).flat_map(|it| vec![it; sent(it)]).collect();
            let expired = match expiring(part) {
                Some(timeout) => timeout.targets.iter().flat_map(|&target| self.entering(part, target, 0)).collect(),
                None => vec![(parts[part].0, parts[part].1, 0)],
            };
            let mut ends = BTreeSet::new();
            expired.into_iter().for_each(|now| self.receiving(part, now, &senders, &mut ends));
            ends.into_iter().collect()
        });
        product(ways)
    }

    fn successors(&self, moment: &Moment, truth: &mut Truth) -> Vec<Moment> {
        let (mut next, (trigger, response, seconds)) = (moment.clone(), self.response);
        if moment.parts.iter().any(|part| part.1 == Some(0) || part.2 > 0) {
            return self
                .cycle(&moment.parts)
                .into_iter()
                .map(|parts| Moment { parts, is_in_instant: true, ..next })
                .collect();
        }
        if std::mem::take(&mut next.is_in_instant) {
            truth.reached.insert(moment.parts.iter().map(|part| part.0).collect());
            truth.has_deadlock |= moment.parts.iter().all(|part| part.1.is_none());
            next.was_triggered = moment.parts[0].0 == trigger;
            let started = (next.was_triggered && !moment.was_triggered).then_some(seconds * GRID);
            next.time_to_respond =
                moment.time_to_respond.or(started).filter(|_| moment.parts.last().unwrap().0 != response);
        }
        truth.is_ever_late |= next.time_to_respond.take_if(|left| *left == 0).is_some();
        next.parts
            .iter_mut()
            .filter_map(|part| part.1.as_mut())
            .chain(&mut next.time_to_respond)
            .for_each(|left| *left -= 1);
        vec![next]
    }

    fn enumerate(&self) -> Truth {
        let firsts = product((0..self.parts.len()).map(|part| self.entering(part, 0, 0)));
        let first = |parts| Moment { parts, was_triggered: false, time_to_respond: None, is_in_instant: true };
        let mut moments: Vec<Moment> = firsts.into_iter().map(first).collect();
        let mut numbers: HashMap<Moment, usize> = moments.iter().cloned().zip(0..).collect();
        let (mut truth, mut steps) = (Truth::default(), Vec::<Vec<usize>>::new());
        while let Some(moment) = moments.get(steps.len()).cloned() {
            let number = |next: Moment| {
                *numbers.entry(next).or_insert_with_key(|next| (moments.push(next.clone()), moments.len() - 1).1)
            };
            steps.push(self.successors(&moment, &mut truth).into_iter().map(number).collect());
        }
        let mut lets_time_pass: Vec<bool> = moments.iter().map(|moment| !moment.is_in_instant).collect();
        let mut count = 0;
        while std::mem::replace(&mut count, lets_time_pass.iter().filter(|it| **it).count()) != count {
            (0..steps.len()).for_each(|from| lets_time_pass[from] |= steps[from].iter().any(|&to| lets_time_pass[to]));
        }
        Truth { has_trap: count < moments.len(), ..truth }
    }
}

fn product(ways: impl Iterator<Item = Vec<Part>>) -> Vec<Vec<Part>> {
    let extend = |lists: Vec<Vec<Part>>, ways: Vec<Part>| {
        lists.iter().flat_map(|list| ways.iter().map(|&way| [&list[..], &[way]].concat())).collect()
    };
    ways.fold(vec![Vec::new()], extend)
}

fn is_in(states: &[u8]) -> String {
    states.iter().enumerate().map(|(part, state)| format!("In('p{part}', 's{state}')")).collect::<Vec<_>>().join(" && ")
}

/// The states between the instants of a run on the ordinary engine. A coarse clock makes timers meet.
fn met_by_a_run(model: &str, seed: u64) -> BTreeSet<Vec<u8>> {
    let keys = format!("until = 40\nresolution = {}\nlimits.cycles = 100", [0.25, 1e-9][seed as usize % 2]);
    let mut setup = read(model, &keys).unwrap().setup(0, seed).unwrap();
    setup.settings.shuffle = Some(seed);
    let (mut simulation, mut met) = (setup.simulation().unwrap(), BTreeSet::new());
    while let Some(now) =
        simulation.next_time().filter(|&now| now < Time::NEVER && simulation.advance(now, u64::MAX, drop).is_ok())
    {
        assert_eq!(simulation.time(), now);
        let states = simulation.models().filter_map(|(path, _)| simulation.states(path));
        met.insert(states.map(|states| states[0][1..].parse().unwrap()).collect());
    }
    met
}

#[test]
fn the_search_agrees_with_a_grid_of_times_and_with_random_runs() {
    let models = std::env::var("EVTICK_MODELS").map_or(40, |count| count.parse().unwrap());
    let mut verdicts = BTreeSet::new();
    for seed in 0..models {
        let network = Network::random(seed);
        let (model, truth, (trigger, response, seconds)) = (network.xml(), network.enumerate(), network.response);
        let (last, forbidden) = (network.parts.len() - 1, vec![seed as u8 % STATES; network.parts.len()]);
        let members: Vec<String> = truth.reached.iter().map(|states| is_in(states)).chain(["false".into()]).collect();
        let keys = [
            always(&members.join(" || ")),
            always(&format!("!({})", is_in(&forbidden))),
            at_end("false"),
            within(&format!("In('p0', 's{trigger}')"), &format!("In('p{last}', 's{response}')"), seconds.into()),
        ];
        let report = verify_on(&model, &keys.concat(), 1 + seed as usize % 2);
        let failures =
            [false, truth.has_trap, false, truth.reached.contains(&forbidden), truth.has_deadlock, truth.is_ever_late];
        let expected = failures.map(|fails| if fails { Conclusion::Fails } else { Conclusion::Holds });
        let found: Vec<_> = report.checks.iter().map(|checked| checked.conclusion).collect();
        assert_eq!(found, expected, "seed {seed}: {model}\n{}\n{:?}", keys.concat(), report.reasons);
        // It has found no other states, and as many.
        assert_eq!(report.states, truth.reached.len() as u64, "seed {seed}: {model}");
        assert!((0..2).all(|run| met_by_a_run(&model, run).is_subset(&truth.reached)), "seed {seed}: {model}");
        verdicts.extend(failures.into_iter().enumerate());
    }
    assert_eq!(verdicts.len(), 10, "each of four checks should both hold and fail: {verdicts:?}");
}
