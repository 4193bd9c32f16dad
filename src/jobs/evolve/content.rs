//! Widens what an element may contain.

use indexmap::IndexMap;

use super::Target;
use super::alphabet::Alphabet;
use super::change::{Effect, ElementEffect};
use super::correct::Corrector;
use super::observations::{Observations, Seen, Spot, Subject};
use super::remodel::Problem;
use crate::automata::{Compositor, Expr, LazyDfa, Matcher, Occurs};
use crate::learners::{Samples, Word};
use crate::notation::patch::Action;
use crate::schema::{Content, Model, Term, TypeId};
use crate::text::{Diagnostic, listing};

type Sequence<'s> = (&'s Vec<usize>, &'s (u64, Spot));

/// In bytes.
const LONGEST_SHOWN_MODEL: usize = 100;

impl Corrector<'_> {
    /// The sequences that the type's model does not accept.
    fn misfitting<'s>(&self, observations: &Observations, seen: &'s Seen, type_id: TypeId) -> Vec<Sequence<'s>> {
        let schema = &self.compiled.schema;
        let Some(model) = schema.model_of(type_id) else {
            return seen.sequences.iter().filter(|(names, _)| !names.is_empty()).collect();
        };
        let names = Vec::from_iter(
            seen.children.keys().filter(|_| model.has_wildcard()).map(|&name| observations.names[name].clone()),
        );
        let numbered = schema
            .named_model(&self.compiled.substitutions, model, &names)
            .map(&mut |name| observations.names.get_index_of(name));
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
        seen.sequences.iter().filter(|(names, _)| !accepts(names)).collect()
    }

    /// The term for a child, which is added to the alphabet if the model lacks it.
    pub(super) fn number(&self, alphabet: &mut Alphabet, seen: &Seen, name: usize) -> Option<usize> {
        alphabet.find(&self.plan.draft, &self.compiled.substitutions, &self.observations.names[name]).or_else(|| {
            let element = match (*seen.children.get(&name)?)? {
                Subject::Declared(id, _) => id,
                Subject::New(name) => self.new_elements[&name],
            };
            Some(alphabet.add(&self.plan.draft, &Term::Element(element)))
        })
    }

    pub(super) fn samples<'s>(
        &self,
        alphabet: &mut Alphabet,
        seen: &Seen,
        sequences: impl IntoIterator<Item = Sequence<'s>>,
    ) -> Samples {
        let numbered = |(names, (count, _)): Sequence<'_>| {
            Some((names.iter().map(|&name| self.number(alphabet, seen, name)).collect::<Option<Word>>()?, *count))
        };
        Samples::new(sequences.into_iter().filter_map(numbered).collect(), Vec::new())
    }

    /// Leaves out what the documents to accept have too, and what no new model could match anyway.
    pub(super) fn add_rejected<'s>(
        &self,
        samples: &mut Samples,
        alphabet: &Alphabet,
        sequences: impl IntoIterator<Item = Sequence<'s>>,
    ) {
        let number =
            |&name: &usize| alphabet.find(&self.plan.draft, &self.compiled.substitutions, &self.rejects.names[name]);
        let words = sequences.into_iter().filter_map(|(names, _)| names.iter().map(number).collect::<Option<Word>>());
        samples.rejected = words.filter(|word| !samples.words().any(|accepted| accepted == word)).collect();
    }

    pub(super) fn correct_content(&mut self, target: Target, seen: &Seen) {
        let schema = &self.compiled.schema;
        let name = self.label(target);
        let capabilities = self.compiled.capabilities();
        let simple = Content::Text(target.1);
        let old = schema[target.1].complex().map_or(&simple, |complex| &complex.content);
        let misfitting = self.misfitting(self.observations, seen, target.1);
        let stray_text = match old {
            Content::Empty => seen.words.or(seen
                .layout
                .filter(|_| misfitting.is_empty() || (capabilities.doctype && seen.standalone_layout.is_some()))),
            Content::Children { mixed: false, .. } => {
                seen.words.or(seen.standalone_layout.filter(|_| capabilities.doctype))
            }
            _ => None,
        };
        let old_model = schema.model_of(target.1);
        let mixed = stray_text.is_some() || matches!(old, Content::Text(_) | Content::Children { mixed: true, .. });
        let Some(&(_, &(_, spot))) = misfitting.first() else {
            if stray_text.is_some() {
                let content = match old_model {
                    None if !capabilities.ordered_mixed_content => Content::Text(TypeId::STRING),
                    model => Content::Children { model: model.cloned().unwrap_or_else(Expr::empty), mixed },
                };
                let loses_order = !capabilities.ordered_mixed_content && old_model.is_some();
                let effect =
                    if loses_order { ElementEffect::MayHoldTextInAnyOrder } else { ElementEffect::MayHoldText };
                self.plan.propose(
                    target,
                    Action::SetContent(content),
                    self.change(name, Effect::on(name, effect), stray_text),
                );
            }
            return self.correct_value(target, None, &seen.text);
        };
        let mut alphabet = Alphabet::default();
        let numbered = old_model.filter(|model| !model.is_empty()).map(|model| alphabet.number(schema, model));
        let known = alphabet.terms.len();
        let mut samples = self.samples(&mut alphabet, seen, misfitting);
        self.add_rejected(
            &mut samples,
            &alphabet,
            self.rejected(target).map(|rejected| self.misfitting(self.rejects, rejected, target.1)).unwrap_or_default(),
        );
        let names = alphabet.labels(&self.plan.draft);
        let evidence = self.observations.note(spot, String::new());
        let children = Vec::from_iter(names[known..].iter().map(ToString::to_string));
        let problem = numbered.filter(|_| !mixed || capabilities.ordered_mixed_content).map(|old| Problem {
            names,
            old,
            samples: samples.clone(),
        });
        let models = match &problem {
            Some(problem) => self.search(problem, &alphabet, old_model, Some(evidence)),
            None if mixed => vec![Expr {
                occurs: Occurs::STAR,
                ..Expr::group(Compositor::Choice, (0..alphabet.terms.len()).map(Expr::symbol).collect())
            }],
            None => {
                samples.accepted.insert(0, (Word::new(), 1));
                vec![self.learn(&samples)]
            }
        };
        if models.is_empty() || samples.accepted.is_empty() {
            return;
        }
        let ways = Vec::from_iter(models.iter().map(|model| alphabet.spell(&self.plan.draft, model)));
        let chosen = self.options.picked(&name.to_string(), ways.len());
        let effect = match &problem {
            None if children.is_empty() => ElementEffect::MayHoldTextInAnyOrder,
            Some(problem) if children.is_empty() => ElementEffect::Remodelled(describe(problem, &models[chosen])),
            _ if stray_text.is_some() => ElementEffect::MayHoldTextAndChildren(children),
            _ => {
                let is_worth_showing = problem.is_some() && ways[chosen].len() <= LONGEST_SHOWN_MODEL;
                ElementEffect::MayContain { children, model: is_worth_showing.then(|| ways[chosen].clone()) }
            }
        };
        let change = self.change(name, Effect::on(name, effect), Some(spot)).among(&ways, chosen);
        let model = alphabet.model(&self.plan.draft, &models[chosen], old_model);
        self.plan.propose(target, Action::SetContent(Content::Children { model, mixed }), change);
        self.plan.proposals.last_mut().into_iter().for_each(|proposal| proposal.problem.clone_from(&problem));
    }

    fn search(
        &mut self,
        problem: &Problem,
        alphabet: &Alphabet,
        old: Option<&Model>,
        place: Option<Diagnostic>,
    ) -> Vec<Expr<usize>> {
        let draft = &self.plan.draft;
        let count = |model: &Expr<usize>, number| model.symbols().into_iter().filter(|&&other| other == number).count();
        // Two local declarations of one name need a type that has a name.
        let is_single = |id: crate::schema::ElementId| {
            self.compiled.capabilities().local_elements
                && !draft[id].global
                && draft[id].span.is_some()
                && (draft[draft[id].type_id].name.is_none() || !draft[id].constraints.is_empty())
        };
        let singles = Vec::from_iter(
            (0..alphabet.terms.len()).filter(|&number| alphabet.terms[number].element().is_some_and(is_single)),
        );
        let may_overlap = alphabet
            .terms
            .iter()
            .any(|term| term.element().is_none_or(|id| self.compiled.substitutions.of(id).nth(1).is_some()));
        let is_writable = |model: &Expr<usize>| {
            singles.iter().all(|&number| count(model, number) <= count(&problem.old, number).max(1))
                && !(may_overlap
                    && draft
                        .named_model(&self.compiled.substitutions, &alphabet.model(draft, model, old), &[])
                        .clash()
                        .is_some())
        };
        let ways = problem.solve(self.options, &is_writable);
        let message =
            "the search for this content model ran out of budget; the result is sound, but a smaller change may exist";
        self.plan.notes.extend(
            place.filter(|_| ways.is_cut_short).map(|place| Diagnostic { message: message.to_owned(), ..place }),
        );
        ways.models
    }
}

/// In plain words where only bounds have changed, and else by the model itself.
fn describe(Problem { names, old, .. }: &Problem, new: &Expr<usize>) -> String {
    let spelt = |model: &Expr<usize>| model.map(&mut |&number| &names[number]);
    let paths = old.paths();
    let mut clauses = Vec::new();
    let bare = |model: &Expr<usize>| {
        let mut bare = model.clone();
        bare.visit_mut(&mut |particle| particle.occurs = Occurs::ONCE);
        bare
    };
    if paths == new.paths() && bare(old).tokens() == bare(new).tokens() {
        for (before, after) in paths
            .iter()
            .map(|path| (old.at(path), new.at(path)))
            .filter(|(before, after)| before.occurs != after.occurs)
        {
            let part = spelt(&Expr { occurs: Occurs::ONCE, ..before.clone() });
            let part = if part.members().is_empty() { format!("<{part}>") } else { part.to_string() };
            clauses.push(match (after.occurs, before.occurs.min > after.occurs.min) {
                (counted, _) if counted.is_counted() => format!(
                    "have {part} from {} to {} times",
                    counted.min,
                    counted.max.map_or("any number of".to_owned(), |max| max.to_string())
                ),
                (occurs, true) if occurs.max != before.occurs.max => format!("omit or repeat {part}"),
                (_, true) => format!("omit {part}"),
                (_, false) => format!("repeat {part}"),
            });
        }
    }
    if clauses.is_empty() {
        format!("now has the model {}", spelt(new).parenthesized())
    } else {
        format!("may now {}", listing(clauses, "and"))
    }
}
