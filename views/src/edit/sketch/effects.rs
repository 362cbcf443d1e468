//! Executable content in a few words, as a compiled chart prints it.

use super::canvas::Sketch;

/// What these transitions or handlers do.
pub(super) fn effects(sketch: &Sketch, blocks: impl IntoIterator<Item = usize>) -> String {
    let actions = blocks.into_iter().flat_map(|block| sketch.children(block));
    actions.filter_map(|&action| words(sketch, action)).collect::<Vec<_>>().join("; ")
}

fn words(sketch: &Sketch, action: usize) -> Option<String> {
    let first_of = |names: &[&str]| names.iter().find_map(|name| sketch.value(action, name));
    let value = |name: &str| sketch.value(action, name).unwrap_or_default();
    // SCXML lets most attributes be computed, under another name.
    let either = |name: &str| first_of(&[name, &format!("{name}expr")]);
    let word = sketch.word(action);
    let rest = match word {
        "" => return None,
        "assign" => {
            let text = sketch.xml[action].text();
            return Some(format!("{} = {}", value("location"), first_of(&["expr"]).unwrap_or(&text)));
        }
        "script" => {
            return Some(first_of(&["src"]).map_or_else(|| statements(&sketch.xml[action].text()), str::to_owned));
        }
        "foreach" => return Some(format!("for {} of {} …", value("item"), value("array"))),
        "if" => format!("{} …", value("cond")),
        "send" => {
            let delay = either("delay").map(|delay| format!(" after {delay}"));
            format!("{}{}", either("event").unwrap_or_default(), delay.unwrap_or_default())
        }
        "emit" => match first_of(&["value"]) {
            Some(object) if object.starts_with("({") && object.ends_with("})") => format!("{}{object}", value("port")),
            Some(message) => format!("{}({message})", value("port")),
            None => value("port").to_owned(),
        },
        "observe" | "level" => {
            let key = first_of(&["key"]).map(|key| format!("[{key}]"));
            format!("{}{}", either("name").unwrap_or_default(), key.unwrap_or_default())
        }
        _ => {
            let main = ["event", "sendid", "sendidexpr", "label", "expr", "for", "cond", "state", "activity", "name"];
            first_of(&main).unwrap_or_default().to_owned()
        }
    };
    Some(format!("{word} {rest}").trim_end().to_owned())
}

fn statements(script: &str) -> String {
    evtick_statecharts::with_semicolons(script).trim().trim_end_matches(';').to_owned()
}
