//! Changes the simple type of an attribute or of an element's text.

use super::Patcher;
use super::actions::body_of;
use super::compose::tag;
use super::references::Site;
use crate::notation::markup::Markup;
use crate::notation::patch::{Edit, Retyping};
use crate::notation::xsd::read::tree::Node;
use crate::schema::{Builtin, ElementId, Facet, TypeId};
use crate::text::Span;
use crate::xml::{Name, XSD_NAMESPACE};

impl<'a> Patcher<'a> {
    pub(super) fn retype_text(
        &mut self,
        element: ElementId,
        type_id: TypeId,
        retyping: &Retyping,
    ) -> Option<Vec<Edit>> {
        let draft = self.draft;
        let owner = &draft[element].name.local;
        if draft[type_id].simple().is_some() {
            return self.retype(&self.twins(element), type_id, retyping, owner);
        }
        // The type of the text is named where the first complex type extends it.
        let chain = Vec::from_iter(draft.lineage(type_id).take_while(|&id| draft[id].complex().is_some()));
        let first = *chain.last()?;
        let holder = body_of(self.outline.node(draft[first].span)?);
        self.retype(&[holder], draft.text_type_of(first)?, retyping, &format!("{owner}-value"))
    }

    fn restriction_of(&self, id: TypeId) -> Option<&'a Node> {
        let definition = self.outline.node(self.draft[id].span)?;
        Some(definition.child(&["restriction"]).map_or(definition, |inner| inner))
    }

    fn replace_facet(&self, span: Span, new: &[Facet]) -> Option<Vec<Edit>> {
        let node = self.outline.node(Some(span))?;
        let file = self.file(node);
        let Some((first, further)) = new.split_first() else { return Some(vec![self.remove(span)]) };
        let mut edits = if first.kind.name() == node.kind { Vec::new() } else { file.rename(node, first.kind.name()) };
        if node.raw("value") != Some(&first.value.text) {
            edits.extend(file.set(node, "value", Some(&first.value.text)));
        }
        edits.extend(
            further.iter().map(|facet| file.after(node, &tag(facet.kind.name()).set("value", &facet.value.text), 0)),
        );
        Some(edits)
    }

    /// `holders` are the declarations, or the derivation, that have the type `old`.
    pub(super) fn retype(
        &mut self,
        holders: &[&'a Node],
        old: TypeId,
        retyping: &Retyping,
        owner: &str,
    ) -> Option<Vec<Edit>> {
        let holder = *holders.first()?;
        let file = self.file(holder);
        let inline = holder.child(&["simpleType"]);
        let site = if inline.is_some() { Site::At(holder) } else { Site::Beside(holder) };
        let builtin = |builtin: Builtin| Name::new(XSD_NAMESPACE, builtin.name());
        let member = match retyping {
            Retyping::Builtin(wider) => {
                return Some(holders.iter().flat_map(|holder| self.give_type(holder, &builtin(*wider))).collect());
            }
            Retyping::Enumerate(id, values) => {
                let last = self.restriction_of(*id)?.children.iter().rfind(|facet| facet.kind == "enumeration")?;
                let add = |value: &String| self.file(last).after(last, &tag("enumeration").set("value", value), 0);
                return Some(values.iter().map(add).collect());
            }
            Retyping::Rebase(id, wider) => {
                let restriction = self.restriction_of(*id)?;
                return restriction.get("base").map(|_| self.repoint(restriction, "base", &builtin(*wider)));
            }
            Retyping::Facets(_, changes) => {
                let edits = changes.iter().map(|(span, new)| self.replace_facet(*span, new));
                return Some(edits.collect::<Option<Vec<_>>>()?.concat());
            }
            Retyping::OrBuiltin(other) => self.refer(site, tag("restriction"), "base", &builtin(*other)),
            Retyping::OrPatterns(patterns) => self
                .refer(site, tag("restriction"), "base", &builtin(Builtin::Token))
                .with(patterns.iter().map(|pattern| tag("pattern").set("value", pattern))),
            Retyping::OrValues(values) => {
                let base =
                    if values.iter().all(|value| value.trim().is_empty()) { Builtin::Token } else { Builtin::String };
                let listed = values
                    .iter()
                    .map(|value| tag("enumeration").set("value", if base == Builtin::Token { "" } else { value }));
                self.refer(site, tag("restriction"), "base", &builtin(base))
                    .with(listed.take(if base == Builtin::Token { 1 } else { usize::MAX }))
            }
        };
        let member: Markup = tag("simpleType").with([member]);
        if let Some(inline) = inline {
            let union = tag("simpleType").with([tag("union").with([file.excerpt(inline.span, Vec::new()), member])]);
            return Some(vec![Edit::replace(inline.span, file.print(&union, &file.line_break(inline, 0)))]);
        }
        let name = Name::new(self.namespace_at(site), &self.type_name(owner));
        let first = self.draft[old].name.as_ref()?;
        let union = self.refer(site, tag("union"), "memberTypes", first);
        let union = match retyping {
            Retyping::OrBuiltin(other)
                if let ((first, None), (second, None)) =
                    (self.qualified(site, first), self.qualified(site, &builtin(*other))) =>
            {
                tag("union").set("memberTypes", format!("{first} {second}"))
            }
            _ => union.with([member]),
        };
        self.add_component(site, tag("simpleType").set("name", &name.local).with([union]));
        Some(holders.iter().flat_map(|holder| self.give_type(holder, &name)).collect())
    }
}
