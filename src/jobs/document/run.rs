//! Where the front ends come in to write a schema's documentation.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::article::{Article, Inline};
use super::reference::Reference;
use super::{html, markdown};
use crate::files::documents::Documents;
use crate::files::paths;
use crate::files::schema::LoadedSchema;
use crate::instance::Smallest;
use crate::notation::naming::Namer;
use crate::notation::{Output, OutputFile};
use crate::text::counted;
use crate::validate::Component;
use crate::xml::Externals;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Layout {
    Html,
    Markdown,
}

pub struct Sources<'a> {
    pub schema: &'a LoadedSchema,
    /// To show how often each part is used.
    pub documents: &'a Documents<'a>,
    pub externals: &'a dyn Externals,
}

/// What is written, in either layout.
pub(super) struct Manual<'r> {
    pub title: String,
    pub summary: Vec<String>,
    /// Elements and types, each kind with its heading.
    pub chapters: Vec<(&'static str, Vec<(Component, Article)>)>,
    /// By label.
    pub anchors: BTreeMap<&'r str, String>,
}

pub fn run(layout: Layout, sources: &Sources<'_>) -> Output {
    let mut reference = Reference::new(sources.schema);
    let unread = reference.count(sources.schema, sources.documents, sources.externals);
    let diagnostics = [sources.schema.widenings(), &unread].concat();
    Output { files: vec![reference.write(layout)], diagnostics }
}

impl Reference {
    pub(crate) fn write(&self, layout: Layout) -> OutputFile {
        let manual = self.manual();
        let stem = manual.title.rsplit_once('.').map_or(manual.title.as_str(), |(stem, _)| stem);
        match layout {
            Layout::Html => OutputFile::new(&format!("{stem}.html"), html::write(self, &manual)),
            Layout::Markdown => OutputFile::new(&format!("{stem}.md"), markdown::write(&manual)),
        }
    }

    fn manual(&self) -> Manual<'_> {
        let smallest = Smallest::new(&self.compiled);
        let mut components = Vec::from_iter(self.entries.keys().copied());
        let local = |component: Component| self.name_of(component).map(|name| name.local.to_lowercase());
        components.sort_by_cached_key(|&component| (Some(component) != self.root, local(component), component));
        let articles = components.iter().map(|&component| (component, self.printed_article(component, &smallest)));
        let (elements, types): (Vec<_>, Vec<_>) = articles.partition(|(_, article)| article.is_element);
        let mut summary =
            vec![format!("{} and {}.", counted(elements.len(), "element"), counted(types.len(), "named type"))];
        summary.extend(
            self.usage.as_ref().map(|usage| format!("Counts are from {}.", counted(usage.documents, "document"))),
        );
        summary.push("In a content model, a comma means in this order, | means one of, and & means in any order. ? means optional, * any number, and + at least one.".to_owned());
        Manual {
            title: paths::file_name(self.schema().sources.names().next().unwrap_or("schema")).to_owned(),
            summary,
            chapters: [("Elements", elements), ("Types", types)]
                .into_iter()
                .filter(|chapter| !chapter.1.is_empty())
                .collect(),
            anchors: self.anchors(),
        }
    }

    /// Whether the article leaves its members and its diagram to another. A type leaves them to its one element, and
    /// the elements of a shared type leave them to the type, so that they are written once.
    pub(super) fn deputy(&self, component: Component) -> Option<Component> {
        let own_type = Component::Type(self.type_of(component));
        let has_it = |user: &&Component| {
            matches!(user, Component::Element(_)) && self.type_of(**user) == self.type_of(component)
        };
        match (component, &Vec::from_iter(self.entries.get(&own_type)?.users.iter().filter(has_it).take(2))[..]) {
            (Component::Type(_), &[&only]) => Some(only),
            (Component::Element(_), [_, _]) => Some(own_type),
            _ => None,
        }
    }

    fn printed_article(&self, component: Component, smallest: &Smallest<'_>) -> Article {
        let mut article = self.article(component, smallest);
        if let Some(deputy) = self.deputy(component).filter(|_| !article.members.is_empty()) {
            let headings = Vec::from_iter(article.members.drain(..).map(|(heading, _)| heading.to_lowercase()));
            let words = Inline::Text(format!("for its {}, see ", headings.join(" and ")));
            article.facts.push(("Details".to_owned(), vec![words, self.link(deputy)]));
        }
        article
    }

    fn anchors(&self) -> BTreeMap<&str, String> {
        let mut namer = Namer::default();
        let anchor = |(&component, entry): (&Component, &'_ super::reference::Entry)| {
            let kind = if let Component::Element(_) = component { "element" } else { "type" };
            let words = entry
                .label
                .trim_start_matches("type ")
                .split(|c: char| !c.is_ascii_alphanumeric())
                .filter(|word| !word.is_empty());
            namer
                .pick(&[&words.fold(kind.to_owned(), |anchor, word| format!("{anchor}-{}", word.to_ascii_lowercase()))])
        };
        self.entries.values().map(|entry| entry.label.as_str()).zip(self.entries.iter().map(anchor)).collect()
    }
}
