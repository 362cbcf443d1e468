//! The models that a report follows one by one.

use evtick_runtime::{Diagnostic, Model, Path, Record, Result, Simulation};

use super::lane::Lane;

/// The most atomics, and the most coupled models.
pub(super) const MOST_MODELS: usize = 200;

#[derive(Debug)]
pub(super) struct Member {
    pub(super) path: Path,
    pub(super) model: Model,
    /// Atomics have one.
    pub(super) lane: Option<Lane>,
    /// The parts that have joined it, be they members or not.
    pub(super) joined: Vec<(Path, Model)>,
}

/// The root is always the first member.
#[derive(Debug, Default)]
pub(super) struct Cast {
    pub(super) members: Vec<Member>,
    /// By the id of the path.
    positions: Vec<Option<u32>>,
    /// Whether a model has been considered, by the id of its path.
    is_known: Vec<bool>,
    /// Each chosen path, and whether any model has matched it.
    only: Vec<(String, bool)>,
    /// How many atomics and how many coupled models were chosen, be there room for them or not.
    pub(super) chosen: [usize; 2],
}

/// Whether `path` is `outer`, lies in it, or is a member of that array.
pub(super) fn is_within(path: &str, outer: &str) -> bool {
    outer.is_empty()
        || path.strip_prefix(outer).is_some_and(|rest| matches!(rest.chars().next(), None | Some('.' | '[')))
}

/// `path`, and then the coupled models around it.
pub(crate) fn outwards(path: &Path) -> impl Iterator<Item = &Path> {
    std::iter::successors(Some(path), |path| path.parent())
}

impl Cast {
    pub(super) fn new(simulation: &Simulation, only: &[String]) -> Cast {
        let mut cast = Cast { only: only.iter().map(|path| (path.clone(), false)).collect(), ..Cast::default() };
        // The first members of every array come before the later ones of any, so that no kind of part is crowded out.
        let mut ranks = vec![0; simulation.model().size()];
        let mut models: Vec<_> = simulation.models().filter(|(path, _)| path.id() < ranks.len()).collect();
        for (path, _) in &models {
            ranks[path.id()] = path.parent().map_or(0, |parent| ranks[parent.id()]).max(path.index().unwrap_or(0));
        }
        models.sort_by_key(|(path, _)| ranks[path.id()]);
        models.retain(|(path, model)| cast.admits(path, model));
        models.sort_by_key(|(path, _)| path.id());
        models.into_iter().for_each(|(path, model)| cast.add(path, model));
        cast
    }

    fn admits(&mut self, path: &Path, model: &Model) -> bool {
        self.is_known.resize(self.is_known.len().max(path.id() + 1), false);
        self.is_known[path.id()] = true;
        let mut is_chosen = self.only.is_empty();
        if !is_chosen {
            let text = path.to_string();
            for (_, is_matched) in self.only.iter_mut().filter(|only| is_within(&text, &only.0)) {
                (*is_matched, is_chosen) = (true, true);
            }
            // The coupled models on the way to a chosen part relay its signals.
            is_chosen |= self.only.iter().any(|only| is_within(&only.0, &text)) && model.as_coupled().is_some();
        }
        let count = &mut self.chosen[usize::from(model.as_coupled().is_some())];
        *count += usize::from(is_chosen);
        path.is_root() || is_chosen && *count <= MOST_MODELS
    }

    fn add(&mut self, path: &Path, model: &Model) {
        self.positions.resize(self.positions.len().max(path.id() + 1), None);
        self.positions[path.id()] = Some(self.members.len() as u32);
        let lane = model.as_coupled().is_none().then(Lane::default);
        self.members.push(Member { path: path.clone(), model: model.clone(), lane, joined: Vec::new() });
    }

    /// Takes in the record's model and those around it, if they have joined the run since it started.
    pub(super) fn welcome(&mut self, record: &Record, simulation: &Simulation) {
        let is_new = |path: &&Path| self.is_known.get(path.id()) != Some(&true);
        let newcomers: Vec<&Path> = outwards(&record.model).take_while(is_new).collect();
        for path in newcomers.into_iter().rev() {
            let Some(model) = simulation.model_at(path) else { continue };
            let parent = path.parent().and_then(|parent| self.position(parent)).map(|parent| &mut self.members[parent]);
            // The parts that a model is built with have the ids that follow its own.
            if let Some(parent) = parent.filter(|parent| path.id() >= parent.path.id() + parent.model.size()) {
                parent.joined.push((path.clone(), model.clone()));
            }
            if self.admits(path, model) {
                self.add(path, model);
            }
        }
    }

    pub(super) fn position(&self, path: &Path) -> Option<usize> {
        self.positions.get(path.id()).copied().flatten().map(|position| position as usize)
    }

    /// Ends the lanes of all that leaves with the record's model, and returns their positions.
    pub(super) fn dismiss(&mut self, record: &Record) -> Vec<usize> {
        let leaves = |path: &Path| outwards(path).any(|path| *path == record.model);
        let mut positions = Vec::new();
        for (position, Member { path, lane, .. }) in self.members.iter_mut().enumerate() {
            if let Some(lane) = lane.as_mut().filter(|lane| lane.states().is_some() && leaves(path)) {
                lane.leave(record.instant);
                positions.push(position);
            }
        }
        positions
    }

    /// Fails if a chosen path has matched no model.
    pub(super) fn check(&self, simulation: &Simulation) -> Result<()> {
        let Some((wrong, _)) = self.only.iter().find(|only| !only.1) else { return Ok(()) };
        let known = simulation.models().skip(1).take(10_000).map(|(path, _)| path.to_string());
        Err(Diagnostic::error(format!("there is no part `{wrong}` to report on")).suggest(wrong, known))
    }
}
