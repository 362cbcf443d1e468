//! Zones, trails and traps, on systems whose answers are known.

use std::collections::BTreeSet;
use std::sync::atomic::AtomicBool;

use evtick_search::{Choices, Delay, Phase, Search, Successor, System, Timer, TimerSet};

/// Starts some timers, and notes the sets in which they fall due. Its last step finds the number of those sets.
#[derive(Clone)]
struct Race(Vec<Delay>);

impl System for Race {
    fn first(&mut self, _: &mut Choices, to: &mut Successor) {
        to.timers.extend(self.0.iter().copied().map(Timer::Started));
    }

    fn next(&mut self, state: &[u8], due: TimerSet, _: &mut Choices, to: &mut Successor) {
        let pending = (0..self.0.len() as u8).filter(|timer| state.iter().all(|set| set >> timer & 1 == 0));
        let mut set = 0;
        for (timer, position) in pending.zip(0..) {
            if due >> position & 1 == 1 { set |= 1 << timer } else { to.timers.push(Timer::Kept(position)) }
        }
        to.state.extend(state.iter().chain([&set]));
        if to.timers.is_empty() {
            to.phase = Phase::Final;
            to.findings.push(to.state.len() as u32);
        }
    }
}

fn search<S: System + Clone + Sync>(system: &S, threads: usize) -> Search {
    Search::run(&mut system.clone(), || system.clone(), threads, &AtomicBool::new(false), |_| true)
}

fn orders(delays: &[Delay]) -> BTreeSet<Vec<u8>> {
    let search = search(&Race(delays.to_vec()), 2);
    search.states().filter(|state| state.1 == Phase::Final).map(|state| state.0.to_vec()).collect()
}

#[test]
fn free_timers_fall_due_in_every_weak_order() {
    // The ordered Bell numbers.
    for (timers, count) in [(1, 1), (2, 3), (3, 13), (4, 75), (5, 541)] {
        assert_eq!(orders(&vec![Delay::new(0, None); timers]).len(), count);
    }
}

#[test]
fn bounds_rule_orders_out() {
    assert_eq!(orders(&[Delay::between(1, 2), Delay::between(2, 3)]), [vec![1, 2], vec![3]].into());
    assert_eq!(orders(&[Delay::between(1, 2), Delay::between(3, 4)]), [vec![1, 2]].into());
    // The first may come anywhere, and changes nothing between the others.
    let orders = orders(&[Delay::between(0, 9), Delay::exactly(4), Delay::exactly(4)]);
    assert_eq!(orders, [vec![1, 6], vec![7], vec![6, 1]].into());
}

#[test]
fn a_trail_gets_times_only_if_whole_numbers_fit() {
    let timetable = |most, margins: &[u64]| {
        let race = &mut Race(vec![Delay::between(0, most); 3]);
        search(race, 1).trail_to(3, race).unwrap().timetable(margins).map(|timetable| timetable.times)
    };
    assert_eq!(timetable(100, &[10, 1]), Some(vec![0, 10, 20, 30]));
    assert_eq!(timetable(3, &[10, 1]), Some(vec![0, 1, 2, 3]));
    assert_eq!(timetable(2, &[10, 1]), None);
}

/// Goes from 0 along any of these steps in no time. Time passes in state 9.
#[derive(Clone)]
struct Maze(&'static [(u8, u8)]);

impl System for Maze {
    fn first(&mut self, _: &mut Choices, to: &mut Successor) {
        (to.state, to.phase) = (vec![0], Phase::Urgent);
    }

    fn next(&mut self, state: &[u8], _: TimerSet, choices: &mut Choices, to: &mut Successor) {
        let ways: Vec<u8> = self.0.iter().filter(|step| step.0 == state[0]).map(|step| step.1).collect();
        to.state.push(ways[choices.pick(ways.len())]);
        to.phase = if to.state == [9] { Phase::Waiting } else { Phase::Urgent };
    }
}

#[test]
fn a_loop_is_a_trap_only_if_it_has_no_way_out() {
    let steps_to_trap = |steps| {
        let trail = search(&Maze(steps), 1).trail_to_trap(&mut Maze(steps), &AtomicBool::new(false));
        trail.map(|trail| trail.0.len())
    };
    assert_eq!(steps_to_trap(&[(0, 1), (1, 2), (2, 0), (2, 9)]), None);
    assert_eq!(steps_to_trap(&[(0, 1), (1, 9), (1, 2), (2, 3), (3, 2)]), Some(3));
}
