//! What a complex type adds to its base, so that a grammar can refer to the base's pattern and need not repeat it.

use crate::schema::{Attribute, Content, Derivation, Schema, TypeId};

pub struct Extension {
    pub base: TypeId,
    pub attributes: Vec<Attribute>,
    /// What follows the base's content.
    pub content: Content,
}

impl Extension {
    /// `None` unless the base's pattern, followed by the additions, says just what the type does.
    pub fn of(schema: &Schema, id: TypeId) -> Option<Self> {
        let base = schema.complex_base(id, Derivation::Extension)?;
        let own = schema[id].complex()?;
        let inherited = schema[base].complex()?;
        let (kept, attributes): (Vec<_>, Vec<_>) =
            own.attributes.iter().cloned().partition(|attribute| inherited.attributes.contains(attribute));
        // The base's wildcard must not match a new attribute too, since RELAX NG forbids two patterns for one name.
        let is_in_wildcard = |new: &Attribute| {
            inherited.any_attribute.as_ref().is_some_and(|any| any.namespaces.contains(&new.name.namespace))
        };
        let keeps_attributes = kept.len() == inherited.attributes.len() && own.any_attribute == inherited.any_attribute;
        if !keeps_attributes || attributes.iter().any(is_in_wildcard) {
            return None;
        }
        let content = match (&inherited.content, &own.content) {
            (old, new) if old == new => Content::Empty,
            (Content::Empty, new) => new.clone(),
            (Content::Children { model: old, mixed: was_mixed }, Content::Children { model, mixed })
                if was_mixed == mixed =>
            {
                let added = schema.own_model(id).filter(|&added| added != model || old.is_empty())?;
                Content::Children { model: added.clone(), mixed: *mixed }
            }
            _ => return None,
        };
        Some(Self { base, attributes, content })
    }
}
