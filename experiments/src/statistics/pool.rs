//! The models that a path stands for.

use evtick_runtime::{Model, Path};
use evtick_statecharts::{Action, ActionKind, Chart};

/// A model with all that lies in it, or the members of an array with all that lies in them.
#[derive(Debug)]
pub(crate) struct Pool<'a> {
    /// Each name with its index. `None` for text that is no path.
    steps: Option<Vec<(&'a str, Option<u32>)>>,
}

fn outwards(path: &Path) -> impl Iterator<Item = &Path> {
    std::iter::successors(Some(path), |path| path.parent()).take_while(|path| !path.is_root())
}

impl<'a> Pool<'a> {
    pub(crate) fn new(path: &'a str) -> Pool<'a> {
        let step = |step: &'a str| match step.strip_suffix(']').and_then(|step| step.split_once('[')) {
            Some((name, index)) => Some((name, Some(index.parse().ok()?))),
            None => Some((step, None)),
        };
        Pool { steps: path.split('.').filter(|_| !path.is_empty()).map(step).collect() }
    }

    pub(crate) fn contains(&self, path: &Path) -> bool {
        let Some(steps) = &self.steps else { return false };
        let Some(further) = outwards(path).count().checked_sub(steps.len()) else { return false };
        outwards(path).skip(further).zip(steps.iter().rev()).enumerate().all(|(height, (part, &(name, index)))| {
            let is_whole_array = height == 0 && index.is_none();
            (is_whole_array || part.index() == index) && part.name().is_some_and(|own| own == name)
        })
    }

    /// Whether it is an array that `model` can add parts to, which may have no members yet, or none any more.
    pub(crate) fn is_joined_by(&self, model: &Model) -> bool {
        let Some(&(array, None)) = self.steps.as_ref().and_then(|steps| steps.last()) else { return false };
        has_action(model, |action| matches!(&action.kind, ActionKind::Join(join) if join.name == array))
    }
}

/// Leaves out each model that has the same interface as the one before it, as the members of an array do.
pub(crate) fn distinct<'a>(models: impl Iterator<Item = &'a Model>) -> impl Iterator<Item = &'a Model> {
    let mut previous = None;
    models.filter(move |model| {
        let interface = Some(std::ptr::from_ref(model.interface()));
        std::mem::replace(&mut previous, interface) != interface
    })
}

/// Whether the model is a chart that has an `<ev:level>` of this name.
pub(super) fn declares_level(model: &Model, level: &str) -> bool {
    has_action(model, |action| match &action.kind {
        ActionKind::Level { name, .. } => *name == level,
        ActionKind::Measure(measure) => measure.is_level && measure.name.literal() == Some(level),
        _ => false,
    })
}

/// Whether two atomics are made from one document.
pub(super) fn are_alike(first: &Model, second: &Model) -> bool {
    let [first, second] = [first, second].map(Model::interface);
    first.name() == second.name() && first.document().map(Chart::place) == second.document().map(Chart::place)
}

fn has_action(model: &Model, is_wanted: impl Fn(&Action) -> bool) -> bool {
    let chart: Option<&Chart> = model.interface().document();
    chart.is_some_and(|chart| chart.actions().any(is_wanted))
}
