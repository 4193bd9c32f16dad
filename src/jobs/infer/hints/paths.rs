//! Writes the paths by which hints name the parts of an inferred schema: as short as will tell them apart.

use std::collections::{BTreeMap, BTreeSet};

use crate::jobs::infer::{Inferred, Member};
use crate::schema::ElementId;
use crate::text::quoted;
use crate::xml::NameId;

pub struct Paths<'a> {
    inferred: &'a Inferred,
    /// By local name, the namespaces that elements have it in, and those that attributes do.
    element_namespaces: BTreeMap<&'a str, BTreeSet<&'a str>>,
    attribute_namespaces: BTreeMap<&'a str, BTreeSet<&'a str>>,
    /// By name, how many declarations it has.
    declarations: BTreeMap<NameId, usize>,
}

impl<'a> Paths<'a> {
    pub fn new(inferred: &'a Inferred) -> Self {
        let summary = &inferred.summary;
        let mut paths = Self {
            inferred,
            element_namespaces: BTreeMap::new(),
            attribute_namespaces: BTreeMap::new(),
            declarations: BTreeMap::new(),
        };
        let note = |namespaces: &mut BTreeMap<&'a str, BTreeSet<&'a str>>, name: NameId| {
            namespaces.entry(summary.local_name(name)).or_default().insert(&summary.origins[name.index()]);
        };
        for evidence in &inferred.evidence {
            let name = evidence.contexts[0].name;
            *paths.declarations.entry(name).or_default() += 1;
            note(&mut paths.element_namespaces, name);
            for &attribute in evidence.usage.attributes.keys() {
                note(&mut paths.attribute_namespaces, attribute);
            }
        }
        paths
    }

    /// The paths of an element, or of its member. One of several namesakes has a path for each of its parents.
    pub fn of(&self, element: ElementId, member: Option<Member>) -> Vec<String> {
        let contexts = &self.inferred.evidence[element.0 as usize].contexts;
        let name = self.name(element);
        let last = match member {
            None => String::new(),
            Some(Member::Child(child)) => format!("/{}", self.spell(child, &self.element_namespaces)),
            Some(Member::Attribute(name)) => format!("/@{}", self.spell(name, &self.attribute_namespaces)),
        };
        if self.declarations[&contexts[0].name] == 1 {
            return vec![quoted(&format!("{name}{last}"))];
        }
        let parents = contexts
            .iter()
            .map(|context| context.parent.map_or(String::new(), |parent| self.spell(parent, &self.element_namespaces)));
        BTreeSet::from_iter(parents).into_iter().map(|parent| quoted(&format!("{parent}/{name}{last}"))).collect()
    }

    /// The element's name alone.
    pub fn name(&self, element: ElementId) -> String {
        self.spell(self.inferred.evidence[element.0 as usize].contexts[0].name, &self.element_namespaces)
    }

    fn spell(&self, name: NameId, namespaces: &BTreeMap<&str, BTreeSet<&str>>) -> String {
        let summary = &self.inferred.summary;
        let local = summary.local_name(name);
        let namespace = &summary.origins[name.index()];
        if namespaces.get(local).is_none_or(|all| all.len() == 1) {
            return local.to_owned();
        }
        let is_unambiguous =
            |prefix: &&String| summary.bindings.iter().filter(|binding| binding.0 == **prefix).count() == 1;
        match summary.prefixes.get(namespace).filter(is_unambiguous) {
            Some(prefix) => format!("{prefix}:{local}"),
            None => format!("{{{namespace}}}{local}"),
        }
    }
}
