//! The parts that a coupled model's diagram shows, which need not be those that it was built with.

use std::collections::{HashMap, HashSet};
use std::fmt;

use evtick_runtime::{Coupled, Model, Name, Path};
use evtick_statecharts::{ActionKind, Chart};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// With its position among the model's parts.
    Built(usize),
    Joined,
    /// It stands for an array without members, which a chart can add to.
    Expected,
}

pub(super) struct Member {
    pub(super) name: Name,
    index: Option<u32>,
    /// That of a part yet to join is not known if it needs arguments.
    pub(super) model: Option<Model>,
    origin: Origin,
}

impl Member {
    pub(super) fn built(&self) -> Option<usize> {
        if let Origin::Built(position) = self.origin { Some(position) } else { None }
    }

    pub(super) fn is_expected(&self) -> bool {
        self.origin == Origin::Expected
    }
}

impl fmt::Display for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.name)?;
        self.index.map_or(Ok(()), |index| write!(f, "[{index}]"))
    }
}

/// The parts before a run, and then those that have `joined`.
pub(super) fn ever(coupled: &Coupled, joined: &[(Path, Model)]) -> Vec<Member> {
    let built = coupled.parts().iter().enumerate().map(|(position, part)| Member {
        name: part.name,
        index: part.index,
        model: Some(part.model.clone()),
        origin: Origin::Built(position),
    });
    with_expected(built.chain(joined.iter().filter_map(|(path, model)| at(path, model, Origin::Joined))).collect())
}

/// The parts that a run has now.
pub(super) fn present<'a>(coupled: &Coupled, parts: impl Iterator<Item = (&'a Path, &'a Model)>) -> Vec<Member> {
    let built: HashMap<_, _> =
        coupled.parts().iter().zip(0..).map(|(part, at)| ((Some(part.name), part.index), at)).collect();
    let origin = |path: &Path| built.get(&(path.name(), path.index())).map_or(Origin::Joined, |&at| Origin::Built(at));
    with_expected(parts.filter_map(|(path, model)| at(path, model, origin(path))).collect())
}

fn at(path: &Path, model: &Model, origin: Origin) -> Option<Member> {
    Some(Member { name: path.name()?, index: path.index(), model: Some(model.clone()), origin })
}

fn with_expected(mut members: Vec<Member>) -> Vec<Member> {
    let mut names: HashSet<Name> = members.iter().map(|member| member.name).collect();
    let (mut seen, mut next) = (HashSet::new(), 0);
    while let Some(member) = members.get(next) {
        next += 1;
        let Some(model) = member.model.clone() else { continue };
        let Some(chart) = model.interface().document::<Chart>().filter(|&it| seen.insert(std::ptr::from_ref(it)))
        else {
            continue;
        };
        for action in chart.actions() {
            if let ActionKind::Join(join) = &action.kind
                && names.insert(join.name)
            {
                members.push(Member {
                    name: join.name,
                    index: None,
                    model: chart.joined_model(join),
                    origin: Origin::Expected,
                });
            }
        }
    }
    members
}
