//! Sorts the sequences of children that a model rejects into separate needs, so that each can be counted and declined.

use indexmap::{IndexMap, IndexSet};

use super::Corrector;
use crate::automata::{Expr, LazyDfa, Matcher};
use crate::jobs::evolve::Need;
use crate::jobs::evolve::effect::{Effect, ElementEffect};
use crate::jobs::evolve::observations::{Evidence, Observations, Seen};
use crate::jobs::evolve::plan::Target;
use crate::schema::TypeId;
use crate::text::nearest;
use crate::xml::Name;

/// Names by their number in the observations, and how often they came so.
pub type Sequence = (Vec<usize>, u64);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Novelty {
    /// A name that the model lacks.
    Child(usize),
    /// Two known names that the model does not let follow one another. `None` is the start or the end.
    Step(Option<usize>, Option<usize>),
}

/// What a type's content must come to accept.
#[derive(Default)]
pub struct Wanted {
    /// Each with the name that it is about, if it is for a new child.
    pub needs: Vec<(Option<usize>, Need)>,
    pub sequences: Vec<Sequence>,
}

/// A type's model over names.
pub struct Acceptor {
    names: IndexSet<Name>,
    matcher: Matcher<Name>,
}

impl Acceptor {
    pub fn knows(&self, name: &Name) -> bool {
        self.names.contains(name)
    }

    /// How many names it reads before it fails, or `None` if it accepts them.
    pub fn failure<'n>(&self, word: impl IntoIterator<Item = &'n Name>) -> Option<usize> {
        let mut progress = self.matcher.start();
        let mut read = 0;
        for name in word {
            progress = self.matcher.step(&progress, |symbol| symbol == name).0;
            if progress.width() == 0 {
                return Some(read);
            }
            read += 1;
        }
        (!self.matcher.expected(&progress).1).then_some(read)
    }
}

impl Corrector<'_> {
    fn named_model(&self, observations: &Observations, seen: &Seen, type_id: TypeId) -> Expr<Name> {
        let schema = &self.compiled.schema;
        let Some(model) = schema.model_of(type_id) else { return Expr::empty() };
        let names = seen.children.keys().filter(|_| model.has_wildcard()).map(|&name| observations.names[name].clone());
        schema.named_model(&self.compiled.substitutions, model, &Vec::from_iter(names))
    }

    pub(super) fn acceptor(&self, seen: &Seen, type_id: TypeId) -> Acceptor {
        let model = self.named_model(self.observations, seen, type_id);
        Acceptor { names: model.symbols().into_iter().cloned().collect(), matcher: Matcher::new(&model) }
    }

    pub(super) fn names_of(&self, word: &[usize]) -> impl Iterator<Item = &Name> {
        word.iter().map(|&name| &self.observations.names[name])
    }

    /// The sequences that the type's model does not accept.
    pub(super) fn misfitting<'s>(
        &self,
        observations: &Observations,
        seen: &'s Seen,
        type_id: TypeId,
    ) -> Vec<&'s Vec<usize>> {
        let numbered =
            self.named_model(observations, seen, type_id).map(&mut |name| observations.names.get_index_of(name));
        let matcher = Matcher::new(&numbered);
        // Sequences share most of their steps.
        let mut dfa = LazyDfa::default();
        let mut moves = IndexMap::new();
        let mut accepts = |names: &Vec<usize>| {
            let mut state = dfa.start(type_id, &matcher);
            for &name in names {
                let step = || dfa.step(state, &matcher, |symbol| *symbol == Some(name));
                state = *moves.entry((state, name)).or_insert_with(step);
            }
            dfa.is_accepting(state)
        };
        seen.sequences.keys().filter(|names| !accepts(names)).collect()
    }

    /// The names that a word's new ones are slips for, if the word is valid with those.
    fn respellings<'m>(&self, acceptor: &'m Acceptor, word: &[usize]) -> IndexMap<usize, &'m Name> {
        let meant = |number: usize| {
            let name = &self.observations.names[number];
            let kin = || acceptor.names.iter().filter(|other| other.namespace == name.namespace);
            let local = nearest(&name.local, kin().map(|other| other.local.as_str()))?;
            Some((number, kin().find(|other| other.local == local)?))
        };
        let new = IndexSet::<_>::from_iter(
            word.iter().copied().filter(|&name| !acceptor.knows(&self.observations.names[name])),
        );
        let meant = IndexMap::from_iter(new.into_iter().filter_map(meant));
        let respelt = word.iter().map(|name| meant.get(name).copied().unwrap_or(&self.observations.names[*name]));
        if acceptor.failure(respelt.filter(|name| acceptor.knows(name))).is_none() { meant } else { IndexMap::new() }
    }

    fn novelties(&self, acceptor: &Acceptor, word: &[usize]) -> IndexSet<Novelty> {
        let is_known = |index: &usize| acceptor.knows(&self.observations.names[word[*index]]);
        let (known, new): (Vec<usize>, Vec<usize>) = (0..word.len()).partition(is_known);
        let failure = acceptor.failure(known.iter().map(|&index| &self.observations.names[word[index]]));
        let step = failure.map(|read| (read.checked_sub(1).map(|last| known[last]), known.get(read).copied()));
        // A new child there may stand in for what is missing.
        let step = step.filter(|(before, after)| before.map_or(0, |index| index + 1) == after.unwrap_or(word.len()));
        let step =
            step.map(|(before, after)| Novelty::Step(before.map(|index| word[index]), after.map(|index| word[index])));
        new.into_iter().map(|index| Novelty::Child(word[index])).chain(step).collect()
    }

    fn need_for(&self, target: Target, novelty: Novelty, evidence: &Evidence) -> Need {
        let element = self.label(target);
        let name = |number: usize| &self.observations.names[number];
        let mut aliases = vec![element.to_string()];
        let (part, effect) = match novelty {
            Novelty::Child(child) => {
                aliases.push(format!("{}!", name(child)));
                (
                    name(child).to_string(),
                    ElementEffect::MayContain { children: vec![name(child).to_string()], model: None },
                )
            }
            Novelty::Step(before, after) => {
                let clause = match (before.map(name), after.map(name)) {
                    (Some(before), Some(after)) if before == after => format!("may now have another <{after}>"),
                    (Some(before), Some(after)) => format!("may now have <{after}> after <{before}>"),
                    (Some(before), None) => format!("may now end after <{before}>"),
                    (None, Some(after)) => format!("may now start with <{after}>"),
                    (None, None) => "may now have no children".to_owned(),
                };
                let [before, after] = [(before, "^"), (after, "$")]
                    .map(|(side, edge)| side.map_or(edge.to_owned(), |side| name(side).to_string()));
                (format!("{before},{after}"), ElementEffect::Remodelled(clause))
            }
        };
        Need { aliases, ..self.need(format!("{element}/{part}"), Effect::on(element, effect), evidence) }
    }

    /// What is left of the `misfitting` sequences once the declined and the rare needs are taken out.
    pub(super) fn wanted(&mut self, target: Target, seen: &Seen, misfitting: &[&Vec<usize>]) -> Wanted {
        let acceptor = self.acceptor(seen, target.1);
        let novelties = Vec::from_iter(misfitting.iter().map(|word| self.novelties(&acceptor, word)));
        let mut sightings: IndexMap<Novelty, Evidence> = IndexMap::new();
        let mut meant = IndexMap::new();
        for (word, novelties) in misfitting.iter().zip(&novelties) {
            novelties
                .iter()
                .for_each(|&novelty| sightings.entry(novelty).or_default().absorb(&seen.sequences[*word].1));
            meant.extend(self.respellings(&acceptor, word));
        }
        let mut admitted = IndexMap::new();
        for (novelty, evidence) in sightings {
            let child = if let Novelty::Child(name) = novelty { Some(name) } else { None };
            let suggestion = child.and_then(|name| meant.get(&name)).map(|name| format!("<{name}>"));
            let need = self.admit(Need { suggestion, ..self.need_for(target, novelty, &evidence) });
            admitted.extend(need.map(|need| (novelty, (child, need))));
        }
        let mut wanted = Wanted::default();
        let mut served = IndexSet::new();
        for (word, novelties) in misfitting.iter().zip(&novelties) {
            let (kept, dropped): (Vec<Novelty>, Vec<Novelty>) =
                novelties.iter().partition(|novelty| admitted.contains_key(*novelty));
            let respelt = |name: usize| self.observations.names.get_index_of(*meant.get(&name)?);
            let rest = word
                .iter()
                .filter_map(|&name| if dropped.contains(&Novelty::Child(name)) { respelt(name) } else { Some(name) });
            if !kept.is_empty() && !dropped.iter().any(|novelty| matches!(novelty, Novelty::Step(..))) {
                wanted.sequences.push((rest.collect(), seen.sequences[*word].0));
                served.extend(kept);
            }
        }
        wanted.needs =
            admitted.into_iter().filter(|(novelty, _)| served.contains(novelty)).map(|(_, need)| need).collect();
        wanted
    }
}
