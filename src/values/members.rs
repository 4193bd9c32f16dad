//! Members of a schema's simple types, however tight their facets.

use rustc_hash::FxHashMap;

use super::language::{Reading, Translator};
use super::lexical::{PORTABLE, TIDY};
use super::regions::Scales;
use super::{Inclusion, Texts, ValueSet, inclusion};
use crate::automata::{Language, Languages};
use crate::learners::{Rng, below};
use crate::schema::datatypes::Pattern;
use crate::schema::{Builtin, TypeId};
use crate::validate::Compiled;

/// Numbers and dates as people write them.
const USUAL: &str =
    r"(0|[1-9][0-9]{0,8})(\.[0-9]+)?|20[0-3][0-9]Z|(20[0-3][0-9]-|[0-2][0-9]:)[0-9T:\-]*Z?|P[0-9A-Z]{1,8}";
const SHORTEST_WALK: usize = 4;
const WALK_SPREAD: usize = 8;

/// Keeps the automata of one schema's types.
#[derive(Default)]
pub struct Members {
    languages: Languages,
    /// By type, the languages to draw from, the most readable first.
    sources: FxHashMap<TypeId, Vec<Language>>,
    least: FxHashMap<TypeId, Option<String>>,
}

impl Members {
    /// A short member. `None` if the type has none, or none within the limits of the search.
    pub fn least(&mut self, compiled: &Compiled, id: TypeId) -> Option<String> {
        let [set, nothing] = [Texts::Of(id), Texts::None].map(|texts| ValueSet::new(compiled, texts));
        let find = || if let Inclusion::Fails(text) = inclusion(set, nothing) { Some(text) } else { None };
        self.least.entry(id).or_insert_with(find).clone()
    }

    pub fn random(&mut self, compiled: &Compiled, id: TypeId, rng: &mut Rng) -> Option<String> {
        let least = self.least(compiled, id)?;
        let set = ValueSet::new(compiled, Texts::Of(id));
        let languages = &mut self.languages;
        let sources = self.sources.entry(id).or_insert_with(|| sources(languages, set, id));
        let draw = |&source: &Language| {
            let length = SHORTEST_WALK + below(rng, WALK_SPREAD);
            let text = languages.random_text(source, length, &mut |bound| below(rng, bound))?;
            set.has(&text.as_str().into()).then_some(text)
        };
        sources.iter().find_map(draw).or(Some(least))
    }
}

fn sources(languages: &mut Languages, set: ValueSet<'_>, id: TypeId) -> Vec<Language> {
    let scales = Scales::new(&[set]);
    let mut translator = Translator { languages, scales: &scales };
    let readings = [Reading::GENEROUS, Reading::STRICT].map(|reading| translator.set(set, reading));
    let is_textual = |builtin: &Builtin| builtin.item().is_some() || builtin.primitive() == Builtin::String;
    let has_text = set.compiled.schema.builtins_in(id).iter().any(is_textual);
    let tidy = Pattern::language(TIDY, languages);
    let styles = if has_text { &[TIDY][..] } else { &[USUAL, PORTABLE, TIDY] };
    let mut sources = Vec::new();
    for style in styles.iter().map(Some).chain([None]) {
        let style = style.map_or(Language::ANYTHING, |pattern| {
            let own = Pattern::language(pattern, languages);
            languages.both(&[own, tidy])
        });
        sources.extend(readings.map(|reading| languages.both(&[reading, style])));
    }
    sources
}
