//! Lets an element hold text, or children beside its text.

use super::Corrector;
use crate::automata::Expr;
use crate::jobs::evolve::effect::{Effect, ElementEffect};
use crate::jobs::evolve::observations::{Evidence, Seen};
use crate::jobs::evolve::plan::{Rank, Target, Way, amendment};
use crate::notation::patch::Action;
use crate::schema::{Content, Derivation, TypeId};

/// If more types than this would lose the datatype of their text, the one that needs children leaves them instead.
const MOST_MADE_MIXED: usize = 4;

impl Corrector<'_> {
    /// Says whether a change is proposed. White space counts as text only in an element that is to stay empty.
    pub(super) fn allow_text(&mut self, target: Target, seen: &Seen, gains_children: bool) -> bool {
        let schema = &self.compiled.schema;
        let capabilities = self.compiled.capabilities();
        let model = schema.model_of(target.1);
        if schema.text_type_of(target.1).is_some() || schema.is_mixed(target.1) {
            return false;
        }
        let mut evidence: Evidence = seen.words.clone();
        if model.is_none() && !gains_children {
            evidence.absorb(&seen.layout);
        } else if capabilities.doctype {
            evidence.absorb(&seen.standalone_layout);
        }
        if !evidence.exists() {
            return false;
        }
        let name = self.label(target);
        let mixed = Content::Children { model: model.cloned().unwrap_or_else(Expr::empty), mixed: true };
        let ways = match model {
            _ if capabilities.ordered_mixed_content => {
                std::iter::once(self.made_mixed(target, ElementEffect::MayHoldText))
                    .chain(self.detached(target, mixed))
                    .collect()
            }
            Some(_) => vec![Way::single(
                Effect::on(name, ElementEffect::MayHoldTextInAnyOrder),
                target,
                Action::SetContent(mixed),
            )],
            None => vec![Way::single(
                Effect::on(name, ElementEffect::MayHoldText),
                target,
                Action::SetContent(Content::Text(TypeId::STRING)),
            )],
        };
        self.propose(format!("{name}#text"), &evidence, ways)
    }

    /// The ways to make a type with simple content mixed. A later round adds the children.
    pub(super) fn ways_to_markup(&self, target: Target) -> Vec<Way> {
        let family = self.made_mixed(target, ElementEffect::MayHoldMarkup);
        let mixed = Content::Children { model: Expr::empty(), mixed: true };
        match self.detached(target, mixed) {
            Some(alone) if family.amendments.len() > MOST_MADE_MIXED => vec![alone.ranked(Rank::Offered), family],
            alone => std::iter::once(family).chain(alone).collect(),
        }
    }

    /// A type can be mixed only if its base is, and then so must all be that extend that base.
    fn made_mixed(&self, (element, type_id): Target, effect: ElementEffect) -> Way {
        let schema = &self.compiled.schema;
        let content = |id: TypeId| schema[id].complex().map(|complex| &complex.content);
        let must_be_mixed = |&(id, base): &(TypeId, TypeId)| {
            let is_restricted = schema.complex_base(id, Derivation::Restriction).is_some();
            !schema.is_mixed(base) && content(base).is_some_and(|content| is_restricted || *content != Content::Empty)
        };
        let lineage = Vec::from_iter(schema.lineage(type_id));
        let bases = lineage.windows(2).map(|pair| (pair[0], pair[1])).take_while(must_be_mixed).map(|(_, base)| base);
        let tops = Vec::from_iter(std::iter::once(type_id).chain(bases));
        let follows =
            |id: TypeId| schema.complex_base(id, Derivation::Extension).is_some() || schema.text_type_of(id).is_some();
        let below = tops.iter().flat_map(|&top| self.derivations.below(top, follows));
        let family = indexmap::IndexSet::<_>::from_iter(tops.iter().copied().chain(below));
        let amendments = family.into_iter().map(|id| amendment((element, id), Action::MakeMixed));
        Way::new(Effect::on(&schema[element].name, effect), amendments)
    }
}
