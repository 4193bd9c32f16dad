//! Lets a new element join a substitution group, where it stands as a member would and looks like one.

use super::Corrector;
use super::children::Wanted;
use crate::jobs::evolve::effect::{Effect, ElementEffect};
use crate::jobs::evolve::observations::{Seen, Subject};
use crate::jobs::evolve::plan::{Target, Way};
use crate::notation::patch::Action;
use crate::schema::{ComplexType, Content, Definition, Derivation, Element, ElementId, TypeId};
use crate::xml::Name;

impl Corrector<'_> {
    /// The way for the first new child that can join a group. `wanted` is cut down to that child, and the rest waits.
    pub(super) fn join_substitution_group(&mut self, target: Target, seen: &Seen, wanted: &mut Wanted) -> Option<Way> {
        let schema = &self.compiled.schema;
        let is_head = |&id: &ElementId| {
            !schema[id].blocked.substitution
                && (schema[id].is_abstract || self.compiled.substitutions.of(id).nth(1).is_some())
        };
        let heads = Vec::from_iter(
            schema.children_of(target.1).filter(|id| schema.capabilities().abstract_elements && is_head(id)),
        );
        let acceptor = (!heads.is_empty()).then(|| self.acceptor(seen, target.1))?;
        let names = &self.observations.names;
        let new = wanted.needs.iter().filter_map(|(name, _)| name.filter(|name| self.new_elements.contains_key(name)));
        let stands_for = |name: usize, head: ElementId| {
            wanted.sequences.iter().filter(|(word, _)| word.contains(&name)).all(|(word, _)| {
                let word = word.iter().map(|&child| if child == name { &schema[head].name } else { &names[child] });
                acceptor.failure(word.filter(|child| acceptor.knows(child))).is_none()
            })
        };
        let mut pairs = new.flat_map(|name| heads.iter().map(move |&head| (name, head)));
        let (name, head, is_exact) = pairs.find_map(|(name, head)| {
            let is_exact = self.resemblance(&self.observations.subjects[&Subject::New(name)], schema[head].type_id)?;
            stands_for(name, head).then_some((name, head, is_exact))
        })?;
        let base = schema[head].type_id;
        let draft = &mut self.plan.draft;
        let learnt = draft[self.new_elements[&name]].clone();
        let type_id = match base {
            TypeId::ANY => learnt.type_id,
            _ if is_exact => base,
            // A later round adds what it has beyond its base.
            _ => {
                let extension =
                    ComplexType { base, derivation: Derivation::Extension, ..ComplexType::new(Content::Empty) };
                draft.add_type(None, Definition::Complex(extension))
            }
        };
        let member = draft.add_element(Element { global: true, substitutes: Some(head), type_id, ..learnt });
        wanted.needs.retain(|(other, _)| *other == Some(name));
        wanted.sequences.retain(|(word, _)| word.contains(&name));
        wanted
            .sequences
            .iter_mut()
            .for_each(|(word, _)| word.retain(|&child| child == name || acceptor.knows(&names[child])));
        let effect = Effect::on(&names[name], ElementEffect::Substitutes { head: schema[head].name.to_string() });
        Some(Way::single(effect, (member, type_id), Action::Declare))
    }

    /// `None` if what was seen could have neither this type nor an extension of it. Otherwise whether the type itself will do.
    fn resemblance(&self, seen: &Seen, base: TypeId) -> Option<bool> {
        let schema = &self.compiled.schema;
        let names = &self.observations.names;
        schema[base].name.as_ref()?;
        if base == TypeId::ANY {
            return Some(true);
        }
        let has_fitting_text = match schema.text_type_of(base) {
            Some(text) => {
                seen.children.is_empty()
                    && seen.text.values.keys().all(|value| self.compiled.accepts_value(text, value))
            }
            None => schema.is_mixed(base) || !seen.words.exists(),
        };
        let declared = schema.attributes_of(base);
        let is_always_there = |name: &Name| {
            seen.attributes.iter().any(|(&own, column)| names[own] == *name && column.count == seen.instances)
        };
        let acceptor = self.acceptor(seen, base);
        let continues_base = |word: &Vec<usize>| {
            let inherited = self.names_of(word).take_while(|name| acceptor.knows(name)).count();
            acceptor.failure(self.names_of(&word[..inherited])).is_none()
                && !self.names_of(&word[inherited..]).any(|name| acceptor.knows(name))
        };
        let fits = has_fitting_text
            && declared.iter().all(|attribute| !attribute.required || is_always_there(&attribute.name))
            && seen.sequences.keys().all(continues_base);
        fits.then(|| {
            schema[base].complex().is_none_or(|complex| !complex.is_abstract)
                && seen.children.keys().all(|&name| acceptor.knows(&names[name]))
                && seen.attributes.keys().all(|&name| declared.iter().any(|attribute| attribute.name == names[name]))
        })
    }
}
