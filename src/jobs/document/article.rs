//! All there is to say about one component.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::reference::Reference;
use crate::automata::{Compositor, Node, Occurs};
use crate::instance::grammar::{Tracer, Typed};
use crate::instance::{Child, Dom, Smallest};
use crate::schema::grammar::PatternId;
use crate::schema::{Attribute, Derivation, ElementId, Facet, Model, Process, Term, TypeId, ValueConstraint, Wildcard};
use crate::text::Source;
use crate::text::{Span, counted, lines};
use crate::validate::Component;
use crate::values::describe;
use crate::xml::Name;
use crate::xml::ReadOptions;

const MOST_SOURCE_LINES: usize = 60;
const LONGEST_SOURCE_LINE: usize = 400;
/// In elements and attributes. A larger smallest instance shows little.
const LARGEST_EXAMPLE: u64 = 150;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Inline {
    Text(String),
    Code(String),
    Link { text: String, label: String },
}

pub type Line = Vec<Inline>;

/// A child, an attribute, or a listed value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Member {
    pub name: Line,
    pub kind: Line,
    pub occurs: String,
    pub notes: Vec<Line>,
    /// How often the documents have it, if there are any.
    pub seen: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SourceLines {
    pub path: String,
    /// From the main file's folder.
    pub short_path: String,
    pub line: u64,
    pub text: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Article {
    pub label: String,
    pub title: String,
    /// Such as "abstract element".
    pub kind: String,
    pub is_element: bool,
    pub documentation: Vec<String>,
    /// Each with its heading.
    pub facts: Vec<(String, Line)>,
    /// Children, attributes and values, each kind with its heading.
    pub members: Vec<(String, Vec<Member>)>,
    pub used_in: Vec<Line>,
    pub example: Option<String>,
    pub source: Option<SourceLines>,
}

impl Article {
    /// What tells it from its namesakes, such as ` (in order)`.
    pub fn distinction(&self) -> &str {
        self.label.find(" (").map_or("", |start| &self.label[start..])
    }
}

fn text(words: impl Into<String>) -> Inline {
    Inline::Text(words.into())
}

fn joined(parts: impl IntoIterator<Item = Line>, separator: &str) -> Line {
    Vec::from_iter(parts).join(&text(separator))
}

/// As diagrams of XSDs write it, such as `0..∞`.
pub(super) fn range(Occurs { min, max }: Occurs) -> String {
    match max {
        Some(max) if max == min => min.to_string(),
        Some(max) => format!("{min}..{max}"),
        None => format!("{min}..∞"),
    }
}

/// Without the brackets that say nothing, such as those of each extension in a long line of them.
pub(super) fn flattened(compositor: Compositor, members: &[Model]) -> Vec<&Model> {
    let mut flat = Vec::new();
    for member in members.iter().filter(|member| !member.is_empty() || compositor == Compositor::Choice) {
        match &member.node {
            Node::Group(own, inner) if *own == compositor && member.occurs == Occurs::ONCE => {
                flat.extend(flattened(compositor, inner))
            }
            _ => flat.push(member),
        }
    }
    flat
}

fn wildcard_in_words(what: &str, Wildcard { namespaces, process }: &Wildcard) -> String {
    match process {
        Process::Skip => format!("any {what} of {namespaces}, unchecked"),
        Process::Lax => format!("any {what} of {namespaces}, checked if it is declared"),
        Process::Strict => format!("any declared {what} of {namespaces}"),
    }
}

fn default_in_words(ValueConstraint { literal, fixed }: &ValueConstraint) -> Line {
    vec![text(if *fixed { "Fixed at " } else { "The default is " }), Inline::Code(format!("\"{}\"", literal.text))]
}

impl Reference {
    pub(crate) fn article_for(&self, label: Option<&str>) -> Option<Article> {
        Some(self.article(self.find(label)?, &Smallest::new(&self.compiled)))
    }

    pub(super) fn article(&self, component: Component, smallest: &Smallest<'_>) -> Article {
        let entry = &self.entries[&component];
        let members = [
            ("Children", self.children(component)),
            ("Attributes", self.attributes(component)),
            ("Values", self.values(self.type_of(component))),
        ];
        let members = members.into_iter().filter(|(_, members)| !members.is_empty() && !self.is_undeclared(component));
        let facts = self.facts(component).into_iter().filter(|(_, line)| !line.is_empty());
        Article {
            label: entry.label.clone(),
            title: self.title(component),
            kind: self.kind(component),
            is_element: matches!(component, Component::Element(_)),
            documentation: entry.documentation.clone(),
            facts: facts.map(|(heading, line)| (heading.to_owned(), line)).collect(),
            members: members.map(|(heading, members)| (heading.to_owned(), members)).collect(),
            used_in: self.used_in(component),
            example: self.example(component, smallest),
            source: self.source(component),
        }
    }

    pub(super) fn kind(&self, component: Component) -> String {
        let schema = self.schema();
        match component {
            Component::Element(id) => match &schema[id] {
                _ if self.is_undeclared(component) => "undeclared element",
                own if own.is_abstract => "abstract element",
                own if !own.global => "local element",
                _ => "element",
            },
            Component::Type(id) => match schema[id].complex() {
                Some(complex) if complex.is_abstract => "abstract type",
                Some(_) => "complex type",
                None => "simple type",
            },
        }
        .to_owned()
    }

    pub(super) fn link(&self, component: Component) -> Inline {
        match self.entries.get(&component) {
            Some(entry) => Inline::Link { text: self.title(component), label: entry.label.clone() },
            None => Inline::Code(self.name_of(component).map(|name| name.local.clone()).unwrap_or_default()),
        }
    }

    fn links(&self, components: impl IntoIterator<Item = Component>) -> Line {
        joined(components.into_iter().map(|component| vec![self.link(component)]), ", ")
    }

    /// The name of a type, or for one without a name, what it allows as text.
    fn type_in_brief(&self, id: TypeId) -> Line {
        let schema = self.schema();
        match schema.text_type_of(id) {
            Some(TypeId::STRING) if schema[id].name.is_none() || !schema.capabilities().datatypes => vec![text("text")],
            _ if id == TypeId::ANY && !schema.capabilities().datatypes => vec![text("undeclared")],
            _ if schema[id].name.is_some() => vec![self.link(Component::Type(id))],
            Some(inner) if inner != id => self.type_in_brief(inner),
            Some(_) => vec![Inline::Code(describe(schema, id))],
            None => Vec::new(),
        }
    }

    fn model_line(&self, model: &Model) -> Line {
        let mut line = match &model.node {
            Node::Symbol(Term::Element(id)) => vec![self.link(Component::Element(*id))],
            Node::Symbol(Term::Any(_)) => vec![text("any element")],
            Node::Group(compositor, members) => {
                let members = flattened(*compositor, members).into_iter().map(|member| self.model_line(member));
                [vec![text("(")], joined(members, compositor.separator()), vec![text(")")]].concat()
            }
        };
        line.extend((model.occurs != Occurs::ONCE).then(|| text(model.occurs.to_string())));
        line
    }

    fn content(&self, id: TypeId) -> Line {
        let schema = self.schema();
        match (schema.model_of(id).filter(|model| !model.is_empty()), schema.text_type_of(id)) {
            (Some(model), _) if schema.is_mixed(id) => {
                [vec![text("text mixed with ")], self.model_line(model)].concat()
            }
            (Some(model), _) => self.model_line(model),
            (None, Some(simple)) if simple != TypeId::STRING => vec![Inline::Code(describe(schema, simple))],
            (None, None) if !schema.is_mixed(id) => vec![text("empty")],
            (None, _) => vec![text("text")],
        }
    }

    fn facts(&self, component: Component) -> Vec<(&'static str, Line)> {
        let schema = self.schema();
        let id = self.type_of(component);
        let element = if let Component::Element(id) = component { Some(&schema[id]) } else { None };
        if self.is_undeclared(component) {
            return Vec::new();
        }
        let namespace = self.name_of(component).map(|name| name.namespace.clone()).filter(|own| !own.is_empty());
        let step = |(base, how): (TypeId, Derivation)| {
            vec![
                text(if how == Derivation::Extension { "extends " } else { "restricts " }),
                self.link(Component::Type(base)),
            ]
        };
        let own_types = schema.lineage(id).take_while(|id| !id.is_builtin() && schema.capabilities().datatypes);
        let bases = own_types
            .filter_map(|id| schema.base_of(id))
            .filter(|&(base, _)| base != TypeId::ANY && schema[base].name.is_some());
        let substitutes = match component {
            Component::Element(head) => {
                Vec::from_iter(self.compiled.substitutions.of(head).skip(1).map(Component::Element))
            }
            Component::Type(_) => Vec::new(),
        };
        let keys = element.into_iter().flat_map(|element| &element.constraints);
        let is_counted =
            element.is_some_and(|element| !element.is_abstract) || schema[id].complex().is_some() && element.is_none();
        let seen = self.usage.as_ref().filter(|_| is_counted).map(|usage| match usage.of(component) {
            0 => text("never in the documents"),
            count => text(format!("{} in the documents", counted(count as usize, "time"))),
        });
        vec![
            ("Seen", Vec::from_iter(seen)),
            ("Content", self.content(id)),
            (
                "Type",
                Vec::from_iter(
                    element
                        .and(schema[id].name.as_ref())
                        .filter(|_| id.builtin().is_none())
                        .map(|_| self.link(Component::Type(id))),
                ),
            ),
            ("Inherits", joined(bases.map(step), ", which ")),
            ("Value", element.and_then(|element| element.value.as_ref()).map(default_in_words).unwrap_or_default()),
            ("Nil", Vec::from_iter(element.filter(|element| element.nillable).map(|_| text("allowed, with xsi:nil")))),
            ("Substitutes", self.links(substitutes)),
            ("Derived types", self.links(self.direct_derivatives(component))),
            (
                "Keys",
                joined(keys.map(|key| vec![text(format!("{}: ", key.name)), Inline::Code(key.to_string())]), "; "),
            ),
            ("Namespace", Vec::from_iter(namespace.map(Inline::Code))),
        ]
    }

    fn inherited(&self, from: Option<TypeId>, own: TypeId) -> Option<Line> {
        from.filter(|&from| from != own).map(|from| vec![text("From "), self.link(Component::Type(from))])
    }

    /// A DTD's comments are about whole declarations.
    fn remarks_at(&self, span: Option<Span>) -> Option<String> {
        self.documentation_at(span.filter(|_| !self.compiled.capabilities().doctype)).into_iter().next()
    }

    fn children(&self, parent: Component) -> Vec<Member> {
        let schema = self.schema();
        let id = self.type_of(parent);
        let Some(model) = schema.model_of(id) else { return Vec::new() };
        // A wildcard goes by its number among the wildcards.
        let mut numbers = 0..;
        let by_name =
            model.map(&mut |term| term.element().map(|child| &schema[child].name).ok_or_else(|| numbers.next()));
        let bounds = by_name.bounds();
        let bases = schema.extension_chain(id);
        let mut particles = IndexMap::<&Name, (ElementId, Option<Span>)>::new();
        let mut wildcards = Vec::new();
        model.visit(&mut |particle| match &particle.node {
            Node::Symbol(Term::Element(child)) => {
                _ = particles.entry(&schema[*child].name).or_insert((*child, particle.span))
            }
            Node::Symbol(Term::Any(any)) => wildcards.push(Member {
                name: vec![text("any element")],
                occurs: bounds.get(&Err(Some(wildcards.len()))).copied().map(range).unwrap_or_default(),
                notes: vec![vec![text(wildcard_in_words("element", any))]],
                ..Member::default()
            }),
            Node::Group(..) => {}
        });
        let member = |(child, span): (ElementId, Option<Span>)| {
            let component = Component::Element(child);
            let about = self.remarks_at(span).or_else(|| self.entries[&component].documentation.first().cloned());
            let from = bases.iter().copied().find(|&base| schema.children_of(base).any(|other| other == child));
            let notes = [
                about.map(|about| vec![text(about)]),
                schema[child].value.as_ref().map(default_in_words),
                self.inherited(from, id),
            ];
            Member {
                name: vec![self.link(component)],
                kind: self.type_in_brief(schema[child].type_id),
                occurs: bounds.get(&Ok(&schema[child].name)).copied().map(range).unwrap_or_default(),
                notes: notes.into_iter().flatten().collect(),
                seen: BTreeSet::from_iter(
                    schema.children_of(id).filter(|&other| schema[other].name == schema[child].name),
                )
                .into_iter()
                .map(|own| self.count_of_child(parent, own))
                .sum(),
            }
        };
        particles.into_values().map(member).chain(wildcards).collect()
    }

    fn attributes(&self, owner: Component) -> Vec<Member> {
        let schema = self.schema();
        let id = self.type_of(owner);
        let member = |attribute: &Attribute| {
            let has_it = |&base: &TypeId| schema.attributes_of(base).contains(attribute);
            let about = self.remarks_at(attribute.span).or_else(|| attribute.documentation.clone());
            let listed = self.listed(attribute.type_id);
            let is_anonymous = schema[attribute.type_id].name.is_none();
            let values = joined(listed.iter().map(|facet| vec![Inline::Code(facet.value.text.clone())]), ", ");
            let facets = (!is_anonymous && !attribute.type_id.is_builtin())
                .then(|| vec![Inline::Code(describe(schema, attribute.type_id))]);
            let from = self.inherited(schema.lineage(id).take_while(has_it).last(), id);
            let notes =
                [about.map(|about| vec![text(about)]), facets, attribute.value.as_ref().map(default_in_words), from];
            // A named type has an article of its own for these.
            let meanings = listed.iter().filter(|_| is_anonymous).filter_map(|facet| {
                Some(vec![Inline::Code(facet.value.text.clone()), text(format!(": {}", facet.documentation.as_ref()?))])
            });
            Member {
                name: vec![Inline::Code(self.spelt(&attribute.name))],
                kind: if is_anonymous && !listed.is_empty() {
                    [vec![text("one of ")], values].concat()
                } else {
                    self.type_in_brief(attribute.type_id)
                },
                occurs: if attribute.required { "required" } else { "optional" }.to_owned(),
                notes: notes.into_iter().flatten().chain(meanings).collect(),
                seen: self.usage.as_ref().map(|usage| usage.of_attribute(owner, &attribute.name)),
            }
        };
        let wildcard = schema[id].complex().and_then(|complex| complex.any_attribute.as_ref()).map(|any| Member {
            name: vec![text("any attribute")],
            occurs: "optional".to_owned(),
            notes: vec![vec![text(wildcard_in_words("attribute", any))]],
            ..Member::default()
        });
        schema.attributes_of(id).iter().map(member).chain(wildcard).collect()
    }

    fn values(&self, id: TypeId) -> Vec<Member> {
        let member = |facet: &Facet| Member {
            name: vec![Inline::Code(facet.value.text.clone())],
            notes: Some(self.documentation_at(facet.span))
                .filter(|found| !found.is_empty())
                .unwrap_or(Vec::from_iter(facet.documentation.clone()))
                .into_iter()
                .map(|about| vec![text(about)])
                .collect(),
            ..Member::default()
        };
        self.schema().text_type_of(id).into_iter().flat_map(|simple| self.listed(simple)).map(member).collect()
    }

    fn used_in(&self, component: Component) -> Vec<Line> {
        let schema = self.schema();
        let users = |component: Component| self.links(self.entries[&component].users.iter().copied());
        let mut lines = Vec::from_iter(Some(users(component)).filter(|line| !line.is_empty()));
        if let Component::Element(id) = component {
            for head in std::iter::successors(schema[id].substitutes, |&head| schema[head].substitutes)
                .filter(|&head| self.compiled.substitutions.of(head).any(|member| member == id))
                .map(Component::Element)
            {
                let parents = users(head);
                let inside = (!parents.is_empty()).then(|| text(", inside "));
                lines.push(
                    [text("In the place of "), self.link(head)].into_iter().chain(inside).chain(parents).collect(),
                );
            }
            if lines.is_empty() && schema.roots.contains(&id) && !schema[id].is_abstract {
                lines.push(vec![text("No other element. It can be the root of a document.")]);
            }
        }
        lines
    }

    fn example(&self, component: Component, smallest: &Smallest<'_>) -> Option<String> {
        let Component::Element(id) = component else { return None };
        let child = Some(Child::Declared(id)).filter(|child| smallest.size(child) <= LARGEST_EXAMPLE)?;
        let mut tree = smallest.tree(&child)?;
        tree.link_up();
        let document = tree.to_document(self.schema());
        // A grammar may forbid what its wider model allows.
        if let Some(grammar) = &self.compiled.grammar {
            let dom = Dom::read(Source::new("", &document), ReadOptions::default()).ok()?;
            let fits = Typed::new(&dom, 0, &mut Tracer::new(&self.compiled, grammar)).item(0).fits;
            (fits != PatternId::NOT_ALLOWED).then_some(())?;
        }
        Some(document.split_once('\n')?.1.trim_end().to_owned())
    }

    fn source(&self, component: Component) -> Option<SourceLines> {
        let span = self.span_of(component)?;
        let source = self.schema().sources.get(span.source);
        let start = source.text.floor_char_boundary(span.start);
        let rest = &source.text[start..];
        let line_length = || rest.find(['\n', '\r']).unwrap_or(rest.len());
        let written = rest
            .get(..span.end.saturating_sub(start))
            .filter(|own| own.starts_with('<') || own.contains('{'))
            .unwrap_or_else(|| &rest[..line_length()]);
        let before = &source.text[..start];
        let indent = &before[before.trim_end_matches([' ', '\t']).len()..];
        let shown = |line: &str| {
            let line = line.strip_prefix(indent).unwrap_or(line).trim_end();
            let end = line.floor_char_boundary(LONGEST_SOURCE_LINE);
            format!("{}{}", &line[..end], if end < line.len() { "…" } else { "" })
        };
        let mut shown = Vec::from_iter(lines(written).take(MOST_SOURCE_LINES + 1).map(shown));
        shown.iter_mut().skip(MOST_SOURCE_LINES).for_each(|beyond| *beyond = "…".to_owned());
        Some(SourceLines {
            path: source.name.to_string(),
            short_path: self.short_path(&source.name),
            line: source.position(start).line,
            text: shown.join("\n"),
        })
    }
}
