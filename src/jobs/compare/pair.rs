//! What one declaration allows that another does not.

use std::collections::BTreeSet;

use super::keys::affected_key;
use super::value_inclusion::{Inclusion, facets_of, inclusion, probes};
use super::{Gap, Side, Walk};
use crate::automata::{Expr, Undecided};
use crate::instance::{Child, Tree, UNREACHABLE, foreign_name};
use crate::schema::{
    Attribute, Builtin, Content, Literal, Namespaces, OTHER_NAME, OTHER_NAMESPACE, Process, Schema, Term, TypeId,
    ValueConstraint,
};
use crate::text::excerpt;
use crate::xml::Name;

fn takes_text(schema: &Schema, id: TypeId) -> Option<TypeId> {
    let is_mixed =
        matches!(schema[id].complex().map(|complex| &complex.content), Some(Content::Children { mixed: true, .. }));
    schema.text_type_of(id).or(is_mixed.then_some(TypeId::STRING))
}

fn fixed(value: Option<&ValueConstraint>) -> Option<&Literal> {
    value.filter(|value| value.fixed).map(|value| &value.literal)
}

fn gap(allowance: impl Into<String>, example: Option<Tree>) -> Gap {
    Gap { allowance: allowance.into(), is_certain: true, example }
}

fn doubt(allowance: impl Into<String>) -> Gap {
    Gap { is_certain: false, ..gap(allowance, None) }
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

    fn filled(&self, index: usize, word: &[Child]) -> Option<Tree> {
        Some(Tree {
            children: word.iter().map(|child| self.from.tree(child)).collect::<Option<_>>()?,
            ..self.bare(index)
        })
    }

    pub(super) fn gaps(&mut self, index: usize, ours: Side, theirs: Side) -> Vec<Gap> {
        let left = &self.from.compiled.schema;
        let right = &self.to.compiled.schema;
        let element = ours.0.map(|id| &left[id]);
        let rival = theirs.0.map(|id| &right[id]);
        let mut gaps = self.alternative_gaps(index, ours, theirs);
        if left[ours.1].complex().is_some_and(|complex| complex.is_abstract) {
            return gaps;
        }
        let least = self
            .own_model(ours.1, None)
            .cheapest(None, &|child| self.from.size(child))
            .and_then(|(_, word)| self.filled(index, &word));
        let changed = |change: &dyn Fn(&mut Tree)| {
            least.clone().map(|mut tree| {
                change(&mut tree);
                tree
            })
        };
        if right[theirs.1].complex().is_some_and(|complex| complex.is_abstract) {
            gaps.push(gap("itself without xsi:type", least.clone()));
        }
        if element.is_some_and(|element| element.nillable) && rival.is_some_and(|rival| !rival.nillable) {
            gaps.push(gap("xsi:nil", changed(&Tree::set_nil)));
        }
        let is_new_key = |key: &&crate::schema::IdentityConstraint| {
            element.is_none_or(|element| !element.constraints.iter().any(|old| old.means_the_same(key)))
        };
        gaps.extend(
            rival
                .iter()
                .flat_map(|rival| &rival.constraints)
                .filter(is_new_key)
                .map(|key| doubt(format!("what breaks the constraint '{}'", key.name))),
        );
        gaps.extend(self.child_gaps(index, ours.1, theirs.1));
        let values = [element, rival].map(|side| side.and_then(|element| element.value.as_ref()));
        let allows_layout = |schema: &Schema, id| schema.model_of(id).is_some();
        match (takes_text(left, ours.1), takes_text(right, theirs.1)) {
            (Some(text), Some(other)) => {
                gaps.extend(self.value_gap("its text", (text, values[0]), (other, values[1]), &|value| {
                    changed(&|tree| tree.text = value.to_owned())
                }));
                let key = element
                    .and_then(|own| affected_key(&own.name, false, (left, text, values[0]), (right, other, values[1])));
                gaps.extend(key.map(|key| doubt(format!("the same values of its text under the constraint '{key}'"))));
            }
            (Some(text), None) => gaps.extend(
                probes(self.from, text, &[])
                    .into_iter()
                    .find(|value| !value.trim().is_empty())
                    .map(|value| gap("text", changed(&|tree| tree.text.clone_from(&value)))),
            ),
            (None, Some(other))
                if values[1].is_none()
                    && !self.to.compiled.accepts_value(other, "")
                    && !right[theirs.1].complex().is_some_and(|_| allows_layout(right, theirs.1)) =>
            {
                gaps.push(gap("itself to be empty", least.clone()))
            }
            (None, None) if allows_layout(left, ours.1) && !allows_layout(right, theirs.1) && gaps.is_empty() => {
                gaps.push(gap("white space", changed(&|tree| tree.text = " ".to_owned())))
            }
            _ => {}
        }
        if values[0].is_some()
            && values[1].is_none()
            && takes_text(right, theirs.1).is_some_and(|other| !self.to.compiled.accepts_value(other, ""))
        {
            gaps.push(gap("itself to be empty", least.clone()));
        }
        gaps.extend(self.attribute_gaps(ours.1, theirs.1, &|name, value| {
            changed(&|tree| value.into_iter().for_each(|value| tree.set(name, value)))
        }));
        gaps
    }

    /// The types that `xsi:type` may name.
    fn alternative_gaps(&mut self, index: usize, ours: Side, theirs: Side) -> Vec<Gap> {
        let left = &self.from.compiled.schema;
        let right = &self.to.compiled.schema;
        let mut gaps = Vec::new();
        let Some(id) = ours.0.filter(|&id| left[id].type_id == ours.1) else { return gaps };
        for (type_id, name) in
            left.alternative_types(id).filter_map(|type_id| Some((type_id, left[type_id].name.as_ref()?)))
        {
            match self
                .to
                .compiled
                .named_type(name)
                .filter(|&other| theirs.0.is_none_or(|rival| right.may_have_type(rival, other)))
            {
                Some(other) => {
                    let place = self.pairs[index].clone();
                    self.pairs.entry(((ours.0, type_id), (theirs.0, other))).or_insert(place);
                }
                None => {
                    let word = self.own_model(type_id, None).cheapest(None, &|child| self.from.size(child));
                    let children = word.and_then(|(_, word)| word.iter().map(|child| self.from.tree(child)).collect());
                    gaps.push(gap(
                        format!("xsi:type=\"{name}\""),
                        children.map(|children| Tree { children, ..self.from.bare(id, type_id) }),
                    ));
                }
            }
        }
        gaps
    }

    fn child_gaps(&mut self, index: usize, ours: TypeId, theirs: TypeId) -> Option<Gap> {
        let from = self.from;
        let to = self.to;
        let right = &self.to.compiled.schema;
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
            .flat_map(|model| right.alphabet(&to.compiled.substitutions, model))
            .chain(right.roots.iter().filter(|_| is_checked).map(|&id| right[id].name.clone()));
        let as_child = |name: Name| {
            from.compiled
                .global(&name)
                .filter(|_| own_wildcard == Some(Process::Lax))
                .map_or_else(|| Child::Foreign(foreign_name(&name)), Child::Declared)
        };
        let further = Vec::from_iter(special.filter(|_| own_wildcard.is_some()).map(as_child));
        let model = self.own_model(ours, &further);
        let children = BTreeSet::from_iter(model.symbols().into_iter().cloned());
        let matches = |term: &Term, child: &Child| match term {
            Term::Element(head) => to
                .compiled
                .substitutions
                .of(*head)
                .find(|&id| right[id].name == *from.name(child) && !right[id].is_abstract)
                .map(Some),
            Term::Any(any) if !any.namespaces.contains(&from.name(child).namespace) => None,
            Term::Any(any) => Some(
                to.compiled
                    .global(from.name(child))
                    .filter(|&id| any.process != Process::Skip && !right[id].is_abstract),
            )
            .filter(|found| found.is_some() || any.process != Process::Strict),
        };
        for child in children.iter().filter(|child| model.cheapest(Some(child), &|_| 1).is_some()) {
            if let Some(Some(other)) = terms.iter().find_map(|term| matches(term, child)) {
                self.meet(Some(index), child.clone(), (Some(other), right[other].type_id));
            }
        }
        let covering = right.model_of(theirs).map_or_else(Expr::empty, |rival| {
            rival.expand(&mut |term| {
                Vec::from_iter(children.iter().filter(|child| matches(term, child).is_some()).cloned())
            })
        });
        match model.word_outside(&covering) {
            Ok(word) => word.map(|word| {
                let names = Vec::from_iter(word.iter().map(|child| from.name(child)));
                gap(
                    if word.is_empty() {
                        "itself to have no children".to_owned()
                    } else {
                        format!("the children ({})", crate::text::with_runs(&names))
                    },
                    self.filled(index, &word),
                )
            }),
            Err(Undecided) => Some(doubt("some long sequence of children")),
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
        let right = &self.to.compiled.schema;
        let to = self.to.compiled;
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
                Some(gap(format!("'{}' as {what}", excerpt(&value)), example(&value)))
            }
            (Inclusion::Undecided | Inclusion::Fails(_), ..) => {
                Some(doubt(format!("every value that it did as {what}")))
            }
            (_, before, after) if before == after => None,
            (_, _, Some(Builtin::IdRef)) => Some(gap(format!("{what} to name no ID"), example("nowhere"))),
            (_, _, Some(Builtin::Id)) => Some(doubt(format!("the same value twice as {what}"))),
            (_, Some(Builtin::Id), _) if has_references() => Some(doubt(format!("references to {what}"))),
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
        let right = &self.to.compiled.schema;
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
                gaps.push(gap(format!("leaving out {what}"), example(name, None)));
            }
            let key = own.as_ref().zip(rival.as_ref()).and_then(|(own, rival)| {
                affected_key(
                    name,
                    true,
                    (left, own.type_id, own.value.as_ref()),
                    (right, rival.type_id, rival.value.as_ref()),
                )
                .cloned()
            });
            gaps.extend(key.map(|key| doubt(format!("the same values of {what} under the constraint '{key}'"))));
            gaps.extend(own.and_then(|own| match &rival {
                None => Some(gap(&what, example(name, Some(&self.from.value(&own))))),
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
