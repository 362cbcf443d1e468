//! Completion and fixes.

use crate::support::Desk;

const PART: &str = "<atomic xmlns='urn:evtick:1'><param name='size' value='1'/><in name='job'/><out name='done'/><var name='phase'/></atomic>";

/// The choices at the `|` in the first file, after the text that they replace.
fn completions(mut desk: Desk) -> Vec<String> {
    let offset = desk.text().find('|').unwrap();
    desk.texts.insert(desk.name.clone(), desk.text().replacen('|', "", 1));
    desk.texts.insert("part.xml".into(), PART.into());
    let found = desk.project().complete(&desk.name, offset).unwrap();
    [desk.text()[found.bytes].to_owned()].into_iter().chain(found.choices.into_iter().map(|it| it.text)).collect()
}

#[test]
fn what_is_being_typed_is_completed() {
    let part = "<part name='p' src='part.xml' count='2'/><param name='n'/>";
    let cases = [
        ("scxml", "<state id='a'><transition target='a b|\n</state><final id='b'/>".into(), "b a b"),
        ("scxml", "<state id='a'><transition cond=\"x &lt; In('|\"/></state>".into(), " a"),
        ("scxml", "<state><onentry><raise event='up'/></onentry><transition event='|'/></state>".into(), " up"),
        ("scxml", "<state><history ty|\n</state>".into(), "ty id type"),
        ("scxml", "<final><|\n</final>".into(), " onentry onexit donedata"),
        ("scxml", "<state id='a'></|".into(), " state"),
        ("scxml", "<datamodel><data id='n'/></datamodel><script>1 + n|</script>".into(), "n n _event In sim rand Math"),
        ("coupled", format!("{part}<connect from='p[n - 1].d|'/>"), "d done"),
        ("coupled", format!("{part}<connect from='p[|'/>"), " n message sender rand Math"),
        ("atomic", "<in name='a'/><external><case when=\"port == '|\"/></external>".into(), " a"),
    ];
    for (root, lines, expected) in cases {
        assert_eq!(completions(Desk::model(root, &lines)).join(" "), expected, "{lines}");
    }
    for (lines, expected) in
        [("[set]\nsi|", "si size"), ("[[expect]]\nthat = \"sent('|", " done"), ("[[input]]\n|", " at port value")]
    {
        assert_eq!(completions(Desk::of(&[("s.toml", &format!("model = 'part.xml'\n{lines}"))])).join(" "), expected);
    }
}

#[test]
fn the_keys_that_are_offered_are_those_of_scenarios() {
    for table in ["", "[[input]]\n", "[[environment]]\n", "[[expect]]\n"] {
        for key in &completions(Desk::of(&[("s.toml", &format!("model = 'part.xml'\n{table}|"))]))[1..] {
            let findings = Desk::of(&[("s.toml", &format!("{table}{key} = 1\n{key}x = 1"))]).project().check("s.toml");
            let unknown = |key: &str| findings.iter().any(|it| it.message().contains(&format!("`{key}` is not a key")));
            assert!(unknown(&format!("{key}x")) && !unknown(key), "{key}: {findings:?}");
        }
    }
}

#[test]
fn the_first_fix_of_a_finding_gives_what_was_meant() {
    let delays = "\n<part name='a' src='lib:delay'/><part name='b' src='lib:delay'/>";
    let state = |inside: &str| format!("\n<state id='a'>{inside}</state>");
    let cases = [
        ("scxml", state("<onentri><log/></onentri>"), state("<onentry><log/></onentry>")),
        ("scxml", state("<onentry><emit port='p'/></onentry>"), state("<onentry><ev:emit port='p'/></onentry>")),
        ("scxml", state("<transition evnt='e'/>"), state("<transition event='e'/>")),
        (
            "scxml",
            state("<transition event='e' cond='1 < 2 && 2 &gt; 1'/>"),
            state("<transition event='e' cond='1 &lt; 2 &amp;&amp; 2 &gt; 1'/>"),
        ),
        ("scxml", state("<transition ev:after='500ms'/>"), state("<transition ev:after='0.5'/>")),
        (
            "scxml",
            state("<transition event='e' target='elsewhere'/>"),
            state("<transition event='e' target='elsewhere'/>") + "\n<state id=\"elsewhere\"/>",
        ),
        (
            "coupled",
            format!("{delays}<connect from='a.oot' to='b.oot'/>"),
            format!("{delays}<connect from='a.out' to='b.oot'/>"),
        ),
        ("atomic", "\n<var name='v' value='busy'/>".into(), "\n<var name='v' value='\"busy\"'/>".into()),
        ("coupled", "\n<part name='p' src='lib:procesor'/>".into(), "\n<part name='p' src='lib:processor'/>".into()),
        (
            "coupled",
            "\n<in name='a'/><part name='jb' src='lib:delay'/><connect from='a' to='jb.jb'/>".into(),
            "\n<in name='a'/><part name='jb' src='lib:delay'/><connect from='a' to='jb.in'/>".into(),
        ),
        (
            "coupled",
            "\n<in name='a'/>\n<connect from='a' to='result'/>".into(),
            "\n<in name='a'/>\n<out name=\"result\"/>\n<connect from='a' to='result'/>".into(),
        ),
    ];
    let mut wrong = Vec::new();
    for (root, lines, expected) in cases {
        let project = Desk::model(root, &lines).project();
        let findings = project.check("model.xml");
        let fix = findings.iter().find_map(|finding| project.fixes(finding).into_iter().next());
        let fixed = fix.map(|fix| Desk::with(&fix.files[0].text).lines().to_owned());
        wrong.extend((fixed.as_ref() != Some(&expected)).then(|| format!("{lines} became {fixed:?} for {findings:?}")));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_place_in_a_text_that_is_cut_off_can_be_asked_about() {
    let model = "<scxml xmlns:ev='urn:evtick:1'><!-- é --><script><![CDATA[let é = {a}]]></script><state id='a'><transition cond=\"In('a') &amp;&amp; é\" target='a'/></state></scxml>";
    let scenario =
        "model = 'm.xml'\nset = {é = 1}\n[[expect]]\nthat = \"\"\"In('a', \\\"é\\\") && p[0].q.map(x => x.é)\"\"\"";
    for (name, text) in [("m.xml", model), ("s.toml", scenario)] {
        let mut answers = 0;
        for (offset, _) in text.char_indices() {
            for text in [text, &text[..offset]] {
                let project = Desk::of(&[("m.xml", model), (name, text)]).project();
                answers +=
                    usize::from(project.complete(name, offset).is_some() | project.hover(name, offset).is_some());
                let headings = project.headings(name);
                assert!(headings.iter().all(|it| it.bytes.start <= it.name.start && it.name.end <= it.bytes.end));
                let places = project.references(name, offset, true);
                assert!(places.iter().all(|place| !place.bytes().is_empty()), "{text} at {offset}");
            }
        }
        assert!(answers > 20);
    }
}
