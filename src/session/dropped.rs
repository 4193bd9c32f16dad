//! The files dropped on the page, among which references are resolved.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::files::documents::InputFile;
use crate::files::input::Kind;
use crate::files::resolver::{Files, Lookup, Resolver};
use crate::text::Diagnostic;

/// By path.
pub struct DroppedFiles(BTreeMap<String, Arc<InputFile>>);

impl Files for DroppedFiles {
    fn find(&self, path: &str) -> Lookup<'_> {
        let found =
            self.0.get(path).and_then(|item| Some(Lookup::Found(Box::new(item.content.open().ok()?), item.encoding)));
        found.unwrap_or(Lookup::Absent)
    }
}

/// Also returns what is wrong with the catalogs.
pub fn resolver(items: &[Arc<InputFile>]) -> (Resolver<DroppedFiles>, Vec<Diagnostic>) {
    let files = DroppedFiles(items.iter().map(|item| (item.name.clone(), item.clone())).collect());
    let mut resolver = Resolver::new(files, items.iter().map(|item| item.name.as_str()));
    let problems = items
        .iter()
        .filter(|item| item.is(Kind::Catalog))
        .filter_map(|item| resolver.add_catalog(&item.name).err())
        .collect();
    (resolver, problems)
}
