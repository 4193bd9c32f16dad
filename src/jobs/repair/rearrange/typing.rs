//! Corrects `xsi:type` and `xsi:nil` where they are at odds with what an element holds.

use super::Rearranger;
use crate::jobs::repair::Fix;
use crate::jobs::repair::edit::{Effect, Note};
use crate::jobs::repair::likeness::slip_distance;
use crate::schema::{ElementId, TypeId};
use crate::xml::XSI_NAMESPACE;

impl Rearranger<'_> {
    fn instance_attribute_index(&self, node: usize, local: &str) -> Option<usize> {
        let mut attributes = self.draft.written(node)?.attributes.iter();
        attributes.position(|attribute| {
            attribute.range.is_some() && self.draft.dom.name(attribute.name).is(XSI_NAMESPACE, local)
        })
    }

    /// An element that says so, and has content all the same, keeps the content.
    pub(super) fn is_nil(&mut self, node: usize) -> bool {
        let says_so = |written: &_| matches!(self.draft.dom.instance_attribute(written, "nil"), Some("true" | "1"));
        let Some(written) = self.draft.written(node).filter(|written| says_so(written)) else { return false };
        let has_content = !written.children.is_empty() || !written.words.is_empty();
        let index = self.instance_attribute_index(node, "nil").filter(|_| has_content);
        self.draft[node].fixes.extend(
            index.map(|index| Fix::DropAttribute(index).noted(Note { effect: Some(Effect::Guess), rule: None })),
        );
        !has_content
    }

    /// The type that it has or names, unless another that it may have is plainly meant.
    pub(super) fn type_of(&mut self, node: usize, declaration: ElementId) -> TypeId {
        let schema = self.schema;
        let name = self.draft.written(node).and_then(|written| self.draft.dom.type_name(written));
        let named = name
            .as_ref()
            .and_then(|name| self.smallest.compiled.named_type(name))
            .filter(|&id| schema.may_have_type(declaration, id));
        let own = named.unwrap_or(schema[declaration].type_id);
        let is_abstract = schema[own].complex().is_some_and(|complex| complex.is_abstract);
        let is_unknown = name.is_some() && named.is_none();
        if !schema.capabilities().instance_attributes
            || (!is_abstract && !is_unknown && self.allows_children(own, node))
        {
            return own;
        }
        let distance =
            |id: TypeId| slip_distance(&name.as_ref()?.local, &schema[id].name.as_ref()?.local).filter(|_| is_unknown);
        let mut others = Vec::from_iter(schema.alternative_types(declaration).filter(|&id| id != own));
        others.retain(|&id| distance(id).is_some() || ((is_abstract || !is_unknown) && self.allows_children(id, node)));
        let rank = |&id: &TypeId| (distance(id).unwrap_or(usize::MAX), schema.lineage(id).count());
        others.sort_by_key(rank);
        let best = others.first().filter(|best| others.get(1).is_none_or(|second| rank(second) > rank(best)));
        let Some((best, new)) = best
            .and_then(|&best| Some((best, schema[best].name.clone()?)))
            .filter(|_| self.draft.written(node).is_some())
        else {
            return own;
        };
        let old = self.instance_attribute_index(node, "type").map(Fix::VacateAttribute);
        let effect = distance(best).map_or(Some(Effect::Guess), Effect::of_slip);
        self.draft[node].fixes.extend(old.into_iter().chain([Fix::SetType(new).noted(Note { effect, rule: None })]));
        best
    }

    fn allows_children(&mut self, type_id: TypeId, node: usize) -> bool {
        (0..self.draft[node].children.len()).all(|index| self.slot(type_id, self.draft[node].children[index]).is_some())
    }
}
