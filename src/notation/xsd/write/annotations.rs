//! Annotations: those that a schema has kept as written, or else its components' documentation.

use std::collections::BTreeMap;

use super::{Writer, xs};
use crate::notation::markup::Markup;
use crate::schema::Annotation;
use crate::text::Span;

impl<'a> Writer<'a> {
    /// For the component written at `span`. Each tag can have only one annotation, so several are joined.
    pub(super) fn annotation(&mut self, span: Option<Span>, documentation: Option<&String>) -> Option<Markup> {
        let mut kept: Vec<&Annotation> = Vec::new();
        for annotation in span.and_then(|span| self.schema.annotations.get(&span)).into_iter().flatten() {
            let agrees = |other: &&Annotation| {
                annotation
                    .bindings
                    .iter()
                    .all(|(prefix, namespace)| other.bindings.get(prefix).is_none_or(|known| known == namespace))
            };
            if kept.iter().all(|other| other.content != annotation.content && agrees(other)) {
                kept.push(annotation);
            }
        }
        match documentation {
            _ if !kept.is_empty() => Some(self.as_written(&kept)),
            text => Some(xs("annotation").with([xs("documentation").text(text?)])),
        }
    }

    fn as_written(&mut self, annotations: &[&'a Annotation]) -> Markup {
        let mut markup = xs("annotation");
        for (prefix, namespace) in BTreeMap::from_iter(annotations.iter().flat_map(|annotation| &annotation.bindings)) {
            // The root declares a prefix once for all, unless it means something else there.
            let is_free = !prefix.is_empty() && self.prefixes.may_bind(prefix, namespace);
            if !is_free
                || self.file().annotation_prefixes.entry(prefix.clone()).or_insert(namespace.clone()) != namespace
            {
                markup = markup.set(format!("xmlns:{prefix}").trim_end_matches(':'), namespace);
            }
        }
        self.written_annotations.extend(annotations.iter().map(|annotation| annotation.content.as_str()));
        markup.with(annotations.iter().map(|annotation| Markup::verbatim(annotation.content.clone())))
    }

    /// What belongs to a whole file goes first in it. What belongs to something that is not written, such as a group, goes last.
    pub(super) fn remaining_annotations(&mut self) {
        let mut leading: BTreeMap<String, usize> = BTreeMap::new();
        for annotation in self.schema.annotations.values().flatten() {
            if self.written_annotations.contains(annotation.content.as_str()) {
                continue;
            }
            let has_file = self.files.contains_key(&annotation.namespace);
            self.home = if has_file { annotation.namespace.clone() } else { self.schema.namespace.clone() };
            let markup = self.as_written(&[annotation]);
            let place = leading.entry(self.home.clone()).or_default();
            let components = &mut self.file().components;
            match &annotation.owner {
                Some(owner) => components
                    .push(markup.led_by(Markup::verbatim(format!("<!-- On {} -->", owner.replace("--", "- -"))))),
                None => {
                    components.insert(*place, markup);
                    *place += 1;
                }
            }
        }
    }
}
