//! The files dropped on the page, among which references are resolved.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::files::documents::InputFile;
use crate::files::input::Kind;
use crate::files::resolver::{Files, Lookup, Reach, Resolver};
use crate::text::Diagnostic;

/// By path.
pub struct DroppedFiles(BTreeMap<String, Arc<InputFile>>);

impl Files for DroppedFiles {
    fn find(&self, path: &str, _: Reach) -> Lookup<'_> {
        let found =
            self.0.get(path).and_then(|item| Some(Lookup::Found(Box::new(item.content.open().ok()?), item.encoding)));
        found.unwrap_or(Lookup::Absent)
    }
}

/// By a catalog's path, its error, or else the warnings about those that it leads to.
type CatalogProblems<'a> = BTreeMap<&'a str, Result<Vec<Diagnostic>, Diagnostic>>;

pub fn resolver(items: &[Arc<InputFile>]) -> (Resolver<DroppedFiles>, CatalogProblems<'_>) {
    resolver_with(items, |item| item.is(Kind::Catalog))
}

pub fn resolver_with(
    items: &[Arc<InputFile>],
    is_catalog: impl Fn(&InputFile) -> bool,
) -> (Resolver<DroppedFiles>, CatalogProblems<'_>) {
    let files = DroppedFiles(items.iter().map(|item| (item.name.clone(), item.clone())).collect());
    let mut resolver = Resolver::new(files, items.iter().map(|item| item.name.as_str()));
    let catalogs = items.iter().filter(|item| is_catalog(item));
    let problems = catalogs.map(|item| (item.name.as_str(), resolver.add_catalog(&item.name))).collect();
    (resolver, problems)
}
