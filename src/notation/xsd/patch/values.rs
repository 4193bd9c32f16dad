//! Changes the simple type of an attribute or of an element's text.

use super::Patcher;
use super::compose::{Site, tag};
use crate::notation::markup::Markup;
use crate::notation::patch::{Edit, Retyping, removal};
use crate::notation::xsd::read::tree::Node;
use crate::schema::{Builtin, TypeId};
use crate::xml::{Name, XSD_NAMESPACE};

impl<'a> Patcher<'a> {
    /// The node that names or holds the simple type of a complex type's text.
    pub(super) fn text_holder(&self, type_id: TypeId) -> Option<&'a Node> {
        let derivation =
            self.outline.node(self.draft[type_id].span)?.child(&["simpleContent"])?.child(&["extension"])?;
        match self.draft[type_id].complex()?.base {
            base if self.draft[base].simple().is_some() => Some(derivation),
            base => self.text_holder(base),
        }
    }

    /// `holder` is the declaration or derivation that has the type `old`.
    pub(super) fn retype(
        &mut self,
        holder: &'a Node,
        old: TypeId,
        retyping: &Retyping,
        owner: &str,
    ) -> Option<Vec<Edit>> {
        let file = self.file(holder);
        let site = Site::At(holder);
        let attribute = if holder.kind == "extension" { "base" } else { "type" };
        let inline = holder.child(&["simpleType"]);
        let builtin = |builtin: Builtin| Name::new(XSD_NAMESPACE, builtin.name());
        let member = match retyping {
            Retyping::Builtin(wider) => {
                return Some(
                    self.repoint(holder, attribute, &builtin(*wider))
                        .into_iter()
                        .chain(inline.map(|old| removal(file.text, old.span)))
                        .collect(),
                );
            }
            Retyping::Enumerate(values) => {
                let restriction = self.outline.node(self.draft[old].span)?;
                let last = restriction
                    .child(&["restriction"])
                    .map_or(restriction, |inner| inner)
                    .children
                    .iter()
                    .rfind(|facet| facet.kind == "enumeration")?;
                return Some(
                    values
                        .iter()
                        .map(|value| self.file(last).after(last, &tag("enumeration").set("value", value), 0))
                        .collect(),
                );
            }
            Retyping::Rebase(wider) => {
                let definition = self.outline.node(self.draft[old].span)?;
                let restriction = definition.child(&["restriction"]).map_or(definition, |inner| inner);
                return restriction.get("base").map(|_| self.repoint(restriction, "base", &builtin(*wider)));
            }
            Retyping::Facets(changes) => {
                let mut edits = Vec::new();
                for (span, new) in changes {
                    let (node, file) = self.outline.node(Some(*span)).map(|node| (node, self.file(node)))?;
                    match new {
                        None => edits.push(removal(file.text, *span)),
                        Some(facet) if facet.kind.name() == node.kind => {
                            edits.extend(file.set(node, "value", Some(&facet.value.text)))
                        }
                        Some(facet) => edits.extend(file.rename(node, facet.kind.name()).into_iter().chain(file.set(
                            node,
                            "value",
                            Some(&facet.value.text),
                        ))),
                    }
                }
                return Some(edits);
            }
            Retyping::OrBuiltin(other) => self.refer(site, tag("restriction"), "base", &builtin(*other)),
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
            let union = tag("simpleType").with([tag("union").with([file.copy(inline, Vec::new()), member])]);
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
        Some(self.repoint(holder, attribute, &name))
    }
}
