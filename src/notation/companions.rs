//! The names of companion files. An XSD has one for each namespace, and a grammar one for each module. They lie beside
//! the main file.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::OutputFile;

/// What the names of a main file's companions start with.
pub(super) fn stem(main: &str) -> &str {
    let main = main.strip_suffix(".gz").unwrap_or(main);
    main.rsplit_once('.').map_or(main, |(stem, _)| stem)
}

pub(super) fn as_uri(file_name: &str) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');
    utf8_percent_encode(file_name, ESCAPED).to_string()
}

/// `wanted`, or else the first free one of its numbered forms.
pub(super) fn free_name(wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{}-{number}{}", stem(wanted), &wanted[stem(wanted).len()..]));
    std::iter::once(wanted.to_owned()).chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

/// Moves the companions of a newly written schema off the names that are taken. `is_taken` gets a name and the text
/// that would go there.
pub fn rename_companions(files: &mut [OutputFile], is_taken: impl Fn(&str, &str) -> bool) {
    const REFERENCES: [&str; 4] = ["schemaLocation=", "href=", "include ", "external "];
    for index in 1..files.len() {
        let old = files[index].name.clone();
        let is_sibling = |name: &str| name != old && files.iter().any(|file| file.name == name);
        let new = free_name(&old, |name| is_sibling(name) || is_taken(name, &files[index].text));
        if new != old {
            for start in REFERENCES {
                let [before, after] = [&old, &new].map(|name| format!("{start}\"{}\"", as_uri(name)));
                files.iter_mut().for_each(|file| file.text = file.text.replace(&before, &after));
            }
            files[index].name = new;
        }
    }
}
