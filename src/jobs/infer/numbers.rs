//! Decides what values that look like numbers are. Digits alone do not tell a count from a postcode
//! or from a price that happened to be whole, so the name and the amount of evidence are asked too.

use super::summary::Values;
use crate::notation::naming::words_of;
use crate::schema::Builtin;

/// Whole numbers count as integers once there have been so many different ones, or sightings in so many documents.
const FEWEST_DIFFERENT: usize = 3;
const FEWEST_DOCUMENTS: u64 = 5;
/// Numbers that all have the same length, and at least this one, are codes.
const SHORTEST_CODE: usize = 5;

/// What a word in a name says about the value.
#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    /// Made of digits, but nothing to calculate with.
    Code,
    /// Often a running number, but as often not.
    Identifier,
    Measurement,
    Count,
}

const WORDS: [(Meaning, &str); 4] = [
    (
        Meaning::Code,
        "account barcode bic bldg blz building cap cd cell cep code cp ean fax gln gtin guid house iban imei isbn issn \
         mobile msisdn name phone pin plz postal postalcode postcode postleitzahl ref reference serial sku ssn tel \
         telefon telefono telephone title upc uuid zip zipcode",
    ),
    (Meaning::Identifier, "id identifier key nb no nr num number release revision version"),
    (
        Meaning::Measurement,
        "alt altitude amount amt angle area balance betrag charge cost depth discount distance duration ele elevation \
         factor fee height lat latitude length lng lon longitude mass measure percent percentage preis pressure price \
         radius rate ratio salary score speed subtotal sum tax temp temperature total volume weight width x y z",
    ),
    (Meaning::Count, "age count day days hour index level minute month page pages port position rank timestamp year"),
];

/// The last word that means anything decides: a `phoneCount` is a count.
fn meaning_of(name: &str) -> Option<Meaning> {
    let words = words_of(name);
    if matches!(&words[..], [first, of, _, ..] if ["number", "num", "no", "nb"].contains(&first.as_str()) && of == "of")
    {
        return Some(Meaning::Count);
    }
    let meaning = |word: &String| WORDS.iter().find(|(_, known)| known.split(' ').any(|known| known == word));
    let mut meanings = words.iter().rev().filter_map(meaning).map(|(meaning, _)| *meaning);
    match meanings.next()? {
        // A `phoneNumber` is a `phone`.
        Meaning::Identifier if meanings.next() == Some(Meaning::Code) => Some(Meaning::Code),
        last => Some(last),
    }
}

/// Whether this is a usual name for a code, an identifier, a measurement or a count.
pub fn has_meaning(name: &str) -> bool {
    meaning_of(name).is_some()
}

/// Whether an attribute of this name gives the unit of its element's value.
pub fn names_a_unit(attribute: &str) -> bool {
    words_of(attribute).iter().any(|word| ["ccy", "currency", "unit", "units", "uom"].contains(&word.as_str()))
}

/// What is known of values that look like numbers.
pub struct Numerals {
    pub different: usize,
    pub documents: u64,
    /// In bytes.
    pub shortest: usize,
    pub longest: usize,
}

impl Numerals {
    pub fn of(values: &Values) -> Self {
        Self {
            different: values.listed.as_ref().map_or(usize::MAX, |listed| listed.len()),
            documents: values.filled.documents,
            shortest: values.shortest,
            longest: values.longest,
        }
    }

    /// The datatype for values that all fit `fitting`, which is a numeric type.
    pub fn datatype(&self, fitting: Builtin, name: &str, has_unit: bool) -> Builtin {
        let meaning = if has_unit { Some(Meaning::Measurement) } else { meaning_of(name) };
        let is_attested = self.different >= FEWEST_DIFFERENT || self.documents >= FEWEST_DOCUMENTS;
        let look_like_codes = self.shortest >= SHORTEST_CODE && (self.shortest == self.longest || !is_attested);
        match (meaning, fitting) {
            (Some(Meaning::Code), _) | (Some(Meaning::Identifier), Builtin::Decimal | Builtin::Double) => {
                Builtin::String
            }
            (_, Builtin::Decimal | Builtin::Double) | (Some(Meaning::Count), _) => fitting,
            (Some(Meaning::Measurement), _) => Builtin::Decimal,
            _ if look_like_codes => Builtin::String,
            _ if is_attested => Builtin::Integer,
            (Some(Meaning::Identifier), _) => Builtin::String,
            (None, _) => Builtin::Decimal,
        }
    }
}
