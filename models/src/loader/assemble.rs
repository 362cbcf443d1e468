//! Instantiates a template and all its parts, depth first but without recursion.

use std::sync::Arc;

use evtick_runtime::{CoupledBuilder, Diagnostic, Lot, Model, Name, Value};
use evtick_statecharts::{Adaptation, Chart};
use rustc_hash::FxHashMap;

use super::adaptation;
use super::template::{Template, Templates};
use crate::notations::composite::{Argument, Blueprint, Budget, Origin, Plan, Request, Role};
use crate::problems::Problems;

/// A longer list is told by its identity, so that a table costs nothing for each further part that is given it.
const MOST_ROWS_SPELT: usize = 64;

/// A composite with its arguments. Equal ones give equal models.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Instance {
    blueprint: *const Blueprint,
    arguments: String,
    role: Role,
}

/// A composite whose parts are being made.
struct Frame {
    instance: Instance,
    plan: Plan,
    /// What is said of the charts in it, and of those in the part that is being made.
    adaptation: Adaptation,
    inner_adaptation: Adaptation,
    /// One for each of the plan's requests so far; `None` where that failed.
    parts: Vec<Option<Model>>,
    /// The template of the latest request, which the members of an array share.
    latest: Option<(usize, Option<Template>)>,
    /// The name and index of the part that is being made.
    making: Option<(Name, Option<u32>)>,
}

enum Progress {
    Made(Option<Model>),
    /// It has become the top frame.
    Begun,
    /// Nothing more can be learnt by going on.
    Hopeless,
}

struct Assembly<'a> {
    templates: &'a mut Templates,
    problems: Problems,
    frames: Vec<Frame>,
    /// `None` while the instance is among the frames.
    instances: FxHashMap<Instance, Option<Option<Model>>>,
    /// The long lists among the arguments, by their address. Each has a number, and is kept so that the address stays its.
    tables: FxHashMap<*const Vec<Value>, (usize, Value)>,
    latest_chart: LatestChart,
    budget: Budget,
    chance: Option<Chance>,
    /// What is said of all charts.
    adaptation: Adaptation,
}

/// Neighbours in an array often get the same arguments, and then share a model, which spares memory and the cache.
#[derive(Default)]
struct LatestChart(Option<(Arc<Chart>, Arguments, Model)>);

type Arguments = Vec<(Name, Value)>;

impl LatestChart {
    fn model(&mut self, chart: &Arc<Chart>, arguments: Arguments) -> Result<Model, Diagnostic> {
        let is_same = |(old, new): (&(Name, Value), &(Name, Value))| match (&old.1, &new.1) {
            (Value::Number(number), Value::Number(other)) => old.0 == new.0 && number.to_bits() == other.to_bits(),
            (Value::List(_) | Value::Object(_), _) => false,
            _ => old == new,
        };
        if let Some((latest, old, model)) = &self.0
            && Arc::ptr_eq(latest, chart)
            && old.len() == arguments.len()
            && old.iter().zip(&arguments).all(is_same)
        {
            return Ok(model.clone());
        }
        let model = chart.model(&arguments)?;
        self.0 = Some((Arc::clone(chart), arguments, model.clone()));
        Ok(model)
    }
}

/// What the structure is drawn for, and how to draw it again.
pub(super) struct Chance {
    pub(super) lot: Lot,
    pub(super) redraw: Arc<dyn Fn(Lot) -> Result<Model, Diagnostic> + Send + Sync>,
}

pub(super) fn assemble(
    templates: &mut Templates,
    origin: &Origin,
    mut arguments: Vec<Argument>,
    role: Role,
    chance: Option<Chance>,
) -> Result<Model, Vec<Diagnostic>> {
    let (mut problems, frames, instances, tables, latest_chart, budget) = Default::default();
    let adaptation = adaptation::take_from(&mut arguments, &mut problems);
    let mut assembly =
        Assembly { templates, problems, frames, instances, tables, latest_chart, budget, chance, adaptation };
    let model = assembly.run(origin, &arguments, role);
    let (errors, warnings): (Vec<_>, Vec<_>) = assembly.problems.list().iter().cloned().partition(Diagnostic::is_error);
    assembly.templates.warnings.extend(warnings);
    model.filter(|_| errors.is_empty()).ok_or(errors)
}

pub(super) fn first_error(errors: Vec<Diagnostic>) -> Diagnostic {
    errors.into_iter().next().unwrap_or_else(|| Diagnostic::error("the model cannot be loaded"))
}

impl Assembly<'_> {
    fn run(&mut self, origin: &Origin, arguments: &[Argument], role: Role) -> Option<Model> {
        let template = self.templates.get(origin, &self.adaptation, &mut self.problems)?;
        template.check_arguments(arguments.iter().map(|given| (given.name, given.place.as_ref())), &mut self.problems);
        let mut progress = self.begin(&template, origin, arguments, role);
        loop {
            match (progress, self.frames.last_mut()) {
                (Progress::Made(model), None) => return model,
                (Progress::Made(model), Some(frame)) => frame.parts.push(model),
                (Progress::Begun, _) => {}
                (Progress::Hopeless, _) => return None,
            }
            progress = self.advance()?;
        }
    }

    /// Begins the top frame's next part, or finishes that frame.
    fn advance(&mut self) -> Option<Progress> {
        let frame = self.frames.last_mut()?;
        let blueprint = Arc::clone(frame.plan.blueprint());
        let Some(Request { statement, arguments, index, .. }) = frame.plan.take_request(frame.parts.len()) else {
            return self.frames.pop().map(|frame| Progress::Made(self.finish(frame)));
        };
        frame.making = Some((blueprint.members[statement].name, index));
        let part = blueprint.part(statement);
        if frame.latest.as_ref().is_none_or(|latest| latest.0 != statement) {
            let within = frame.adaptation.within(&part.element, self.templates.files());
            frame.inner_adaptation = self.problems.keep(within).unwrap_or_default();
            let template = self.templates.get(&part.origin, &frame.inner_adaptation, &mut self.problems);
            if let Some(template) = &template {
                template.check_arguments(
                    part.arguments.iter().map(|with| (with.name, Some(&with.place))),
                    &mut self.problems,
                );
            }
            frame.latest = Some((statement, template));
        }
        let role = blueprint.role_of_parts(frame.instance.role);
        Some(match (frame.latest.as_ref().and_then(|latest| latest.1.clone()), arguments) {
            (Some(template), Some(arguments)) => self.begin(&template, &part.origin, &arguments, role),
            _ => Progress::Made(None),
        })
    }

    fn finish(&mut self, Frame { instance, plan, parts, .. }: Frame) -> Option<Model> {
        let chance = self.chance.as_ref().filter(|_| plan.has_drawn && self.frames.is_empty());
        let model = plan.build(&parts, instance.role, &mut self.problems, |builder: &mut CoupledBuilder| {
            if let Some(Chance { lot, redraw }) = chance {
                let redraw = Arc::clone(redraw);
                builder.drawn_for(*lot, move |lot| redraw(lot));
            }
        });
        if !plan.has_drawn {
            self.instances.insert(instance, Some(model.clone()));
            return model;
        }
        // No other part is to have what chance has shaped.
        self.instances.remove(&instance);
        if self.chance.is_none() {
            let error = Diagnostic::error("a part that joins cannot draw its structure").at(&plan.blueprint().place);
            self.problems
                .add(error.with_help("draw the numbers in the chart that adds it, and pass them with <ev:with>"));
        }
        if let Some(around) = self.frames.last_mut() {
            around.plan.has_drawn = true;
            around.plan.unshare(around.parts.len());
        }
        model
    }

    /// A text that only equal arguments share, and the number of rows in tables that have not been seen before.
    fn identify(&mut self, arguments: &[Argument]) -> (String, usize) {
        let (mut text, mut new_rows) = (String::new(), 0);
        for Argument { name, value, .. } in arguments {
            text += &match value {
                Value::List(rows) if rows.len() > MOST_ROWS_SPELT => {
                    let next_number = self.tables.len();
                    let (number, _) = self.tables.entry(Arc::as_ptr(rows)).or_insert_with(|| {
                        new_rows += rows.len();
                        (next_number, value.clone())
                    });
                    format!("{name}=#{number};")
                }
                _ => format!("{name}={value};"),
            };
        }
        (text, new_rows)
    }

    /// The path of the part that is being made.
    fn path(&self) -> String {
        let step =
            |(name, index): (Name, Option<u32>)| index.map_or(name.to_string(), |index| format!("{name}[{index}]"));
        self.frames.iter().filter_map(|frame| frame.making).map(step).collect::<Vec<_>>().join(".")
    }

    fn begin(&mut self, template: &Template, origin: &Origin, arguments: &[Argument], role: Role) -> Progress {
        let known = arguments.iter().filter(|given| template.parameters().contains(&given.name));
        let known: Vec<(Name, Value)> = known.map(|given| (given.name, given.value.clone())).collect();
        let made = match template {
            Template::Chart(chart) => self.latest_chart.model(chart, known),
            Template::Formal(atomic) => atomic.model(&known),
            Template::XmlDevs(root) => {
                let mut warnings = Vec::new();
                let model = crate::notations::xml_devs::load(self.templates.files(), root, &known, &mut warnings);
                self.problems.extend(warnings);
                return Progress::Made(model.map_err(|errors| self.problems.extend(errors)).ok());
            }
            Template::Composite(blueprint) => return self.begin_composite(blueprint, origin, arguments, role),
        };
        Progress::Made(self.problems.keep(made.map_err(|error| error.at(origin.place()))))
    }

    fn begin_composite(
        &mut self,
        blueprint: &Arc<Blueprint>,
        origin: &Origin,
        arguments: &[Argument],
        role: Role,
    ) -> Progress {
        let (text, new_rows) = self.identify(arguments);
        let path = self.chance.as_ref().filter(|_| blueprint.has_chance).map(|_| self.path());
        let work = Budget::INSTANCE + new_rows + (text.len() + path.as_ref().map_or(0, String::len)) / 16;
        let has_room = self.budget.spend(work, origin.place(), &mut self.problems);
        let instance = Instance { blueprint: Arc::as_ptr(blueprint), arguments: text, role };
        let problem = match self.instances.get(&instance) {
            _ if !has_room => return Progress::Hopeless,
            Some(Some(made)) => return Progress::Made(made.clone()),
            // Chance may end a recursion whose arguments repeat.
            Some(None) if !blueprint.has_chance => "this part contains itself without end".to_owned(),
            _ if self.frames.len() == Model::MAX_DEPTH => {
                format!("models may nest at most {} deep", Model::MAX_DEPTH)
            }
            _ => {
                let random = self.chance.as_ref().zip(path).map(|(chance, path)| chance.lot.stream(&path));
                let Some(plan) =
                    Plan::expand(blueprint, arguments, origin.place(), random, &mut self.budget, &mut self.problems)
                else {
                    return if self.budget.is_spent() { Progress::Hopeless } else { Progress::Made(None) };
                };
                self.instances.insert(instance.clone(), None);
                let adaptation = self.frames.last().map_or(&self.adaptation, |around| &around.inner_adaptation).clone();
                self.frames.push(Frame {
                    instance,
                    plan,
                    adaptation,
                    inner_adaptation: Adaptation::default(),
                    parts: Vec::new(),
                    latest: None,
                    making: None,
                });
                return Progress::Begun;
            }
        };
        let help = "end a recursion with an <if cond> on a parameter that changes at each level";
        self.problems.add(Diagnostic::error(problem).at(origin.place()).with_help(help));
        Progress::Hopeless
    }
}
