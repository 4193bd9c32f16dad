//! Makes a skeleton meet the schema's `xs:key`, `xs:unique` and `xs:keyref` as they really are: with all their fields,
//! and within each element that has them. The counts that steered the skeleton know only a part of that.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::Generator;
use super::automata::{DONE, Step};
use super::skeleton::{Leaf, Skeleton};
use crate::instance::{Child, Rng, below};
use crate::schema::datatypes::Value;
use crate::schema::{ConstraintKind, IdentityConstraint, Path};

const ATTEMPTS: u32 = 80;
/// One constraint's changes can break another, so they are all applied again until nothing changes.
const MOST_ROUNDS: usize = 6;

/// A node, and the column of one of its leaves.
type Field = (usize, usize);

struct Mender<'m, 'a> {
    generator: &'m Generator<'a>,
    skeleton: &'m mut Skeleton,
    rng: &'m mut Rng,
    parents: Vec<usize>,
    /// The fields that were copied from a key, and so should stay.
    copied: BTreeSet<Field>,
    has_changed: bool,
}

impl Generator<'_> {
    pub(super) fn meet_keys(&self, skeleton: &mut Skeleton, rng: &mut Rng) {
        let schema = &self.automata.smallest.compiled.schema;
        let constraints_of = |kind: usize| match self.automata.kinds[kind].child {
            Child::Declared(id) => schema[id].constraints.as_slice(),
            Child::Foreign(_) => &[],
        };
        if skeleton.nodes.iter().all(|node| constraints_of(node.kind).is_empty()) {
            return;
        }
        let mut parents = vec![0; skeleton.nodes.len()];
        for (parent, node) in skeleton.nodes.iter().enumerate() {
            node.children.iter().for_each(|&child| parents[child] = parent);
        }
        let mut mender = Mender { generator: self, skeleton, rng, parents, copied: BTreeSet::new(), has_changed: true };
        for _ in 0..MOST_ROUNDS {
            if !std::mem::take(&mut mender.has_changed) {
                break;
            }
            let nodes = &mender.skeleton.nodes;
            let scoped =
                |node: usize| constraints_of(nodes[node].kind).iter().map(move |constraint| (node, constraint));
            let scopes = Vec::from_iter(mender.skeleton.subtree(0).into_iter().flat_map(scoped));
            for &(scope, key) in scopes.iter().filter(|(_, key)| !matches!(key.kind, ConstraintKind::KeyRef(_))) {
                mender.make_distinct(scope, key);
            }
            for &(scope, reference) in &scopes {
                if let ConstraintKind::KeyRef(name) = &reference.kind {
                    let inside = BTreeSet::from_iter(mender.skeleton.subtree(scope));
                    let keys = scopes.iter().filter(|(node, key)| key.name == *name && inside.contains(node));
                    let targets = Vec::from_iter(keys.flat_map(|&(node, key)| mender.tuples(node, key)));
                    mender.point_at(scope, reference, &targets);
                }
            }
        }
    }
}

impl Mender<'_, '_> {
    fn follow(&self, node: usize, path: &Path) -> Vec<usize> {
        let nodes = &self.skeleton.nodes;
        let start = if path.descendant { self.skeleton.subtree(node) } else { vec![node] };
        path.steps.iter().fold(start, |found, step| {
            let children = found.iter().flat_map(|&node| &nodes[node].children).copied();
            children.filter(|&child| step.matches(self.generator.automata.name(nodes[child].kind))).collect()
        })
    }

    fn selected(&self, scope: usize, constraint: &IdentityConstraint) -> Vec<usize> {
        IndexSet::<usize>::from_iter(constraint.selector.iter().flat_map(|path| self.follow(scope, path)))
            .into_iter()
            .collect()
    }

    fn is_meant(&self, column: usize, path: &Path) -> bool {
        super::declared::is_field(&self.generator.automata, column, path)
    }

    fn found(&self, node: usize, field: &[Path]) -> Vec<Field> {
        let leaves = |path: &'_ Path, holder: usize| {
            let own = self.skeleton.nodes[holder].leaves.iter();
            Vec::from_iter(own.filter(|leaf| self.is_meant(leaf.column, path)).map(|leaf| (holder, leaf.column)))
        };
        field
            .iter()
            .flat_map(|path| self.follow(node, path).into_iter().flat_map(move |holder| leaves(path, holder)))
            .collect()
    }

    /// `None` unless every field is there exactly once.
    fn tuple(&self, node: usize, constraint: &IdentityConstraint) -> Option<Vec<Field>> {
        constraint.fields.iter().map(|field| Some(<[Field; 1]>::try_from(self.found(node, field)).ok()?[0])).collect()
    }

    fn tuples(&self, scope: usize, key: &IdentityConstraint) -> Vec<Vec<Field>> {
        self.selected(scope, key).into_iter().filter_map(|node| self.tuple(node, key)).collect()
    }

    /// Changes a field if its type takes the value.
    fn set(&mut self, (node, column): Field, value: String) {
        let Generator { automata, values, .. } = self.generator;
        let leaf = self.skeleton.nodes[node].leaves.iter_mut().find(|leaf| leaf.column == column);
        if let Some(leaf) = leaf.filter(|_| values.fits(automata, column, &value)) {
            leaf.value = Some(value);
            self.has_changed = true;
        }
    }

    fn text(&mut self, (node, column): Field) -> String {
        let Generator { automata, values, .. } = self.generator;
        let leaf = self.skeleton.nodes[node].leaves.iter_mut().find(|leaf| leaf.column == column);
        let drawn = || values.draw(automata, column, self.rng).0.to_owned();
        leaf.map(|leaf| leaf.value.get_or_insert_with(drawn).clone()).unwrap_or_default()
    }

    fn values(&mut self, tuple: &[Field]) -> Vec<Option<Value<'static>>> {
        let automata = &self.generator.automata;
        let value = |&field: &Field| {
            let text = self.text(field);
            automata.smallest.compiled.value_of(automata.columns[field.1].type_id, &text.as_str().into())
        };
        tuple.iter().map(value).collect()
    }

    fn make_distinct(&mut self, scope: usize, key: &IdentityConstraint) {
        let Generator { automata, values, .. } = self.generator;
        let mut seen = rustc_hash::FxHashSet::default();
        for node in self.selected(scope, key) {
            key.fields.iter().for_each(|field| self.settle(node, field, key.kind == ConstraintKind::Key));
            let Some(tuple) = self.tuple(node, key) else {
                if key.kind == ConstraintKind::Key {
                    self.remove(node);
                }
                continue;
            };
            let free = Vec::from_iter(tuple.iter().copied().filter(|field| !self.copied.contains(field)));
            let mut attempts = 0..if free.is_empty() { 0 } else { ATTEMPTS };
            while !seen.insert(self.values(&tuple)) {
                let Some(attempt) = attempts.next() else {
                    self.give_up(node, &tuple, key);
                    break;
                };
                let field = free[below(self.rng, free.len())];
                let value = values.candidate(automata, field.1, attempt, self.rng);
                self.set(field, value);
            }
        }
    }

    fn point_at(&mut self, scope: usize, reference: &IdentityConstraint, targets: &[Vec<Field>]) {
        let known = rustc_hash::FxHashSet::from_iter(targets.iter().map(|target| self.values(target)));
        for node in self.selected(scope, reference) {
            reference.fields.iter().for_each(|field| self.settle(node, field, false));
            let Some(tuple) = self.tuple(node, reference) else { continue };
            self.copied.extend(&tuple);
            let mut candidates = targets.iter().cycle().skip(below(self.rng, targets.len())).take(targets.len());
            while !known.contains(&self.values(&tuple)) {
                let Some(target) = candidates.next() else {
                    self.give_up(node, &tuple, reference);
                    break;
                };
                for (&field, &source) in tuple.iter().zip(target) {
                    let value = self.text(source);
                    self.set(field, value);
                }
            }
        }
    }

    /// Takes out the repeats of a field, and adds it if it is needed and absent.
    fn settle(&mut self, node: usize, field: &[Path], is_needed: bool) {
        let found = self.found(node, field);
        found.iter().skip(1).filter(|(holder, _)| *holder != node).for_each(|&(holder, _)| self.remove(holder));
        if is_needed && found.is_empty() {
            self.has_changed |= field.iter().any(|path| self.supply(node, path).is_some());
        }
    }

    fn supply(&mut self, mut node: usize, path: &Path) -> Option<()> {
        let automata = &self.generator.automata;
        for step in &path.steps {
            let nodes = &self.skeleton.nodes;
            let present = nodes[node].children.iter().find(|&&child| step.matches(automata.name(nodes[child].kind)));
            let mut kinds = automata.kinds[nodes[node].kind].children.iter().copied();
            node = match present {
                Some(&child) => child,
                None => self.insert(
                    node,
                    kinds.find(|&kind| step.matches(automata.name(kind)) && automata.is_possible(kind))?,
                )?,
            };
        }
        let column = automata.kinds[self.skeleton.nodes[node].kind]
            .columns
            .clone()
            .find(|&column| self.is_meant(column, path))?;
        let own = &mut self.skeleton.nodes[node];
        own.is_nil &= path.attribute.is_some();
        if let Err(place) = own.leaves.binary_search_by_key(&column, |leaf| leaf.column) {
            own.leaves.insert(place, Leaf::new(column));
        }
        Some(())
    }

    /// Adds the smallest element of a kind where the parent's model takes it.
    fn insert(&mut self, parent: usize, kind: usize) -> Option<usize> {
        let automata = &self.generator.automata;
        let child = self.skeleton.add(kind);
        let mut pending = vec![(child, parent)];
        while let Some((node, parent)) = pending.pop() {
            self.parents.resize(self.skeleton.nodes.len(), 0);
            self.parents[node] = parent;
            let mut state = automata.kinds[self.skeleton.nodes[node].kind].start;
            while state != DONE {
                let edge = automata.edges_of(state).iter().min_by_key(|edge| edge.size)?;
                pending.extend(self.skeleton.take(node, edge.step).map(|inner| (inner, node)));
                state = edge.to;
            }
        }
        let siblings = &self.skeleton.nodes[parent].children;
        let with_it = |place: usize| [&siblings[..place], &[child], &siblings[place..]].concat();
        self.skeleton.nodes[parent].children =
            (0..=siblings.len()).map(with_it).find(|children| self.fits(parent, children))?;
        Some(child)
    }

    fn fits(&self, parent: usize, children: &[usize]) -> bool {
        let automata = &self.generator.automata;
        let steps = children.iter().map(|&child| Step::Child(self.skeleton.nodes[child].kind)).chain([Step::Pass]);
        let next = |state: usize, step: Step| Some(automata.edges_of(state).iter().find(|edge| edge.step == step)?.to);
        steps.into_iter().try_fold(automata.kinds[self.skeleton.nodes[parent].kind].content.start, next).is_some()
    }

    /// Takes an element out of a constraint's reach: by leaving out an optional attribute, or else the element.
    fn give_up(&mut self, node: usize, tuple: &[Field], constraint: &IdentityConstraint) {
        let automata = &self.generator.automata;
        let schema = &automata.smallest.compiled.schema;
        let is_optional = |field: &&Field| {
            let column = &automata.columns[field.1];
            let declared = schema.attributes_of(automata.kinds[column.kind].type_id);
            declared
                .iter()
                .any(|own| Some(&own.name) == column.attribute.as_ref() && !own.required && own.value.is_none())
        };
        match tuple.iter().find(is_optional).filter(|_| constraint.kind != ConstraintKind::Key) {
            Some(&(holder, column)) => self.skeleton.nodes[holder].leaves.retain(|leaf| leaf.column != column),
            None if constraint.kind == ConstraintKind::Key => self.remove(node),
            None => self.remove(tuple.first().map_or(node, |field| field.0)),
        }
        self.has_changed = true;
    }

    /// Removes the element, or else the innermost one around it that can be left out.
    fn remove(&mut self, mut node: usize) {
        while node != 0 {
            let parent = self.parents[node];
            let others =
                Vec::from_iter(self.skeleton.nodes[parent].children.iter().copied().filter(|&child| child != node));
            if self.fits(parent, &others) {
                self.skeleton.nodes[parent].children = others;
                self.has_changed = true;
                return;
            }
            node = parent;
        }
    }
}
