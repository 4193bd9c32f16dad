//! Writes a grammar's files again in either syntax, each under the name of its original.

use std::collections::BTreeMap;

use super::read::Files;
use super::syntax::{print_compact, print_xml};
use crate::files::paths::file_name;
use crate::notation::companions::as_uri;
use crate::notation::naming::Namer;
use crate::notation::{Format, Written, WrittenFile};
use crate::text::Sources;
use crate::xml::XML_NAMESPACE;

pub fn respell(files: &Files, sources: &Sources, format: Format, main_name: &str) -> Written {
    let stem = |path: &str| file_name(path).rsplit_once('.').map_or(file_name(path), |(stem, _)| stem).to_owned();
    let mut namer = Namer::default();
    namer.reserve(&stem(main_name));
    let companions = files
        .trees
        .keys()
        .skip(1)
        .map(|&id| format!("{}.{}", namer.pick(&[&stem(&sources.get(id).name)]), format.extension()));
    let names = BTreeMap::from_iter(files.trees.keys().zip([main_name.to_owned()].into_iter().chain(companions)));
    let file = |(id, name): (&&crate::text::SourceId, &String)| {
        let mut root = (*files.trees[*id]).clone();
        root.visit_mut(&mut |tag| {
            // All the files lie in one folder now.
            tag.attributes.retain(|(name, _)| !name.is(XML_NAMESPACE, "base"));
            if let Some(target) =
                files.targets.get(&tag.span).filter(|_| matches!(tag.kind(), "include" | "externalRef"))
            {
                tag.set("href", &as_uri(&names[target]));
            }
        });
        let text = if format == Format::Rnc { print_compact(&root) } else { print_xml(&root) };
        WrittenFile { name: name.clone(), text, subjects: Vec::new() }
    };
    Written { files: names.iter().map(file).collect(), losses: Vec::new() }
}
