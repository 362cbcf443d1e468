use std::fs;
use std::path::Path;

use evtick_experiments::{Experiment, Results, Scenario, Shard};
use evtick_xml::Files;

use crate::common::{assert_mentions, experiment, json, line, summary_on};
use crate::sweeps::{SWEEP, draw};

fn fill(experiment: &Experiment, folder: &Path, shard: &str) -> Results {
    let mut results = Results::in_folder(experiment, folder).unwrap();
    experiment.complete(&mut results, shard.parse::<Shard>().unwrap(), 1, |_| true).unwrap();
    results
}

#[test]
fn a_folder_resumes_after_a_cut_and_redoes_a_damaged_line() {
    let (folder, experiment) = (tempfile::tempdir().unwrap(), experiment(&line(), SWEEP));
    let expected = json(&experiment.summarise(&fill(&experiment, folder.path(), "1/1")));
    let journal = folder.path().join("runs-0-0-0.jsonl");
    let lines: Vec<_> = fs::read_to_string(&journal).unwrap().lines().map(str::to_owned).collect();
    let altered = lines[1].replace("Infinity", "NaN");
    fs::write(&journal, format!("{}\n{altered}\n{}\n{}", lines[0], lines[2], &lines[3][..40])).unwrap();
    let kept = Results::in_folder(&experiment, folder.path()).unwrap();
    assert_eq!(experiment.pending(&kept).len(), 18);
    assert_mentions(&kept.warnings()[0], &["runs-0-0-0.jsonl:2"]);
    assert_eq!(json(&experiment.summarise(&fill(&experiment, folder.path(), "1/1"))), expected);
}

#[test]
fn merged_shards_equal_the_whole() {
    let (top, experiment) = (tempfile::tempdir().unwrap(), experiment(&line(), SWEEP));
    let mut merged = Results::new(&experiment);
    for (shard, runs) in [("3/3", 6), ("1/3", 7), ("2/3", 7)] {
        assert_eq!(fill(&experiment, &top.path().join(shard), shard).iter().len(), runs);
        merged.merge_folder(&top.path().join(shard)).unwrap();
    }
    assert_eq!(json(&experiment.summarise(&merged)), json(&summary_on(&experiment, 2)));
}

#[test]
fn a_folder_of_anything_else_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let open = |model: &str, keys: &str| Results::in_folder(&experiment(model, keys), folder.path());
    fill(&experiment(&line(), SWEEP), folder.path(), "1/9");
    assert!(open(&line(), &format!("# remark\n{SWEEP}")).is_ok());
    assert_mentions(open(&line(), &format!("seed = 1\n{SWEEP}")).unwrap_err(), &["different scenario", "`seed`"]);
    assert_mentions(open(&line().replace('5', "6"), SWEEP).unwrap_err(), &["different model", "m.xml"]);
    let manifest = folder.path().join("experiment.json");
    fs::write(&manifest, r#"{"format": 2}"#).unwrap();
    assert_mentions(open(&line(), SWEEP).unwrap_err(), &["format 2"]);
    fs::remove_file(manifest).unwrap();
    assert_mentions(open(&line(), SWEEP).unwrap_err(), &["unknown scenario"]);
}

#[test]
fn a_folder_of_format_1_is_read() {
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/experiment-1");
    let experiment =
        Experiment::new(Scenario::read(&Files::on_disk(), &format!("{fixture}/sweep.toml")).unwrap()).unwrap();
    let mut results = Results::new(&experiment);
    results.merge_folder(&Path::new(fixture).join("out")).unwrap();
    let [warning] = results.warnings() else { panic!("{:?}", results.warnings()) };
    assert_mentions(warning, &["begun by evtick 0.1.0"]);
    assert_eq!(json(&experiment.summarise(&results)), json(&summary_on(&experiment, 1)));
}

#[test]
fn no_single_damaged_byte_condemns_a_folder_or_changes_a_result() {
    let (folder, experiment) =
        (tempfile::tempdir().unwrap(), experiment(&draw(), "replications = 2\nmeasures.x = 'x'"));
    let expected = json(&experiment.summarise(&fill(&experiment, folder.path(), "1/1")));
    for name in ["runs-0-0-0.jsonl", "experiment.json"] {
        let path = folder.path().join(name);
        let whole = fs::read(&path).unwrap();
        // Another format is no damage that could be told.
        let format = whole.iter().position(|&byte| byte == b'1').filter(|_| name == "experiment.json");
        for position in (0..whole.len()).filter(|&position| Some(position) != format) {
            let mut damaged = whole.clone();
            damaged[position] ^= 1 << (position % 7);
            fs::write(&path, damaged).unwrap();
            let mut results = Results::new(&experiment);
            results.merge_folder(folder.path()).unwrap_or_else(|error| panic!("{name}, byte {position}: {error}"));
            if results.iter().len() < 2 {
                experiment.complete(&mut results, Shard::WHOLE, 1, |_| true).unwrap();
            }
            assert_eq!(json(&experiment.summarise(&results)), expected, "{name}, byte {position}");
        }
        fs::write(&path, whole).unwrap();
    }
    fs::write(folder.path().join("experiment.json"), "{").unwrap();
    assert_mentions(&fill(&experiment, folder.path(), "1/1").warnings()[0], &["experiment.json", "damaged"]);
    assert!(fill(&experiment, folder.path(), "1/1").warnings().is_empty());
}

#[test]
fn the_runs_of_another_experiment_are_not_taken_for_damage() {
    let top = tempfile::tempdir().unwrap();
    let [ours, theirs] = [0, 1].map(|seed| experiment(&draw(), &format!("seed = {seed}\nreplications = 2")));
    fill(&ours, &top.path().join("a"), "1/1");
    fill(&theirs, &top.path().join("b"), "1/1");
    fs::copy(top.path().join("b/runs-0-0-0.jsonl"), top.path().join("a/runs-copied.jsonl")).unwrap();
    for experiment in [ours, theirs] {
        assert_mentions(Results::in_folder(&experiment, &top.path().join("a")).unwrap_err(), &["different"]);
    }
}

#[test]
fn of_experiments_that_start_together_only_one_gets_the_folder() {
    let top = tempfile::tempdir().unwrap();
    let experiments = [0, 1, 0, 1].map(|seed| experiment(&draw(), &format!("seed = {seed}")));
    for round in 0..20 {
        let (folder, start) = (top.path().join(round.to_string()), std::sync::Barrier::new(4));
        let open = &|experiment| {
            start.wait();
            Results::in_folder(experiment, &folder).is_ok()
        };
        let admitted = std::thread::scope(|scope| {
            experiments.each_ref().map(|one| scope.spawn(move || open(one))).map(|thread| thread.join().unwrap())
        });
        assert!(matches!(admitted, [true, false, true, false] | [false, true, false, true]), "{admitted:?}");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}
