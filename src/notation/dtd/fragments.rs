//! Finds the parameter entities that stand for parts of declarations.

use std::collections::BTreeMap;

use crate::notation::fit::trailing_comment;
use crate::schema::{Fragment, Fragments};
use crate::xml::dtd::{Dtd, EntityContent};

pub fn fragments(dtd: &Dtd) -> Fragments {
    let entities = Vec::from_iter(dtd.parameters.iter().filter_map(|(name, entity)| match &entity.content {
        EntityContent::Internal(replacement) if !replacement.text.contains("<!") => Some(Fragment {
            name: name.clone(),
            words: replacement.words(),
            documentation: dtd.sources.get(entity.span.source).text.get(..entity.span.start).and_then(trailing_comment),
        }),
        _ => None,
    }));
    // Of entities with the same words, the later is defined by the earlier, and is the one that declarations use.
    let by_ends =
        entities.iter().enumerate().filter_map(|(index, own)| Some(([*own.words.first()?, *own.words.last()?], index)));
    let by_ends = BTreeMap::from_iter(by_ends);
    let attributes = dtd.attributes.values().flat_map(|list| list.values());
    Fragments {
        types: attributes.filter_map(|own| Some((own.span, *by_ends.get(&own.kind_words)?))).collect(),
        lists: dtd.lists.iter().map(|(element, places)| (element.clone(), places.clone())).collect(),
        entities,
    }
}
