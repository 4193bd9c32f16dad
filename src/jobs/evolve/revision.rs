//! A schema's files as they are being patched.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::run::Sources;
use crate::files::paths;
use crate::files::revised::RevisedFile;
use crate::files::schema::{LoadedSchema, Origin};
use crate::notation::patch::{Order, Patch};
use crate::notation::{dtd, xsd};
use crate::schema::Schema;
use crate::text::{Diagnostic, Source};
use crate::xml::{ExternalId, Externals, ParsedDtd};

/// The user's files, with the patched ones in their place.
#[derive(Clone)]
pub struct Overlay<'a> {
    under: &'a dyn Externals,
    patched: BTreeMap<String, Source>,
    main_dtd: (String, OnceLock<ParsedDtd>),
}

impl Overlay<'_> {
    fn current(&self, source: &Source) -> Source {
        self.patched.get(&*source.name).unwrap_or(source).clone()
    }
}

impl Externals for Overlay<'_> {
    fn open(&self, reference: &ExternalId) -> Result<Source, Diagnostic> {
        let beside = paths::resolve(&reference.base, &reference.system).and_then(|path| self.patched.get(&path));
        beside.cloned().map_or_else(|| self.under.open(reference).map(|source| self.current(&source)), Ok)
    }

    fn shared_dtd(&self, source: &Source, parse: &dyn Fn() -> ParsedDtd) -> ParsedDtd {
        match &self.main_dtd {
            _ if self.patched.is_empty() => self.under.shared_dtd(source, parse),
            (name, parsed) if **name == *source.name => parsed.get_or_init(parse).clone(),
            _ => parse(),
        }
    }

    fn spare_xsds(&self) -> Vec<Source> {
        self.under.spare_xsds().iter().map(|source| self.current(source)).collect()
    }
}

#[derive(Clone)]
pub struct Revision<'a> {
    pub original: LoadedSchema,
    pub loaded: LoadedSchema,
    pub(crate) files: Overlay<'a>,
    is_taken: &'a (dyn Fn(&str) -> bool + Sync),
}

/// The schema's files after the last change, the main one first. Each is named by its path from the main one's folder.
pub struct Revised {
    pub files: Vec<RevisedFile>,
    /// The path of each from the innermost folder that holds them all.
    pub layout: Vec<String>,
    /// The folder in which the patch applies, if that is not the main file's.
    pub patch_folder: Option<String>,
}

impl Revised {
    pub fn changed(&self) -> impl Iterator<Item = &RevisedFile> {
        self.files.iter().filter(|file| file.is_changed())
    }

    /// What whoever applies the patch has to know.
    pub fn patch_advice(&self) -> Vec<String> {
        let folder = self
            .patch_folder
            .iter()
            .map(|folder| format!("apply the patch in the folder '{folder}', which holds all that it changes"));
        let packed = self.changed().filter(|file| file.path.ends_with(".gz"));
        folder.chain(packed.map(|file| format!("unpack '{}' before you apply the patch", file.path))).collect()
    }
}

impl<'a> Revision<'a> {
    pub(super) fn new(&Sources { schema, externals: under, is_taken, .. }: &Sources<'a>) -> Self {
        let files = Overlay {
            under,
            patched: BTreeMap::new(),
            main_dtd: (schema.mains()[0].name.to_string(), OnceLock::new()),
        };
        Self { original: schema.clone(), loaded: schema.clone(), files, is_taken }
    }

    pub(super) fn patch(&self, draft: &Schema, orders: &[Order<'_>]) -> Patch {
        match &self.loaded.origin {
            Origin::Dtd(_, parsed) | Origin::Doctype(_, parsed) => dtd::patch(parsed, draft, orders),
            Origin::RelaxNg(..) => Patch::default(),
            Origin::Xsd(_, trees) => {
                let is_module =
                    |name: &str| self.loaded.files().any(|path| paths::file_name(path).eq_ignore_ascii_case(name));
                xsd::patch(draft, trees, orders, &|name| is_module(name) || (self.is_taken)(name))
            }
        }
    }

    /// `None` if the patch changes nothing. The errors are those of the patched text.
    pub(super) fn patched(&self, patch: &Patch) -> Result<Option<Self>, Vec<Diagnostic>> {
        let main = &self.loaded.mains()[0];
        let mut changed = patch.apply(&self.loaded.compiled.schema);
        changed.retain(|(source, text)| *source.text != **text);
        if changed.is_empty() {
            return Ok(None);
        }
        let mut files = Overlay { main_dtd: (main.name.to_string(), OnceLock::new()), ..self.files.clone() };
        for (source, text) in changed {
            // The source of an internal subset is only the DOCTYPE.
            let (whole, text) = if source.name == main.name && source.text != main.text {
                (main, main.text.replacen(&*source.text, &text, 1))
            } else {
                (source, text)
            };
            files
                .patched
                .insert(whole.name.to_string(), Source { text: text.into(), legacy_bytes: None, ..whole.clone() });
        }
        for (name, text) in &patch.new_files {
            let path = paths::resolve(&main.name, name).unwrap_or_default();
            files.patched.insert(path.clone(), Source::new(&path, text));
        }
        let mains = Vec::from_iter(self.loaded.mains().iter().map(|main| files.current(main)));
        let loaded = self.loaded.revised(mains, &files)?;
        Ok(Some(Self { original: self.original.clone(), loaded, files, is_taken: self.is_taken }))
    }

    pub fn revised(&self) -> Revised {
        let before = self.original.whole_sources();
        let after = self.loaded.whole_sources();
        let places = Vec::from_iter(after.iter().map(|source| self.files.under.absolute(&source.name)));
        let revised = |(source, place): (&Source, &String)| {
            let old = before.iter().find(|old| old.name == source.name);
            let mut file = RevisedFile::new(old, &source.name, &paths::relative(&places[0], place), &source.text);
            file.is_pinned = self.files.under.is_pinned(&source.name);
            file
        };
        let mut files = Vec::from_iter(after.iter().zip(&places).map(revised));

        // Neither patch nor git takes a name that has `..` in it, or that is a symbolic link.
        let real = |path: &str| self.files.under.real(path);
        let home = paths::normalize(&format!("{}/_", real(&format!("{}.", paths::folder(&after[0].name)))));
        let real_place = |file: &RevisedFile| {
            if file.is_new() { paths::folder(&home).to_owned() + &file.after.name } else { real(&file.path) }
        };
        let places = Vec::from_iter(files.iter().map(real_place));
        let changed = places.iter().zip(&files).filter(|(_, file)| file.is_changed()).map(|(place, _)| place.as_str());
        let patched_folder = paths::common_folder(changed.chain([home.as_str()]));
        for (file, place) in files.iter_mut().zip(&places) {
            file.patch_name = place.strip_prefix(patched_folder).unwrap_or(place).to_owned();
        }
        let climb = "../".repeat(home[patched_folder.len()..].matches('/').count());
        let patch_folder = paths::normalize(&format!("{}{climb}", paths::folder(&after[0].name)));
        let patch_folder =
            (!climb.is_empty()).then(|| if patch_folder.is_empty() { ".".to_owned() } else { patch_folder });
        Revised { files, layout: self.loaded.layout(self.files.under), patch_folder }
    }
}
