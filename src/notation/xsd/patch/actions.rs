//! The edits for each kind of amendment.

use super::Patcher;
use super::compose::{Site, tag};
use crate::notation::markup::Markup;
use crate::notation::patch::{Action, Amendment, Edit, removal};
use crate::notation::xsd::read::tree::Node;
use crate::schema::{ComplexType, Content, Derivation, ElementId, TypeId};
use crate::text::Span;
use crate::xml::Name;

pub enum Step {
    Amends(Vec<Edit>),
    /// These only give the type a shape that can be amended.
    Prepares(Vec<Edit>),
}

impl<'a> Patcher<'a> {
    /// The declarations that share an element's name and type, which must go on sharing a type.
    pub(super) fn twins(&self, id: ElementId) -> Vec<&'a Node> {
        let draft = self.draft;
        let element = &self.draft[id];
        let twins =
            draft.elements.iter().filter(|other| other.name == element.name && other.type_id == element.type_id);
        twins.filter_map(|twin| self.outline.node(twin.span)).collect()
    }

    pub(super) fn step(&mut self, Amendment { element, type_id, action, narrows }: &Amendment) -> Option<Step> {
        let draft = self.draft;
        let twins = self.twins(*element);
        let complex = draft[*type_id].complex();
        let definition = self.outline.node(draft[*type_id].span);
        let on_twins = |patcher: &Self, edit: &dyn Fn(super::File<'_>, &Node) -> Option<Edit>| {
            Vec::from_iter(twins.iter().filter_map(|twin| edit(patcher.file(twin), twin)))
        };
        let attribute = |index: usize| self.outline.node(draft.attributes_of(*type_id)[index].span);
        let is_restriction =
            complex.is_some_and(|complex| complex.derivation == Derivation::Restriction && complex.base != TypeId::ANY);
        // Written anew, a type loses its derivation, and `xsi:type` could no longer name it.
        let must_stay_derived = *type_id != draft[*element].type_id;
        let edits = match action {
            Action::Declare => {
                let main = self.outline.roots.values().next()?;
                let relative = main.children.iter().rfind(|top| top.kind == "element").or(main.children.last())?;
                self.declare_globally(Site::At(relative), *element);
                Vec::new()
            }
            Action::Undeclare => twins.iter().map(|twin| removal(self.file(twin).text, twin.span)).collect(),
            Action::AllowNil => on_twins(self, &|file, twin| file.set(twin, "nillable", Some("true"))),
            Action::Unfix(None) => on_twins(self, &|file, twin| file.rename_attribute(twin, "fixed", "default")),
            Action::AllowDirectUse => twins
                .iter()
                .copied()
                .chain(definition)
                .filter_map(|node| self.file(node).set(node, "abstract", None))
                .collect(),
            Action::RemoveConstraint(span) => vec![removal(self.file(self.outline.node(Some(*span))?).text, *span)],
            Action::DeriveType(name) => self.derive(twins.first()?, *type_id, name)?,
            Action::Retype(None, retyping) if complex.is_none() => twins
                .iter()
                .map(|twin| self.retype(twin, *type_id, retyping, &draft[*element].name.local))
                .collect::<Option<Vec<_>>>()?
                .concat(),
            _ if complex.is_none() => return self.make_complex(*element, &twins, action),
            // A restriction may allow no more than its base.
            _ if is_restriction && must_stay_derived => return None,
            _ if is_restriction => return self.respell(definition?, complex?).map(Step::Prepares),
            Action::SetContent(content) => {
                self.set_content(definition?, complex?, content, !*narrows && !must_stay_derived)?
            }
            Action::AddAttribute(new) => {
                let body = definition?
                    .child(&["simpleContent", "complexContent"])
                    .and_then(|wrapper| wrapper.children.first())
                    .map_or(definition?, |inner| inner);
                let file = self.file(body);
                let markup = self.attribute(Site::At(body), new);
                vec![
                    body.child(&["anyAttribute"])
                        .map_or_else(|| file.inside(body, &markup), |any| file.before(any, &markup, 0)),
                ]
            }
            Action::RemoveAttribute(index) => {
                attribute(*index).map(|node| vec![removal(self.file(node).text, node.span)])?
            }
            Action::SetRequired(index, required) => attribute(*index)
                .map(|node| Vec::from_iter(self.file(node).set(node, "use", required.then_some("required"))))?,
            Action::Unfix(Some(index)) | Action::DropDefault(index) => {
                let node = attribute(*index)?;
                let is_required = draft.attributes_of(*type_id)[*index].required;
                let places = std::iter::once(node)
                    .chain(self.outline.hops(node).into_iter().filter(|hop| hop.attribute == "ref").map(|hop| hop.to));
                // A required attribute cannot have a default.
                let unfix = |node: &Node| {
                    if is_required {
                        self.file(node).set(node, "fixed", None)
                    } else {
                        self.file(node).rename_attribute(node, "fixed", "default")
                    }
                };
                places.filter_map(unfix).collect()
            }
            Action::Retype(Some(index), retyping) => {
                let node = attribute(*index)?;
                let old = &draft.attributes_of(*type_id)[*index];
                let holder =
                    self.outline.hops(node).into_iter().find(|hop| hop.attribute == "ref").map_or(node, |hop| hop.to);
                self.retype(holder, old.type_id, retyping, &old.name.local)?
            }
            Action::Retype(None, retyping) => match self.text_holder(*type_id) {
                Some(holder) => self.retype(
                    holder,
                    draft.text_type_of(*type_id)?,
                    retyping,
                    &format!("{}-value", draft[*element].name.local),
                )?,
                None => return self.respell(definition?, complex?).map(Step::Prepares),
            },
        };
        Some(Step::Amends(edits))
    }

    fn set_content(
        &mut self,
        definition: &'a Node,
        old: &ComplexType,
        content: &Content,
        may_respell: bool,
    ) -> Option<Vec<Edit>> {
        let file = self.file(definition);
        let is_plain = definition.child(&["simpleContent", "complexContent"]).is_none();
        let before = self.checkpoint();
        let edits = match (&old.content, content) {
            (Content::Children { model: old, mixed: was_mixed }, Content::Children { model, mixed })
                if is_plain || was_mixed == mixed =>
            {
                let remodelled = if old.span.is_none() && old.members().is_empty() {
                    self.first_model(definition, model).filter(|_| is_plain)
                } else {
                    self.remodel(old, model)
                };
                remodelled.map(|edits| {
                    edits
                        .into_iter()
                        .chain(
                            file.set(definition, "mixed", Some("true").filter(|_| *mixed))
                                .filter(|_| was_mixed != mixed),
                        )
                        .collect()
                })
            }
            (Content::Empty, Content::Children { model, mixed })
                if is_plain && definition.child(&["sequence", "choice", "all", "group"]).is_none() =>
            {
                self.first_model(definition, model).map(|edits| {
                    file.set(definition, "mixed", Some("true")).filter(|_| *mixed).into_iter().chain(edits).collect()
                })
            }
            _ => None,
        };
        edits.or_else(|| {
            self.restore(before);
            self.respell(definition, &ComplexType { content: content.clone(), ..old.clone() }).filter(|_| may_respell)
        })
    }

    fn first_model(&mut self, definition: &'a Node, model: &crate::schema::Model) -> Option<Vec<Edit>> {
        let file = self.file(definition);
        let group = self.model_group(Site::At(definition), model);
        Some(Vec::from_iter(group.map(|group| {
            definition
                .children
                .first()
                .map_or_else(|| file.inside(definition, &group), |first| file.before(first, &group, 0))
        })))
    }

    /// Writes a complex type anew, with what it inherited spelt out. Its annotation and comments stay.
    fn respell(&mut self, definition: &'a Node, complex: &ComplexType) -> Option<Vec<Edit>> {
        let file = self.file(definition);
        let head_end = definition
            .children
            .first()
            .map(|first| first.span.start)
            .or(file.end_tag(definition).map(|end| end.start))
            .unwrap_or(definition.span.end);
        let head = file.text[file.start_tag(definition).end.min(head_end)..head_end].trim();
        let kept = ["name", "id", "abstract", "block", "final"]
            .into_iter()
            .fold(tag("complexType"), |start, name| start.set_if(name, definition.raw(name)));
        let start = kept.with((!head.is_empty()).then(|| Markup::verbatim(head.replace("\r\n", "\n"))));
        let text =
            file.print(&self.complex_type(Site::At(definition), start, complex), &file.line_break(definition, 0));
        let comments = file.text[head_end..definition.span.end]
            .split("<!--")
            .skip(1)
            .filter_map(|rest| rest.split_once("-->"))
            .map(|(comment, _)| format!("<!--{comment}-->"));
        let rescued: String = comments
            .filter(|comment| !text.contains(comment))
            .map(|comment| comment + &file.line_break(definition, 0))
            .collect();
        Some(vec![Edit::replace(definition.span, rescued + &text)])
    }

    /// Gives an element of a simple type a complex one.
    fn make_complex(&mut self, id: ElementId, twins: &[&'a Node], action: &Action) -> Option<Step> {
        let element = &self.draft[id];
        let first = *twins.first()?;
        let mut complex = ComplexType::new(Content::Text(element.type_id));
        match action {
            Action::SetContent(content) => complex.content = content.clone(),
            Action::AddAttribute(attribute) => complex.attributes.push(attribute.clone()),
            _ => return None,
        }
        // Another amendment of this round may have done the same, and then this one must wait for that.
        if !self.declared.insert(("complexType", element.name.clone())) {
            return Some(Step::Prepares(Vec::new()));
        }
        let name = Name::new(self.namespace_at(Site::At(first)), &self.type_name(&element.name.local));
        let component = self.complex_type(Site::At(first), tag("complexType").set("name", &name.local), &complex);
        self.add_component(Site::At(first), component);
        let mut edits = Vec::new();
        for twin in twins {
            edits.extend(
                self.repoint(twin, "type", &name)
                    .into_iter()
                    .chain(twin.child(&["simpleType"]).map(|old| removal(self.file(twin).text, old.span))),
            );
        }
        Some(Step::Amends(edits))
    }

    fn derive(&mut self, declaration: &'a Node, base: TypeId, name: &Name) -> Option<Vec<Edit>> {
        let namespace = self.draft.prefixes.get_key_value(&name.namespace).map_or("", |known| known.0);
        let site = self.home_of(namespace, Site::At(declaration));
        let base_name = self.draft[base].name.as_ref()?;
        self.qualified(Site::At(declaration), name);
        let wrapper = if self.draft.text_type_of(base).is_some() { "simpleContent" } else { "complexContent" };
        let is_mixed = matches!(
            self.draft[base].complex().map(|complex| &complex.content),
            Some(Content::Children { mixed: true, .. })
        );
        let extension = tag(wrapper).with([self.refer(site, tag("extension"), "base", base_name)]);
        if self.declared.insert(("type", name.clone())) {
            self.add_component(
                site,
                tag("complexType").set("name", &name.local).set_if("mixed", is_mixed.then_some(true)).with([extension]),
            );
        }
        Some(Vec::new())
    }
}

pub fn place_of(edit: &Edit) -> Span {
    Span { source: edit.source, start: edit.range.start, end: edit.range.end }
}
