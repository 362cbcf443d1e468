//! Actions on elements that they are not meant for.

use serde_json::json;

use crate::support::Desk;

#[test]
fn any_action_on_any_element_is_refused_or_leaves_well_formed_text() {
    let models = [
        "<scxml xmlns:q='q'><q:é/><state><initial/><history/><final/></state><script/><ev:activity><ev:merge/></ev:activity></scxml>",
        "<coupled><in/><for><part name='[' src=''/></for><part><atomic><output/></atomic></part><connect/></coupled>",
    ];
    let mut done = 0;
    for model in models {
        let count = Desk::with(model).outline().elements.len();
        for first in 0..=count {
            let mut actions = vec![
                json!({"do": "delete", "elements": [first]}),
                json!({"do": "rename", "element": first, "name": "é"}),
                json!({"do": "set-text", "element": first, "text": "<"}),
                json!({"do": "add-region", "element": first}),
                json!({"do": "make-initial", "element": first}),
                json!({"do": "retag", "element": first, "tag": "parallel"}),
                json!({"do": "wrap", "elements": [first], "tag": "state"}),
                json!({"do": "paste", "parent": first, "xml": Desk::with(model).project().copy("model.xml", &[2]).unwrap()}),
            ];
            for second in [(first * 3 + 1) % count, first] {
                actions.push(json!({"do": "move", "elements": [first], "parent": second}));
                actions.push(json!({"do": "connect", "from": {"element": first}, "to": {"element": second}}));
                actions.push(json!({"do": "reconnect", "element": count - 1, "from": {"element": first}, "to": {"element": second}}));
            }
            for action in actions {
                let mut desk = Desk::with(model);
                match desk.attempt(action.clone()) {
                    Ok(_) => done += usize::from(desk.text() != model),
                    Err(error) => assert!(!error.message().contains("XML"), "{action}: {error}"),
                }
                assert_eq!(desk.outline().problem, None, "{action}");
            }
        }
    }
    assert!(done > 20);
}
