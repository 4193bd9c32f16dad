//! Finds components by their names, their attributes, their types, their values and their documentation.

use serde::{Deserialize, Serialize};

use super::reference::{Entry, Reference};
use crate::text::excerpt;
use crate::validate::Component;

const MOST_HITS: usize = 30;
/// Characters shown before a word that is found in documentation.
const LEAD: usize = 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hit {
    pub label: String,
    pub title: String,
    /// What it is, and why it was found if its name does not show that.
    pub context: String,
}

/// The best first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Closeness {
    Name,
    Start,
    Part,
    Attribute,
    Type,
    Value,
    Documentation,
}

impl Reference {
    /// Every word must be found, in any case.
    pub(crate) fn search(&self, query: &str) -> Vec<Hit> {
        let query = query.to_lowercase();
        let words = Vec::from_iter(
            query.split(|c: char| c.is_whitespace() || "<>@".contains(c)).filter(|word| !word.is_empty()),
        );
        let mut found = Vec::new();
        for (&component, entry) in self.entries.iter().filter(|_| !words.is_empty()) {
            if let Some((closeness, reason)) = self.closeness(component, entry, &words) {
                let title = self.title(component);
                found.push((
                    (closeness, matches!(component, Component::Type(_)), title.len(), component),
                    title,
                    reason,
                ));
            }
        }
        found.sort();
        let hit = |((.., component), title, reason): ((Closeness, bool, usize, Component), String, String)| {
            let entry = &self.entries[&component];
            let parent = entry.users.first().filter(|_| entry.label.contains(" (in "));
            let place = parent.map_or(String::new(), |&parent| format!(" in {}", self.title(parent)));
            Hit { label: entry.label.clone(), title, context: format!("{}{place}{reason}", self.kind(component)) }
        };
        found.into_iter().take(MOST_HITS).map(hit).collect()
    }

    fn closeness(&self, component: Component, entry: &Entry, words: &[&str]) -> Option<(Closeness, String)> {
        let has_all = |text: &str| {
            let text = text.to_lowercase();
            words.iter().all(|word| text.contains(word))
        };
        let title = self.title(component).to_lowercase();
        let names = [title.as_str(), title.rsplit(':').next()?];
        let whole = words.concat();
        if names.contains(&whole.as_str()) {
            return Some((Closeness::Name, String::new()));
        } else if names.iter().any(|name| name.starts_with(&whole)) {
            return Some((Closeness::Start, String::new()));
        } else if has_all(&title) {
            return Some((Closeness::Part, String::new()));
        }
        let id = self.type_of(component);
        let mut attributes = self.schema().attributes_of(id).iter().map(|attribute| self.spelt(&attribute.name));
        if let Some(name) = attributes.find(|name| has_all(name)) {
            return Some((Closeness::Attribute, format!(" with @{name}")));
        } else if let Some(name) = self.schema()[id].name.as_ref().filter(|name| has_all(&name.local)) {
            return Some((Closeness::Type, format!(" of type {}", name.local)));
        }
        let texts = self
            .schema()
            .text_type_of(id)
            .into_iter()
            .chain(self.schema().attributes_of(id).iter().map(|own| own.type_id));
        if let Some(value) =
            texts.flat_map(|simple| self.schema().enumeration_of(simple)).find(|value| has_all(&value.text))
        {
            return Some((Closeness::Value, format!(" with the value {}", excerpt(&value.text))));
        }
        let paragraph = entry.documentation.iter().find(|paragraph| has_all(paragraph))?;
        let lower = paragraph.to_lowercase();
        let skipped = lower[..lower.find(words[0])?].chars().count().saturating_sub(LEAD);
        let shown = excerpt(&String::from_iter(paragraph.chars().skip(skipped)));
        Some((Closeness::Documentation, format!(": {}{shown}", if skipped > 0 { "…" } else { "" })))
    }
}
