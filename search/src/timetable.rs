//! Concrete times for a trail: the earliest solution of its difference constraints.

use crate::{Delay, Timer, Trail};

/// When the steps of a trail are taken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timetable {
    /// The time of each step.
    pub times: Vec<u64>,
    /// What each timer was set to, in the order of the steps that start them and of their positions there.
    pub delays: Vec<u64>,
}

/// A timer, from the step that starts it to the last before which it is pending.
struct Life {
    delay: Delay,
    start: usize,
    end: usize,
    is_due_at_end: bool,
}

/// The time of step `later` is at least `gap` more than that of `earlier`. The gap may be negative.
struct Constraint {
    earlier: usize,
    later: usize,
    gap: i128,
}

impl Trail {
    /// Times in whole numbers, or `None` if the trail only fits between those.
    ///
    /// What must merely come later than something else does so by the first of `margins` that fits.
    pub fn timetable(&self, margins: &[u64]) -> Option<Timetable> {
        let lives = self.lives();
        margins.iter().find_map(|&margin| {
            let times = earliest(self.0.len(), &self.constraints(&lives, margin.into()))?;
            let delay = |life: &Life| match times[life.end] - times[life.start] {
                taken if life.is_due_at_end => taken,
                taken => (taken + margin).clamp(life.delay.least, life.delay.most.unwrap_or(u64::MAX)),
            };
            Some(Timetable { delays: lives.iter().map(delay).collect(), times })
        })
    }

    fn lives(&self) -> Vec<Life> {
        let (mut lives, mut pending): (Vec<Life>, Vec<usize>) = (Vec::new(), Vec::new());
        for (step, taken) in self.0.iter().enumerate() {
            for (position, &life) in pending.iter().enumerate() {
                (lives[life].end, lives[life].is_due_at_end) = (step, taken.due >> position & 1 == 1);
            }
            let life_of = |timer: &Timer| match *timer {
                Timer::Kept(position) => pending[usize::from(position)],
                Timer::Started(delay) => {
                    lives.push(Life { delay, start: step, end: step, is_due_at_end: false });
                    lives.len() - 1
                }
            };
            pending = taken.timers.iter().map(life_of).collect();
        }
        lives
    }

    fn constraints(&self, lives: &[Life], margin: i128) -> Vec<Constraint> {
        let mut constraints = Vec::new();
        let mut bound = |start, end, least: i128, most: Option<i128>| {
            constraints.push(Constraint { earlier: start, later: end, gap: least });
            constraints.extend(most.map(|most| Constraint { earlier: end, later: start, gap: -most }));
        };
        for (step, taken) in self.0.iter().enumerate().skip(1) {
            if taken.due == 0 { bound(step - 1, step, 0, Some(0)) } else { bound(step - 1, step, margin, None) }
        }
        for &Life { delay, start, end, is_due_at_end } in lives {
            let most = delay.most.map(i128::from);
            match is_due_at_end {
                true => bound(start, end, delay.least.into(), most),
                false => bound(start, end, 0, most.map(|most| most - margin)),
            }
        }
        constraints.sort_by_key(|constraint| constraint.later);
        constraints
    }
}

/// Bellman and Ford's method, in sweeps that go forwards and backwards by turns. Step 0 is at time 0.
fn earliest(steps: usize, constraints: &[Constraint]) -> Option<Vec<u64>> {
    let mut times = vec![0i128; steps];
    for _ in 0..=steps.min(1000) {
        let mut has_moved = false;
        for &Constraint { earlier, later, gap } in constraints.iter().chain(constraints.iter().rev()) {
            if times[later] < times[earlier] + gap {
                (times[later], has_moved) = (times[earlier] + gap, true);
            }
        }
        if times.first().is_some_and(|&first| first > 0) {
            return None;
        } else if !has_moved {
            return times.into_iter().map(|time| u64::try_from(time).ok().filter(|time| *time < 1 << 63)).collect();
        }
    }
    None
}
