//! Mends `xs:key`, `xs:unique` and `xs:keyref` by changing values. They are compared as text here, and the validator
//! has the last word.

use std::collections::{BTreeMap, BTreeSet};

use super::Fix;
use crate::instance::{Dom, Smallest, seeded};
use crate::schema::{ConstraintKind, ElementId, IdentityConstraint, Path};
use crate::text::nearest;
use crate::xml::Name;

/// A node, and one of its attributes or else its text.
type Field = (usize, Option<usize>);

/// The values of a key in one scope.
type Table = Vec<Vec<String>>;

struct Mender<'a> {
    smallest: &'a Smallest<'a>,
    dom: &'a Dom,
    declarations: &'a [Option<ElementId>],
    changed: BTreeMap<Field, String>,
}

/// A repeated key gets a new value. A reference to nothing is pointed at a similar key, or else at the first.
pub fn rekey(smallest: &Smallest<'_>, dom: &Dom, declarations: &[Option<ElementId>]) -> Vec<(usize, Fix)> {
    let schema = &smallest.compiled.schema;
    let mut mender = Mender { smallest, dom, declarations, changed: BTreeMap::new() };
    let mut keys: BTreeMap<&Name, Vec<(usize, Table)>> = BTreeMap::new();
    // Inner scopes first, since a reference sees the keys at and under its element.
    for (scope, element) in declarations.iter().enumerate().rev().filter_map(|(node, id)| Some((node, &schema[(*id)?])))
    {
        for key in element.constraints.iter().filter(|key| !matches!(key.kind, ConstraintKind::KeyRef(_))) {
            keys.entry(&key.name).or_default().push((scope, mender.make_unique(scope, key)));
        }
        for reference in &element.constraints {
            let ConstraintKind::KeyRef(key) = &reference.kind else { continue };
            let is_inside = |(inner, _): &&(usize, _)| dom.nodes[*inner].start_tag.start < dom.nodes[scope].end_tag.end;
            let tables = keys.get(key).into_iter().flatten().rev().take_while(is_inside);
            mender.repoint(scope, reference, &Vec::from_iter(tables.flat_map(|(_, table)| table)));
        }
    }
    let fix = |((node, attribute), value): (Field, String)| match attribute {
        Some(index) => (node, Fix::SetValue(index, value)),
        None => (node, Fix::SetText(value)),
    };
    mender.changed.into_iter().map(fix).collect()
}

impl Mender<'_> {
    fn reached(&self, from: usize, paths: &[Path]) -> BTreeSet<Field> {
        let dom = self.dom;
        let mut found = BTreeSet::new();
        for path in paths {
            let is_inside = |&node: &usize| dom.nodes[node].start_tag.start < dom.nodes[from].end_tag.end;
            let mut nodes =
                Vec::from_iter((from..if path.descendant { dom.nodes.len() } else { from + 1 }).take_while(is_inside));
            for step in &path.steps {
                let children = nodes.iter().flat_map(|&node| &dom.nodes[node].children).copied();
                nodes = children.filter(|&child| step.matches(dom.name(dom.nodes[child].name))).collect();
            }
            found.extend(nodes.into_iter().filter_map(|node| {
                let Some(test) = &path.attribute else { return Some((node, None)) };
                let index = dom.nodes[node]
                    .attributes
                    .iter()
                    .position(|own| test.matches(dom.name(own.name)) && own.range.is_some())?;
                Some((node, Some(index)))
            }));
        }
        found
    }

    /// The fields of each selected element that has them all.
    fn tuples(&self, scope: usize, constraint: &IdentityConstraint) -> Vec<Vec<Field>> {
        let fields =
            |(node, _): Field| constraint.fields.iter().map(|paths| self.reached(node, paths).pop_first()).collect();
        self.reached(scope, &constraint.selector).into_iter().filter_map(fields).collect()
    }

    fn values(&self, tuple: &[Field]) -> Vec<String> {
        let value = |field: &Field| {
            let node = &self.dom.nodes[field.0];
            let written = field.1.map_or(&node.text, |index| &node.attributes[index].value);
            self.changed.get(field).unwrap_or(written).trim().to_owned()
        };
        tuple.iter().map(value).collect()
    }

    /// Returns the values as they then are.
    fn make_unique(&mut self, scope: usize, key: &IdentityConstraint) -> Table {
        let tuples = self.tuples(scope, key);
        let mut used = BTreeSet::from_iter(tuples.iter().map(|tuple| self.values(tuple)));
        let mut seen = BTreeSet::new();
        for tuple in &tuples {
            let values = self.values(tuple);
            if let Some(&last) = tuple.last().filter(|_| !seen.insert(values.clone())) {
                let fresh = self
                    .other_values(last)
                    .find(|new| used.insert([&values[..values.len() - 1], std::slice::from_ref(new)].concat()));
                self.changed.extend(fresh.map(|fresh| (last, fresh)));
            }
        }
        tuples.iter().map(|tuple| self.values(tuple)).collect()
    }

    fn other_values(&self, (node, attribute): Field) -> impl Iterator<Item = String> + '_ {
        const ATTEMPTS: u32 = 200;
        let compiled = self.smallest.compiled;
        let mut rng = seeded(node as u64);
        let type_id = self.declarations[node].map(|id| self.smallest.type_of(id)).and_then(|own| match attribute {
            None => compiled.schema.text_type_of(own),
            Some(index) => {
                let name = self.dom.name(self.dom.nodes[node].attributes[index].name);
                compiled
                    .schema
                    .attributes_of(own)
                    .iter()
                    .find(|declared| declared.name == *name)
                    .map(|declared| declared.type_id)
            }
        });
        (0..ATTEMPTS).filter_map(move |_| self.smallest.values.random(type_id?, &mut rng))
    }

    fn repoint(&mut self, scope: usize, reference: &IdentityConstraint, keys: &[&Vec<String>]) {
        let known = BTreeSet::from_iter(keys.iter().copied());
        let joined = Vec::from_iter(keys.iter().map(|key| key.join(" ")));
        for tuple in self.tuples(scope, reference) {
            let values = self.values(&tuple);
            if known.contains(&values) {
                continue;
            }
            let similar = nearest(&values.join(" "), joined.iter().map(String::as_str));
            let key = keys.get(joined.iter().position(|key| Some(key.as_str()) == similar).unwrap_or(0));
            let pairs = tuple.into_iter().zip(values).zip(key.into_iter().flat_map(|key| key.iter()));
            self.changed
                .extend(pairs.filter(|((_, old), new)| old != *new).map(|((field, _), new)| (field, new.clone())));
        }
    }
}
