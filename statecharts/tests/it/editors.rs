//! Charts as editors save them.

use crate::support::{compile, document, run_files};

#[test]
fn what_departs_from_the_standard_but_is_clear_runs_with_a_warning() {
    let chart = "<scxml xmlns:qt='urn:editor' qt:zoom='2'><qt:info><state id='ignored'/></qt:info>
        <datamodel><data id='x' expr=''/></datamodel>
        <state><transition event='e' cond='' target='h'/></state>
        <state id='p' initial='two words'><history id='h'/><state id='other'/><state id='two words' colour='red'/></state></scxml>";
    assert_eq!(run_files(&[("c.scxml", chart)], "1:e").story(), "0 state#1, 1 two words");
    assert_eq!(compile(&[("c.scxml", chart)], false).1.iter().filter(|warning| !warning.is_error()).count(), 6);
}

#[test]
fn any_prefix_will_do() {
    let chart = "<s:scxml xmlns:s='http://www.w3.org/2005/07/scxml' xmlns:x='urn:evtick:1' version='1.0'>
        <s:state id='a'><s:transition x:after='2' target='b'/></s:state><s:final id='b'/></s:scxml>";
    assert_eq!(run_files(&[("c.scxml", chart)], "").story(), "0 a, 2 b");
}

#[test]
fn states_scripts_and_data_come_from_other_files() {
    let main = document(
        "xmlns:xi='http://www.w3.org/2001/XInclude'",
        "<datamodel><data id='d' src='my%20data.json'/></datamodel><script src='code.js'/>
         <parallel id='p'><state id='a' src='more/a.scxml'/><state id='b'><xi:include href='more/b.scxml'/></state></parallel>",
    );
    let a =
        document("initial='a2'", "<state id='a1'/><state id='a2'><onentry><log expr='twice(d.n)'/></onentry></state>");
    let b = document("", "<state id='b1'/>");
    let code = "function twice(n) { return 2 * n }";
    let run = run_files(
        &[
            ("c.scxml", &main),
            ("more/a.scxml", &a),
            ("more/b.scxml", &b),
            ("code.js", code),
            ("my data.json", "{\"n\": 4}"),
        ],
        "",
    );
    assert_eq!((run.story(), run.log()), ("0 a2 b1".into(), "8".into()));
}

#[test]
fn a_table_is_one_line_of_text_with_a_warning_unless_its_rows_or_its_lines_are_asked_for() {
    for (on_root, on_data, expected, code) in [
        ("", "", r#""hour,rate 0,20 1,35""#, Some("table-as-text")),
        ("", "ev:as='text'", r#""hour,rate\n0,20\n1,35\n""#, None),
        ("", "ev:as='table'", r#"[{"hour":0,"rate":20},{"hour":1,"rate":35}]"#, None),
        ("ev:assume='tables'", "", r#"[{"hour":0,"rate":20},{"hour":1,"rate":35}]"#, None),
    ] {
        let body = format!(
            "<datamodel><data id='d' src='rates.csv' {on_data}/></datamodel>
             <state><onentry><log expr='JSON.stringify(d)'/></onentry></state>"
        );
        let files = [("c.scxml", &*document(on_root, &body)), ("rates.csv", "hour,rate\n0,20\n1,35\n")];
        assert_eq!(compile(&files, false).1.first().and_then(|warning| warning.code()), code);
        assert_eq!(run_files(&files, "").log(), expected);
    }
}
