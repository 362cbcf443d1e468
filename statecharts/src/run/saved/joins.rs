//! What it takes to make a part again that a chart has added: where its `<ev:join>` is written, and the arguments.

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Model, Name, Result, Value};

use crate::read::Invoked;
use crate::{ActionKind, Chart, Join};

/// `chart` is the one that has the `<ev:join>`.
pub(in crate::run) fn recipe(chart: &Chart, join: &Join, arguments: &[(Name, Value)]) -> Value {
    let (place, document) = (join.element.place(), chart.place().source());
    let is_markup = Invoked::base_of(document.name()).is_some();
    Value::list([
        place.source().name().into(),
        place.bytes().start.into(),
        Value::object(arguments.iter().cloned()),
        document.name().into(),
        if is_markup { document.text().into() } else { Value::Null },
    ])
}

/// `root` is the outermost chart of the atomic that added the part.
pub(in crate::run) fn part(root: &Arc<Chart>, recipe: &Value) -> Result<Model> {
    let unknown = || Diagnostic::error("a part has joined that no <ev:join> adds");
    let Some([Value::Text(file), Value::Number(start), Value::Object(arguments), Value::Text(document), markup]) =
        recipe.as_list()
    else {
        return Err(unknown());
    };
    let arguments: Vec<_> = arguments.iter().map(|(name, value)| (Name::new(name), value.clone())).collect();
    let is_it = |join: &&Join| {
        let place = join.element.place();
        (place.source().name(), place.bytes().start as f64) == (&**file, *start)
    };
    if let Some(part) = search(root, is_it, &arguments) {
        return part;
    }
    // Then it is in a chart that was named or made during the run.
    let invoked = match (markup, Invoked::base_of(document)) {
        (Value::Text(markup), Some(base)) => Invoked::Markup(markup.clone(), base.to_owned()),
        _ => Invoked::File(document.to_string()),
    };
    search(&*root.invoked(invoked)?, is_it, &arguments).ok_or_else(unknown)?
}

/// Looks through `top`, and the charts that it is known before the run to invoke.
fn search(top: &Chart, is_it: impl Fn(&&Join) -> bool, arguments: &[(Name, Value)]) -> Option<Result<Model>> {
    let (mut charts, mut next) = (vec![top], 0);
    while let Some(&chart) = charts.get(next) {
        let mut joins =
            chart.actions().filter_map(|it| if let ActionKind::Join(join) = &it.kind { Some(join) } else { None });
        if let Some(join) = joins.find(&is_it) {
            return Some(chart.joining_part(join, arguments));
        }
        for invoked in chart.states.iter().flat_map(|state| &state.invokes).filter_map(|it| it.chart.as_deref()) {
            charts.extend((!charts.iter().any(|&known| std::ptr::eq(known, invoked))).then_some(invoked));
        }
        next += 1;
    }
    None
}

impl Chart {
    pub(crate) fn joining_part(&self, join: &Join, arguments: &[(Name, Value)]) -> Result<Model> {
        let parts = self.environment.parts.as_ref().ok_or_else(|| Diagnostic::error("nothing here can load a part"))?;
        let arguments: Vec<_> = arguments.iter().cloned().chain(self.adaptation().arguments()).collect();
        parts.part(&join.element, &arguments)
    }
}
