//! Finds the schemas among the user's files, and tells them from their modules.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::dropped::DroppedFiles;
use super::protocol::{FileId, Kind};
use crate::files::documents::InputFile;
use crate::files::resolver::Resolver;
use crate::files::schema::LoadedSchema;
use crate::schema::Schema;
use crate::text::Diagnostic;
use crate::xml::Name;

pub struct MainSchema {
    pub id: FileId,
    pub path: String,
    pub loaded: Result<LoadedSchema, Vec<Diagnostic>>,
}

/// The schemas that no other one refers to, in the order in which they were given.
pub fn main_schemas(items: &[Arc<InputFile>], resolver: &Resolver<DroppedFiles>) -> Vec<MainSchema> {
    let looks_like_module =
        |item: &InputFile| [".ent", ".mod"].iter().any(|extension| item.name.to_ascii_lowercase().ends_with(extension));
    let schemas = Vec::from_iter(items.iter().filter(|item| item.kind().is_ok_and(Kind::is_schema)));
    let has_only_modules = schemas.iter().all(|item| looks_like_module(item));
    let mut mains = Vec::new();
    let mut included = BTreeSet::new();
    for item in schemas.into_iter().filter(|item| has_only_modules || !looks_like_module(item)) {
        if !included.contains(&item.name) {
            let loaded = LoadedSchema::new(resolver, std::slice::from_ref(&item.name));
            included.extend(
                loaded.iter().flat_map(LoadedSchema::files).filter(|path| *path != item.name).map(str::to_owned),
            );
            mains.push(MainSchema { id: item.id, path: item.name.clone(), loaded });
        }
    }
    mains.retain(|main| !included.contains(&main.path));
    // A file of entities or of shared types describes no document. But files of types can be compared with each other.
    let has = |main: &MainSchema, test: fn(&Schema) -> bool| {
        main.loaded.as_ref().map_or(true, |loaded| test(&loaded.compiled.schema))
    };
    let has_roots = |schema: &Schema| !schema.roots.is_empty();
    let has_types = |schema: &Schema| schema.type_ids().next().is_some();
    let is_needed = if mains.iter().any(|main| has(main, has_roots)) { has_roots } else { has_types };
    mains.retain(|main| has(main, is_needed));
    mains
}

/// The one that the user chose, or else the largest that declares the documents' root.
pub fn preferred(mains: &[MainSchema], chosen: Option<&str>, root: Option<&Name>) -> Option<usize> {
    let merit = |main: &MainSchema| {
        let fit = main.loaded.as_ref().ok().zip(root).filter(|(loaded, root)| loaded.compiled.declares(root));
        (chosen == Some(&main.path), fit.map(|(loaded, _)| loaded.compiled.schema.elements.len()), main.loaded.is_ok())
    };
    (0..mains.len()).rev().max_by_key(|&index| merit(&mains[index]))
}
