//! Whether one set has every text of another.

use super::language::{LONGEST_LANDMARK, Reading, Translator, item_type};
use super::lexical::{PORTABLE, TIDY};
use super::regions::Scales;
use super::shortcuts::{has_wider_lengths, other_spellings, overlong};
use super::{Texts, ValueSet, is_same};
use crate::automata::{Language, Languages, Undecided};
use crate::learners::{below, seeded};
use crate::schema::datatypes::Pattern;
use crate::schema::{Literal, SimpleType};

const MOST_REGIONS: usize = 2_000;
/// Random texts to try in a region that the automata cannot rule out.
const GUESSES: usize = 60;

/// Not such numbers as `+1`, `.5` and `5.`, which are right but look like slips.
const USUAL: &str = r"[^+.](.*[^.])?";

#[derive(Debug, PartialEq)]
pub enum Inclusion {
    Holds,
    /// With a text of the first set that the second lacks.
    Fails(String),
    Undecided,
}

pub fn inclusion(ours: ValueSet<'_>, theirs: ValueSet<'_>) -> Inclusion {
    if is_plainly_within(ours, theirs) {
        return Inclusion::Holds;
    } else if let Some(lost) = ours.listed().into_iter().find(|value| !theirs.has(value)) {
        return Inclusion::Fails(lost.text.clone());
    } else if let Some(long) =
        overlong(theirs).filter(|text| ours.has(&text.as_str().into()) && !theirs.has(&text.as_str().into()))
    {
        return Inclusion::Fails(long);
    }
    let scales = Scales::new(&[ours, theirs]);
    let mut languages = Languages::default();
    let mut pair = Pair { ours, theirs, translator: Translator { languages: &mut languages, scales: &scales } };
    let mut plainest = scales.list.iter().flat_map(|scale| &scale.regions).map(|region| &region[0]);
    if let Some(found) =
        plainest.find(|text| text.text.len() <= LONGEST_LANDMARK && !text.text.contains('e') && pair.is_witness(text))
    {
        return Inclusion::Fails(found.text.clone());
    }
    let [certainly_ours, perhaps_theirs] = pair.languages(Reading::STRICT, Reading::GENEROUS);
    let found = readable_text_outside(pair.translator.languages, certainly_ours, perhaps_theirs);
    match found {
        Ok(Some(text)) if pair.is_witness(&text.as_str().into()) => Inclusion::Fails(text),
        // The other regions would meet the same limit.
        Err(Undecided) => Inclusion::Undecided,
        _ => pair.region_by_region(),
    }
}

/// Whether the second is the first again, or has it as a member, or takes any text.
fn is_plainly_within(ours: ValueSet<'_>, theirs: ValueSet<'_>) -> bool {
    let (Texts::Of(own), Texts::Of(other)) = (ours.texts, theirs.texts) else { return ours.texts == theirs.texts };
    let left = &ours.compiled.schema;
    let right = &theirs.compiled.schema;
    if ours.has_default && !theirs.has(&"".into()) {
        return false;
    } else if is_same((left, own), (right, other)) && (theirs.fixed.is_none() || theirs.fixed == ours.fixed) {
        return true;
    }
    theirs.fixed.is_none()
        && match (left[own].simple(), right[other].simple()) {
            _ if right.accepts_any_text(other) || has_wider_lengths((left, own), (right, other)) => true,
            (Some(SimpleType::Union(members)), _) => {
                members.iter().all(|&member| is_plainly_within(ValueSet::new(ours.compiled, Texts::Of(member)), theirs))
            }
            (_, Some(SimpleType::Union(members))) => members.iter().any(|&member| {
                is_plainly_within(
                    ValueSet { has_default: false, ..ours },
                    ValueSet::new(theirs.compiled, Texts::Of(member)),
                )
            }),
            _ => false,
        }
}

fn readable_text_outside(
    languages: &mut Languages,
    ours: Language,
    theirs: Language,
) -> Result<Option<String>, Undecided> {
    let Some(any) = languages.text_outside(ours, theirs)? else { return Ok(None) };
    let [portable, tidy, usual] = [PORTABLE, TIDY, USUAL].map(|pattern| Pattern::language(pattern, languages));
    let within = |conditions: &[Language]| {
        let narrowed = languages.both(conditions);
        languages.text_outside(narrowed, theirs).ok()?
    };
    Ok([&[ours, portable, tidy, usual][..], &[ours, portable, tidy], &[ours, tidy], &[ours, portable]]
        .into_iter()
        .find_map(within)
        .or(Some(any)))
}

struct Pair<'p> {
    ours: ValueSet<'p>,
    theirs: ValueSet<'p>,
    translator: Translator<'p>,
}

impl Pair<'_> {
    fn languages(&mut self, own: Reading<'_>, other: Reading<'_>) -> [Language; 2] {
        [self.translator.set(self.ours, own), self.translator.set(self.theirs, other)]
    }

    fn is_witness(&self, text: &Literal) -> bool {
        self.ours.has(text) && !self.theirs.has(text)
    }

    /// The first set is read generously and the second strictly, so finding no text in a region is a proof for it.
    fn region_by_region(&mut self) -> Inclusion {
        let scales = self.translator.scales;
        let Some(combinations) = scales.combinations(MOST_REGIONS) else { return Inclusion::Undecided };
        let [own_item, other_item] =
            [self.ours, self.theirs].map(|set| Some(ValueSet::new(set.compiled, Texts::Of(item_type(set)?))));
        let is_within = |other: Option<ValueSet<'_>>| {
            own_item.zip(other).is_some_and(|(own, other)| inclusion(own, other) == Inclusion::Holds)
        };
        let own_items = is_within(Some(ValueSet::new(self.ours.compiled, Texts::None))).then_some(Language::NOTHING);
        let other_items = is_within(other_item).then_some(Language::ANYTHING);
        let mut verdict = if scales.is_complete { Inclusion::Holds } else { Inclusion::Undecided };
        let mut rng = seeded(0);
        for combination in &combinations {
            let regions = Some(combination.as_slice());
            let [ours, theirs] = self.languages(
                Reading { regions, items: own_items, ..Reading::GENEROUS },
                Reading { regions, items: other_items, ..Reading::STRICT },
            );
            let shortest = match self.translator.languages.text_outside(ours, theirs) {
                Ok(None) => continue,
                Ok(Some(text)) => text,
                Err(Undecided) => return Inclusion::Undecided,
            };
            let landmarks = scales.list.iter().zip(combination).flat_map(|(scale, &region)| &scale.regions[region]);
            let shortest = Literal::from(shortest.as_str());
            if let Some(found) = landmarks.chain([&shortest]).find(|text| self.is_witness(text)) {
                return Inclusion::Fails(found.text.clone());
            }
            let respelt = scales.list.iter().zip(combination).flat_map(|(scale, &region)| {
                scale.regions[region].iter().flat_map(|landmark| other_spellings(scale.primitive, &landmark.text))
            });
            if let Some(found) = respelt.into_iter().find(|text| self.is_witness(&text.as_str().into())) {
                return Inclusion::Fails(found);
            }
            let suspects = self.translator.languages.without(ours, theirs);
            for length in (0..GUESSES).map(|guess| guess % 30) {
                match self.translator.languages.random_text(suspects, length, &mut |bound| below(&mut rng, bound)) {
                    Some(text) if self.is_witness(&text.as_str().into()) => return Inclusion::Fails(text),
                    Some(_) => {}
                    None => break,
                }
            }
            verdict = Inclusion::Undecided;
        }
        verdict
    }
}
