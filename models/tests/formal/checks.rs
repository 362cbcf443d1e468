use evtick_models::Loader;
use evtick_models::check::{Rules, check};
use evtick_xml::Files;

#[test]
fn an_undefined_variable_is_shown_its_declaration_and_a_function_is_not() {
    let chart = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0" datamodel="ecmascript">
        <state id="a"><transition event="go" cond="below > 0 &amp;&amp; motor.isReady()"/></state>
    </scxml>"#;
    let found = check(&Loader::new(Files::in_memory([("m.scxml", chart)])), "m.scxml", &[], Rules::default());
    let help = |name: &str| {
        let message = format!("`{name}` is not defined");
        found.diagnostics.iter().find(|it| it.message() == message).expect("a warning").help()
    };
    assert_eq!(help("below"), Some(r#"declare it in the <datamodel>: <data id="below" expr="0"/>"#));
    assert_eq!(help("motor"), None);
}
