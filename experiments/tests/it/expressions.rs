use evtick_experiments::{Observer, Query};
use evtick_runtime::{Source, Time};

use crate::common::{assert_measures, assert_mentions, coupled, line, read, try_measure};

#[test]
fn names_reach_parameters_parts_and_variables() {
    // At 24, the first processor has done one job, serves the second and holds the third.
    let expected = [
        ("time * n", 20.0),
        ("cpu[0].queue.length + cpu[0].job.id", 3.0),
        ("cpu.length + cpu[n - 1].completed", 2.0),
        ("cpu.map(c => c.job.id).reduce((a, b) => a + b)", 3.0),
        ("part('cpu[' + 0 + ']').completed", 1.0),
        ("n > 5 ? cpu[5].lost : -1", -1.0),
        ("typeof nothing == 'undefined' && In('cpu[1]', 'busy') && !In('cpu[1]', 'passive')", 1.0),
        ("sim.now - sim.last", 9.0),
        ("sim.messages", 4.0),
    ];
    assert_measures(&line(), "until = 24", &expected);
}

#[test]
fn a_misspelling_is_an_error_and_never_undefined() {
    for (text, words) in [
        ("tiem > 1", &["s.toml:4", "`time`?"][..]),
        ("cpuu[0].lost", &["`cpu`?"]),
        ("!cpu[0].lsot", &["no variable `lsot`", "`lost`?"]),
        ("cpu[2].lost", &["no member 2"]),
        ("cpu.lost > 0", &["cpu[0].lost"]),
        ("In('cpu[0]', 'bussy')", &["`busy`?"]),
        ("In('cpu', 'busy')", &["array"]),
        ("share('cpu', 'bussy')", &["`busy`?"]),
        ("stat('cpy', 'wait').mean", &["no part `cpy`"]),
        ("stat('cpu', 'wait').meen > 1", &["`mean`?"]),
        ("stat('cpu', 'wait')", &["must be a number", ".mean"]),
        ("sent('gen', 'jobs')", &["`job`?"]),
        ("shares('cpu', 'busy')", &["`share`?"]),
        ("sim.lats", &["`last`?"]),
        ("time = 3", &["=="]),
        ("1 +", &["s.toml:4"]),
    ] {
        assert_mentions(try_measure(&line(), "", &[text]).unwrap_err(), words);
    }
}

#[test]
fn a_query_follows_a_run_step_by_step() {
    let mut simulation = read(&line(), "").unwrap().setup(0, 0).unwrap().simulation().unwrap();
    let mut observer = Observer::new(&simulation, Time::ZERO);
    let mut query = Query::new("sent('done') && cpu[1].completed == 2", &Source::new("", "").place(0..0)).unwrap();
    while simulation.step().unwrap() && {
        let records: Vec<_> = simulation.records().collect();
        records.iter().for_each(|record| observer.read(record, &simulation));
        !query.holds(&simulation, &mut observer, simulation.time()).unwrap()
    } {}
    assert_eq!(simulation.now(), 35.0);
}

#[test]
fn a_part_a_thousand_levels_down_is_reached_by_its_path() {
    let model = coupled(
        r#"<param name="depth" value="1000"/>
        <if cond="depth > 0"><part name="a" src="m.xml"><with name="depth" value="depth - 1"/></part></if>
        <if cond="depth == 0"><part name="cpu" src="lib:processor"/></if>"#,
    );
    assert_measures(&model, "until = 1", &[("part('a.'.repeat(1000) + 'cpu').time + share('a', 'passive')", 2.0)]);
    assert_mentions(try_measure(&model, "", &["!a"]).unwrap_err(), &["levels"]);
}
