//! Structure from data and from chance.

use serde_json::{Value, json};

use crate::common::{Scratch, outputs};
use crate::{arrival_times, with};

#[test]
fn tables_and_json_give_parts_and_couplings() {
    let folder = with(
        "",
        "<param name='stages' src='data/stages.csv'/><param name='edges' src='data/edges.json'/>
         <for var='stage' index='i' in='stages'>
           <part name='r[i]' src='relay.scxml'><with name='time' value='stage.delay'/></part>
         </for>
         <for var='edge' in='edges'><connect from='r[edge[0]].out' to='r[edge[1]].in' value='edge'/></for>
         <connect from='in' to='r[0].in'/><connect from='r[1].out' to='out'/>",
    );
    folder.write("data/stages.csv", "name;delay\r\nfirst;0,5\r\nlast;20\r\nmiddle;3\r\n");
    folder.write("data/edges.json", "[[0, 2], [2, 1]]");
    assert_eq!(outputs(&folder.run(&["top.xml", "--input", "in.csv"]), ""), [(23.5, "out", &json!([2, 1]))]);
    assert_eq!(arrival_times(&folder, &["--set", "edges=[[0, 1]]"]), [20.5]);

    folder.evtick(&["run", "top.xml", "--input", "in.csv", "--log", "run.evlog"]).exits(0);
    std::fs::remove_dir_all(folder.path().join("data")).unwrap();
    folder.evtick(&["replay", "run.evlog"]).exits(0);
}

#[test]
fn an_activity_loops_over_rows_too() {
    let line = "<activity xmlns='urn:evtick:1'><param name='steps' src='steps.csv'/><initial name='start'/>
        <for var='row' index='i' in='steps'>
          <action name='step[i]' time='row.minutes * 60'/><if cond='i > 0'><flow from='step[i - 1]' to='step[i]'/></if>
        </for><flow from='start' to='step[0]'/></activity>";
    let folder = Scratch::with(&[("line.xml", line), ("steps.csv", "name,minutes\ncut,2\nweld,5\n")]);
    assert_eq!(folder.run(&["line.xml"]).last().unwrap()["last"], 420);
}

#[test]
fn a_part_can_be_given_a_file() {
    let folder = with(
        "",
        "<part name='p' src='lib:schedule'><with name='rows' src='rows.csv'/></part><connect from='p.out' to='out'/>",
    );
    folder.write("rows.csv", "time,value\n1min,7\n");
    assert_eq!(outputs(&folder.run(&["top.xml"]), ""), [(60.0, "out", &json!(7))]);
}

#[test]
fn many_coupled_parts_share_one_large_table() {
    let folder = with(
        "",
        "<param name='table' value='Array(200000).fill([1.25])'/><connect from='in' to='p[message].in'/><connect from='p.out' to='out'/>
         <part name='p' count='400'><with name='table' value='table'/><with name='row' value='index * table[0].length'/>
           <coupled><param name='table'/><param name='row'/><in name='in'/><out name='out'/>
             <connect from='in' to='out' value='row + table[row][0]'/></coupled></part>",
    );
    assert_eq!(outputs(&folder.run(&["top.xml", "--input", "in.csv"]), ""), [(0.0, "out", &json!(8.25))]);
}

#[test]
fn mistakes_with_data_are_refused() {
    for (body, words) in [
        ("<param name='p' src='none.csv'/>", "none.csv"),
        ("<param name='p' src='in.csv' value='1'/>", "either `value` or `src`"),
        ("<param name='p' src='in.csv' type='natural'/>", "not in `natural`"),
        ("<for var='x' in='3'/>", "use `below`"),
        ("<for var='x' in='{a: 1}'/>", "Object.entries"),
        ("<for var='x' in='[1]' below='2'/>", "`below`"),
        ("<for var='x' index='x' in='[1]'/>", "already the name"),
    ] {
        with("", body).evtick(&["run", "top.xml"]).exits(2).complains_of(&["top.xml:2", words]);
    }
}

/// Three like parts, each of which draws the delay of its relay.
fn drawn(before: &str) -> Scratch {
    let body = format!(
        "{before}<part name='p' count='3'><coupled wiring='by-name'><in name='in'/><out name='out'/>
           <part name='r' src='relay.scxml'><with name='time' value='rand.uniform(1, 2)'/></part></coupled></part>"
    );
    with("wiring='by-name'", &body)
}

#[test]
fn each_part_draws_its_structure_from_its_own_stream() {
    let times = arrival_times(&drawn(""), &[]);
    assert!(times.len() == 3 && times[0] < times[1] && times[1] < times[2], "{times:?}");
    assert_eq!(arrival_times(&drawn("<param name='other' value='Math.random()'/>"), &[]), times);
    assert_ne!(arrival_times(&drawn(""), &["--seed", "1"]), times);
}

#[test]
fn each_replication_has_the_structure_that_its_own_run_has() {
    let folder = drawn("");
    folder.write(
        "s.toml",
        "model = 'top.xml'\ninputs = 'in.csv'\nseed = 5\nreplications = 3\n[measures]\nend = 'sim.last'\n",
    );
    let table = folder.evtick(&["experiment", "s.toml", "--format", "csv", "--runs"]).exits(0).stdout;
    let ends: Vec<Value> = table.lines().skip(1).map(|row| row.rsplit(',').next().unwrap().parse().unwrap()).collect();
    let alone = |replication| folder.run(&["s.toml", "--replication", replication]).last().unwrap()["last"].clone();
    assert_eq!(ends, ["0", "1", "2"].map(alone));
    assert!(ends[0] != ends[1] && ends[1] != ends[2]);
}

#[test]
fn a_library_time_that_is_drawn_only_once_is_pointed_out() {
    let folder = with("", "<part name='p' src='lib:pool'><with name='time' value='rand.exponential(2)'/></part>");
    folder.evtick(&["run", "top.xml"]).exits(0).complains_of(&["drawn once", "{exponential: 2}"]);
}
