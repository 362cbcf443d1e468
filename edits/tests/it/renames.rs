//! A rename changes every `OLD` in these texts, and nothing that only looks like it, which is written `old`.

use serde_json::json;

use crate::support::{Desk, SCXML};

fn desk(files: &[(&str, String)]) -> Desk {
    let texts: Vec<(&str, String)> = files.iter().map(|(name, text)| (*name, text.replace("OLD", "old"))).collect();
    Desk::of(&texts.iter().map(|(name, text)| (*name, &**text)).collect::<Vec<_>>())
}

/// Renames the first element of the first file that is called `old`.
#[track_caller]
fn assert_follows(files: &[(&str, String)]) {
    let mut desk = desk(files);
    desk.act(json!({"do": "rename", "element": desk.id("old"), "name": "fresh"}));
    for (name, text) in files {
        assert_eq!(desk.texts[*name], text.replace("OLD", "fresh"));
    }
}

fn chart(content: &str) -> String {
    format!("{SCXML}{content}</scxml>")
}

fn own(root: &str, content: &str) -> String {
    format!("<{} xmlns='urn:evtick:1'>{content}</{}>", root, root.split(' ').next().unwrap())
}

#[test]
fn a_state() {
    let states = r#"<parallel id="p"><state id="OLD"/><state id="older" initial="a"><final id="a"/></state></parallel>
        <state id="b"><transition event="old done.state.OLD" cond="1 &lt; 2 &amp;&amp; In(&quot;OLD&quot;) || In(OLD) || x == 'old'" target="older OLD">
        <ev:reset state="OLD"/></transition><invoke><content><scxml><state id="old"/></scxml></content></invoke></state><!-- old -->"#;
    let scenario = r#"model = "top.xml"
        expect = [{ that = "In('c[0]', 'OLD') && count('', \"OLD\") > 0 && In('other', 'old')" }]"#;
    assert_follows(&[
        ("c.scxml", chart(states)),
        ("top.xml", own("coupled", "<part name='c' src='c.scxml' count='2'/><part name='other' src='lib:delay'/>")),
        ("s.toml", scenario.into()),
    ]);
}

#[test]
fn a_variable_that_is_a_parameter() {
    let content = r#"<datamodel><data id="OLD" expr="1"/></datamodel>
        <script>var OLD = 2; function f(old) { return old + 'old' } // old
        function g() { return {old: OLD, a: x.old, b: `${OLD}`, c: [1, OLD, 2]} }</script>
        <state id="a"><transition ev:after="OLD * 2"><assign location="OLD.x" expr="[1].map(old => old)"/></transition></state>"#;
    let parent = "<param name='old' value='1'/><part name='c' src='../c.scxml'><with name='OLD' value='old'/></part>";
    assert_follows(&[
        ("c.scxml", chart(content)),
        ("sub/top.xml", own("coupled", parent)),
        ("own.toml", "model = 'c.scxml'\n[sweep]\nOLD = [1, 2]\n[measures]\nold = 'OLD + 1'".into()),
        (
            "sub/s.toml",
            "model = 'top.xml'\nset.old = 1\nmeasures.m = 'c[old].OLD + c.filter(k => k.OLD).map(j => j.OLD)'".into(),
        ),
    ]);
}

#[test]
fn a_shorthand_field_keeps_its_key() {
    let mut desk = Desk::model("atomic", "\n<var name='n'/><var name='m' value='{n, k: f(0, n, 1)}'/>");
    desk.act(json!({"do": "rename", "element": 1, "name": "count"}));
    assert_eq!(desk.lines(), "\n<var name='count'/><var name='m' value='{n: count, k: f(0, count, 1)}'/>");
}

#[test]
fn a_port() {
    let atomic = "<in name='OLD'/><out name='old'/><external><case when=\"port == 'OLD' || 'OLD' != port || value == 'old'\"/></external>";
    let parent = "<in name='old'/><part name='a' src='a.xml' count='2'/><connect from='old' to='a[1].OLD'/><connect from='a[0].old' to='a[1].OLD'/>";
    assert_follows(&[
        ("a.xml", own("atomic", atomic)),
        ("top.xml", own("coupled", parent)),
        (
            "s.toml",
            "model = 'a.xml'\n[[input]]\nport = 'OLD'\n[[expect]]\noutputs = ['old']\nthat = \"received('OLD')\""
                .into(),
        ),
    ]);
}

#[test]
fn a_port_whose_name_is_kept_in_a_variable() {
    let content = r#"<in name="OLD"/><type name="P" values="['OLD', 'x']"/><type name="Q" values="['old']"/>
        <var name="last" type="P" value="'OLD'"/><var name="phase" value="'old'"/>
        <external><case when="last == 'OLD' || phase == 'old'"><next var="last" value="port"/></case></external>"#;
    assert_follows(&[("a.xml", own("atomic", content))]);
}

#[test]
fn ports_that_are_wired_by_name_stay_alike() {
    assert_follows(&[
        (
            "a.scxml",
            chart(
                "<ev:out name='OLD'/><state><onentry><send target='#_parent' event='OLD'/><raise event='old'/></onentry></state>",
            ),
        ),
        ("b.scxml", chart("<state><transition event='x OLD.*'/></state>")),
        (
            "top.xml",
            own(
                "coupled wiring='by-name'",
                "<out name='OLD'/><part name='a' src='a.scxml'/><part name='b' src='b.scxml'/>",
            ),
        ),
    ]);
}

#[test]
fn a_part() {
    let parts = "<part name='OLD' src='lib:processor' count='2'/><param name='old'/><connect from='OLD[old].done' to='OLD[0].job'/>";
    let scenario =
        "model = 'top.xml'\n[[expect]]\nfrom = 'OLD[1]'\nthat = \"OLD[0].queue.length + stat('OLD', 'old').mean\"";
    let files = [("top.xml", own("coupled select='OLD[1] OLD[0]'", parts)), ("s.toml", scenario.to_owned())];
    assert_follows(&files);

    let mut desk = desk(&files);
    desk.act(json!({"do": "rename", "element": 1, "name": "web-server"}));
    assert!(desk.texts["s.toml"].contains("\"part('web-server')[0].queue.length + stat('web-server'"));
}

#[test]
fn a_loops_variable_only_in_its_loop() {
    let content = "<for var='OLD' below='2'><part name='a[OLD]' src='x'/></for><for var='old' below='2'><part name='b[old]' src='x'/></for>";
    let mut desk = desk(&[("top.xml", own("coupled", content))]);
    desk.act(json!({"do": "set", "element": 1, "name": "var", "value": "k"}));
    assert_eq!(desk.text(), own("coupled", &content.replace("OLD", "k")));
}

#[test]
fn a_rename_that_would_change_the_meaning_is_refused() {
    let content = "<ev:out name='g'/><script src='more.js'/><datamodel><data id='a'/><data id='b' expr='[1].map(x => x + a)'/><data id='c'/><data id='d'/><data id='f' expr='f +'/></datamodel><state><onentry><send namelist='d'/><send target='#_parent' eventexpr='[&quot;g&quot;][0]'/></onentry></state>";
    let mut desk = Desk::of(&[("c.scxml", &chart(content)), ("more.js", "c += 1")]);
    let reasons = [
        ("a", "b", "called `b` already"),
        ("a", "x", "would hide it"),
        ("a", "Math", "meaning of its own"),
        ("a", "two words", "cannot be a name"),
        ("c", "e", "also stands in `more.js`"),
        ("d", "e", "namelist"),
        ("g", "e", "can compute the name"),
        ("f", "e", "not valid ECMAScript"),
    ];
    for (old, new, reason) in reasons {
        let refusal = desk.refusal(json!({"do": "rename", "element": desk.id(old), "name": new}));
        assert!(refusal.contains(reason), "{refusal}");
    }
}
