//! Narrows a schema to what some documents use.
//!
//! Text that several types share is narrowed by what all of them were seen to hold: a base type's part of the model by
//! the children of its extensions too, and an attribute by every element that has it.

mod models;
mod unused;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use indexmap::{IndexMap, IndexSet};
use models::Narrower;
use serde::{Deserialize, Serialize};
pub use unused::{undeclare, used_globals};

use super::alphabet::Alphabet;
use super::effect::{Effect, ElementEffect};
use super::observations::{Observations, Seen, Subject};
use super::plan::{Plan, Target, Way};
use super::spelling::changed_part;
use crate::automata::{Compositor, Expr, Matcher, components};
use crate::learners::ants::AntSettings;
use crate::learners::{Samples, Word};
use crate::notation::patch::Action;
use crate::schema::{Content, Derivation, ElementId, Model, TypeId};
use crate::text::Span;
use crate::validate::Compiled;

/// Which steps of tightening to run.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Tightening {
    pub prune: bool,
    pub bounds: bool,
    pub group: bool,
    /// Narrow the simple types of text and attributes.
    pub types: bool,
    pub refactor: bool,
    /// Let the ant colony look for a model that the other steps miss.
    pub ants: bool,
    /// A run longer than this is taken to have no bound.
    pub rep_min: u32,
}

impl Default for Tightening {
    fn default() -> Self {
        Self { prune: true, bounds: true, group: true, types: true, refactor: true, ants: false, rep_min: 5 }
    }
}

/// All that the user can say about tightening.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Specialization {
    pub parts: Tightening,
    pub ants: AntSettings,
    pub seed: u64,
    /// The keys of the changes that are not to be made.
    pub declined: BTreeSet<String>,
}

struct Tightener<'a> {
    compiled: &'a Compiled,
    observations: &'a Observations,
    request: &'a Specialization,
    /// The types that a restriction must go on fitting, and so stay as they are.
    restricted: BTreeSet<TypeId>,
    recursive: BTreeSet<TypeId>,
    plan: Plan,
}

/// What the elements hold in the part of their model that one type writes.
struct Level {
    /// The element that messages name: the first that has this very type, or else the first that was seen.
    element: ElementId,
    /// By the names' numbers in the observations.
    sequences: Vec<(Word, u64)>,
    has_layout: bool,
    /// Whether one of those elements can hold another of its own type.
    is_recursive: bool,
}

/// Plans the changes to types. Every observed document must be valid.
pub fn narrow(compiled: &Compiled, observations: &Observations, request: &Specialization) -> Plan {
    let schema = &compiled.schema;
    let bases = schema.type_ids().filter_map(|id| schema.complex_base(id, Derivation::Restriction));
    let restricted = bases.flat_map(|base| schema.lineage(base)).collect();
    let mut tightener = Tightener {
        compiled,
        observations,
        request,
        restricted,
        recursive: recursive_types(observations),
        plan: Plan::new(schema),
    };
    let mut levels = IndexMap::new();
    for (target, seen) in observations.declared().filter(|((_, id), _)| !id.is_builtin()) {
        tightener.sort_into_levels(target, seen, &mut levels);
    }
    let mut uses: BTreeMap<Span, usize> = BTreeMap::new();
    for model in schema.type_ids().filter_map(|id| schema.own_model(id)).filter(|_| !compiled.capabilities().doctype) {
        model.visit(&mut |particle| particle.span.into_iter().for_each(|span| *uses.entry(span).or_default() += 1));
    }
    for (id, level) in levels {
        tightener.narrow_content(id, &level, &|span| uses.get(&span).is_some_and(|&count| count > 1));
    }
    tightener.narrow_attributes();
    tightener.narrow_texts();
    tightener.plan
}

/// The types whose elements can hold, at some depth, an element of the same type, by what the documents have.
fn recursive_types(observations: &Observations) -> BTreeSet<TypeId> {
    let types = IndexSet::<TypeId>::from_iter(observations.declared().map(|((_, id), _)| id));
    let mut by_element: BTreeMap<ElementId, Vec<usize>> = BTreeMap::new();
    for ((element, id), _) in observations.declared() {
        by_element.entry(element).or_default().extend(types.get_index_of(&id));
    }
    let mut edges = BTreeSet::new();
    for ((_, id), seen) in observations.declared() {
        for child in seen.children.values().flatten() {
            let Subject::Declared(element, _) = child else { continue };
            edges.extend(
                by_element
                    .get(element)
                    .into_iter()
                    .flatten()
                    .filter_map(|&inner| Some((types.get_index_of(&id)?, inner))),
            );
        }
    }
    let is_cycle = |component: &Vec<usize>| component.len() > 1 || edges.contains(&(component[0], component[0]));
    components(types.len(), edges.iter().copied())
        .into_iter()
        .filter(is_cycle)
        .flatten()
        .map(|index| types[index])
        .collect()
}

impl Tightener<'_> {
    fn propose(&mut self, key: &str, effect: Effect, target: Target, action: Action) {
        self.plan.add_unless_declined(key, Way::single(effect, target, action), None, &self.request.declined);
    }

    /// Cuts each sequence into the runs that the type and each base that it extends have matched.
    fn sort_into_levels(&self, (element, type_id): Target, seen: &Seen, levels: &mut IndexMap<TypeId, Level>) {
        let schema = &self.compiled.schema;
        let names = &self.observations.names;
        let mut chain = schema.extension_chain(type_id);
        chain.retain(|&id| schema.own_model(id).is_some());
        let matcher = (chain.len() > 1).then(|| {
            let further = Vec::from_iter(seen.children.keys().map(|&name| names[name].clone()));
            let parts = chain.iter().enumerate().filter_map(|(level, &id)| {
                let named = schema.named_model(&self.compiled.substitutions, schema.own_model(id)?, &further);
                Some(named.map(&mut |name| (names.get_index_of(name), level)))
            });
            Matcher::new(&Expr::group(Compositor::Sequence, parts.collect()))
        });
        for (word, (count, _)) in seen.sequences.iter().filter(|_| !chain.is_empty()) {
            let mut runs = vec![Word::new(); chain.len()];
            let mut progress = matcher.as_ref().map(Matcher::start);
            for &name in word {
                let step = matcher
                    .as_ref()
                    .zip(progress)
                    .map(|(matcher, at)| matcher.step(&at, |symbol| symbol.0 == Some(name)));
                runs[step.as_ref().and_then(|(_, symbol)| *symbol).map_or(0, |symbol| symbol.1)].push(name);
                progress = step.map(|(next, _)| next);
            }
            for (&id, run) in chain.iter().zip(runs) {
                let level = levels.entry(id).or_insert(Level {
                    element,
                    sequences: Vec::new(),
                    has_layout: false,
                    is_recursive: false,
                });
                if id == type_id && schema[level.element].type_id != id {
                    level.element = element;
                }
                level.sequences.push((run, *count));
                level.is_recursive |= self.recursive.contains(&type_id);
                level.has_layout |= seen.layout.exists();
            }
        }
    }

    fn narrow_content(&mut self, id: TypeId, level: &Level, is_shared: &dyn Fn(Span) -> bool) -> Option<()> {
        let schema = &self.compiled.schema;
        let capabilities = self.compiled.capabilities();
        let can_change =
            |model: &&Model| !self.restricted.contains(&id) && (capabilities.wildcards || !model.has_wildcard());
        let model = schema.own_model(id).filter(can_change)?;
        let mixed = schema.is_mixed(id);
        let mut alphabet = Alphabet::default();
        let old = alphabet.number(schema, model);
        let mut numbers = BTreeMap::new();
        let mut number = |&name: &usize| {
            *numbers
                .entry(name)
                .or_insert_with(|| alphabet.find(schema, &self.compiled.substitutions, &self.observations.names[name]))
        };
        let words = level
            .sequences
            .iter()
            .map(|(names, count)| Some((names.iter().map(&mut number).collect::<Option<_>>()?, *count)));
        let samples = Samples::new(words.collect::<Option<_>>()?, Vec::new());
        let is_unordered = mixed && !capabilities.ordered_mixed_content;
        // Java's validator miscounts wildcards, and counts a particle across nested elements of one type. It would reject
        // valid documents.
        let rep_min = if (level.is_recursive || model.has_wildcard()) && capabilities.counts {
            1
        } else {
            self.request.parts.rep_min
        };
        let only_pruning =
            Tightening { bounds: false, group: false, refactor: false, ants: false, ..self.request.parts };
        let request = Specialization {
            parts: if is_unordered { only_pruning } else { Tightening { rep_min, ..self.request.parts } },
            declined: BTreeSet::new(),
            ..*self.request
        };
        let new =
            Narrower { old: &old, samples: &samples, request: &request, has_counts: capabilities.counts, is_shared }
                .run();
        let (action, effect) = match new.symbols().is_empty() {
            _ if new == old => return None,
            true if is_unordered => (Action::SetContent(Content::Text(TypeId::STRING)), ElementEffect::OnlyText),
            true if capabilities.markup_constraints && !level.has_layout => {
                (Action::SetContent(Content::Empty), ElementEffect::Emptied)
            }
            // A base that has children of its own keeps the white space between them allowed.
            true if schema
                .complex_base(id, Derivation::Extension)
                .is_some_and(|base| schema.model_of(base).is_some()) =>
            {
                (
                    Action::SetOwnModel(Model::empty()),
                    ElementEffect::Remodelled("no longer adds children to those of its base".to_owned()),
                )
            }
            true => return None,
            false => {
                let narrowed = alphabet.model(schema, &new, Some(model));
                let shown = changed_part(&old, &new, &alphabet.labels(schema));
                let is_whole = schema.model_of(schema[level.element].type_id) == Some(model);
                let effect = match is_whole {
                    true => ElementEffect::Narrowed { model: shown, text: mixed },
                    false => ElementEffect::Remodelled(format!(
                        "now has the model {shown} in the part that {} declares",
                        schema.describe_type(id)
                    )),
                };
                (
                    if capabilities.doctype {
                        Action::SetContent(Content::Children { model: narrowed, mixed })
                    } else {
                        Action::SetOwnModel(narrowed)
                    },
                    effect,
                )
            }
        };
        let name = &schema[level.element].name;
        self.propose(&name.to_string(), Effect::on(name, effect), (level.element, id), action);
        Some(())
    }
}
