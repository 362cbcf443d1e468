use evtick_experiments::Failure;

use crate::common::{assert_mentions, chart, test};

/// Shuffles a chart that does `action` with each message. It gets the bags {1, 2} at time 1 and {0.1, 0.2, 0.3} at 2.
fn shuffled(action: &str, later: &str) -> Option<Failure> {
    let model = chart(&format!(
        r#"<datamodel><data id="x" expr="0"/></datamodel>
        <state id="s"><transition event="in">{action}</transition><transition ev:after="9">{later}</transition></state>"#
    ));
    let inputs = [(1, 1.0), (1, 2.0), (2, 0.1), (2, 0.2), (2, 0.3)];
    let inputs = inputs.map(|(at, value)| format!("[[input]]\nat = {at}\nport = 'in'\nvalue = {value}\n"));
    test(&model, &inputs.concat(), 20).shuffling.unwrap().failure
}

const REPORT: &str = r#"<ev:emit port="out" value="x"/>"#;

#[test]
fn sums_echoes_and_differences_that_heal_do_not_matter() {
    assert!(shuffled(r#"<assign location="x" expr="x + _event.data / 3"/>"#, REPORT).is_none());
    assert!(shuffled(r#"<ev:emit port="out" value="_event.data"/>"#, "").is_none());
    assert!(shuffled(r#"<assign location="x" expr="sim.now == 1 ? _event.data : 0"/>"#, REPORT).is_none());
    assert!(shuffled(r#"<foreach array="[_event.data]" item="scratch"/>"#, "").is_none());
}

#[test]
fn the_bag_that_matters_is_named_though_its_effect_shows_later() {
    for (time, later) in [(1, REPORT), (2, REPORT), (1, "")] {
        let action = format!(r#"<assign location="x" expr="sim.now == {time} ? _event.data : x"/>"#);
        let failure = shuffled(&action, later).unwrap();
        assert_mentions(&failure.error, &[&format!("at time {time}, cycle 0")]);
        assert_ne!(failure.values[0].1, failure.values[1].1);
    }
}

#[test]
fn an_error_that_only_another_order_causes_is_found() {
    let action = r#"<ev:assert cond="sim.now > 1 || _event.data > x" message="order"/><assign location="x" expr="_event.data"/>"#;
    assert_mentions(shuffled(action, "").unwrap().error, &["at time 1"]);
}
