//! Widens which children an element may have.

use super::Corrector;
use super::children::{Sequence, Wanted};
use super::levels::{Levels, joined};
use crate::automata::{Compositor, Expr, Matcher, Occurs};
use crate::jobs::evolve::alphabet::Alphabet;
use crate::jobs::evolve::effect::{Effect, ElementEffect};
use crate::jobs::evolve::observations::{Seen, Subject};
use crate::jobs::evolve::plan::{Rank, Target, Way, amendment};
use crate::jobs::evolve::remodel::{Problem, Setting, Ways};
use crate::jobs::evolve::spelling::{changed_part, describe};
use crate::learners::{Samples, Word};
use crate::notation::patch::Action;
use crate::schema::{ComplexType, Content, Derivation, ElementId, Term};
use crate::text::Diagnostic;

/// A declaration with a type of more bytes than this inside it is not worth moving, to have its name twice in a model.
const LONGEST_MOVED: usize = 600;

/// One type's model and what it must come to accept, in numbers.
#[derive(Clone)]
pub struct Remodelling {
    pub target: Target,
    pub alphabet: Alphabet,
    /// The terms from this index on are new to the model.
    pub known: usize,
    pub levels: Levels,
    pub problem: Problem,
    /// How a message names the type, if that is not the element's own but the base that it restricts.
    pub restricted: Option<String>,
}

impl Corrector<'_> {
    /// The term for a child, which is added to the alphabet if the model lacks it.
    fn number(&self, alphabet: &mut Alphabet, seen: &Seen, name: usize) -> Option<usize> {
        alphabet.find(&self.plan.draft, &self.compiled.substitutions, &self.observations.names[name]).or_else(|| {
            let element = match (*seen.children.get(&name)?)? {
                Subject::Declared(id, _) => id,
                Subject::New(name) => self.new_elements[&name],
            };
            Some(alphabet.add(&self.plan.draft, &Term::Element(element)))
        })
    }

    pub(super) fn samples(&self, alphabet: &mut Alphabet, seen: &Seen, sequences: &[Sequence]) -> Samples {
        let numbered = |(names, count): &Sequence| {
            Some((names.iter().map(|&name| self.number(alphabet, seen, name)).collect::<Option<Word>>()?, *count))
        };
        Samples::new(sequences.iter().filter_map(numbered).collect(), Vec::new())
    }

    /// Leaves out what the documents to accept have too, and what no new model could match anyway.
    pub(super) fn add_rejected<'s>(
        &self,
        samples: &mut Samples,
        alphabet: &Alphabet,
        sequences: impl IntoIterator<Item = &'s Vec<usize>>,
    ) {
        let number =
            |&name: &usize| alphabet.find(&self.plan.draft, &self.compiled.substitutions, &self.rejects.names[name]);
        let words = sequences.into_iter().filter_map(|names| names.iter().map(number).collect::<Option<Word>>());
        samples.rejected = words.filter(|word| !samples.words().any(|accepted| accepted == word)).collect();
    }

    pub(super) fn correct_content(&mut self, target: Target, seen: &Seen) {
        let schema = &self.compiled.schema;
        let misfitting = self.misfitting(self.observations, seen, target.1);
        // In a DTD, text changes what the model can be, so the children wait for the next round.
        if self.allow_text(target, seen, !misfitting.is_empty()) && !schema.capabilities().ordered_mixed_content {
            return;
        }
        let mut wanted = if misfitting.is_empty() { Wanted::default() } else { self.wanted(target, seen, &misfitting) };
        if wanted.sequences.is_empty() {
            return self.correct_value(target, None, &seen.text);
        }
        let mut ways = Vec::from_iter(self.join_substitution_group(target, seen, &mut wanted));
        let needs = Vec::from_iter(wanted.needs.into_iter().map(|(_, need)| need));
        let mut problem = None;
        if schema.capabilities().datatypes
            && schema[target.1].complex().is_some()
            && schema.text_type_of(target.1).is_some()
        {
            ways = self.ways_to_markup(target);
        } else {
            let remodelling = self.remodelling(target, seen, wanted.sequences);
            ways.extend(self.ways_to_remodel(&remodelling, needs.first().and_then(|need| need.evidence.clone())));
            problem = Some(remodelling.problem).filter(|problem| !problem.old.is_empty());
        }
        self.plan.add(self.label(target), needs, ways);
        self.plan.proposals.last_mut().into_iter().for_each(|proposal| proposal.problem = problem.take());
    }

    /// A restriction can allow only what its base does, so the base is widened first, and the restriction a round later.
    fn remodelling(&self, (element, type_id): Target, seen: &Seen, mut sequences: Vec<Sequence>) -> Remodelling {
        let schema = &self.compiled.schema;
        if let Some(base) = schema.complex_base(type_id, Derivation::Restriction) {
            let acceptor = self.acceptor(seen, base);
            let is_beyond = |(word, _): &Sequence| acceptor.failure(self.names_of(word)).is_some();
            if sequences.iter().any(is_beyond) {
                sequences.retain(is_beyond);
                let wider = self.remodelling((element, base), seen, sequences);
                return Remodelling { restricted: Some(schema.describe_type(wider.target.1)), ..wider };
            }
        }
        let target = (element, type_id);
        let mut alphabet = Alphabet::default();
        let levels = Levels::new(schema, type_id, &mut alphabet);
        let known = alphabet.terms.len();
        let mut samples = self.samples(&mut alphabet, seen, &sequences);
        let rejected = self.rejected(target).map(|rejected| self.misfitting(self.rejects, rejected, type_id));
        self.add_rejected(&mut samples, &alphabet, rejected.unwrap_or_default());
        let problem = Problem { names: alphabet.labels(&self.plan.draft), old: levels.whole(), samples };
        Remodelling { target, alphabet, known, levels, problem, restricted: None }
    }

    fn ways_to_remodel(&mut self, remodelling: &Remodelling, place: Option<Diagnostic>) -> Vec<Way> {
        let Remodelling { target, alphabet, levels, problem, .. } = remodelling;
        let schema = &self.compiled.schema;
        let has_text = schema.is_mixed(target.1) || schema.text_type_of(target.1).is_some();
        let found = if has_text && !schema.capabilities().ordered_mixed_content {
            let names = (0..alphabet.terms.len()).map(Expr::symbol).collect();
            Ways {
                models: vec![Expr { occurs: Occurs::STAR, ..Expr::group(Compositor::Choice, names) }],
                ..Ways::default()
            }
        } else if problem.old.is_empty() {
            let mut samples = problem.samples.clone();
            samples.accepted.insert(0, (Word::new(), 1));
            Ways { models: vec![self.learn(&samples)], ..Ways::default() }
        } else {
            self.search(remodelling)
        };
        let message =
            "the search for this content model ran out of budget; the result is sound, but a smaller change may exist";
        let note =
            place.filter(|_| found.is_cut_short).map(|place| Diagnostic { message: message.to_owned(), ..place });
        self.plan.notes.extend(note);
        if let Some(model) = found.models.first().filter(|_| schema[target.1].simple().is_some()) {
            let content = Content::Children { model: alphabet.model(&self.plan.draft, model, None), mixed: true };
            return self.complex_ways(*target, ComplexType::new(content), &remodelling.effect(model));
        }
        let way = |parts: &[Expr<usize>], rank| self.way_for(remodelling, parts).ranked(rank);
        let splits = |models: &[Expr<usize>]| Vec::from_iter(models.iter().filter_map(|model| levels.split(model)));
        let mut offered = splits(&found.models);
        if let Some(parts) = self.own_additions(remodelling).filter(|parts| offered.first() != Some(parts)) {
            offered.retain(|other| other[..other.len() - 1] != parts[..parts.len() - 1]);
            offered.insert(0, parts);
        }
        let mut ways = Vec::from_iter(offered.iter().map(|parts| way(parts, Rank::Offered)));
        ways.extend(splits(&found.fallbacks).iter().map(|parts| way(parts, Rank::Fallback)));
        if schema.capabilities().local_elements {
            ways.extend(self.as_its_base(remodelling));
            ways.extend(self.pulled_up(remodelling));
            ways.extend((0..levels.types.len()).rev().filter_map(|level| self.freed(remodelling, level)));
            let content = schema[target.1].complex().map(|complex| complex.content.clone());
            ways.extend(content.and_then(|content| self.detached(*target, content)));
        }
        ways
    }

    /// If an extension adds no children yet, and new ones follow all that it inherits, they are its own and not its base's.
    fn own_additions(&self, Remodelling { known, levels, problem, .. }: &Remodelling) -> Option<Vec<Expr<usize>>> {
        let (_, inherited) = levels.models.split_last().filter(|(own, _)| own.is_empty() && levels.inherits())?;
        let matcher = Matcher::new(&problem.old);
        let addition = |word: &[usize]| {
            let (old, new) = word.split_at(word.iter().take_while(|&name| name < known).count());
            (matcher.accepts(old) && new.iter().all(|name| name >= known)).then(|| (new.to_vec(), 1))
        };
        let additions: Vec<_> = problem.samples.words().map(addition).collect::<Option<_>>()?;
        let samples = Samples::new([vec![(Word::new(), 1)], additions].concat(), Vec::new());
        problem.samples.rejected.is_empty().then(|| [inherited, &[self.learn(&samples)]].concat())
    }

    pub(super) fn way_for(&self, remodelling: &Remodelling, parts: &[Expr<usize>]) -> Way {
        let Remodelling { target, alphabet, levels, problem, .. } = remodelling;
        let schema = &self.compiled.schema;
        let amendments = levels.types.iter().zip(parts).map(|(&id, part)| {
            let model = alphabet.model(&self.plan.draft, part, schema.own_model(id));
            let mixed = schema.is_mixed(id) || schema.text_type_of(id).is_some();
            let is_dtd = schema.capabilities().doctype;
            amendment(
                (target.0, id),
                if is_dtd {
                    Action::SetContent(Content::Children { model, mixed })
                } else {
                    Action::SetOwnModel(model)
                },
            )
        });
        let whole = if levels.inherits() { joined(parts) } else { parts[parts.len() - 1].clone() };
        Way {
            label: changed_part(&problem.old, &whole, &problem.names),
            ..Way::new(Effect::on(self.label(*target), remodelling.effect(&whole)), amendments)
        }
    }

    /// The starts of the sequences that the types which extend this one lack. Of two equal edits, the better takes those too.
    fn starts_of_extensions(&self, Remodelling { target, alphabet, .. }: &Remodelling) -> Vec<Word> {
        let schema = &self.compiled.schema;
        let find =
            |name: usize| alphabet.find(&self.plan.draft, &self.compiled.substitutions, &self.observations.names[name]);
        let extensions = self
            .observations
            .declared()
            .filter(|((_, id), _)| *id != target.1 && schema.extension_chain(*id).contains(&target.1));
        let words = extensions.flat_map(|((_, id), seen)| self.misfitting(self.observations, seen, id));
        words.map(|word| word.iter().map_while(|&name| find(name)).collect()).collect()
    }

    fn search(&self, remodelling: &Remodelling) -> Ways {
        let Remodelling { target, alphabet, levels, problem, .. } = remodelling;
        let draft = &self.plan.draft;
        let substitutions = &self.compiled.substitutions;
        let has_locals = draft.capabilities().local_elements;
        let numbers = |test: &dyn Fn(ElementId) -> bool| {
            let is_local = |id: ElementId| has_locals && !draft[id].global && draft[id].span.is_some();
            Vec::from_iter(
                (0..alphabet.terms.len())
                    .filter(|&number| alphabet.terms[number].element().is_some_and(|id| is_local(id) && test(id))),
            )
        };
        // Two local declarations of one name need a type that has a name, and cannot both have the same keys.
        let anonymous = numbers(&|id| draft[draft[id].type_id].name.is_none());
        let unique = numbers(&|id| {
            let is_long = draft[id].span.is_some_and(|span| span.end - span.start > LONGEST_MOVED);
            !draft[id].constraints.is_empty() || (is_long && draft[draft[id].type_id].name.is_none())
        });
        let count = |model: &Expr<usize>, number| model.symbols().into_iter().filter(|&&other| other == number).count();
        let repeats_none = |model: &Expr<usize>, numbers: &[usize]| {
            numbers.iter().all(|&number| count(model, number) <= count(&problem.old, number).max(1))
        };
        let may_overlap =
            alphabet.terms.iter().any(|term| term.element().is_none_or(|id| substitutions.of(id).nth(1).is_some()));
        let clashes = |model: &Expr<usize>| {
            draft.named_model(substitutions, &alphabet.model(draft, model, None), &[]).clash().is_some()
        };
        let references = problem.old.references();
        let keeps_groups =
            |model: &Expr<usize>| !has_locals || references.is_empty() || references.is_subset(&model.references());
        let may_copy = |model: &Expr<usize>| {
            repeats_none(model, &unique)
                && keeps_groups(model)
                && levels.split(model).is_some()
                && !(may_overlap && clashes(model))
        };
        let is_writable = |model: &Expr<usize>| repeats_none(model, &anonymous) && may_copy(model);
        let hints = self.starts_of_extensions(remodelling);
        let inconvenience = |model: &Expr<usize>| {
            let matcher = Matcher::new(model);
            let parts = levels.split(model).unwrap_or_default();
            let changed_bases = parts.iter().zip(&levels.models).rev().skip(1).filter(|(new, old)| new != old).count();
            hints.iter().filter(|word| !matcher.accepts(word)).count() * levels.models.len() + changed_bases
        };
        let is_extended = !self.extensions(target.1).is_empty();
        let may_be_unordered = has_locals
            && !levels.inherits()
            && !is_extended
            && alphabet.terms.iter().all(|term| term.element().is_some());
        let setting =
            Setting { is_writable: &is_writable, may_copy: &may_copy, may_be_unordered, inconvenience: &inconvenience };
        let ways = problem.solve(self.options, &setting);
        if ways.models.is_empty() && !anonymous.is_empty() {
            return problem.solve(self.options, &Setting { is_writable: &may_copy, ..setting });
        }
        ways
    }
}

impl Remodelling {
    fn effect(&self, model: &Expr<usize>) -> ElementEffect {
        let Problem { names, old, .. } = &self.problem;
        match names[self.known..].to_vec() {
            _ if let Some(base) = &self.restricted => {
                ElementEffect::Remodelled(format!("restricts {base}, which {}", describe(old, model, names)))
            }
            children if children.is_empty() => ElementEffect::Remodelled(describe(old, model, names)),
            children => ElementEffect::MayContain {
                children,
                model: (!old.is_empty()).then(|| changed_part(old, model, names)),
            },
        }
    }
}
