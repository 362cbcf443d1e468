//! Queues of the library's parts against their closed forms. Jobs arrive at the rate 1.

use crate::common::{coupled, experiment, summary_on};

/// Asserts that each interval is narrow, and that twice its width holds the theory's value.
fn assert_theory(server: &str, settings: &str, expected: &[(&str, f64)]) {
    let model = coupled(&format!(
        r#"<part name="gen" src="lib:generator"><with name="poisson" value="true"/></part>
        <part name="cpu" src="lib:{server}">{settings}</part> <part name="meter" src="lib:transducer"/>
        <connect from="gen.job" to="cpu.job"/> <connect from="gen.job" to="meter.job"/>
        <connect from="cpu.done" to="meter.solved"/>"#
    ));
    let measures: String =
        expected.iter().enumerate().map(|(index, (text, _))| format!("m{index} = \"{text}\"\n")).collect();
    let experiment =
        experiment(&model, &format!("until = 2100\nwarmup = 100\nreplications = 12\n[measures]\n{measures}"));
    for ((text, theory), estimate) in expected.iter().zip(&summary_on(&experiment, 2).points[0].estimates) {
        let (mean, half_width) = (estimate.mean.unwrap(), estimate.half_width.unwrap());
        let is_right = (mean - theory).abs() < 2.0 * half_width && half_width < 0.12 * theory;
        assert!(is_right && estimate.n == 12, "{text} is {mean} ± {half_width}, and should be {theory}");
    }
}

const POISSON: &str = r#"<with name="poisson" value="true"/>"#;

#[test]
fn mm1() {
    let load = 0.5;
    let turnaround = load / (1.0 - load);
    let expected = [
        ("share('cpu', 'busy')", load),
        ("stat('cpu', 'wait').mean", load * turnaround),
        ("stat('meter', 'population').mean", turnaround),
        // The turnaround is exponential.
        ("stat('meter', 'turnaround').p90", turnaround * 10f64.ln()),
    ];
    assert_theory("processor", &format!(r#"{POISSON}<with name="time" value="{load}"/>"#), &expected);
}

#[test]
fn md1_by_pollaczek_and_khinchine() {
    let load = 0.6;
    let wait = load * load / (2.0 * (1.0 - load));
    let expected =
        [("stat('cpu', 'wait').mean", wait), ("stat('cpu', 'queue').mean", wait), ("share('cpu', 'busy')", load)];
    assert_theory("processor", &format!(r#"<with name="time" value="{load}"/>"#), &expected);
}

#[test]
fn mmc_by_erlang() {
    let (servers, offered) = (3.0, 1.5f64);
    let all_busy = offered.powi(3) / 6.0 * servers / (servers - offered);
    let empty = 1.0 / (1.0 + offered + offered.powi(2) / 2.0 + all_busy);
    let wait = all_busy * empty * offered / (servers - offered);
    let expected = [
        ("stat('cpu', 'wait').mean", wait),
        ("stat('cpu', 'serving').mean", offered),
        ("share('cpu', 'passive')", empty),
        ("stat('meter', 'turnaround').mean", wait + offered),
    ];
    let settings = format!(r#"{POISSON}<with name="servers" value="{servers}"/><with name="time" value="{offered}"/>"#);
    assert_theory("multi-server", &settings, &expected);
}
