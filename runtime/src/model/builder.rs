//! Building coupled models.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::coupled::source_key;
use super::{
    Body, Coupled, Coupling, Description, Direction, Drawing, End, Ends, Formalism, Interface, Lot, Model, Part,
    PartId, Rules, TranslatedCoupling, Translation,
};
use crate::{Diagnostic, Name, Result, Value};

/// Builds a coupled model. See [`Model::coupled`].
#[derive(Debug)]
pub struct CoupledBuilder {
    interface: Arc<Interface>,
    coupled: Coupled,
    /// The names in use, each with the indices in use if it is the name of an array.
    names: FxHashMap<Name, Option<Members>>,
}

/// The indices of an array. Members nearly always come in order, and then cost nothing here.
#[derive(Debug, Default)]
struct Members {
    in_order: u32,
    others: FxHashSet<u32>,
}

impl Members {
    /// Returns false if the index is taken.
    fn insert(&mut self, index: u32) -> bool {
        if index == self.in_order && !self.others.contains(&index) {
            self.in_order += 1;
            return true;
        }
        index > self.in_order && self.others.insert(index)
    }
}

fn checked(name: Name) -> Result<Name> {
    if name.is_empty() || name.contains(|c: char| matches!(c, '.' | '[' | ']') || c.is_whitespace()) {
        return Err(Diagnostic::error(format!("`{name}` cannot be the name of a part"))
            .with_help("a part's name is a step of a path, so it has no spaces, dots or square brackets"));
    }
    Ok(name)
}

fn repeated(name: &str) -> Diagnostic {
    Diagnostic::error(format!("there are two parts called `{name}`"))
}

fn feedback(part: &impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("the part `{part}` is connected to itself"))
        .with_help("DEVS has no direct feedback: let the model send itself an event, or go through another part")
}

impl CoupledBuilder {
    pub(super) fn new(interface: Arc<Interface>) -> CoupledBuilder {
        let coupled = Coupled {
            parts: Vec::new(),
            couplings: Vec::new(),
            by_source: Vec::new(),
            first_by_owner: Vec::new(),
            rules: None,
            drawing: None,
            sources_of_rules: Vec::new(),
            select: Vec::new(),
            formalism: Formalism::default(),
            parameters: Vec::new(),
            pass_throughs: Vec::new(),
            size: 1,
            depth: 1,
        };
        CoupledBuilder { interface, coupled, names: FxHashMap::default() }
    }

    /// Makes room for this many more parts and couplings, which saves memory in a large model.
    pub fn reserve(&mut self, parts: usize, couplings: usize) {
        self.coupled.parts.reserve_exact(parts.min(Model::MAX_SIZE));
        self.coupled.couplings.reserve_exact(couplings.min(Model::MAX_SIZE));
    }

    /// Adds a part.
    pub fn part(&mut self, name: impl Into<Name>, model: Model) -> Result<PartId> {
        let name = checked(name.into())?;
        if self.names.contains_key(&name) {
            return Err(repeated(&name));
        }
        let id = self.push(Part { name, index: None, model })?;
        self.names.insert(name, None);
        Ok(id)
    }

    /// Adds the parts `name[0]`, `name[1]` and so on.
    pub fn array(&mut self, name: impl Into<Name>, members: impl IntoIterator<Item = Model>) -> Result<Vec<PartId>> {
        let name = name.into();
        members.into_iter().zip(0..).map(|(model, index)| self.member(name, index, model)).collect()
    }

    /// Adds the part `name[index]`.
    pub fn member(&mut self, name: impl Into<Name>, index: u32, model: Model) -> Result<PartId> {
        let name = checked(name.into())?;
        if index as usize >= Model::MAX_SIZE {
            return Err(Diagnostic::error(format!("an index must be below {}", Model::MAX_SIZE)));
        }
        let Some(members) = self.names.entry(name).or_insert_with(|| Some(Members::default())) else {
            return Err(repeated(&name));
        };
        if !members.insert(index) {
            return Err(repeated(&format!("{name}[{index}]")));
        }
        self.push(Part { name, index: Some(index), model })
    }

    /// Couples an input of this model or an output of a part to an output of this model or an input of a part.
    pub fn connect(&mut self, from: impl Into<End>, to: impl Into<End>) -> Result<()> {
        let (from, to) = (from.into(), to.into());
        self.require(from, Direction::Output)?;
        self.require(to, Direction::Input)?;
        if let Some(part) = from.part().filter(|_| from.owner == to.owner) {
            return Err(feedback(&self.coupled.parts[part.index()]));
        }
        self.push_coupling(Coupling { from, to })
    }

    /// Couples through a translation, which filters, changes or addresses each message.
    ///
    /// `constants` has a value for each of [`Translation::constants`]. An array need not have members yet.
    #[doc(hidden)]
    pub fn connect_through(
        &mut self,
        from: impl Into<Ends>,
        to: impl Into<Ends>,
        translation: Arc<Translation>,
        constants: impl IntoIterator<Item = Value>,
    ) -> Result<()> {
        let (from, to, constants) = (from.into(), to.into(), constants.into_iter().collect());
        self.require_ends(from, to, translation.address.is_some())?;
        let after = self.coupled.couplings.len() as u32;
        self.rules().add_translated(TranslatedCoupling { from, to, translation, constants, after });
        Ok(())
    }

    /// Gives each part that joins an array that one of the ends names this plain coupling. It couples no other part.
    #[doc(hidden)]
    pub fn connect_on_joining(&mut self, from: impl Into<Ends>, to: impl Into<Ends>) -> Result<()> {
        let (from, to) = (from.into(), to.into());
        self.require_ends(from, to, false)?;
        self.rules().add_on_joining(from, to);
        Ok(())
    }

    /// Couples each output of a part to the same-named inputs of its peers and output of this model, and each input
    /// of this model to the same-named inputs of its parts. Couplings that are already there are not repeated, and
    /// an input that is addressed gets none.
    pub fn connect_by_name(&mut self) -> Result<()> {
        let ports = |direction| {
            self.coupled.parts.iter().zip(0..).flat_map(move |(part, position)| {
                part.model.interface().ports(direction).iter().map(move |port| PartId(position).port(port.name))
            })
        };
        let own = |direction| self.interface.ports(direction).iter().map(|port| End::from(port.name));
        let mut receivers: FxHashMap<Name, Vec<End>> = FxHashMap::default();
        for to in ports(Direction::Input).chain(own(Direction::Output)) {
            receivers.entry(to.port).or_default().push(to);
        }
        let senders: Vec<End> = own(Direction::Input).chain(ports(Direction::Output)).collect();
        let explicit: FxHashSet<Coupling> = self.coupled.couplings.iter().copied().collect();
        for from in senders {
            for &to in receivers.get(&from.port()).into_iter().flatten() {
                let is_overruled = |rules: &Rules| rules.overrule(self.coupled.aliases(from), self.coupled.aliases(to));
                let is_written =
                    explicit.contains(&Coupling { from, to }) || self.coupled.rules().is_some_and(is_overruled);
                if from.owner != to.owner && !is_written {
                    self.push_coupling(Coupling { from, to })?;
                }
            }
        }
        Ok(())
    }

    /// Keeps the members of `array`, also those that join it, from being wired by name.
    #[doc(hidden)]
    pub fn wire_explicitly(&mut self, array: impl Into<Name>) {
        self.rules().explicit.insert(array.into());
    }

    /// Says that the structure was drawn for this seed and replication, and how to draw it for others.
    ///
    /// A [`Simulation`](crate::Simulation) that has this model as its root runs the structure that fits its settings.
    #[doc(hidden)]
    pub fn drawn_for(&mut self, lot: Lot, redraw: impl Fn(Lot) -> Result<Model> + Send + Sync + 'static) {
        self.coupled.drawing = Some(Drawing { lot, redraw: Box::new(redraw) });
    }

    /// Says which parts go first when several are due under Classic DEVS. The others follow in the order added.
    pub fn select(&mut self, parts: impl IntoIterator<Item = PartId>) {
        self.coupled.select = parts.into_iter().filter(|part| part.index() < self.coupled.parts.len()).collect();
    }

    /// Chooses the formalism of a run that has this model as its root.
    pub fn formalism(&mut self, formalism: Formalism) {
        self.coupled.formalism = formalism;
    }

    /// Notes a parameter that the model was built with, for scenarios and exports to read.
    pub fn parameter(&mut self, name: impl Into<Name>, value: impl Into<Value>) {
        self.coupled.parameters.push((name.into(), value.into()));
    }

    /// Replaces the interface, to attach a document that tells of the parts. Keep every port that is coupled.
    pub fn replace_interface(&mut self, interface: impl Into<Arc<Interface>>) {
        self.interface = interface.into();
    }

    /// The parts so far.
    pub fn parts(&self) -> &[Part] {
        &self.coupled.parts
    }

    /// Finishes the model. Fails if pass-throughs form a loop.
    pub fn build(self) -> Result<Model> {
        let CoupledBuilder { interface, mut coupled, .. } = self;
        coupled.parts.shrink_to_fit();
        coupled.couplings.shrink_to_fit();
        coupled.index_couplings();
        coupled.sources_of_rules.sort_unstable_by_key(|&from| source_key(from));
        coupled.sources_of_rules.dedup();
        let mut inputs: Vec<Name> = coupled.coupled_ports(0).collect();
        inputs.sort_unstable();
        inputs.dedup();
        coupled.pass_throughs = super::pass_through::find(&coupled, inputs.into_iter())?;
        Ok(Model(Arc::new(Description { interface, body: Body::Coupled(Box::new(coupled)) })))
    }

    fn rules(&mut self) -> &mut Rules {
        self.coupled.rules.get_or_insert_default()
    }

    fn require_ends(&mut self, from: Ends, to: Ends, is_addressed: bool) -> Result<()> {
        for (ends, direction) in [(from, Direction::Output), (to, Direction::Input)] {
            match ends {
                Ends::One(end) => self.require(end, direction)?,
                Ends::Members { array, port } => self.require_of_members(array, direction, port)?,
            }
        }
        let part = |end: End| end.part().map(|part| &self.coupled.parts[part.index()]);
        let looped = match (from, to) {
            (Ends::One(from), Ends::One(to)) if from.owner == to.owner => part(from).map(Part::to_string),
            (_, Ends::One(_)) => None,
            _ if is_addressed => None,
            (Ends::One(from), Ends::Members { array, .. }) => {
                part(from).filter(|part| part.name == array).map(Part::to_string)
            }
            (Ends::Members { array: senders, .. }, Ends::Members { array, .. }) => {
                (senders == array).then(|| array.to_string())
            }
        };
        if let Ends::One(from) = from {
            self.coupled.sources_of_rules.push(from);
        }
        looped.map_or(Ok(()), |part| Err(feedback(&part)))
    }

    fn require_of_members(&mut self, array: Name, direction: Direction, port: Name) -> Result<()> {
        if let Some(None) = self.names.get(&checked(array)?) {
            return Err(Diagnostic::error(format!("`{array}` is not an array"))
                .with_help("give it a `count`, or drop the index"));
        }
        if !self.rules().needs_port(array, direction, port) {
            let mut members = self.coupled.parts.iter().filter(|part| part.name == array);
            members.try_for_each(|member| member.require_port(direction, port))?;
            self.rules().need_port(array, direction, port);
        }
        Ok(())
    }

    fn push(&mut self, part: Part) -> Result<PartId> {
        self.coupled.rules().map_or(Ok(()), |rules| rules.admit(&part))?;
        if part.model.depth() >= Model::MAX_DEPTH {
            return Err(Diagnostic::error(format!("models may nest at most {} deep", Model::MAX_DEPTH)));
        }
        if self.coupled.size + part.model.size() > Model::MAX_SIZE {
            return Err(Diagnostic::error(format!("a model may hold at most {} parts in all", Model::MAX_SIZE)));
        }
        self.coupled.depth = self.coupled.depth.max(part.model.depth() + 1);
        self.coupled.size += part.model.size();
        self.coupled.parts.push(part);
        Ok(PartId(self.coupled.parts.len() as u32 - 1))
    }

    fn push_coupling(&mut self, coupling: Coupling) -> Result<()> {
        if self.coupled.couplings.len() == Model::MAX_SIZE {
            return Err(Diagnostic::error(format!("a coupled model may have at most {} couplings", Model::MAX_SIZE)));
        }
        self.coupled.couplings.push(coupling);
        Ok(())
    }

    /// Checks an end that is a port of this `direction` on a part. Seen from inside, own ports face the other way.
    fn require(&self, end: End, direction: Direction) -> Result<()> {
        let Some(part) = end.part() else {
            let own = if direction == Direction::Input { Direction::Output } else { Direction::Input };
            return self.interface.require_port(own, end.port);
        };
        let Some(part) = self.coupled.parts.get(part.index()) else {
            return Err(Diagnostic::error("that part belongs to another coupled model"));
        };
        part.require_port(direction, end.port)
    }
}

impl Model {
    /// Starts a coupled model.
    pub fn coupled(interface: impl Into<Arc<Interface>>) -> CoupledBuilder {
        CoupledBuilder::new(interface.into())
    }
}
