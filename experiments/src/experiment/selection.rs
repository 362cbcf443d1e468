//! Picking the best point that meets the constraints.
//!
//! Points are compared in pairs by the fully sequential procedure of Kim and Nelson, and each constraint is checked by
//! its counterpart of Andradóttir and Kim, at the same time. A point drops out when it breaks a constraint, or is beaten
//! by one that is known to meet them all. Bonferroni's inequality shares out the chance of an error, so the guarantee
//! holds whatever common random numbers do to the correlations.

use super::Results;
use super::decision::{Decision, Standing};
use super::run::next_look;
use crate::statistics::{are_outcomes, count_and_variance};
use crate::{Goal, Scenario};

/// The tolerance that is not given, as a fraction of the leading mean or of the limit.
const TOLERANCE: f64 = 0.02;

/// The question whether the mean of some differences is below 0. It is open while their sum stays in a triangle.
#[derive(Clone, Copy, Debug)]
struct Triangle {
    height: f64,
    slope: f64,
}

impl Triangle {
    /// From the first differences. If their mean is `tolerance` or more from 0, it errs with a chance under `risk`.
    fn new(first: impl Iterator<Item = f64>, least_variance: f64, tolerance: f64, risk: f64) -> Triangle {
        let (n, variance) = count_and_variance(first);
        let freedom = (n as f64 - 1.0).max(1.0);
        let h_squared = freedom * (libm::pow(2.0 * risk, -2.0 / freedom) - 1.0);
        Triangle { height: h_squared * variance.max(least_variance) / (2.0 * tolerance), slope: tolerance / 2.0 }
    }

    /// The sum of the differences so far, once it has left the triangle.
    fn exit(self, differences: impl Iterator<Item = f64>) -> Option<f64> {
        let known = differences.filter(|difference| !difference.is_nan());
        let (n, sum) = known.fold((0.0, 0.0), |(n, sum), difference| (n + 1.0, sum + difference));
        Some(sum).filter(|sum| sum.is_nan() || sum.abs() >= self.height - self.slope * n)
    }
}

/// A point in the contest.
struct Entrant {
    standing: Standing,
    /// The goal's measure in each run, with the sign that makes less better.
    costs: Vec<f64>,
    /// For each constraint, by how much each run is on the wrong side.
    excesses: Vec<Vec<f64>>,
    /// The constraints that are still in question.
    checks: Vec<(usize, Triangle)>,
    /// The points that are known to be better, be they feasible or not.
    superiors: Vec<usize>,
}

fn mean(values: &[f64]) -> f64 {
    let known = || values.iter().filter(|value| !value.is_nan());
    known().sum::<f64>() / known().count() as f64
}

fn differences<'a>(first: &'a Entrant, second: &'a Entrant) -> impl Iterator<Item = f64> + 'a {
    first.costs.iter().zip(&second.costs).map(|(first, second)| first - second)
}

struct Contest<'a> {
    scenario: &'a Scenario,
    goal: Goal,
    entrants: Vec<Entrant>,
    /// The pairs of points that are still in question.
    duels: Vec<(usize, usize, Triangle)>,
}

impl<'a> Contest<'a> {
    fn new(scenario: &'a Scenario, goal: &Goal, first: u64, results: &Results) -> Contest<'a> {
        let entrant = |_| {
            let (costs, excesses, checks, superiors) = Default::default();
            Entrant { standing: Standing::Open, costs, excesses, checks, superiors }
        };
        let entrants = (0..scenario.points()).map(entrant).collect();
        let mut contest = Contest { scenario, goal: goal.clone(), entrants, duels: Vec::new() };
        for point in 0..scenario.points() {
            contest.catch_up(point, first, results);
            let entrant = &mut contest.entrants[point];
            let is_thin = |values: &Vec<f64>| values.iter().filter(|value| !value.is_nan()).count() < 2;
            if entrant.excesses.iter().chain([&entrant.costs]).any(is_thin) {
                entrant.standing = Standing::Unjudged;
            }
        }
        contest.fill_tolerances();
        contest.pose_questions(first, results);
        contest
    }

    fn values(&self, measure: &str, point: usize, count: u64, results: &Results) -> Vec<f64> {
        let measure = self.scenario.measures.iter().position(|known| known.name == measure).unwrap_or(usize::MAX);
        results.at(point, count).map(|run| run.value(measure)).collect()
    }

    fn catch_up(&mut self, point: usize, count: u64, results: &Results) {
        let beyond = |measure: &str, limit: f64, is_flipped: bool| -> Vec<f64> {
            let values = self.values(measure, point, count, results).into_iter();
            values.map(|value| if is_flipped { limit - value } else { value - limit }).collect()
        };
        let costs = beyond(&self.goal.measure, 0.0, self.goal.is_maximum);
        let excesses = self.goal.constraints.iter().map(|one| beyond(&one.measure, one.limit, one.is_lower_limit));
        let excesses = excesses.collect();
        (self.entrants[point].costs, self.entrants[point].excesses) = (costs, excesses);
    }

    fn open(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.entrants.len()).filter(|&point| self.entrants[point].standing == Standing::Open)
    }

    /// The open point with the best mean, among those whose means meet the constraints.
    fn leader(&self) -> Option<usize> {
        let looks_feasible = |&point: &usize| {
            let Entrant { checks, excesses, .. } = &self.entrants[point];
            checks.iter().all(|check| mean(&excesses[check.0]) <= 0.0)
        };
        let cost = |point: &usize| mean(&self.entrants[*point].costs);
        self.open().filter(looks_feasible).min_by(|left, right| cost(left).total_cmp(&cost(right)))
    }

    fn fill_tolerances(&mut self) {
        let entrants = || self.open().map(|point| &self.entrants[point]);
        let is_usable = |size: &f64| size.is_finite() && *size > 0.0;
        let tolerance = |size: f64, means: &mut dyn Iterator<Item = f64>| {
            let size =
                Some(size.abs()).filter(is_usable).or_else(|| means.map(f64::abs).filter(is_usable).reduce(f64::min));
            // Two digits are enough, and read better.
            format!("{:.1e}", size.unwrap_or(1.0) * TOLERANCE).parse().ok()
        };
        let looks_feasible = |entrant: &&Entrant| entrant.excesses.iter().all(|excesses| mean(excesses) <= 0.0);
        let cost = |entrant: &Entrant| mean(&entrant.costs);
        let leading = entrants().filter(looks_feasible).map(cost).reduce(f64::min).unwrap_or(0.0);
        let mut goal = self.goal.clone();
        goal.tolerance = goal.tolerance.or_else(|| tolerance(leading, &mut entrants().map(cost)));
        for (index, constraint) in goal.constraints.iter_mut().enumerate() {
            let mut means = entrants().map(|entrant| mean(&entrant.excesses[index]));
            constraint.tolerance = constraint.tolerance.or_else(|| tolerance(constraint.limit, &mut means));
        }
        self.goal = goal;
    }

    /// The choice is right if the best point passes each constraint, and each other one loses or fails one of them.
    fn pose_questions(&mut self, first: u64, results: &Results) {
        let (goal, open) = (&self.goal, self.open().collect::<Vec<_>>());
        let risk = (1.0 - goal.confidence) / (open.len() + goal.constraints.len()).saturating_sub(1).max(1) as f64;
        // The first outcomes of a rare event are often all alike, and must not be taken for certainty.
        let is_trial =
            |measure: &str| open.iter().all(|&point| are_outcomes(self.values(measure, point, first, results)));
        let least_variances = goal.constraints.iter().map(|constraint| {
            let chance = constraint.limit.clamp(0.0, 1.0);
            if is_trial(&constraint.measure) { chance * (1.0 - chance) } else { 0.0 }
        });
        let least_variances: Vec<f64> = least_variances.collect();
        let least_in_duels = if is_trial(&goal.measure) { 2.0 / (first as f64 + 2.0) } else { 0.0 };
        for (rank, &point) in open.iter().enumerate() {
            let check = |index: usize| {
                let (excesses, tolerance) = (&self.entrants[point].excesses[index], goal.constraints[index].tolerance);
                (index, Triangle::new(excesses.iter().copied(), least_variances[index], tolerance.unwrap_or(1.0), risk))
            };
            self.entrants[point].checks = (0..goal.constraints.len()).map(check).collect();
            self.duels.extend(open[rank + 1..].iter().map(|&other| {
                let differences = differences(&self.entrants[point], &self.entrants[other]);
                (point, other, Triangle::new(differences, least_in_duels, goal.tolerance.unwrap_or(1.0), risk))
            }));
        }
    }

    /// Answers what can be answered, and drops the points that are out.
    fn judge(&mut self) {
        for Entrant { standing, excesses, checks, .. } in &mut self.entrants {
            checks.retain(|&(index, triangle)| {
                let Some(sum) = triangle.exit(excesses[index].iter().copied()) else { return true };
                let is_met = sum < 0.0 || (sum == 0.0 && !self.goal.constraints[index].is_strict);
                *standing = if is_met { *standing } else { Standing::Infeasible };
                false
            });
        }
        let entrants = &mut self.entrants;
        self.duels.retain(|&(first, second, triangle)| {
            let Some(sum) = triangle.exit(differences(&entrants[first], &entrants[second])) else { return true };
            let (winner, loser) = if sum > 0.0 { (second, first) } else { (first, second) };
            entrants[loser].superiors.push(winner);
            false
        });
        // The worst go first, so that a point which is beaten now still takes out those that it has beaten.
        let mut open: Vec<(f64, usize)> = self.open().map(|point| (mean(&self.entrants[point].costs), point)).collect();
        open.sort_by(|left, right| left.0.total_cmp(&right.0));
        for (_, point) in open.into_iter().rev() {
            let is_feasible = |other: &Entrant| other.standing == Standing::Open && other.checks.is_empty();
            if self.entrants[point].superiors.iter().any(|&other| is_feasible(&self.entrants[other])) {
                self.entrants[point].standing = Standing::Beaten;
            }
        }
        let is_open = |point: usize| self.entrants[point].standing == Standing::Open;
        self.duels.retain(|duel| is_open(duel.0) && is_open(duel.1));
        self.entrants.iter_mut().filter(|out| out.standing != Standing::Open).for_each(|out| out.checks.clear());
    }

    /// The points about which a question is open. Only they need more runs.
    fn in_question(&self) -> Vec<usize> {
        let mut is_asked: Vec<bool> = self.entrants.iter().map(|entrant| !entrant.checks.is_empty()).collect();
        self.duels.iter().flat_map(|duel| [duel.0, duel.1]).for_each(|point| is_asked[point] = true);
        (0..is_asked.len()).filter(|&point| is_asked[point]).collect()
    }

    fn decide(self, is_settled: bool) -> Decision {
        let best = self.leader();
        let mut standings: Vec<Standing> = self.entrants.iter().map(|entrant| entrant.standing).collect();
        best.filter(|_| is_settled).into_iter().for_each(|best| standings[best] = Standing::Best);
        Decision { goal: self.goal, best, is_settled, standings }
    }
}

/// The replications that each point is known to need for the goal, and the decision once they are all there.
pub(super) fn select(scenario: &Scenario, results: &Results) -> (Vec<u64>, Option<Decision>) {
    let Some(goal) = &scenario.goal else { return (vec![scenario.replications; scenario.points()], None) };
    let mut count = scenario.replications.max(2);
    let mut counts = vec![count; scenario.points()];
    if !(0..counts.len()).all(|point| results.has_all(point, count)) {
        return (counts, None);
    }
    let mut contest = Contest::new(scenario, goal, count, results);
    loop {
        contest.judge();
        let points = contest.in_question();
        if points.is_empty() || count >= goal.max_replications {
            return (counts, Some(contest.decide(points.is_empty())));
        }
        count = next_look(count, goal.max_replications);
        points.iter().for_each(|&point| counts[point] = count);
        if !points.iter().all(|&point| results.has_all(point, count)) {
            return (counts, None);
        }
        points.into_iter().for_each(|point| contest.catch_up(point, count, results));
    }
}
