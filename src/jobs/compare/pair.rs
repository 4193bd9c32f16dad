//! What one declaration allows that another does not.

use std::collections::{BTreeMap, BTreeSet};

use super::keys::affected_key;
use super::narrowing::Cause;
use super::value_inclusion::{Inclusion, facets_of, inclusion, probes};
use super::{Gap, Purpose, Side, Walk};
use crate::automata::{Expr, Undecided};
use crate::instance::{Child, Tree, UNREACHABLE, foreign_name};
use crate::schema::{
    Attribute, Builtin, ElementId, Literal, Namespaces, OTHER_NAME, OTHER_NAMESPACE, Process, Schema, Term, TypeId,
    ValueConstraint,
};
use crate::text::excerpt;
use crate::xml::Name;

fn takes_text(schema: &Schema, id: TypeId) -> Option<TypeId> {
    schema.text_type_of(id).or(schema.is_mixed(id).then_some(TypeId::STRING))
}

fn fixed(value: Option<&ValueConstraint>) -> Option<&Literal> {
    value.filter(|value| value.fixed).map(|value| &value.literal)
}

fn key_doubt(what: &str, key: &Name) -> Gap {
    Gap::doubt(format!("the same values of {what} under the constraint '{key}'")).because(Cause::Key(key.clone()))
}

impl Walk<'_> {
    /// A wildcard stands for its strangers and for `further` children.
    pub(super) fn own_model<'c>(
        &self,
        id: TypeId,
        further: impl IntoIterator<Item = &'c Child> + Clone,
    ) -> Expr<Child> {
        let possible = &mut |term: &Term| {
            let covers = |child: &&Child| matches!(term, Term::Any(any) if any.process != Process::Strict && any.namespaces.contains(&self.from.name(child).namespace));
            let children = BTreeSet::from_iter(
                self.from.children(term).into_iter().chain(further.clone().into_iter().filter(covers).cloned()),
            );
            children.into_iter().filter(|child| self.from.size(child) < UNREACHABLE).collect()
        };
        self.from.compiled.schema.model_of(id).map_or_else(Expr::empty, |model| model.expand(possible))
    }

    pub(super) fn filled(&self, bare: impl FnOnce() -> Tree, word: &[Child]) -> Option<Tree> {
        let children = word.iter().map(|child| (self.purpose == Purpose::Explaining).then(|| self.from.tree(child))?);
        Some(Tree { children: children.collect::<Option<_>>()?, ..bare() })
    }

    /// The least that an element of this type can be.
    pub(super) fn least(&self, bare: impl FnOnce() -> Tree, id: TypeId) -> Option<Tree> {
        self.filled(bare, &self.own_model(id, None).cheapest(None, &|child| self.from.size(child))?.1)
    }

    pub(super) fn gaps(&mut self, index: usize, ours: Side, theirs: Side) -> Vec<Gap> {
        let left = &self.from.compiled.schema;
        let right = &self.to.schema;
        let element = ours.0.map(|id| &left[id]);
        let rival = theirs.0.map(|id| &right[id]);
        let mut gaps = self.alternative_gaps(index, ours, theirs);
        if left[ours.1].complex().is_some_and(|complex| complex.is_abstract) {
            return gaps;
        }
        let is_settled = self.settled.contains(&(ours.1, theirs.1));
        let child_gap = if is_settled { None } else { self.child_gaps(index, ours.1, theirs.1) };
        let has_same_children = child_gap.is_none();
        let least = || self.least(|| self.bare(index), ours.1);
        let changed = |change: &dyn Fn(&mut Tree)| {
            least().map(|mut tree| {
                change(&mut tree);
                tree
            })
        };
        if right[theirs.1].complex().is_some_and(|complex| complex.is_abstract) {
            gaps.push(Gap::new("itself without xsi:type", least()));
        }
        if element.is_some_and(|element| element.nillable) && rival.is_some_and(|rival| !rival.nillable) {
            gaps.push(Gap::new("xsi:nil", changed(&Tree::set_nil)));
        }
        let is_new_key = |key: &&crate::schema::IdentityConstraint| {
            element.is_none_or(|element| !element.constraints.iter().any(|old| old.implies(key)))
        };
        gaps.extend(rival.iter().flat_map(|rival| &rival.constraints).filter(is_new_key).map(|key| {
            Gap::doubt(format!("what breaks the constraint '{}'", key.name)).because(Cause::Key(key.name.clone()))
        }));
        gaps.extend(child_gap);
        let values = [element, rival].map(|side| side.and_then(|element| element.value.as_ref()));
        let allows_layout = |schema: &Schema, id| schema.model_of(id).is_some();
        match (takes_text(left, ours.1), takes_text(right, theirs.1)) {
            (Some(text), Some(other)) => {
                gaps.extend(self.value_gap("its text", (text, values[0]), (other, values[1]), &|value| {
                    changed(&|tree| tree.text = value.to_owned())
                }));
                // A field must have a simple type, which mixed content has not.
                let new = (right, right.text_type_of(theirs.1).unwrap_or(TypeId::ANY), values[1]);
                let old = (left, left.text_type_of(ours.1).unwrap_or(TypeId::ANY), values[0]);
                let key = element.and_then(|own| affected_key(&self.keys, &own.name, false, old, new));
                gaps.extend(key.map(|key| key_doubt("its text", key)));
            }
            (Some(text), None) => gaps.extend(
                probes(self.from, text, &[])
                    .into_iter()
                    .find(|value| !value.trim().is_empty())
                    .map(|value| Gap::new("text", changed(&|tree| tree.text.clone_from(&value)))),
            ),
            (None, Some(other))
                if values[1].is_none()
                    && !self.to.accepts_value(other, "")
                    && !right[theirs.1].complex().is_some_and(|_| allows_layout(right, theirs.1)) =>
            {
                gaps.push(Gap::new("itself to be empty", least()))
            }
            (None, None) if allows_layout(left, ours.1) && !allows_layout(right, theirs.1) && gaps.is_empty() => {
                gaps.push(Gap::new("white space", changed(&|tree| tree.text = " ".to_owned())))
            }
            _ => {}
        }
        if values[0].is_some()
            && values[1].is_none()
            && takes_text(right, theirs.1).is_some_and(|other| !self.to.accepts_value(other, ""))
        {
            gaps.push(Gap::new("itself to be empty", least()));
        }
        if !is_settled {
            let attribute_gaps = self.attribute_gaps(ours.1, theirs.1, &|name, value| {
                changed(&|tree| value.into_iter().for_each(|value| tree.set(name, value)))
            });
            self.settled.extend((has_same_children && attribute_gaps.is_empty()).then_some((ours.1, theirs.1)));
            gaps.extend(attribute_gaps);
        }
        gaps
    }

    fn child_gaps(&mut self, index: usize, ours: TypeId, theirs: TypeId) -> Option<Gap> {
        let from = self.from;
        let to = self.to;
        let right = &self.to.schema;
        let terms = right.model_of(theirs).map(|model| model.symbols()).unwrap_or_default();
        let own_wildcard = from.compiled.schema.model_of(ours).and_then(|model| {
            model
                .symbols()
                .into_iter()
                .find_map(|term| if let Term::Any(any) = term { Some(any.process) } else { None })
        });
        // Our wildcards may cover names that mean something special to them.
        let is_checked = terms.iter().any(|term| matches!(term, Term::Any(any) if any.process != Process::Skip));
        let special = right
            .model_of(theirs)
            .into_iter()
            .flat_map(|model| right.alphabet(&to.substitutions, model))
            .chain(right.roots.iter().filter(|_| is_checked).map(|&id| right[id].name.clone()));
        let as_child = |name: Name| {
            from.compiled
                .global(&name)
                .filter(|_| own_wildcard == Some(Process::Lax))
                .map_or_else(|| Child::Foreign(foreign_name(&name)), Child::Declared)
        };
        let further = Vec::from_iter(special.filter(|_| own_wildcard.is_some()).map(as_child));
        let model = self.own_model(ours, &further);
        let children = BTreeMap::from_iter(model.usable_symbols().into_iter().map(|child| (from.name(child), child)));
        let mut met = BTreeMap::new();
        // Our children that a term of theirs matches. Each meets the first declaration that it is given.
        let mut matching = |term: &Term| {
            let concrete = |id: &ElementId| !right[*id].is_abstract;
            let found = match term {
                Term::Element(head) => {
                    let members = to.substitutions.of(*head).filter(concrete);
                    Vec::from_iter(members.filter_map(|id| {
                        Some((&right[id].name, Some(id))).filter(|(name, _)| children.contains_key(name))
                    }))
                }
                Term::Any(any) => {
                    let covered = children.keys().filter(|name| any.namespaces.contains(&name.namespace));
                    let declared = covered
                        .map(|&name| (name, to.global(name).filter(|_| any.process != Process::Skip).filter(concrete)));
                    declared.filter(|(_, id)| id.is_some() || any.process != Process::Strict).collect()
                }
            };
            found.iter().for_each(|&(name, id)| _ = met.entry(children[name]).or_insert(id));
            Vec::from_iter(BTreeSet::from_iter(found.into_iter().map(|(name, _)| children[name].clone())))
        };
        let covering = right.model_of(theirs).map_or_else(Expr::empty, |rival| rival.expand(&mut matching));
        for (child, other) in met.into_iter().filter_map(|(child, other)| Some((child, other?))) {
            self.meet(Some(index), child.clone(), (Some(other), right[other].type_id));
        }
        // Several declarations can have one name, and are then one symbol.
        let model = model.map(&mut |child| children.get(from.name(child)).copied().unwrap_or(child).clone());
        match model.word_outside(&covering) {
            Ok(word) => word.map(|word| {
                let names = Vec::from_iter(word.iter().map(|child| from.name(child)));
                Gap::new(
                    if word.is_empty() {
                        "itself to have no children".to_owned()
                    } else {
                        format!("the children ({})", crate::text::with_runs(&names))
                    },
                    self.filled(|| self.bare(index), &word),
                )
            }),
            Err(Undecided) => Some(Gap::doubt("some long sequence of children")),
        }
    }

    fn value_gap(
        &self,
        what: &str,
        (ours, own): (TypeId, Option<&ValueConstraint>),
        (theirs, rival): (TypeId, Option<&ValueConstraint>),
        example: &dyn Fn(&str) -> Option<Tree>,
    ) -> Option<Gap> {
        let left = &self.from.compiled.schema;
        let right = &self.to.schema;
        let to = self.to;
        let is_refused = |value: &String| {
            !to.accepts_value(theirs, value) || fixed(rival).is_some_and(|only| !to.is_same_value(theirs, value, only))
        };
        let verdict = match (fixed(own), fixed(rival)) {
            (Some(only), _) => Some(only.text.clone()).filter(is_refused).map_or(Inclusion::Holds, Inclusion::Fails),
            (None, Some(_)) => probes(self.from, ours, &facets_of(right, theirs))
                .into_iter()
                .filter(|value| !value.is_empty())
                .find(is_refused)
                .map_or(Inclusion::Holds, Inclusion::Fails),
            (None, None) => inclusion((self.from, ours), (self.to, theirs)),
        };
        let role =
            |schema: &Schema, id| schema.unrestricted(id).0.builtin().map(|builtin| builtin.item().unwrap_or(builtin));
        let has_references =
            || right.all_attributes().any(|attribute| role(right, attribute.type_id) == Some(Builtin::IdRef));
        match (verdict, role(left, ours), role(right, theirs)) {
            (Inclusion::Fails(value), ..) if !(value.is_empty() && rival.is_some() && what == "its text") => {
                Some(Gap::new(format!("'{}' as {what}", excerpt(&value)), example(&value)))
            }
            (Inclusion::Undecided | Inclusion::Fails(_), ..) => {
                Some(Gap::doubt(format!("every value that it did as {what}")))
            }
            (_, before, after) if before == after => None,
            (_, _, Some(Builtin::IdRef)) => {
                Some(Gap::new(format!("{what} to name no ID"), example("nowhere")).because(Cause::Link))
            }
            (_, _, Some(Builtin::Id)) => {
                Some(Gap::doubt(format!("the same value twice as {what}")).because(Cause::Link))
            }
            (_, Some(Builtin::Id), _) if has_references() => {
                Some(Gap::doubt(format!("references to {what}")).because(Cause::Link))
            }
            _ => None,
        }
    }

    /// `example` takes an attribute with a value, or with none for the element as it is.
    fn attribute_gaps(
        &self,
        ours: TypeId,
        theirs: TypeId,
        example: &dyn Fn(&Name, Option<&str>) -> Option<Tree>,
    ) -> Vec<Gap> {
        let left = &self.from.compiled.schema;
        let right = &self.to.schema;
        let wildcard =
            |schema: &'_ Schema, id: TypeId| schema[id].complex().and_then(|complex| complex.any_attribute.clone());
        let find = |schema: &Schema, id: TypeId, name: &Name| {
            let any = wildcard(schema, id).filter(|any| any.namespaces.contains(&name.namespace));
            let global = schema
                .attributes
                .iter()
                .find(|global| global.name == *name)
                .filter(|_| any.as_ref().is_some_and(|any| any.process != Process::Skip));
            let unchecked =
                any.filter(|any| any.process != Process::Strict).map(|_| Attribute::new(name.clone(), TypeId::STRING));
            schema.attributes_of(id).iter().find(|attribute| attribute.name == *name).or(global).cloned().or(unchecked)
        };
        let mut names = indexmap::IndexSet::<Name>::from_iter(
            left.attributes_of(ours).iter().chain(right.attributes_of(theirs)).map(|attribute| attribute.name.clone()),
        );
        for any in wildcard(left, ours).into_iter().flat_map(|own| [own].into_iter().chain(wildcard(right, theirs))) {
            let (Namespaces::Only(listed) | Namespaces::Except(listed)) = &any.namespaces;
            names.extend(
                listed
                    .iter()
                    .map(String::as_str)
                    .chain([OTHER_NAMESPACE])
                    .map(|namespace| foreign_name(&Name::new(namespace, OTHER_NAME))),
            );
            names.extend(left.attributes.iter().chain(&right.attributes).map(|global| global.name.clone()));
        }
        let mut gaps = Vec::new();
        for name in &names {
            let own = find(left, ours, name);
            let rival = find(right, theirs, name);
            let what = format!("the attribute '{name}'");
            if rival.as_ref().is_some_and(|rival| rival.required) && !own.as_ref().is_some_and(|own| own.required) {
                gaps.push(Gap::new(format!("leaving out {what}"), example(name, None)));
            }
            let key = own.as_ref().zip(rival.as_ref()).and_then(|(own, rival)| {
                affected_key(
                    &self.keys,
                    name,
                    true,
                    (left, own.type_id, own.value.as_ref()),
                    (right, rival.type_id, rival.value.as_ref()),
                )
                .cloned()
            });
            gaps.extend(key.map(|key| key_doubt(&what, &key)));
            gaps.extend(own.and_then(|own| match &rival {
                None => Some(Gap::new(&what, example(name, Some(&self.from.value(&own))))),
                Some(rival) => self.value_gap(
                    &what,
                    (own.type_id, own.value.as_ref()),
                    (rival.type_id, rival.value.as_ref()),
                    &|value| example(name, Some(value)),
                ),
            }));
        }
        gaps
    }
}
