//! Samples and levels with keys, computed names and booleans.

use evtick_runtime::{JsonLines, Settings};

use crate::support::{compile, document, run, simulate};

fn on_entry(actions: &str) -> String {
    format!("<datamodel><data id='hour' expr='9'/></datamodel><state id='a'><onentry>{actions}</onentry></state>")
}

#[test]
fn keys_and_computed_names_reach_the_records_and_booleans_count_as_numbers() {
    let body = on_entry(
        "<ev:observe name='quick' value='hour &lt; 10'/><ev:observe nameexpr='\"at\" + hour' value='2'/>
         <ev:observe name='wait' key='hour' value='3'/><ev:level name='busy' key='\"desk\"' value='hour > 10'/>",
    );
    for force_quickjs in [false, true] {
        let (chart, diagnostics) = compile(&[("c.scxml", &document("", &body))], force_quickjs);
        let (mut settings, mut lines) = (Settings::default(), JsonLines::new(Vec::new()));
        (settings.recording.measures, settings.recording.transitions) = (true, false);
        simulate(&chart.unwrap(), settings, "").records.iter().for_each(|record| lines.write(record).unwrap());
        let written = String::from_utf8_lossy(lines.get_mut()).replace(r#""t":0,"cycle":0,"model":"","#, "");
        let expected = [
            r#"{"kind":"observe","name":"quick","value":1}"#,
            r#"{"kind":"observe","name":"at9","value":2}"#,
            r#"{"kind":"observe","name":"wait","key":9,"value":3}"#,
            r#"{"kind":"level","name":"busy","key":"desk","value":0}"#,
        ];
        assert_eq!((written.lines().collect::<Vec<_>>(), diagnostics), (expected.to_vec(), Vec::new()));
    }
}

#[test]
fn what_cannot_be_a_name_a_key_or_a_value_stops_the_run() {
    for (action, words) in [
        ("<ev:observe nameexpr='hour' value='1'/>", "9 cannot be the name"),
        ("<ev:observe name='n' key='[hour]' value='1'/>", "[9] cannot be the key"),
        ("<ev:level name='n' key='hour.minute' value='1'/>", "undefined cannot be the key"),
        ("<ev:observe name='n' key='hour' value='0 / 0'/>", "cannot take the value NaN"),
        ("<ev:observe name='n' value='\"5\"'/>", "is not a number"),
    ] {
        let error = run(&on_entry(action), "").error.unwrap().to_string();
        assert!(error.starts_with("chart.scxml:2:") && error.contains(words), "{error}");
    }
}

#[test]
fn a_name_that_looks_like_code_gets_a_warning() {
    for (name, code) in [("\"sl\" + hour", Some("name-like-code")), ("time in queue (s)", None)] {
        let chart = document("", &on_entry(&format!("<ev:observe name='{name}' value='1'/>")));
        assert_eq!(compile(&[("c.scxml", &chart)], false).1.first().and_then(|warning| warning.code()), code);
    }
}
