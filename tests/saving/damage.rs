//! Snapshots that are cut off, altered, forged or of another model.

use evtick::experiments::Snapshot;
use evtick::{Files, Model, Random, SavedRun, Settings, Simulation, Time};

use super::{ZOO, zoo};

const KEPT: &[u8] = include_bytes!("format-1.evsnap");

#[test]
fn any_cut_or_altered_byte_is_noticed() {
    assert!(Snapshot::read(KEPT, "kept.evsnap").is_ok());
    for position in (0..KEPT.len()).filter(|position| *position < 40 || position % 37 == 0) {
        let mut altered = KEPT.to_vec();
        altered[position] ^= 0x10;
        for damaged in [&altered[..], &KEPT[..position]] {
            let error = Snapshot::read(damaged, "kept.evsnap").unwrap_err();
            assert!(error.message().contains("`kept.evsnap`") && error.help().is_some(), "{error}");
        }
    }
    let longer = Snapshot::read(&[KEPT, b"\n"].concat()[..], "kept.evsnap").unwrap_err();
    assert!(longer.message().contains("goes on after its end"), "{longer}");
}

/// The zoo, with the bytes of its run at time 10. They lie inside the checksums, as a forger's would.
fn saved_zoo() -> (Model, Settings, Vec<u8>) {
    let mut setup = zoo(10.0);
    let model = setup.load().unwrap();
    let mut simulation = setup.simulation_of(&model).unwrap();
    simulation.run(drop).unwrap();
    (setup.settings.until, setup.settings.limits.script_steps) = (None, 10_000);
    (model, setup.settings, simulation.save().unwrap().to_bytes())
}

#[test]
fn a_forged_state_is_refused_or_runs_and_never_panics() {
    let (model, settings, bytes) = saved_zoo();
    let mut random = Random::new(1);
    let mut below = |bound: usize| random.integer(0.0, bound as f64 - 1.0).unwrap() as usize;
    let forgeries = std::env::var("EVTICK_FORGERIES").map_or(400, |count| count.parse().unwrap());
    let (mut refused, mut run) = (0, 0);
    for _ in 0..forgeries {
        let mut forged = bytes.clone();
        // Small numbers are the tags, counts and references. The rest is mostly names, which are simply not found.
        let position = std::iter::repeat_with(|| below(bytes.len())).find(|&at| bytes[at] < 32).unwrap();
        forged[position] = [below(32), usize::from(bytes[position]) + 1, below(256)][below(3)] as u8;
        match SavedRun::from_bytes(&forged).and_then(|saved| Simulation::restore(&model, settings, &saved)) {
            Ok(mut simulation) => {
                let _ = simulation.advance(Time::NEVER, 25, drop);
                let _ = (simulation.summary(), simulation.save().map(|saved| saved.to_bytes()));
                run += 1;
            }
            Err(_) => refused += 1,
        }
    }
    assert!(refused > forgeries / 10 && run > forgeries / 10, "{refused} refused, {run} run");
}

#[test]
fn the_state_of_another_model_is_refused_by_name() {
    let (_, settings, bytes) = saved_zoo();
    let saved = SavedRun::from_bytes(&bytes).unwrap();
    let edits = [
        (
            "\"sender\"",
            "\"poster\"",
            "`regions` that was saved does not fit the model: the model has no state \"sender\"",
        ),
        ("turns", "rounds", "`heap` that was saved does not fit the model: the model has no variable \"turns\""),
        ("count=\"2\"", "count=\"3\"", "the structure that was saved does not fit the model"),
    ];
    for (old, new, complaint) in edits {
        let mut setup = zoo(20.0);
        setup.files = Files::in_memory(ZOO.map(|(name, text)| (name, text.replace(old, new))));
        let error = Simulation::restore(&setup.load().unwrap(), settings, &saved).err().unwrap();
        assert!(error.message().contains(complaint), "{error}");
    }
}
