//! The edits for each kind of amendment.

use super::Patcher;
use super::compose::{tag, wildcard};
use super::references::Site;
use super::tags::File;
use crate::notation::markup::Markup;
use crate::notation::patch::{Action, Amendment, Edit, removal};
use crate::notation::xsd::read::tree::Node;
use crate::schema::{ElementId, Namespaces, Process, TypeId, Wildcard};
use crate::text::Span;
use crate::xml::{Name, XSD_NAMESPACE};

pub enum Step<'a> {
    Amends(Vec<Edit>),
    /// The type that is written inside this declaration must get a name first.
    NeedsNamedType(&'a Node),
}

/// The node of a complex type that holds its own particle and attributes.
pub fn body_of(definition: &Node) -> &Node {
    let derivation =
        definition.child(&["simpleContent", "complexContent"]).and_then(|wrapper| wrapper.children.first());
    derivation.map_or(definition, |derivation| derivation)
}

impl<'a> Patcher<'a> {
    /// The declarations that share an element's name and type, which must go on sharing a type.
    pub(super) fn twins(&self, id: ElementId) -> Vec<&'a Node> {
        let element = &self.draft[id];
        let twins =
            self.draft.elements.iter().filter(|other| other.type_id == element.type_id && other.name == element.name);
        twins.filter_map(|twin| self.outline.node(twin.span)).collect()
    }

    pub(super) fn remove(&self, span: Span) -> Edit {
        removal(&self.draft.sources.get(span.source).text, span)
    }

    fn on_each(&self, nodes: &[&'a Node], edit: impl Fn(File<'_>, &Node) -> Option<Edit>) -> Vec<Edit> {
        nodes.iter().filter_map(|node| edit(self.file(node), node)).collect()
    }

    pub(super) fn step(&mut self, Amendment { element, type_id, action }: &Amendment) -> Option<Step<'a>> {
        let draft = self.draft;
        let twins = self.twins(*element);
        let definition = self.outline.node(draft[*type_id].span);
        let with_definition = Vec::from_iter(twins.iter().copied().chain(definition));
        let attribute = |index: usize| self.outline.node(draft.attributes_of(*type_id)[index].span);
        let edits = match action {
            Action::MakeComplex { .. } | Action::DeriveType(_) if draft[*type_id].name.is_none() => {
                return Some(Step::NeedsNamedType(*self.outline.ancestry(definition?.span).iter().nth_back(1)?));
            }
            Action::Declare => {
                let head = self.outline.node(draft[*element].substitutes.and_then(|head| self.last_member(head)));
                let main = self.outline.roots.values().next()?;
                let last = main.children.iter().rfind(|top| top.kind == "element").or(main.children.last());
                self.declare_globally(Site::Beside(head.or(last.map(|last| &**last))?), *element);
                Vec::new()
            }
            Action::Undeclare => vec![self.remove(draft[*element].span.filter(|span| self.removable.contains(span))?)],
            Action::RemoveConstraint(span) => vec![self.remove(*span)],
            Action::RelaxKey(span) => self.outline.node(Some(*span)).map(|key| self.file(key).rename(key, "unique"))?,
            Action::AllowNil => self.on_each(&twins, |file, twin| file.set(twin, "nillable", Some("true"))),
            Action::AllowDirectUse => self.on_each(&with_definition, |file, node| file.set(node, "abstract", None)),
            Action::Unblock => {
                let blockers = Vec::from_iter(with_definition.into_iter().filter(|node| node.kind != "simpleType"));
                self.on_each(&blockers, |file, node| file.set(node, "block", file.root.get("blockDefault").map(|_| "")))
            }
            Action::SetProcess(span, process) => {
                let word = if *process == Process::Skip { "skip" } else { "lax" };
                self.on_each(&[self.outline.node(Some(*span))?], |file, any| {
                    file.set(any, "processContents", Some(word))
                })
            }
            Action::Untype => {
                let mut edits = self.on_each(&twins, |file, twin| file.rename_attribute(twin, "fixed", "default"));
                edits.extend(twins.iter().flat_map(|twin| self.give_type(twin, &Name::new(XSD_NAMESPACE, "anyType"))));
                edits
            }
            Action::SetContent(_) => return None,
            Action::SetOwnModel(model) => return self.set_own_model(*type_id, model),
            Action::MakeMixed => self.make_mixed(definition?, *type_id),
            Action::MakeComplex { complex, rebased } => self.make_complex(*element, complex, rebased)?,
            Action::DeriveType(name) => self.derive(twins.first()?, *type_id, name)?,
            Action::Unrestrict => self.unrestrict(definition?, *type_id)?,
            Action::Detach(content) => self.detach(definition?, *type_id, content)?,
            Action::AddAttribute(new) => {
                let markup = self.attribute(Site::At(body_of(definition?)), new);
                vec![self.add_to_attributes(body_of(definition?), &markup)]
            }
            Action::AllowAnyAttribute(namespace) => {
                let any = Wildcard { namespaces: Namespaces::Only([namespace.clone()].into()), process: Process::Skip };
                let body = Some(body_of(definition?)).filter(|body| body.child(&["anyAttribute"]).is_none())?;
                vec![self.add_to_attributes(body, &wildcard("anyAttribute", &any))]
            }
            Action::RemoveAttribute(index) => vec![self.remove(attribute(*index)?.span)],
            Action::Unprohibit(name) => {
                let local = |node: &Node| node.get("name").or(node.get("ref"))?.rsplit(':').next().map(str::to_owned);
                let prohibits = |node: &&_| {
                    Node::get(node, "use") == Some("prohibited") && local(node).as_ref() == Some(&name.local)
                };
                vec![self.remove(body_of(definition?).children.iter().map(|child| &**child).find(prohibits)?.span)]
            }
            Action::SetRequired(index, required) => {
                self.on_each(&[attribute(*index)?], |file, node| file.set(node, "use", required.then_some("required")))
            }
            Action::Unfix(None) => self.on_each(&twins, |file, twin| file.rename_attribute(twin, "fixed", "default")),
            Action::Unfix(Some(index)) | Action::DropDefault(index) => {
                let node = attribute(*index)?;
                self.on_each(&[node, self.declaration_of(node)], |file, node| match node.get("use") {
                    // A required attribute cannot have a default.
                    Some("required") => file.set(node, "fixed", None),
                    _ => file.rename_attribute(node, "fixed", "default"),
                })
            }
            Action::Retype(Some(index), retyping) => {
                let old = &draft.attributes_of(*type_id)[*index];
                self.retype(&[self.declaration_of(attribute(*index)?)], old.type_id, retyping, &old.name.local)?
            }
            Action::Retype(None, retyping) => self.retype_text(*element, *type_id, retyping)?,
        };
        Some(Step::Amends(indexmap::IndexSet::<_>::from_iter(edits).into_iter().collect()))
    }

    /// Where the last member of a substitution group is declared, or else its head.
    fn last_member(&self, head: ElementId) -> Option<Span> {
        let members = self.draft.elements.iter().filter(|element| element.substitutes == Some(head));
        members.filter_map(|member| member.span).next_back().or(self.draft[head].span)
    }

    /// The global attribute that a use refers to, or else the use itself.
    fn declaration_of(&self, attribute: &'a Node) -> &'a Node {
        self.outline.hops(attribute).into_iter().find(|hop| hop.attribute == "ref").map_or(attribute, |hop| hop.to)
    }

    fn add_to_attributes(&self, body: &Node, markup: &Markup) -> Edit {
        let file = self.file(body);
        body.child(&["anyAttribute"]).map_or_else(|| file.inside(body, markup), |any| file.before(any, markup, 0))
    }

    /// Names a type in a declaration, in place of the one that it names or holds.
    pub(super) fn give_type(&mut self, declaration: &'a Node, name: &Name) -> Vec<Edit> {
        let attribute = if matches!(declaration.kind.as_str(), "extension" | "restriction") { "base" } else { "type" };
        let mut edits = self.repoint(declaration, attribute, name);
        let file = self.file(declaration);
        match declaration.child(&["simpleType", "complexType"]) {
            Some(inline) if file.holds_only(declaration, inline) => edits.push(file.emptied(declaration)),
            inline => edits.extend(inline.map(|inline| self.remove(inline.span))),
        }
        edits
    }

    /// Moves the type that a declaration holds to the top level, as it is written.
    pub(super) fn name_type(&mut self, declaration: &'a Node) -> Option<Vec<Edit>> {
        let inline = declaration.child(&["simpleType", "complexType"])?;
        let file = self.file(inline);
        let owner = declaration.get("name")?;
        let id = self.draft.type_ids().find(|&id| self.draft[id].span == Some(inline.span))?;
        if self.added.types.contains_key(&id) {
            return Some(Vec::new());
        }
        let wish = if self.draft[id].simple().is_some() { format!("{owner}-value") } else { owner.to_owned() };
        let name = Name::new(self.namespace_at(Site::At(inline)), &self.type_name(&wish));
        self.added.types.insert(id, name.clone());
        let inherited =
            inline.bindings.iter().filter(|(prefix, namespace)| file.root.bindings.get(*prefix) != Some(namespace));
        let declarations = inherited.filter_map(|(prefix, namespace)| {
            file.set(inline, format!("xmlns:{prefix}").trim_end_matches(':'), Some(namespace))
        });
        let head = file.set(inline, "name", Some(&name.local)).into_iter().chain(declarations).collect();
        self.add_component(Site::Beside(inline), file.excerpt(inline.span, head));
        Some(self.give_type(declaration, &name))
    }

    fn derive(&mut self, declaration: &'a Node, base: TypeId, name: &Name) -> Option<Vec<Edit>> {
        let namespace = self.draft.prefixes.get_key_value(&name.namespace).map_or("", |known| known.0);
        let site = self.home_of(namespace, Site::At(declaration));
        self.import(Site::At(declaration), namespace);
        if name.namespace != XSD_NAMESPACE && self.added.components.insert(("type", name.clone())) {
            let extension = self.empty_extension(site, tag("complexType").set("name", &name.local), base)?;
            self.add_component(site, extension);
        }
        Some(Vec::new())
    }
}
