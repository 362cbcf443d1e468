//! `--save`, and the commands that take a snapshot.

use serde_json::Value;

use super::zoo_on_disk;
use crate::common::{Done, Scratch};
use crate::running::chart;

fn after(records: Vec<Value>, time: f64) -> Vec<Value> {
    records.into_iter().filter(|record| record["t"].as_f64().unwrap() > time).collect()
}

fn unbroken(scratch: &Scratch) -> Vec<Value> {
    scratch.run(&["zoo.xml", "--input", "pokes.csv", "--until", "24", "--vars"])
}

fn save(scratch: &Scratch, until: &str, more: &[&str]) -> Done {
    let args = ["run", "zoo.xml", "--input", "pokes.csv", "--quiet", "--save", "warm.evsnap", "--until", until];
    scratch.evtick(&[&args, more].concat()).exits(0)
}

#[test]
fn a_snapshot_goes_on_without_its_files_and_can_be_saved_again() {
    let (zoo, elsewhere) = (zoo_on_disk(), Scratch::with(&[]));
    save(&zoo, "3", &["--threads", "2"]);
    elsewhere.write("first", std::fs::read(zoo.path().join("warm.evsnap")).unwrap());
    assert_eq!(elsewhere.run(&["first", "--until", "24", "--vars"]), after(unbroken(&zoo), 3.0));

    // The warning was given before the snapshot.
    let again = elsewhere.evtick(&["run", "first", "--until", "9", "--save", "second.evsnap"]).exits(0);
    assert_eq!(again.stderr, "");
    assert_eq!(elsewhere.run(&["second.evsnap", "--until", "24", "--vars"]), after(unbroken(&zoo), 9.0));
}

#[test]
fn a_part_that_has_yet_to_join_is_in_the_snapshot() {
    let boss = chart(
        r#"<state id="a"><transition ev:after="5" target="b"><ev:join name="new" src="new.scxml"/></transition></state>
           <state id="b"/>"#,
    );
    let top = r#"<coupled xmlns="urn:evtick:1" name="Top"><part name="boss" src="boss.scxml"/></coupled>"#;
    let scratch = Scratch::with(&[("top.xml", top), ("boss.scxml", &boss)]);
    let new = scratch.write("new.scxml", chart(r#"<state id="here"/>"#));
    scratch.evtick(&["run", "top.xml", "--until", "1", "--save", "warm.evsnap"]).exits(0);
    std::fs::remove_file(new).unwrap();
    assert!(scratch.run(&["warm.evsnap"]).iter().any(|record| record["kind"] == "join" && record["t"] == 5));
}

/// The file is never written again. A new version of the format gets one of its own.
#[test]
fn a_snapshot_of_format_1_goes_on() {
    let scratch = zoo_on_disk();
    scratch.write("kept.evsnap", include_bytes!("format-1.evsnap"));
    let rest = scratch.run(&["kept.evsnap", "--until", "24", "--vars"]);
    assert_eq!(rest, after(unbroken(&scratch), 10.0));
    assert_eq!(scratch.run(&["kept.evsnap", "--until", "24", "--vars", "--force-jit"]), rest);
    // The sixth job makes the sixth payment of 5, and the sixth step of 2.
    let closures = rest.iter().find(|record| record["label"] == "closures").unwrap();
    assert_eq!(closures["value"], serde_json::json!([12, 30, true, 1, 2]));
}

#[test]
fn quickjs_is_run_again_and_says_so() {
    let zoo = zoo_on_disk();
    let expected = after(zoo.run(&["zoo.xml", "--input", "pokes.csv", "--until", "12", "--quickjs"]), 10.0);
    save(&zoo, "10", &["--quickjs"]).complains_of(&["`clock` does not offer its state", "running the model again"]);
    assert_eq!(zoo.run(&["warm.evsnap", "--until", "12"]), expected);
    save(&zoo, "10", &[]);
    assert_eq!(zoo.run(&["warm.evsnap", "--until", "12", "--quickjs"]), expected);
}

#[test]
fn a_seed_gives_fresh_numbers_and_a_log_repeats_them() {
    let zoo = zoo_on_disk();
    save(&zoo, "10", &[]);
    zoo.write("more.csv", "time,port,value\n11,poke,99\n");
    let args = ["warm.evsnap", "--until", "24", "--input", "more.csv"];
    let (same, fresh) = (zoo.run(&args), zoo.run(&[&args[..], &["--seed", "0", "--log", "rest.evlog"]].concat()));
    assert_ne!(same, fresh);
    let is_poke = |value: u64| fresh.iter().any(|record| record["inputs"][0]["value"] == value);
    assert!(is_poke(99) && is_poke(5), "new inputs come beside those that were waiting");
    assert_eq!(zoo.evtick(&["replay", "rest.evlog", "--format", "jsonl"]).exits(0).records(), fresh);
}

#[test]
fn what_cannot_change_is_refused() {
    let zoo = zoo_on_disk();
    save(&zoo, "10", &[]);
    zoo.write("early.csv", "time,port\n9.9,poke\n");
    let refusals: [(&[&str], &str); 6] = [
        (&["--until", "9"], "saved at time 10"),
        (&["--set", "prices=1"], "the parameter `prices` cannot change"),
        (&["--resolution", "1ms"], "a resolution of 1e-9"),
        (&["--input", "early.csv"], "cannot arrive at time 9.9"),
        (&["--save", "zoo.xml"], "would overwrite `zoo.xml`"),
        (&["--save", "both", "--log", "both"], "a file each"),
    ];
    for (args, complaint) in refusals {
        zoo.evtick(&[&["run", "warm.evsnap"], args].concat()).exits(2).complains_of(&[complaint]);
    }
    zoo.write("text.evsnap", "hello, world, and more");
    zoo.evtick(&["run", "text.evsnap"]).exits(2).complains_of(&["not an evtick snapshot", "--save"]);
}

#[test]
fn a_run_that_fails_leaves_the_earlier_snapshot() {
    let zoo = zoo_on_disk();
    save(&zoo, "10", &[]);
    let before = std::fs::read(zoo.path().join("warm.evsnap")).unwrap();
    zoo.evtick(&["run", "zoo.xml", "--until", "5", "--max-cycles", "1", "--save", "warm.evsnap"]).exits(1);
    assert_eq!(std::fs::read(zoo.path().join("warm.evsnap")).unwrap(), before);
}
