//! Documents, compiled once and waiting for arguments.

use std::sync::{Arc, LazyLock};

use evtick_runtime::{Diagnostic, Name, Place, Result};
use evtick_statecharts::{ActionKind, Adaptation, Chart, Environment, PartSource};
use evtick_xml::{Document, EVTICK_NAMESPACE, Element, Files, SCXML_NAMESPACE};
use rustc_hash::{FxHashMap, FxHashSet};

use super::library;
use crate::notations::composite::{Blueprint, Origin, ROOTS};
use crate::notations::formal::FormalAtomic;
use crate::notations::xml_devs;
use crate::problems::Problems;

#[derive(Clone)]
pub(crate) enum Template {
    Chart(Arc<Chart>),
    Formal(Arc<FormalAtomic>),
    /// A coupled model or an activity.
    Composite(Arc<Blueprint>),
    /// The root of an XML-DEVS document, which is read together with the initialisation file that it is given.
    XmlDevs(Element),
}

impl Template {
    pub(super) fn parameters(&self) -> &[Name] {
        static OF_XML_DEVS: LazyLock<Vec<Name>> =
            LazyLock::new(|| xml_devs::PARAMETERS.iter().copied().map(Name::new).collect());
        match self {
            Template::Chart(chart) => chart.parameters(),
            Template::Formal(atomic) => atomic.parameters(),
            Template::Composite(blueprint) => blueprint.parameter_names(),
            Template::XmlDevs(_) => &OF_XML_DEVS,
        }
    }

    /// An error for each of `names` that is no parameter.
    pub(super) fn check_arguments<'a>(
        &self,
        names: impl Iterator<Item = (Name, Option<&'a Place>)>,
        problems: &mut Problems,
    ) {
        let parameters = self.parameters();
        for (name, place) in names.filter(|(name, _)| !parameters.contains(name)) {
            let owner = if place.is_some() { "part" } else { "model" };
            let error = Diagnostic::error(format!("the {owner} has no parameter `{name}`")).at(place);
            let may_mean_a_part =
                matches!(self, Template::Composite(_)) && (parameters.is_empty() || name.contains('.'));
            problems.add(if may_mean_a_part {
                let own = name.rsplit('.').next().unwrap_or_default();
                error.with_help(format!(
                    "to reach a parameter of one of its parts, give it <param name=\"{own}\" value=\"…\"/>, \
                     and give that part <with name=\"{own}\" value=\"{own}\"/>"
                ))
            } else {
                error.with_help("it has no parameters at all").suggest(&name, parameters)
            });
        }
    }
}

/// A document as far as it could be compiled, and its errors.
#[derive(Clone)]
struct Compiled {
    template: Option<Template>,
    errors: Arc<[Diagnostic]>,
}

pub(super) struct Templates {
    environment: Environment,
    /// By the resolved name of the file, or by the inline element.
    compiled: FxHashMap<(Origin, Adaptation), Compiled>,
    pub(super) warnings: Problems,
}

impl Templates {
    pub(super) fn new(files: Files, force_quickjs: bool, parts: Arc<dyn PartSource>) -> Templates {
        let mut environment = Environment::new(files);
        environment.force_quickjs = force_quickjs;
        environment.parts = Some(parts);
        Templates { environment, compiled: FxHashMap::default(), warnings: Problems::default() }
    }

    pub(super) fn files(&self) -> &Files {
        &self.environment.files
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Template> {
        self.compiled.values().filter_map(|compiled| compiled.template.clone())
    }

    /// The template at `origin`. A composite is given even if it has errors, so that its other ones are found too.
    ///
    /// The models that a chart can add during a run are compiled with it, so that their mistakes do not wait till then.
    pub(super) fn get(
        &mut self,
        origin: &Origin,
        adaptation: &Adaptation,
        problems: &mut Problems,
    ) -> Option<Template> {
        let template = self.get_alone(origin, adaptation, problems)?;
        let (mut waiting, mut seen) = (vec![template.clone()], FxHashSet::default());
        while let Some(adder) = waiting.pop() {
            let Template::Chart(chart) = adder else { continue };
            let joins = chart
                .actions()
                .filter_map(|action| if let ActionKind::Join(join) = &action.kind { Some(join) } else { None });
            for join in joins.filter(|join| seen.insert(join.element.clone())) {
                if let Some(added) = problems
                    .keep(Origin::of_join(&join.element))
                    .and_then(|origin| self.get_alone(&origin, adaptation, problems))
                {
                    added.check_arguments(
                        join.arguments.iter().map(|(name, value)| (*name, Some(&value.place))),
                        problems,
                    );
                    waiting.push(added);
                }
            }
        }
        Some(template)
    }

    fn get_alone(&mut self, origin: &Origin, adaptation: &Adaptation, problems: &mut Problems) -> Option<Template> {
        let key = problems.keep(self.resolve(origin).map_err(|error| error.at(origin.place())))?;
        let is_ours = key.is_in_library();
        let key = (key, if is_ours { Adaptation::default() } else { adaptation.clone() });
        if !self.compiled.contains_key(&key) {
            self.environment.adaptation = key.1.clone();
            let mut diagnostics = Vec::new();
            let template = match &key.0 {
                Origin::File { reference, .. } => self.compile_file(reference, &mut diagnostics),
                Origin::Inline(root) => self.compile(root, &mut diagnostics),
            };
            let (errors, warnings): (Vec<_>, Vec<_>) = diagnostics.into_iter().partition(Diagnostic::is_error);
            self.warnings.extend(warnings);
            self.compiled.insert(key.clone(), Compiled { template, errors: errors.into() });
        }
        let Compiled { template, errors } = self.compiled[&key].clone();
        problems.extend(errors.iter().map(|error| error.clone().at(origin.place())));
        template
    }

    fn resolve(&self, origin: &Origin) -> Result<Origin> {
        let Origin::File { reference, place } = origin else { return Ok(origin.clone()) };
        let files = &self.environment.files;
        if origin.is_in_library() {
            library::provide(files, reference)?;
            return Ok(Origin::root(reference));
        }
        match place {
            Some(place) => Ok(Origin::root(&files.resolve(place.source().name(), reference)?)),
            None => Ok(origin.clone()),
        }
    }

    fn compile_file(&self, name: &str, diagnostics: &mut Vec<Diagnostic>) -> Option<Template> {
        let document = self.read(name).map_err(|errors| diagnostics.extend(errors)).ok()?;
        diagnostics.extend_from_slice(document.warnings());
        self.compile(document.root(), diagnostics)
    }

    fn read(&self, name: &str) -> Result<Document, Vec<Diagnostic>> {
        let files = &self.environment.files;
        let (name, behaviour) = match name.rsplit_once('#') {
            Some((file, behaviour)) if files.bytes(name).is_err() => (file, Some(behaviour)),
            _ => (name, None),
        };
        files.bytes(name).map_err(|error| vec![error])?;
        match (evtick_import::open(files, name, behaviour)?, behaviour) {
            (Some(translated), _) => Ok(translated),
            (None, None) => files.document(name).map_err(|error| vec![error]),
            (None, Some(behaviour)) => Err(vec![Diagnostic::error(format!(
                "`#{behaviour}` picks a behaviour of a UML file, which `{name}` is not"
            ))]),
        }
    }

    fn compile(&self, root: &Element, diagnostics: &mut Vec<Diagnostic>) -> Option<Template> {
        let force_quickjs = self.environment.force_quickjs;
        match root.name() {
            "scxml" => Chart::compile(root, &self.environment, diagnostics).map(Template::Chart),
            "atomic" | "coupled" | "activity" if !is_in_our_namespace(root, diagnostics) => None,
            "atomic" => FormalAtomic::compile(root, force_quickjs, diagnostics).map(Template::Formal),
            "coupled" | "activity" => {
                Some(Template::Composite(Blueprint::read(root, self.files(), force_quickjs, diagnostics)))
            }
            _ if xml_devs::takes(root) => Some(Template::XmlDevs(root.clone())),
            other => {
                let error = Diagnostic::error(format!("<{other}> is not a model")).at(root.place());
                diagnostics.push(error.suggest(other, ROOTS));
                None
            }
        }
    }
}

/// A missing namespace leaves no doubt, but another one may be a later version of the format.
fn is_in_our_namespace(root: &Element, diagnostics: &mut Vec<Diagnostic>) -> bool {
    let problem = match root.namespace() {
        EVTICK_NAMESPACE => return true,
        "" | SCXML_NAMESPACE => {
            Diagnostic::warning("missing-namespace", format!("<{}> lacks its namespace", root.name()))
        }
        other => Diagnostic::error(format!("this evtick does not know the namespace `{other}`")),
    };
    let is_usable = !problem.is_error();
    diagnostics.push(problem.at(root.place()).with_help(format!("write xmlns=\"{EVTICK_NAMESPACE}\"")));
    is_usable
}
