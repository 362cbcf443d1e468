//! Systems of active objects as coupled models: composite structures, instance diagrams, and what a main behaviour makes.

mod constants;
mod find;
mod origin;
mod parts;
mod plan;
mod ports;
mod wiring;

use std::collections::btree_map::{BTreeMap, Entry};

use evtick_runtime::Result;
use evtick_xml::{EVTICK_NAMESPACE, Element};

pub(super) use self::find::systems;
pub(crate) use self::origin::Origin;
pub(super) use self::parts::{behaviour_of, has_parts, parts};
use self::plan::{Member, Plan, Planner, resident};
use self::wiring::{Coupled, Unit};
use super::behaviour::translate_behaviour;
use super::elements::{describe, name_of};
use super::index::Index;
use super::nesting::Nesting;
use crate::chart::{MAIN, MEMBER};
use crate::output::{Output, Tag};
use crate::program::{Existence, Setting, Traffic, record};
use crate::report::Report;
use crate::uml::Machine;

/// How often a system is translated, until each object has learnt what the others may send it.
const MAX_ROUNDS: usize = 32;

pub(super) fn translate(
    index: &Index,
    origin: &Origin,
    element: &Element,
    name: &str,
    report: &mut Report,
) -> Result<Output> {
    let mut planner = Planner { index, report, plan: Plan::default(), open: Vec::new(), members: 0 };
    let root = planner.lay_out(origin, element)?;
    let main = if let Origin::Main(main) = *origin { Some(main) } else { None };
    let (mut system, mut created, mut rounds) = (Traffic::default(), BTreeMap::new(), 0);
    loop {
        for &class in system.created.iter().filter(|&&it| index.classes().classifiers[it].has_parts) {
            if let Entry::Vacant(entry) = created.entry(class) {
                entry.insert(planner.lay_out_created(class)?);
            }
        }
        let (mut own_report, nesting) = (Report::default(), Nesting::default());
        let mut writer = Writer {
            index,
            report: &mut own_report,
            nesting,
            plan: &planner.plan,
            system: &system,
            found: system.clone(),
            main,
        };
        let (output, found) = (writer.write_root(&root, &created, name)?, writer.found);
        rounds += 1;
        if found == system || rounds == MAX_ROUNDS {
            planner.report.absorb(&own_report);
            return Ok(output);
        }
        system = found;
    }
}

struct Writer<'a> {
    index: &'a Index,
    report: &'a mut Report,
    nesting: Nesting,
    plan: &'a Plan,
    /// What all objects were found to send and make in the round before, and in this one.
    system: &'a Traffic,
    found: Traffic,
    main: Option<usize>,
}

impl<'a> Writer<'a> {
    fn setting(&self, class: Option<&Element>, existence: Existence) -> Setting<'a> {
        let class = class.and_then(|class| self.index.numbering().classifier(class));
        Setting {
            class,
            existence,
            residents: &self.plan.residents,
            ..Setting::alone(self.index.classes(), self.system)
        }
    }

    /// `created` are the classes with parts that code makes objects of.
    fn write_root(&mut self, root: &Member, created: &BTreeMap<usize, Member>, name: &str) -> Result<Output> {
        let mut coupled = self.write_coupled(root, name, &[], true)?;
        let place = root.source.place();
        if self.main.is_some() || !self.system.created.is_empty() {
            let setting = Setting { main: self.main, ..self.setting(None, Existence::Main) };
            let (output, traffic) =
                crate::chart::translate(Machine::with_state(name, MAIN, place).0, &setting, self.report)?;
            self.found.include(&traffic);
            if coupled.units.is_empty() && self.found.created.is_empty() {
                return Ok(output);
            }
            let unit = Unit::leaf(&coupled.names.fresh(MAIN), MAIN, traffic, self.system);
            coupled.add(unit, Tag::new("part", place), Vec::new(), output);
        }
        for &number in &self.system.created {
            let (class, id) =
                (&self.index.numbering().classifiers[number], &self.index.classes().classifiers[number].id);
            let (mut unit, output) = match created.get(&number) {
                Some(member) => self.write_coupled(member, id, &[], false)?.into_unit(member, class.place()),
                None => {
                    let Some((_, output, traffic)) = self.write_behaviour(class, Existence::Created)? else { continue };
                    (Unit::leaf(id, id, traffic, self.system), output)
                }
            };
            unit.is_array = true;
            unit.parameters.clear();
            coupled.add(
                unit,
                Tag::new("part", class.place()).with("count", "0").with("wiring", "explicit"),
                Vec::new(),
                output,
            );
        }
        coupled.wire_root(root.class.is_none(), place);
        Ok(coupled.output)
    }

    /// The name, the model and the traffic of what an object of the class does. `None` if it does nothing.
    fn write_behaviour(&mut self, class: &Element, existence: Existence) -> Result<Option<(String, Output, Traffic)>> {
        let (setting, classes) = (self.setting(Some(class), existence), self.index.classes());
        let has_methods = |class| {
            classes
                .operations_of(class)
                .any(|it| classes.operations[it].is_receivable && classes.operations[it].method.is_some())
        };
        let (name, (output, traffic)) = match behaviour_of(self.index, class) {
            Some(behaviour) => {
                let name = name_of(&behaviour).to_owned();
                let translated =
                    translate_behaviour(self.index, &behaviour, &name, setting, &mut self.nesting, self.report)?;
                (name, translated)
            }
            None if existence == Existence::Created || setting.class.is_some_and(has_methods) => {
                let machine = Machine::with_state(name_of(class), "ready", class.place()).0;
                ("operations".to_owned(), crate::chart::translate(machine, &setting, self.report)?)
            }
            None => return Ok(None),
        };
        self.found.include(&traffic);
        Ok(Some((name, output, traffic)))
    }

    /// What an object that is there from the start is told: who it is, its links, and the values of its slots.
    fn arguments(&mut self, member: &Member, model: &Output) -> Vec<Tag> {
        let (place, classes) = (member.source.place(), self.index.classes());
        let mut values = self.plan.values.get(member.address()).cloned().unwrap_or_default();
        for (name, _) in values.extract_if(.., |(name, _)| !model.has_data(name)) {
            self.report
                .omit(place, format!("the value of `{name}` is left out, since the behaviour has no such variable"));
        }
        if let Some(own) = resident(self.index, member) {
            let ends = self.plan.links.get(member.address()).into_iter().flatten();
            let ends = record(ends.map(|(end, others)| (end, format!("[{}]", others.join(", ")))));
            let links =
                if own.index.is_some() { format!("{{[{}]: {ends}}}", own.id()) } else { record([(&own.path, ends)]) };
            values.extend(
                [("$self".to_owned(), own.reference(classes)), ("$links".to_owned(), links)]
                    .into_iter()
                    .filter(|it| model.has_data(&it.0)),
            );
        }
        values
            .into_iter()
            .map(|(name, value)| Tag::new("with", place).with("name", name).with("value", value))
            .collect()
    }

    /// `used` are the ports that connectors outside it are attached to. `None` is the object itself.
    fn write_coupled(
        &mut self,
        member: &Member,
        name: &str,
        used: &[Option<Element>],
        is_root: bool,
    ) -> Result<Coupled> {
        let place = member.class.as_ref().unwrap_or(&member.source).place();
        let mut coupled = Coupled::new(
            Output::new(Tag::new("coupled", place).with("xmlns", EVTICK_NAMESPACE).with("name", name)),
            member,
        );
        if member.array.is_some() {
            coupled.output.add(Output::ROOT, Tag::new("param", place).with("name", MEMBER).with("value", "0"));
        }
        member.children.iter().for_each(|child| drop(coupled.names.fresh(&child.name)));
        self.system
            .created
            .iter()
            .filter(|_| is_root)
            .for_each(|&it| drop(coupled.names.fresh(&self.index.classes().classifiers[it].id)));
        let connectors = self.declare_ports(member, used, &mut coupled);
        for child in &member.children {
            let ends =
                connectors.iter().flat_map(|(ends, _)| ends).filter(|(part, _)| part.as_ref() == Some(&child.source));
            self.write_member(child, &ends.map(|(_, port)| port.clone()).collect::<Vec<_>>(), &mut coupled)?;
        }
        let existence = if member.is_created { Existence::Created } else { Existence::Resident };
        let own = member.class.as_ref().map(|class| self.write_behaviour(class, existence)).transpose()?.flatten();
        let behaviour = own.map(|(name, output, traffic)| {
            let unit = Unit::leaf(&coupled.names.word(&name, "behaviour"), member.address(), traffic, self.system);
            coupled.add(unit, Tag::new("part", place), self.arguments(member, &output), output);
            coupled.units.len() - 1
        });
        if let Some(class) = member.class.as_ref().filter(|_| behaviour.is_none() && member.children.is_empty()) {
            self.report.assume(
                place,
                format!("{} has no classifier behaviour and no methods, so it does nothing", describe(class)),
            );
        }
        self.connect_ports(&connectors, behaviour, &mut coupled);
        coupled.output.check_size(place)?;
        Ok(coupled)
    }

    fn write_member(&mut self, member: &Member, used: &[Option<Element>], around: &mut Coupled) -> Result<()> {
        let (place, Some(class)) = (member.source.place(), &member.class) else { return Ok(()) };
        let tag = Tag::new("part", place)
            .with("count", if member.count > 1 { member.count.to_string() } else { String::new() });
        if !member.is_wrapped {
            if let Some((_, output, traffic)) = self.write_behaviour(class, Existence::Resident)? {
                around.add(
                    Unit::leaf(&member.name, &member.path, traffic, self.system),
                    tag,
                    self.arguments(member, &output),
                    output,
                );
            }
            return Ok(());
        }
        let (unit, output) = self.write_coupled(member, name_of(class), used, false)?.into_unit(member, place);
        let index = member.array.map(|_| {
            Tag::new("with", place).with("name", MEMBER).with("value", if member.count > 1 { "index" } else { MEMBER })
        });
        around.add(unit, tag, Vec::from_iter(index), output);
        Ok(())
    }
}
