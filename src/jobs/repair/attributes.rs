//! The ways to mend one element's attributes and text, leaving its children aside.
//!
//! This extends the repair of Amavi et al., *A ToolBox for Conservative XML Schema Evolution and Document Adaptation*,
//! section 3, whose trees have only elements.

use super::cost::INVENTED_ID;
use super::likeness::slip_distance;
use super::respelling::readings;
use super::search::Repairer;
use super::{Cost, Fix, Note};
use crate::instance::DomNode;
use crate::schema::{Attribute, Builtin, Content, ElementId, Literal, Process, TypeId, ValueConstraint};
use crate::values::ValueSet;
use crate::xml::{XMLNS_NAMESPACE, XSI_NAMESPACE};

const MOST_WAYS: usize = 64;

/// One way to mend an element: its cost and its fixes.
pub type Way = (Cost, Vec<Fix>);

impl Repairer<'_> {
    fn fits(&self, node: Option<&DomNode>, attribute: &Attribute, value: &str) -> bool {
        self.takes(node, attribute.type_id, attribute.value.as_ref(), value)
    }

    /// Whether the text can stay as a value of this element.
    fn takes(&self, node: Option<&DomNode>, id: TypeId, constraint: Option<&ValueConstraint>, text: &str) -> bool {
        let compiled = self.smallest.compiled;
        let only = constraint.filter(|constraint| constraint.fixed).map(|constraint| &constraint.literal);
        let is_taken_as_name = |node: &DomNode| {
            let literal = Literal { text: text.to_owned(), bindings: node.bindings.iter().cloned().collect() };
            ValueSet::of_attribute(compiled, id, constraint).has(&literal)
        };
        let has_names =
            || compiled.schema.builtins_in(id).iter().any(|own| matches!(own, Builtin::QName | Builtin::Notation));
        compiled.accepts_value(id, text) && only.is_none_or(|only| compiled.is_same_value(id, text, only))
            || has_names() && node.is_some_and(is_taken_as_name)
    }

    /// Whether renaming its element would turn this attribute into an ID whose value occurs elsewhere too.
    fn would_repeat_id(&self, declared: &Attribute, attribute: &crate::instance::DomAttribute) -> bool {
        let is_twin = |other: &crate::instance::DomAttribute| {
            other.name == attribute.name && other.value == attribute.value && other.range != attribute.range
        };
        self.smallest.compiled.schema.unrestricted(declared.type_id).0.builtin() == Some(Builtin::Id)
            && self.dom.nodes.iter().flat_map(|node| &node.attributes).any(is_twin)
    }

    /// Another spelling of `value`, unless it has none or is ambiguous.
    fn respelt(&self, id: TypeId, value: &str) -> Option<(String, Note)> {
        let [only] = <[_; 1]>::try_from(readings(self.smallest.compiled, id, value)).ok()?;
        Some((only.text, Note { effect: only.effect, rule: None }))
    }

    /// The ways to mend attributes and text, the cheapest first. `node` is `None` for an element being inserted.
    pub(super) fn own_ways(
        &self,
        node: Option<&DomNode>,
        element: Option<ElementId>,
        type_id: TypeId,
        is_nil: bool,
    ) -> Vec<Way> {
        let schema = &self.smallest.compiled.schema;
        let declared = schema.attributes_of(type_id);
        let present = node.map_or(&[][..], |node| &node.attributes);
        // A default from the DTD leaves the name free.
        let is_absent = |attribute: &&Attribute| {
            !present.iter().any(|other| {
                self.keys[other.name.index()] == attribute.name && (other.range.is_some() || attribute.required)
            })
        };
        let is_renamed = node.zip(element).is_some_and(|(node, id)| self.keys[node.name.index()] != schema[id].name);
        let mut ways = vec![self.text_way(node, element, type_id, is_nil)];
        for (index, attribute) in present.iter().enumerate().filter(|(_, attribute)| attribute.range.is_some()) {
            let name = &self.keys[attribute.name.index()];
            let drop = (self.ranking.dropping_value(), Fix::DropAttribute(index));
            let wildcard = || {
                schema[type_id].complex()?.any_attribute.as_ref().filter(|any| any.namespaces.contains(&name.namespace))
            };
            let global = || {
                schema
                    .attributes
                    .iter()
                    .find(|global| global.name == *name)
                    .filter(|_| wildcard().is_some_and(|any| any.process != Process::Skip))
            };
            let options: Vec<(Cost, Fix)> = match declared.iter().find(|other| other.name == *name).or_else(global) {
                Some(own) if is_renamed && self.would_repeat_id(own, attribute) => {
                    vec![(self.ranking.replacing(), Fix::SetValue(index, INVENTED_ID.to_owned()))]
                }
                Some(own) if self.fits(node, own, &attribute.value) => continue,
                Some(own) => {
                    let mended = match self
                        .respelt(own.type_id, &attribute.value)
                        .filter(|(value, _)| self.fits(node, own, value))
                    {
                        Some((value, note)) => (Cost::RESPELLING, Fix::SetValue(index, value).noted(note)),
                        None => (self.ranking.replacing(), Fix::SetValue(index, self.smallest.value(own))),
                    };
                    // Dropping an optional attribute is better than inventing a value for it.
                    let drop = (!own.required).then_some((Cost { harm: 2, ..drop.0 }, drop.1));
                    let mut options = Vec::from_iter([mended].into_iter().chain(drop));
                    options.sort_by_key(|option| option.0);
                    options
                }
                None if name.is(XSI_NAMESPACE, "nil") && element.is_some_and(|id| !schema[id].nillable) => vec![drop],
                None if name.is(XSI_NAMESPACE, "type")
                    && node.is_some_and(|node| self.named_type(node, element).is_none()) =>
                {
                    vec![drop]
                }
                None if [XMLNS_NAMESPACE, XSI_NAMESPACE].contains(&name.namespace.as_str())
                    || wildcard().is_some_and(|any| any.process != Process::Strict) =>
                {
                    continue;
                }
                None => {
                    let renamed = declared
                        .iter()
                        .filter(is_absent)
                        .filter(|other| self.fits(node, other, &attribute.value))
                        .filter_map(|other| {
                            let is_slip = slip_distance(&name.local, &other.name.local).is_some();
                            // Rename only if the name looks misspelt, or a required attribute is missing.
                            (is_slip || other.required).then(|| {
                                (
                                    if is_slip { Cost::RESPELLING } else { self.ranking.relabelling(1) },
                                    Fix::RenameAttribute(index, other.name.clone()),
                                )
                            })
                        });
                    renamed.chain([drop]).collect()
                }
            };
            let is_taken = |fixes: &[Fix], fix: &Fix| matches!(fix, Fix::RenameAttribute(_, new) if gives(fixes, new));
            let extended = ways.iter().flat_map(|(cost, fixes)| {
                options
                    .iter()
                    .filter(|(_, fix)| !is_taken(fixes, fix))
                    .map(|(more, fix)| (*cost + *more, [&fixes[..], std::slice::from_ref(fix)].concat()))
            });
            ways = extended.take(MOST_WAYS).collect();
        }
        for required in declared.iter().filter(|attribute| attribute.required).filter(is_absent) {
            for (cost, fixes) in ways.iter_mut().filter(|(_, fixes)| !gives(fixes, &required.name)) {
                *cost = *cost + Cost::INVENTING;
                fixes.push(Fix::AddAttribute(required.name.clone(), self.smallest.value(required)));
            }
        }
        ways.sort_by_key(|way| way.0);
        ways
    }

    fn text_way(&self, node: Option<&DomNode>, element: Option<ElementId>, type_id: TypeId, is_nil: bool) -> Way {
        let compiled = self.smallest.compiled;
        let schema = &self.smallest.compiled.schema;
        let text = node.map_or("", |node| &node.text);
        let constraint = element.and_then(|id| schema[id].value.as_ref());
        let has_content = node.is_some_and(|node| {
            node.children.is_empty()
                && node.start_tag.end < node.end_tag.start
                && (compiled.capabilities().markup_constraints || !text.is_empty())
        });
        let has_words = node.is_some_and(|node| !node.words.is_empty());
        match (schema[type_id].complex().map(|complex| &complex.content), schema.text_type_of(type_id)) {
            (content, _) if is_nil || content == Some(&Content::Empty) => {
                if has_content || has_words {
                    (
                        if has_words { self.ranking.dropping_value() } else { Cost::RESPELLING },
                        vec![Fix::SetText(String::new())],
                    )
                } else {
                    Way::default()
                }
            }
            (Some(Content::Children { mixed: false, .. }), _) if has_words => {
                (self.ranking.dropping_value(), vec![Fix::DropWords])
            }
            (_, Some(simple)) if !(text.is_empty() && constraint.is_some()) => {
                let only = constraint.filter(|constraint| constraint.fixed).map(|constraint| &constraint.literal);
                if self.takes(node, simple, constraint, text) {
                    return Way::default();
                }
                if let Some((value, note)) = self.respelt(simple, text).filter(|_| has_words && only.is_none()) {
                    return (Cost::RESPELLING, vec![Fix::SetText(value).noted(note)]);
                }
                let value = only.map(|only| only.text.clone()).or_else(|| self.smallest.values.plain(simple));
                let cost = match node {
                    // An inserted element's text comes with it.
                    None => Cost::default(),
                    Some(_) if has_words => self.ranking.replacing(),
                    Some(_) => Cost { harm: 3, ..Cost::INVENTING },
                };
                (cost, vec![Fix::SetText(value.unwrap_or_default())])
            }
            _ => Way::default(),
        }
    }
}

fn gives(fixes: &[Fix], name: &crate::xml::Name) -> bool {
    fixes.iter().any(|fix| matches!(fix, Fix::RenameAttribute(_, new) if new == name))
}
