//! The children, attributes and values that a schema allows at the cursor.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::context::{Bindings, Context, Spot, StartTag, attributes, following_siblings, split_name};
use crate::automata::{Matcher, Progress};
use crate::instance::ValueMaker;
use crate::notation::markup::escape;
use crate::notation::naming::Prefixes;
use crate::schema::{Attribute, Builtin, Content, ElementId, Process, Term, TypeId, ValueConstraint};
use crate::text::excerpt;
use crate::validate::Compiled;
use crate::values::describe;
use crate::xml::{Name, XSI_NAMESPACE};

/// With more states than this to look through, a child is taken to leave room for the siblings after it.
const MOST_STATES: usize = 150;
const MOST_SIBLINGS: usize = 3;
/// Marks a place for the cursor in a proposal's text. No XML can hold it.
const FIELD: char = '\0';

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Proposal {
    pub label: String,
    pub detail: String,
    pub documentation: Option<String>,
    /// What to insert. The cursor stops between each piece and the next.
    pub pieces: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Completions {
    /// The text before the cursor that a proposal replaces, and the text after it.
    pub replaced: [String; 2],
    /// Whether to show them without being asked.
    pub is_eager: bool,
    pub proposals: Vec<Proposal>,
}

fn proposal(label: &str, detail: &str, text: &str) -> Proposal {
    Proposal {
        label: label.to_owned(),
        detail: detail.to_owned(),
        documentation: None,
        pieces: text.split(FIELD).map(str::to_owned).collect(),
    }
}

/// An open element, as the schema sees it.
struct Scope<'t> {
    element: Option<ElementId>,
    /// `None` for the document, and for an element that the schema does not know.
    type_id: Option<TypeId>,
    bindings: Bindings<'t>,
    /// The keys of its children so far.
    children: Vec<Name>,
    is_document: bool,
    is_nil: bool,
}

struct Completer<'c> {
    compiled: &'c Compiled,
}

pub fn complete(compiled: &Compiled, before: &str, after: &str) -> Completions {
    let Some(Context { open, spot }) = Context::of(before) else { return Completions::default() };
    let completer = Completer { compiled };
    let mut scope = Scope {
        element: None,
        type_id: None,
        bindings: Bindings::new(),
        children: Vec::new(),
        is_document: true,
        is_nil: false,
    };
    for (depth, element) in open.iter().enumerate() {
        if depth > 0 {
            scope = completer.enter(&scope, &element.tag);
        }
        scope.children = element.children.iter().map(|tag| completer.key(&scope.bindings, tag)).collect();
    }
    let (rest_of_name, after_name) = split_name(after);
    let rest_of_tag = after.split_once('>').filter(|(inside, _)| !inside.contains('<'));
    let (typed, overwritten, proposals) = match &spot {
        Spot::Content(_) | Spot::ElementName(_) if scope.is_nil => return Completions::default(),
        Spot::Content(typed) if scope.type_id.is_some_and(|id| compiled.schema.text_type_of(id).is_some()) => {
            (*typed, after.split('<').next().unwrap_or_default().trim_end(), completer.text_values(&scope))
        }
        Spot::Content(_) => {
            let typed = &before[before.trim_end_matches(crate::xml::chars::is_name_char).len()..];
            let line = before[..before.len() - typed.len()].rsplit('\n').next().unwrap_or_default();
            let is_mixed = scope.type_id.is_some_and(|id| compiled.schema.is_mixed(id));
            let opening = if is_mixed || line.trim().is_empty() { "<" } else { "\n<" };
            (typed, "", completer.elements(&scope, after, Some(opening)))
        }
        Spot::ElementName(typed) => match rest_of_tag {
            Some(_) => (*typed, rest_of_name, completer.elements(&scope, "", None)),
            None => (*typed, "", completer.elements(&scope, after, Some(""))),
        },
        Spot::EndTag(typed) => {
            let name = open.last().map(|element| element.tag.name).filter(|name| !name.is_empty());
            let end = if after_name.starts_with('>') { "" } else { ">" };
            (*typed, rest_of_name, Vec::from_iter(name.map(|name| proposal(name, "", &format!("{name}{end}")))))
        }
        Spot::AttributeName(tag, typed) if after_name.starts_with('=') => {
            let whole = completer.attributes(&completer.enter(&scope, tag), tag, "");
            (
                *typed,
                rest_of_name,
                whole.into_iter().map(|own| Proposal { pieces: vec![own.label.clone()], ..own }).collect(),
            )
        }
        Spot::AttributeName(tag, typed) => {
            let tag = StartTag { name: tag.name, attributes: [tag.attributes.clone(), attributes(after).0].concat() };
            let lead = if before[..before.len() - typed.len()].ends_with(char::is_whitespace) { "" } else { " " };
            (*typed, "", completer.attributes(&completer.enter(&scope, &tag), &tag, lead))
        }
        Spot::AttributeValue(tag, name, typed) => {
            let rest = after
                .split_once(['"', '\''])
                .filter(|(rest, _)| !rest.contains(['<', '>']))
                .map_or("", |(rest, _)| rest);
            let mut values = completer.attribute_values(&completer.enter(&scope, tag), name);
            if before[..before.len() - typed.len()].ends_with('\'') {
                values
                    .iter_mut()
                    .flat_map(|value| &mut value.pieces)
                    .for_each(|piece| *piece = piece.replace('\'', "&apos;"));
            }
            (*typed, rest, values)
        }
    };
    let is_among_children =
        matches!(spot, Spot::Content(_)) && scope.type_id.is_none_or(|id| compiled.schema.text_type_of(id).is_none());
    let is_in_prose = scope.type_id.is_some_and(|id| compiled.schema.is_mixed(id));
    let is_eager = !is_among_children || !is_in_prose && !typed.is_empty();
    Completions { replaced: [typed.to_owned(), overwritten.to_owned()], is_eager, proposals }
}

impl Completer<'_> {
    fn key<'t>(&self, bindings: &Bindings<'t>, tag: &StartTag<'t>) -> Name {
        self.compiled.key(&bindings.within(tag).resolve(tag.name, false))
    }

    /// The declarations that can stand for a term.
    fn declarations(&self, term: &Term) -> Vec<ElementId> {
        let schema = &self.compiled.schema;
        let mut found = match term {
            Term::Element(head) => Vec::from_iter(self.compiled.substitutions.of(*head)),
            Term::Any(any) => {
                schema.roots.iter().copied().filter(|&id| any.namespaces.contains(&schema[id].name.namespace)).collect()
            }
        };
        found.retain(|&id| !schema[id].is_abstract);
        found
    }

    fn matches(&self, term: &Term, name: &Name) -> bool {
        match term {
            Term::Element(head) => {
                self.compiled.substitutions.of(*head).any(|id| self.compiled.schema[id].name == *name)
            }
            Term::Any(any) => any.namespaces.contains(&name.namespace),
        }
    }

    fn step(&self, matcher: &Matcher<Term>, from: &Progress, name: &Name) -> Option<Progress> {
        Some(matcher.step(from, |term| self.matches(term, name)).0).filter(|next| next.width() > 0)
    }

    /// The states after a name, where the user may still put other children before it. `None` if there are too many.
    fn step_later(&self, matcher: &Matcher<Term>, from: Vec<Progress>, name: &Name) -> Option<Vec<Progress>> {
        let mut states = IndexSet::<Progress>::from_iter(from);
        for index in 0.. {
            let Some(state) = states.get_index(index).cloned() else { break };
            states.extend(
                matcher.expected(&state).0.into_iter().map(|term| matcher.step(&state, |other| other == term).0),
            );
            if states.len() > MOST_STATES {
                return None;
            }
        }
        Some(states.iter().filter_map(|state| self.step(matcher, state, name)).collect())
    }

    fn leaves_room(&self, matcher: &Matcher<Term>, state: Progress, following: &[Name]) -> bool {
        let end = following.iter().try_fold(vec![state], |states, name| self.step_later(matcher, states, name));
        end.is_none_or(|states| !states.is_empty())
    }

    /// A child that comes too early is taken to follow missing ones, and one that has no place is passed over.
    fn progress(&self, matcher: &Matcher<Term>, children: &[Name]) -> Progress {
        children.iter().fold(matcher.start(), |state, name| {
            let later = || self.step_later(matcher, vec![state.clone()], name)?.into_iter().next();
            self.step(matcher, &state, name).or_else(later).unwrap_or(state)
        })
    }

    fn enter<'t>(&self, parent: &Scope<'t>, tag: &StartTag<'t>) -> Scope<'t> {
        let schema = &self.compiled.schema;
        let bindings = parent.bindings.within(tag);
        let name = self.compiled.key(&bindings.resolve(tag.name, false));
        let members = parent
            .type_id
            .into_iter()
            .flat_map(|id| schema.children_of(id))
            .flat_map(|head| self.compiled.substitutions.of(head));
        let element = members.into_iter().find(|&id| schema[id].name == name).or(self.compiled.global(&name));
        let instance =
            |local| tag.attributes.iter().find(|(name, _)| bindings.resolve(name, true).is(XSI_NAMESPACE, local));
        let is_nil = instance("nil").is_some_and(|(_, value)| ["true", "1"].contains(&value.trim()));
        let named = instance("type");
        let named = named.and_then(|(_, value)| {
            self.compiled.named_type(&self.compiled.key(&bindings.resolve(value.trim(), false)))
        });
        Scope {
            element,
            type_id: named.or(element.map(|id| schema[id].type_id)),
            bindings,
            children: Vec::new(),
            is_document: false,
            is_nil,
        }
    }

    fn allowed_children(&self, scope: &Scope<'_>, after: &str) -> IndexSet<ElementId> {
        let schema = &self.compiled.schema;
        let following = following_siblings(after);
        if scope.is_document {
            let roots = schema.likeliest_root().into_iter().chain(schema.main_roots());
            return roots
                .filter(|&id| scope.children.is_empty() && following.is_empty() && !schema[id].is_abstract)
                .collect();
        }
        let Some(matcher) = scope.type_id.and_then(|id| self.compiled.matcher(id)) else { return IndexSet::new() };
        let state = self.progress(matcher, &scope.children);
        let mut following = Vec::from_iter(following.iter().map(|tag| self.key(&scope.bindings, tag)));
        following.truncate(MOST_SIBLINGS);
        // Siblings that are wrong already say nothing about what may come before them.
        let heeds_following = !following.is_empty() && self.leaves_room(matcher, state.clone(), &following);
        let fits = |term: &&Term| {
            let is_unchecked = matches!(term, Term::Any(any) if any.process == Process::Skip);
            !is_unchecked
                && (!heeds_following
                    || self.leaves_room(matcher, matcher.step(&state, |other| other == *term).0, &following))
        };
        matcher.expected(&state).0.into_iter().filter(fits).flat_map(|term| self.declarations(term)).collect()
    }

    /// As the document must write a name. Adds to `declarations` the binding that it then needs.
    fn spelt(
        &self,
        name: &Name,
        is_attribute: bool,
        bindings: &Bindings<'_>,
        declarations: &mut IndexSet<String>,
    ) -> String {
        if !self.compiled.capabilities().namespaces || is_attribute && name.namespace.is_empty() {
            return name.local.clone();
        }
        let schema = &self.compiled.schema;
        let prefix = bindings.prefix_for(&name.namespace, is_attribute).map(str::to_owned).unwrap_or_else(|| {
            // Unqualified children would each have to undo a default namespace.
            let is_all_qualified = schema.elements.iter().all(|element| !element.name.namespace.is_empty());
            let is_default =
                !is_attribute && (name.namespace.is_empty() || name.namespace == schema.namespace && is_all_qualified);
            let prefix = if is_default { String::new() } else { Prefixes::new(schema, &[]).of(&name.namespace) };
            declarations.insert(format!(
                " xmlns{}{prefix}=\"{}\"",
                if is_default { "" } else { ":" },
                escape(&name.namespace)
            ));
            prefix
        });
        Name { prefix, ..name.clone() }.to_string()
    }

    /// Without `opening`, the tag is there already and only its name is to change.
    fn elements(&self, scope: &Scope<'_>, after: &str, opening: Option<&str>) -> Vec<Proposal> {
        let schema = &self.compiled.schema;
        let mut proposals = Vec::new();
        for id in self.allowed_children(scope, after) {
            let element = &schema[id];
            let is_abstract = schema[element.type_id].complex().is_some_and(|complex| complex.is_abstract);
            let types = if is_abstract && opening.is_some() {
                schema.alternative_types(id).collect()
            } else {
                vec![element.type_id]
            };
            for type_id in types {
                let (name, whole) = self.whole_element(id, type_id, &scope.bindings);
                let text = opening.map_or(name.clone(), |opening| format!("{opening}{whole}"));
                let detail = schema[type_id].name.as_ref().map_or("", |name| &name.local);
                let documentation = element.documentation.clone().or(schema[type_id].documentation.clone());
                proposals.push(Proposal { documentation, ..proposal(&name, detail, &text) });
            }
        }
        proposals
    }

    /// Its name, and all of it after the `<`, with its required attributes.
    fn whole_element(&self, id: ElementId, type_id: TypeId, bindings: &Bindings<'_>) -> (String, String) {
        let schema = &self.compiled.schema;
        let mut declarations = IndexSet::new();
        let name = self.spelt(&schema[id].name, false, bindings, &mut declarations);
        let mut attributes = String::new();
        if let Some(named) = schema[type_id].name.as_ref().filter(|_| type_id != schema[id].type_id) {
            let marker = self.spelt(&Name::new(XSI_NAMESPACE, "type"), true, bindings, &mut declarations);
            attributes += &format!(" {marker}=\"{}\"", self.spelt(named, false, bindings, &mut declarations));
        }
        for attribute in schema.attributes_of(type_id).iter().filter(|attribute| attribute.required) {
            attributes += &format!(" {}", self.whole_attribute(attribute, bindings, &mut declarations).1);
        }
        let rest = match schema[type_id].complex().map(|complex| &complex.content) {
            Some(Content::Empty) => "/>".to_owned(),
            Some(Content::Children { mixed: false, .. }) => format!(">\n\t{FIELD}\n</{name}>"),
            _ => format!(">{FIELD}</{name}>"),
        };
        let whole = format!("{name}{}{attributes}{rest}{FIELD}", String::from_iter(declarations));
        (name, whole)
    }

    fn whole_attribute(
        &self,
        attribute: &Attribute,
        bindings: &Bindings<'_>,
        declarations: &mut IndexSet<String>,
    ) -> (String, String) {
        let name = self.spelt(&attribute.name, true, bindings, declarations);
        let fixed = attribute.value.as_ref().filter(|value| value.fixed);
        let whole = format!("{name}=\"{}\"", fixed.map_or(FIELD.to_string(), |value| escape(&value.literal.text)));
        (name, whole)
    }

    fn attributes(&self, scope: &Scope<'_>, tag: &StartTag<'_>, lead: &str) -> Vec<Proposal> {
        let schema = &self.compiled.schema;
        let present = Vec::from_iter(
            tag.attributes.iter().map(|(name, _)| self.compiled.key(&scope.bindings.resolve(name, true))),
        );
        let mut allowed = scope.type_id.map_or(Vec::new(), |id| schema.attributes_of(id).to_vec());
        allowed.sort_by_key(|attribute| !attribute.required);
        let wildcard = scope.type_id.and_then(|id| schema[id].complex()?.any_attribute.as_ref());
        let is_let_in =
            |global: &&Attribute| wildcard.is_some_and(|any| any.namespaces.contains(&global.name.namespace));
        let globals = Vec::from_iter(
            schema
                .attributes
                .iter()
                .filter(is_let_in)
                .filter(|global| allowed.iter().all(|own| own.name != global.name))
                .cloned(),
        );
        allowed.extend(globals);
        if let Some(id) = scope.element {
            let instance =
                |local: &str, builtin: Builtin| Attribute::new(Name::new(XSI_NAMESPACE, local), builtin.into());
            allowed.extend(schema[id].nillable.then(|| instance("nil", Builtin::Boolean)));
            allowed.extend(schema.alternative_types(id).next().map(|_| instance("type", Builtin::QName)));
        }
        let offer = |attribute: &Attribute| {
            let mut declarations = IndexSet::new();
            let (name, whole) = self.whole_attribute(attribute, &scope.bindings, &mut declarations);
            let detail = format!(
                "{}{}",
                if attribute.required { "required, " } else { "" },
                excerpt(&describe(schema, attribute.type_id))
            );
            let text = format!("{lead}{whole}{}{FIELD}", String::from_iter(declarations));
            Proposal { documentation: attribute.documentation.clone(), ..proposal(&name, &detail, &text) }
        };
        allowed.iter().filter(|attribute| !present.contains(&attribute.name)).map(offer).collect()
    }

    fn attribute_values(&self, scope: &Scope<'_>, written: &str) -> Vec<Proposal> {
        let schema = &self.compiled.schema;
        let name = self.compiled.key(&scope.bindings.resolve(written, true));
        if name.is(XSI_NAMESPACE, "nil") {
            return self.values(Builtin::Boolean.into(), None);
        } else if name.is(XSI_NAMESPACE, "type") {
            let names = scope
                .element
                .into_iter()
                .flat_map(|id| schema.alternative_types(id))
                .filter_map(|id| schema[id].name.as_ref());
            let bound = names.filter(|name| scope.bindings.prefix_for(&name.namespace, false).is_some());
            return bound
                .map(|name| self.spelt(name, false, &scope.bindings, &mut IndexSet::new()))
                .map(|name| proposal(&name, "", &name))
                .collect();
        }
        let mut declared = scope.type_id.into_iter().flat_map(|id| schema.attributes_of(id)).chain(&schema.attributes);
        declared
            .find(|attribute| attribute.name == name)
            .map_or(Vec::new(), |own| self.values(own.type_id, own.value.as_ref()))
    }

    fn text_values(&self, scope: &Scope<'_>) -> Vec<Proposal> {
        let schema = &self.compiled.schema;
        let default = scope.element.and_then(|id| schema[id].value.as_ref());
        scope.type_id.and_then(|id| schema.text_type_of(id)).map_or(Vec::new(), |id| self.values(id, default))
    }

    /// Those that the type lists, or else one to show the form.
    fn values(&self, id: TypeId, default: Option<&ValueConstraint>) -> Vec<Proposal> {
        let schema = &self.compiled.schema;
        let offer = |text: &str, detail: &str| proposal(text, detail, &escape(text));
        if let Some(only) = default.filter(|value| value.fixed) {
            return vec![offer(&only.literal.text, "fixed")];
        }
        let default = default.map(|value| value.literal.text.as_str());
        let listed = schema
            .parts_of(id)
            .into_iter()
            .flat_map(|part| schema.enumeration_of(part))
            .map(|value| value.text.as_str());
        let truths = ["true", "false"].into_iter().filter(|_| schema.builtins_in(id).contains(&Builtin::Boolean));
        let known = IndexSet::<&str>::from_iter(
            listed.chain(truths).chain(default).filter(|text| self.compiled.accepts_value(id, text)),
        );
        if known.is_empty() {
            let example = ValueMaker::new(self.compiled).plain(id).filter(|text| !text.is_empty());
            return Vec::from_iter(
                example.map(|text| offer(&text, &format!("an example of {}", excerpt(&describe(schema, id))))),
            );
        }
        known.into_iter().map(|text| offer(text, if Some(text) == default { "default" } else { "" })).collect()
    }
}
