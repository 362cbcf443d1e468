//! The metamodel's constraints, and the warnings of `check`.

use crate::{assert_refused, assert_reported, atomic, example, lints, load, model};

const STATE: &str = "<type name='Phase' values=\"['idle', 'busy']\"/><var name='phase' type='Phase' value=\"'idle'\"/>\
    <var name='sigma' value='1'/><var name='n' type='natural' value='0'/><var name='q' value='[]'/>";

fn within(function: &str, case: &str) -> String {
    format!("{STATE}<{function}><case>{case}</case></{function}>")
}

#[test]
fn only_transitions_change_the_state_and_only_the_output_function_sends() {
    let change = "the output function cannot change the state";
    assert_refused(&within("output", "<next var='n' value='1'/>"), change);
    for expression in ["n++", "n = 1", "q.shift()", "q[0] = 1", "[1].map(x => q.push(x))"] {
        assert_refused(&within("output", &format!("<emit port='out' value='{expression}'/>")), change);
    }
    assert_refused(&within("internal", "<emit port='out'/>"), "only <output> can");
    assert_refused(&within("internal", "<next var='n' value='q.pop()'/>"), "only reads the state");
    assert_refused(&format!("{STATE}<advance><case value='n++'/></advance>"), "time advance function cannot change");
}

#[test]
fn an_expression_fits_what_it_feeds() {
    let next = |name: &str, value: &str| within("internal", &format!("<next var='{name}' value=\"{value}\"/>"));
    assert_refused(&next("phase", "'bussy'"), "did you mean `busy`?");
    assert_refused(&next("phase", "n > 1 ? 'busy' : 7"), "the value 7 is not in `Phase`");
    assert_refused(&next("phase", "n + 1"), "a value of `real` is not in `Phase`");
    assert_refused(&next("n", "phase"), "a value of `Phase` is not in `natural`");
    assert_refused(&next("n", "n > 1"), "a value of `boolean`");
    assert_refused("<var name='x' type='string'/>", "the value null is not in `string`");
    let job = "<type name='Job'><field name='id' type='natural'/></type><out name='job' type='Job'/>";
    let emit = |value: &str| format!("{job}{}", within("output", &format!("<emit port='job' value='{value}'/>")));
    assert_refused(&emit("{size: n}"), "an object without `id`");
    assert_refused(&emit("{id: phase}"), "whose `id` is a value of `Phase`");
    model(&emit("{id: n + 1, size: q}"));
}

#[test]
fn the_value_of_a_message_has_the_set_of_the_ports_that_its_case_takes() {
    let case = |port: &str| {
        format!(
            "{STATE}<in name='word' type='string'/><in name='count' type='natural'/>\
             <external><case when=\"port == '{port}'\"><next var='n' value='value'/></case></external>"
        )
    };
    assert_refused(&case("word"), "a value of `string` is not in `natural`");
    model(&case("count"));
}

#[test]
fn a_time_advance_is_not_negative() {
    assert_refused("<var name='sigma' value='-2'/>", "not negative");
    assert_refused("<advance><case value='2 - 3.5'/></advance>", "the value -1.5");
    assert_refused(&within("internal", "<next var='sigma' value='phase'/>"), "a value of `Phase`");
    model("<var name='sigma' value='-1'/>");
    let lints = lints(&model("<param name='time' value='-2'/><var name='sigma' value='time'/>"));
    assert!(matches!(&lints[..], [only] if only.is_error() && only.message().contains("-2")), "{lints:?}");
}

#[test]
fn mistakes_of_form_are_named() {
    for (body, words) in [
        (within("internal", "<next var='sigam' value='1'/>"), "did you mean `sigma`?"),
        (within("internal", "<next var='phase' value='busy'/>"), "write `'busy'`"),
        (within("internal", "<next var='n' value='e'/>"), "only <external> and <confluent>"),
        (within("internal", "<next var='n' value='1'/><next var='n' value='2'/>"), "sets `n` twice"),
        (within("internal", "<next var='n' value='1 +'/>"), "m.xml:2"),
        (within("output", "<emit port='uot'/>"), "did you mean `out`?"),
        (format!("{STATE}<internal><next var='n' value='1'/></internal>"), "inside a <case>"),
        (format!("{STATE}<internal/><internal/>"), "a second <internal>"),
        (format!("{STATE}<var name='n'/>"), "declared twice"),
        ("<var name='x' value='y'/><var name='y'/>".into(), "before it"),
        ("<var name='x' typ='real'/>".into(), "did you mean `type`?"),
        ("<var name='value'/><external/>".into(), "an argument of <external>"),
        ("<output/>".into(), "no time advance"),
        ("<extrenal/>".into(), "did you mean `external`?"),
    ] {
        assert_refused(&body, words);
    }
}

#[test]
fn all_errors_are_reported_at_once() {
    let body = "<var name='x' type='rael'/>\n<var name='y' value='z'/>\n<in name='a'/>";
    let errors = load(&[("m.xml", &atomic(body))]).unwrap_err();
    assert_eq!(errors.iter().map(|error| error.place().unwrap().line()).collect::<Vec<_>>(), [2, 3, 4]);
}

#[test]
fn cases_that_can_never_apply_are_warned_of() {
    let unreachable_lines = |conditions: &[&str]| {
        let case = |when: &&str| {
            format!("\n<case when=\"{when}\"><next var='sigma' value='1'/><next var='n' value='n + 1'/></case>")
        };
        let change = "<internal><case><next var='phase' value=\"'busy'\"/></case></internal>";
        let body = format!("{STATE}{change}<external>{}</external>", conditions.iter().map(case).collect::<String>());
        let lints = lints(&model(&body));
        assert!(lints.iter().all(|lint| lint.code() == Some("unreachable-case")), "{lints:?}");
        lints.iter().map(|lint| lint.place().unwrap().line() - 3).collect::<Vec<_>>()
    };
    assert_eq!(unreachable_lines(&["else", "n > 1"]), [1]);
    assert_eq!(unreachable_lines(&["phase == 'bussy' &amp;&amp; n > 1", "port == 'c'", "false"]), [0, 1, 2]);
    assert_eq!(unreachable_lines(&["phase == 'idle'", "phase == 'busy'", "else"]), [2]);
    assert_eq!(unreachable_lines(&["port == 'a'", "port != 'b' &amp;&amp; n > 1", "n > 2", "n>2"]), [1, 3]);
    assert!(unreachable_lines(&["rand.bernoulli(0.5)", "rand.bernoulli(0.5)", "phase == 'idle'", "else"]).is_empty());
}

#[test]
fn an_external_case_that_leaves_sigma_alone_is_warned_of() {
    assert_reported(&lints(&model(&within("external", "<next var='n' value='1'/>"))), 2, "`sigma - e`");
    assert!(lints(&model(&within("external", "<next var='sigma' value='sigma'/>"))).is_empty());
    assert!(lints(&model("<var name='sigma' value='Infinity'/><external><case/></external>")).is_empty());
}

#[test]
fn the_examples_give_no_warning() {
    for name in ["switch.xml", "processor.xml", "generator.xml", "queue/cases.xml", "queue/activities.xml"] {
        assert_eq!(lints(&example(name)), []);
    }
}
