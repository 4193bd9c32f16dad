//! A tree of boxes that unfolds from left to right, in the notation of XSD editors. Each box stands in the row of its
//! first child, so that unfolding it moves nothing above it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde::{Deserialize, Serialize};

use super::article::{flattened, range};
use super::reference::Reference;
use super::svg::{self, Figure, GAP, Links, MARGIN, Shape};
use crate::automata::{Node, Occurs};
use crate::schema::{Model, Term};
use crate::validate::Component;

/// A component that lies deeper than this becomes the root itself.
const DEEPEST: usize = 30;

/// From the root, the number of each box among those that branch off the one before.
pub type Path = Vec<usize>;

/// What the user has done to a diagram. The root is always unfolded.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Unfolding {
    /// By its label; `None` for the schema's own.
    pub root: Option<String>,
    pub unfolded: BTreeSet<Path>,
    /// The selected box.
    pub at: Path,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fold {
    Leaf,
    Folded,
    Unfolded,
    /// What it holds is shown further left.
    Recursive,
}

/// A box that can be selected.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stop {
    pub path: Path,
    pub label: String,
    pub fold: Fold,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Diagram {
    /// The schema's text in it is escaped. The box of each stop has the ID `stop-` and its index.
    pub svg: String,
    pub width: usize,
    pub stops: Vec<Stop>,
    pub unfolding: Unfolding,
}

struct Layout<'r> {
    reference: &'r Reference,
    unfolding: &'r Unfolding,
    figures: Vec<Figure>,
    stops: Vec<Stop>,
    row: usize,
    /// The boxes on the way to the one being placed, each with the number of boxes that have branched off it.
    open: Vec<(Component, usize)>,
    /// For each of those, the element that it is a child of.
    holders: Vec<Option<Component>>,
}

impl Layout<'_> {
    /// Adds a figure to the right of `parent`, and then what `inside` adds to the right of that.
    fn place(&mut self, parent: Option<usize>, figure: Figure, inside: impl FnOnce(&mut Self, usize)) {
        let index = self.figures.len();
        let row = self.row;
        let x = parent.map_or(MARGIN, |parent| self.figures[parent].right() + GAP);
        self.figures.push(Figure { parent, x, row, ..figure });
        inside(self, index);
        self.row = self.row.max(row + 1);
    }

    fn component(&mut self, parent: Option<usize>, component: Component, occurs: Occurs) {
        let reference = self.reference;
        let schema = reference.schema();
        self.open.last_mut().into_iter().for_each(|(_, boxes)| *boxes += 1);
        let path = Path::from_iter(self.open.iter().map(|(_, boxes)| boxes - 1));
        let id = reference.type_of(component);
        let has_branches =
            !reference.branches(component).is_empty() || schema.model_of(id).is_some_and(Model::has_wildcard);
        let has_substitutes = !reference.direct_substitutes(component).is_empty();
        let is_same =
            |&(outer, _): &(Component, usize)| outer == component || !has_substitutes && reference.type_of(outer) == id;
        let fold = match has_branches || reference.drawn_attributes(component).next().is_some() {
            _ if reference.is_undeclared(component) => Fold::Leaf,
            false => Fold::Leaf,
            true if has_branches && self.open.iter().any(is_same) && !self.is_substitute(parent) => Fold::Recursive,
            true if path.is_empty() || self.unfolding.unfolded.contains(&path) => Fold::Unfolded,
            true => Fold::Folded,
        };
        let holder = if self.is_substitute(parent) {
            self.holders.last().copied().flatten()
        } else {
            self.open.last().map(|own| own.0)
        };
        let seen = match (holder, component) {
            (Some(holder), Component::Element(child)) => reference.count_of_child(holder, child),
            _ => reference.usage.as_ref().filter(|_| path.is_empty()).map(|usage| usage.of(component)),
        };
        let figure = Figure {
            note: schema
                .text_type_of(id)
                .filter(|_| fold != Fold::Unfolded)
                .map_or(String::new(), |text| reference.base_name(text)),
            seen,
            stop: Some(self.stops.len()),
            is_selected: path == self.unfolding.at,
            is_abstract: reference.kind(component).starts_with("abstract"),
            ..counted(
                if let Component::Type(_) = component { Shape::Type } else { Shape::Element },
                reference.title(component),
                occurs,
            )
        };
        self.stops.push(Stop { path, label: reference.entries[&component].label.clone(), fold });
        self.place(parent, Figure { fold, ..figure }, |layout, index| {
            if fold == Fold::Unfolded {
                layout.open.push((component, 0));
                layout.holders.push(holder);
                layout.inside(index, component);
                layout.open.pop();
                layout.holders.pop();
            }
        });
    }

    fn is_substitute(&self, parent: Option<usize>) -> bool {
        parent.is_some_and(|parent| self.figures[parent].shape == Shape::Alternatives)
    }

    /// In the order of [`Reference::branches`].
    fn inside(&mut self, index: usize, component: Component) {
        let reference = self.reference;
        let schema = reference.schema();
        let id = reference.type_of(component);
        for attribute in reference.drawn_attributes(component) {
            let figure = Figure {
                note: reference.base_name(attribute.type_id),
                seen: reference.usage.as_ref().map(|usage| usage.of_attribute(component, &attribute.name)),
                is_optional: !attribute.required,
                ..Figure::new(Shape::Attribute, format!("@{}", reference.spelt(&attribute.name)))
            };
            self.place(Some(index), figure, |_, _| ());
        }
        if schema.is_mixed(id) || schema.text_type_of(id).is_some() {
            let note = schema.text_type_of(id).map(|text| reference.base_name(text)).filter(|name| name != "text");
            self.place(
                Some(index),
                Figure { note: note.unwrap_or_default(), ..Figure::new(Shape::Text, "text") },
                |_, _| (),
            );
        }
        schema.model_of(id).filter(|model| !model.is_empty()).into_iter().for_each(|model| self.particle(index, model));
        let alternatives = reference.alternatives(component);
        if let Some(first) = alternatives.first() {
            let title = if let Component::Type(_) = first { "derived types" } else { "substitutes" };
            self.place(Some(index), Figure::new(Shape::Alternatives, title), |layout, mark| {
                alternatives.iter().for_each(|&other| layout.component(Some(mark), other, Occurs::ONCE));
            });
        }
    }

    fn particle(&mut self, parent: usize, model: &Model) {
        match &model.node {
            Node::Symbol(Term::Element(id)) => self.component(Some(parent), Component::Element(*id), model.occurs),
            Node::Symbol(Term::Any(any)) => {
                let figure = Figure {
                    note: format!("of {}", any.namespaces),
                    ..counted(Shape::Text, "any element", model.occurs)
                };
                self.place(Some(parent), figure, |_, _| ());
            }
            Node::Group(compositor, members) => {
                self.place(Some(parent), counted(Shape::Group(*compositor), "", model.occurs), |layout, mark| {
                    flattened(*compositor, members).into_iter().for_each(|member| layout.particle(mark, member));
                });
            }
        }
    }
}

fn counted(shape: Shape, text: impl Into<String>, occurs: Occurs) -> Figure {
    Figure {
        count: if occurs.repeats() || occurs.max == Some(0) { range(occurs) } else { String::new() },
        is_optional: occurs.min == 0,
        repeats: occurs.repeats(),
        ..Figure::new(shape, text)
    }
}

impl Reference {
    /// A DTD declares namespace bindings as attributes, but they say nothing about the data.
    fn drawn_attributes(&self, component: Component) -> impl Iterator<Item = &crate::schema::Attribute> {
        let attributes = self.schema().attributes_of(self.type_of(component)).iter();
        attributes.filter(|attribute| attribute.name.local.split(':').next() != Some("xmlns"))
    }

    /// In a word, what kind of value a simple type has.
    fn base_name(&self, id: crate::schema::TypeId) -> String {
        let schema = self.schema();
        match schema.unrestricted(id).0.builtin() {
            _ if !self.listed(id).is_empty() => crate::text::counted(self.listed(id).len(), "value"),
            Some(_) if schema.accepts_any_text(id) => "text".to_owned(),
            Some(builtin) => builtin.name().to_owned(),
            None => schema[id].name.as_ref().map_or("text".to_owned(), |name| name.local.clone()),
        }
    }

    /// What may stand in its place: its substitutes, or else the complex types that are derived from its type.
    fn alternatives(&self, component: Component) -> Vec<Component> {
        let id = self.type_of(component);
        let has_derivatives = self.schema()[id].complex().is_some();
        let is_member = matches!(component, Component::Element(own) if self.schema()[own].substitutes.is_some());
        match self.direct_substitutes(component) {
            none if none.is_empty() && has_derivatives && !is_member => self.direct_derivatives(component),
            substitutes => substitutes,
        }
    }

    fn branches(&self, component: Component) -> Vec<Component> {
        self.schema()
            .children_of(self.type_of(component))
            .map(Component::Element)
            .chain(self.alternatives(component))
            .collect()
    }

    fn follow(&self, root: Component, path: &[usize]) -> Option<Component> {
        path.iter().try_fold(root, |component, &step| self.branches(component).get(step).copied())
    }

    fn shortest_path(&self, root: Component, target: Component) -> Option<Path> {
        let mut paths = BTreeMap::from([(root, Path::new())]);
        let mut pending = VecDeque::from([root]);
        while let Some(component) = pending.pop_front().filter(|_| !paths.contains_key(&target)) {
            let path = Some(paths[&component].clone()).filter(|path| path.len() < DEEPEST)?;
            for (step, branch) in self.branches(component).into_iter().enumerate() {
                paths.entry(branch).or_insert_with(|| {
                    pending.push_back(branch);
                    [&path[..], &[step]].concat()
                });
            }
        }
        paths.remove(&target)
    }

    /// Moves the selection to a box of `target`, the nearer the better, and unfolds it and the way to it.
    fn reveal(&self, target: Component, mut unfolding: Unfolding) -> Option<Unfolding> {
        let root = self.find(unfolding.root.as_deref())?;
        let label = &self.entries[&target].label;
        let stops = self.layout(root, &unfolding).stops;
        if stops.iter().any(|stop| stop.path == unfolding.at && stop.label == *label) {
            return Some(unfolding);
        }
        let shared = |stop: &&Stop| stop.path.iter().zip(&unfolding.at).take_while(|(own, other)| own == other).count();
        let shown =
            stops.iter().rev().filter(|stop| stop.label == *label && stop.fold != Fold::Recursive).max_by_key(shared);
        let as_child = || {
            let is_open = |stop: &Stop| stop.path == unfolding.at && stop.fold == Fold::Folded;
            let branches = self.branches(self.follow(root, &unfolding.at).filter(|_| stops.iter().any(is_open))?);
            Some([&unfolding.at[..], &[branches.iter().position(|&branch| branch == target)?]].concat())
        };
        let near = as_child().or(shown.map(|stop| stop.path.clone()));
        let is_astray = |own: &Component| *own != root;
        let from_own_root = || self.shortest_path(self.root.filter(is_astray)?, target);
        unfolding = match near.or_else(|| self.shortest_path(root, target)) {
            Some(at) => Unfolding { at, ..unfolding },
            None => match from_own_root() {
                Some(at) => Unfolding { at, ..Unfolding::default() },
                None => Unfolding { root: Some(label.clone()), ..Unfolding::default() },
            },
        };
        unfolding.unfolded.extend((1..=unfolding.at.len()).map(|length| unfolding.at[..length].to_vec()));
        Some(unfolding)
    }

    fn layout<'r>(&'r self, root: Component, unfolding: &'r Unfolding) -> Layout<'r> {
        let mut layout = Layout {
            reference: self,
            unfolding,
            figures: Vec::new(),
            stops: Vec::new(),
            row: 0,
            open: Vec::new(),
            holders: Vec::new(),
        };
        layout.component(None, root, Occurs::ONCE);
        layout
    }

    /// For the page. With `is_file`, the SVG has its styles in it, and nothing to operate it with.
    pub(crate) fn diagram(&self, selected: Option<&str>, unfolding: Unfolding, is_file: bool) -> Option<Diagram> {
        let unfolding = self.reveal(self.find(selected)?, unfolding)?;
        let Layout { figures, stops, .. } = self.layout(self.find(unfolding.root.as_deref())?, &unfolding);
        let svg = svg::write(&figures, &stops, if is_file { Links::None } else { Links::Stops });
        Some(Diagram { svg, width: svg::width(&figures), stops, unfolding })
    }

    /// One level, with each box a link. `None` if it has no children, or is too tall for a sheet of paper.
    pub(super) fn small_diagram(
        &self,
        component: Component,
        anchors: &BTreeMap<&str, String>,
        most_rows: usize,
    ) -> Option<String> {
        let unfolding = Unfolding::default();
        let Layout { figures, stops, row, .. } = self.layout(component, &unfolding);
        (stops.len() > 1 && row <= most_rows).then(|| svg::write(&figures, &stops, Links::Anchors(anchors)))
    }
}
