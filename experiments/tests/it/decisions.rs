//! Baselines and goals.

use evtick_experiments::{Experiment, ExperimentSummary, Results, Run, RunResult, Shard, Standing};
use evtick_runtime::Random;

use crate::common::{assert_mentions, chart, experiment, json, read, summary_on};
use crate::sweeps::draw;

#[test]
fn differences_are_paired_with_the_baseline() {
    let keys = "replications = 10\nsweep = { most = [8, 9], scale = [1, 3] }\nmeasures = { x = 'x + most', big = 'x > 2.999' }";
    let summary = summary_on(&experiment(&draw(), &format!("baseline.scale = 1\n{keys}")), 2);
    assert_eq!(summary.points.iter().map(|point| point.baseline.unwrap()).collect::<Vec<_>>(), [0, 0, 2, 2]);
    // Each difference is twice the baseline's own draw, where independent runs would have √10 times its deviation.
    let (own, [difference, never]) =
        (summary.points[2].estimates[0], summary.points[3].differences[..].try_into().unwrap());
    assert!((difference.mean.unwrap() - 2.0 * (own.mean.unwrap() - 9.0)).abs() < 1e-12);
    assert!((difference.half_width.unwrap() - 2.0 * own.half_width.unwrap()).abs() < 1e-12);
    // No pair of outcomes differs, and the interval is still ±1.96 √(2 / 12²).
    assert!((never.ci95().unwrap()[1] - 0.231).abs() < 1e-3 && summary.points[2].differences.is_empty());
    let whole = read(&draw(), &format!("baseline = {{ most = 9, scale = 3 }}\n{keys}")).unwrap();
    assert_eq!([whole.baseline_of(0), whole.baseline_of(3)], [Some(3); 2]);
}

/// A chart whose `cost` is normal around (n - 3)², with a spread that differs by point, and whose `wait` has the mean 12 / n.
fn shop() -> String {
    chart(
        r#"<datamodel><data id="n" expr="1"/><data id="cost" expr="(n - 3) ** 2 + rand.normal(0, n % 2 ? 2 : 0.5)"/>
        <data id="wait" expr="rand.exponential(12 / n)"/></datamodel><state id="s"/>"#,
    )
}

const SHOP: &str = "sweep.n = { from = 1, to = 8 }\nmeasures = { cost = 'cost', wait = 'wait', size = 'n' }\n[goal]";

fn decide(goal: &str) -> ExperimentSummary {
    summary_on(&experiment(&shop(), &format!("{SHOP}\n{goal}")), 2)
}

#[test]
fn a_goal_spends_its_runs_on_the_close_points() {
    let summary = decide("minimise = 'cost'\ntolerance = 0.2");
    let runs: Vec<usize> = summary.points.iter().map(|point| point.runs.len()).collect();
    assert_eq!((summary.decision.as_ref().unwrap().best, summary.standing(2)), (Some(2), Some(Standing::Best)));
    assert!(runs[7] == 20 && runs[2] > 30 && runs[2] == runs[1].max(runs[3]), "{runs:?}");
    assert_mentions(summary.verdict().join(" "), &["The best is n = 3", "95% confidence", "less than 0.2 apart"]);
    assert_eq!(decide("maximize = 'cost'").decision.unwrap().best, Some(7));
}

#[test]
fn a_goal_keeps_to_its_constraints_or_says_that_it_cannot() {
    let summary = decide("minimise = 'size'\nconstraints = [{ that = 'wait <= 3.5', tolerance = 0.5 }, 'size > 0']");
    let standings = summary.decision.unwrap().standings;
    assert_eq!(standings[2..5], [Standing::Infeasible, Standing::Best, Standing::Beaten]);
    assert_mentions(&decide("minimise = 'cost'\nconstraints = 'size > 8'").verdict()[0], &["No point meets size > 8"]);
    let hurried = decide("minimise = 'cost'\ntolerance = 0.01\nmax_replications = 24");
    assert!(hurried.is_complete && !hurried.decision.as_ref().unwrap().is_settled);
    assert_mentions(hurried.verdict().join(" "), &["Not settled", "After 24 replications"]);
}

#[test]
fn a_decision_does_not_depend_on_the_order_of_the_runs() {
    let experiment =
        experiment(&shop(), &format!("{SHOP}\nminimise = 'cost'\ntolerance = 1\nconstraints = 'size >= 4'"));
    let mut results = Results::new(&experiment);
    for shard in ["3/3", "1/3", "2/3", "1/1"] {
        experiment.complete(&mut results, shard.parse::<Shard>().unwrap(), 1, |_| true).unwrap();
    }
    assert_eq!(json(&experiment.summarise(&results)), json(&summary_on(&experiment, 2)));
}

/// How often the first point is picked in `trials` experiments, whose runs have the values that `measure` makes up.
fn right_choices(goal: &str, trials: u64, measure: impl Fn(usize, &mut Random) -> [f64; 2]) -> u64 {
    let keys = "sweep.n = [0, 1, 2, 3]\nmeasures = { cost = 'cost', wait = 'wait' }\n[goal]\nconfidence = 0.9";
    let experiment: Experiment = experiment(&shop(), &format!("{keys}\nminimise = 'cost'\n{goal}"));
    let template: RunResult = summary_on(&crate::common::experiment(&shop(), ""), 1).points[0].runs[0].clone();
    let is_right = |trial: &u64| {
        let (mut results, mut random) = (Results::new(&experiment), Random::new(*trial));
        while let runs @ [_, ..] = &experiment.pending(&results)[..] {
            for &run @ Run { point, .. } in runs {
                let mut result = template.clone();
                (result.run, result.values) = (run, measure(point, &mut random).to_vec());
                results.add(result).unwrap();
            }
        }
        let decision = experiment.summarise(&results).decision.unwrap();
        decision.is_settled && decision.best == Some(0)
    };
    let right = (0..trials).filter(is_right).count() as u64;
    println!("{right} of {trials} right with {goal:?}");
    right
}

fn normal(random: &mut Random) -> f64 {
    random.normal(0.0, 1.0).unwrap()
}

#[test]
fn the_best_point_is_picked_as_often_as_the_confidence_says() {
    // These are the hardest cases that the promise covers: every rival is just one tolerance away.
    let rivals = |point: usize, random: &mut Random| [f64::from(point > 0) * 0.5 + normal(random), 0.0];
    let right = right_choices("tolerance = 0.5", 400, rivals);
    assert!((360..400).contains(&right), "{right} of 400");
    let tempting = |point: usize, random: &mut Random| {
        [[0.0, 0.5, -3.0, -1.0][point] + normal(random), [4.6, 3.0, 5.4, 5.4][point] + normal(random)]
    };
    let right = right_choices("tolerance = 0.5\nconstraints = { that = 'wait <= 5', tolerance = 0.4 }", 400, tempting);
    assert!((360..400).contains(&right), "{right} of 400");
}

#[test]
fn the_best_point_of_a_model_is_found_with_nearly_every_seed() {
    // The cheapest point that waits at most 3.5 is n = 4, whose mean is 3; n = 3 waits 4.
    let goal = "minimise = 'cost'\ntolerance = 1\nconstraints = { that = 'wait <= 3.5', tolerance = 0.5 }";
    let keys = SHOP.replace("from = 1, to = 8", "from = 3, to = 5");
    let is_right = |seed: &u64| {
        let summary = summary_on(&experiment(&shop(), &format!("seed = {seed}\n{keys}\n{goal}")), 2);
        summary.decision.unwrap().best == Some(1)
    };
    // With a chance of 5% each, more than 4 wrong in 20 has a chance of 0.3%.
    assert!((0..20).filter(is_right).count() >= 16);
}

#[test]
fn a_rare_failure_is_not_missed_because_the_first_runs_lack_it() {
    // Each cheaper point fails in 6% of its runs, so often in none of the first 20.
    let risky = |point: usize, random: &mut Random| [-(point as f64), f64::from(point > 0 && random.unit() < 0.06)];
    let right = right_choices("constraints = { that = 'wait <= 0.03', tolerance = 0.03 }", 200, risky);
    assert!(right >= 180, "{right} of 200");
}

#[test]
fn mistakes_in_a_goal_or_a_baseline_are_refused_with_their_places() {
    for (keys, complaint) in [
        ("", "either `minimise` or `maximise`"),
        ("minimise = 'cost'\nmaximise = 'wait'", "either"),
        ("minimise = 'cots'", "did you mean `cost`"),
        ("minimise = 'cost'\nconfidence = 95", "between 0.5 and 1"),
        ("minimise = 'cost'\ntolerance = 0", "above 0"),
        ("minimise = 'cost'\nconstraints = ['wait == 3']", "compares a measure with a number"),
        ("minimise = 'cost'\nconstraints = ['wait < cost']", "compares a measure with a number"),
        ("minimise = 'cost'\nconstraints = ['wiat < 3']", "did you mean `wait`"),
        ("minimise = 'cost'\n[baseline]\nn = 9", "one of its values in [sweep]"),
        ("minimise = 'cost'\n[baseline]\nm = 1", "not in [sweep]"),
    ] {
        assert_mentions(&read(&shop(), &format!("{SHOP}\n{keys}")).unwrap_err()[0], &["s.toml:", complaint]);
    }
}
