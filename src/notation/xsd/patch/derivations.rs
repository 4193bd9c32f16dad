//! The edits that change what kind of content a type has, or how it derives from its base.

use super::Patcher;
use super::actions::body_of;
use super::compose::tag;
use super::references::Site;
use crate::notation::patch::Edit;
use crate::notation::xsd::read::tree::Node;
use crate::schema::{ComplexType, Content, ElementId, TypeId};
use crate::xml::Name;

fn is_about_attributes(node: &Node) -> bool {
    matches!(node.kind.as_str(), "attribute" | "attributeGroup" | "anyAttribute")
}

impl<'a> Patcher<'a> {
    pub(super) fn make_mixed(&self, definition: &Node, id: TypeId) -> Vec<Edit> {
        let file = self.file(definition);
        let holder = definition.child(&["complexContent"]).filter(|wrapper| wrapper.get("mixed").is_some());
        let mut edits = Vec::from_iter(file.set(holder.map_or(definition, |wrapper| wrapper), "mixed", Some("true")));
        let Some(wrapper) = definition.child(&["simpleContent"]) else { return edits };
        let body = body_of(definition);
        let (attributes, facets): (Vec<_>, Vec<_>) = body.children.iter().partition(|child| is_about_attributes(child));
        if self.draft[id].complex().is_some_and(|complex| self.draft[complex.base].complex().is_some()) {
            edits.extend(file.rename(wrapper, "complexContent"));
            edits.extend(facets.iter().map(|facet| self.remove(facet.span)));
        } else if attributes.is_empty() {
            edits.push(self.remove(wrapper.span));
        } else {
            let line_break = file.line_break(wrapper, 0);
            let texts =
                attributes.iter().map(|attribute| file.print(&file.excerpt(attribute.span, Vec::new()), &line_break));
            edits.push(Edit::replace(wrapper.span, Vec::from_iter(texts).join(&line_break)));
        }
        edits
    }

    pub(super) fn make_complex(
        &mut self,
        id: ElementId,
        complex: &ComplexType,
        rebased: &[TypeId],
    ) -> Option<Vec<Edit>> {
        let twins = self.twins(id);
        let site = Site::Beside(twins.first()?);
        let name = Name::new(self.namespace_at(site), &self.type_name(&self.draft[id].name.local));
        let component = self.complex_type(site, tag("complexType").set("name", &name.local), complex);
        self.add_component(site, component);
        let derivations = rebased.iter().filter_map(|&id| self.outline.node(self.draft[id].span)).map(body_of);
        let holders = Vec::from_iter(twins.into_iter().chain(derivations));
        Some(holders.into_iter().flat_map(|holder| self.give_type(holder, &name)).collect())
    }

    /// Only the attributes that the base lacks stay.
    pub(super) fn unrestrict(&self, definition: &Node, id: TypeId) -> Option<Vec<Edit>> {
        let body = Some(body_of(definition)).filter(|body| body.kind == "restriction")?;
        let complex = self.draft[id].complex()?;
        let inherited = self.draft.attributes_of(complex.base);
        let own = complex.attributes.iter().filter(|own| inherited.iter().all(|other| other.name != own.name));
        let kept = Vec::from_iter(own.filter_map(|attribute| attribute.span));
        let removals =
            body.children.iter().filter(|child| !kept.contains(&child.span)).map(|child| self.remove(child.span));
        Some(removals.chain(self.file(body).rename(body, "extension")).collect())
    }

    /// The type's start tag, its annotation and its comments stay.
    pub(super) fn detach(&mut self, definition: &'a Node, id: TypeId, content: &Content) -> Option<Vec<Edit>> {
        let file = self.file(definition);
        let wrapper = definition.child(&["simpleContent", "complexContent"])?;
        let complex = ComplexType { content: content.clone(), ..self.draft[id].complex()?.clone() };
        let line_break = file.line_break(wrapper, 0);
        let body = self.complex_body(Site::At(definition), &complex);
        let mut lines = Vec::from_iter(body.iter().map(|part| file.print(part, &line_break)));
        let comments = file.text[wrapper.span.start..wrapper.span.end].split("<!--").skip(1);
        let comments =
            comments.filter_map(|rest| rest.split_once("-->")).map(|(comment, _)| format!("<!--{comment}-->"));
        let lost = Vec::from_iter(comments.filter(|comment| !lines.iter().any(|line| line.contains(comment))));
        lines.splice(..0, lost);
        let mixed = matches!(content, Content::Children { mixed: true, .. }).then_some("true");
        Some(
            file.set(definition, "mixed", mixed)
                .into_iter()
                .chain([Edit::replace(wrapper.span, lines.join(&line_break))])
                .collect(),
        )
    }
}
