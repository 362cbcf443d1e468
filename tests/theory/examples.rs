//! The call centre, the election and the epidemic.

use super::{assert_estimates, points};
use crate::common::evtick;

fn experiment(scenario: &str, flags: &[&str]) -> Vec<serde_json::Value> {
    points(evtick(&[&["experiment", &format!("examples/{scenario}"), "--format", "json"], flags].concat()))
}

/// The expected number of callers who hang up, by Kolmogorov's forward equations in steps of a second.
///
/// All times are exponential and the same for both kinds of caller, so the order of service does not matter.
fn hang_ups(hours: &[(f64, usize)], talk: f64, patience: f64) -> f64 {
    const BUSY: usize = 8;
    const WAITING: usize = 20;
    let (mut chances, mut total) = ([[0.0; WAITING]; BUSY], 0.0);
    chances[0][0] = 1.0;
    for &(calls, agents) in hours.iter().flat_map(|hour| std::iter::repeat_n(hour, 3600)) {
        let mut next = [[0.0; WAITING]; BUSY];
        let mut reach = |busy: usize, waiting: usize, chance: f64| {
            let taken = agents.saturating_sub(busy).min(waiting);
            next[busy + taken][(waiting - taken).min(WAITING - 1)] += chance;
        };
        for (busy, waiting) in (0..BUSY).flat_map(|busy| (0..WAITING).map(move |waiting| (busy, waiting))) {
            let (chance, rates) =
                (chances[busy][waiting], [calls / 3600.0, busy as f64 / talk, waiting as f64 / patience]);
            reach(busy, waiting + 1, chance * rates[0]);
            reach(busy.saturating_sub(1), waiting, chance * rates[1]);
            reach(busy, waiting.saturating_sub(1), chance * rates[2]);
            reach(busy, waiting, chance * (1.0 - rates.iter().sum::<f64>()));
            total += chance * rates[2];
        }
        chances = next;
    }
    total
}

#[test]
fn the_call_centre_loses_the_calls_that_its_markov_chain_does() {
    let hour = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        (cells[1].parse().unwrap(), cells[2].parse().unwrap())
    };
    let hours: Vec<(f64, usize)> =
        include_str!("../../examples/call-centre/day.csv").lines().skip(1).map(hour).collect();
    let day = &experiment("call-centre/day.toml", &[])[0];
    assert_estimates(&day["calls"], hours.iter().map(|hour| hour.0).sum(), 0.03);
    assert_estimates(&day["missed"], hang_ups(&hours, 240.0, 120.0), 0.12);
}

#[test]
fn an_election_takes_n_times_the_harmonic_number_of_claims() {
    for (point, n) in experiment("election/election.toml", &[]).iter().zip([5, 20]) {
        assert_estimates(&point["claims"], (1..=n).map(|k| f64::from(n) / f64::from(k)).sum(), 0.05);
    }
}

#[test]
fn the_epidemic_has_the_final_size_of_kermack_and_mckendrick() {
    let attack = (0..100).fold(1.0, |attack: f64, _| 1.0 - 0.99 * (-2.0 * attack).exp());
    assert_estimates(&experiment("epidemic/outbreak.toml", &[])[0]["attack"], attack, 0.04);
}
