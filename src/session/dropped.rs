//! The user's files as a library, in which references find them.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::files::documents::Item;
use crate::files::input::Kind;
use crate::files::resolver::{Files, Library, Lookup};
use crate::text::Diagnostic;

/// By path.
pub struct Shelf(BTreeMap<String, Arc<Item>>);

impl Files for Shelf {
    fn find(&self, path: &str) -> Lookup<'_> {
        let found =
            self.0.get(path).and_then(|item| Some(Lookup::Found(Box::new(item.content.open().ok()?), item.encoding)));
        found.unwrap_or(Lookup::Absent)
    }
}

/// Also returns what is wrong with the catalogs.
pub fn library(items: &[Arc<Item>]) -> (Library<Shelf>, Vec<Diagnostic>) {
    let shelf = Shelf(items.iter().map(|item| (item.name.clone(), item.clone())).collect());
    let mut library = Library::new(shelf, items.iter().map(|item| item.name.as_str()));
    let problems = items
        .iter()
        .filter(|item| item.is(Kind::Catalog))
        .filter_map(|item| library.add_catalog(&item.name).err())
        .collect();
    (library, problems)
}
