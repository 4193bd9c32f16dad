//! Values that look right for the name of an element, an attribute or a type. None is a real person's or a real
//! account's: addresses, numbers and domains are from the ranges that are set aside for examples.

use crate::instance::{Rng, below, word};
use crate::notation::naming::{pascal_case, words_of};

type Maker = fn(&mut Rng) -> String;

/// The words that a name may have, and the ways to make its value. The first way that fits the type is taken.
const MEANINGS: &[(&str, &[Maker])] = &[
    ("iban", &[iban]),
    ("bic bicfi bei swift", &[|rng| format!("EXMP{}2X", pick(rng, "DE FR GB NL US"))]),
    ("email emailaddress emailadr mail mailaddress", &[|rng| format!("{}@example.com", word(rng))]),
    ("url uri href website homepage webaddress link", &[|rng| format!("https://example.org/{}", word(rng))]),
    ("host hostname domain", &[|rng| format!("{}.example.org", word(rng))]),
    ("ip ipaddress", &[|rng| format!("192.0.2.{}", 1 + below(rng, 254))]),
    ("uuid guid uetr", &[uuid, |rng| format!("urn:uuid:{}", uuid(rng))]),
    ("currency ccy currencyid", &[|rng| pick(rng, "EUR USD GBP CHF JPY SEK CAD AUD")]),
    ("countryname", &[|rng| pick(rng, "Germany France Sweden Japan Canada Brazil")]),
    (
        "country ctry nationality identificationcode",
        &[|rng| pick(rng, "DE FR GB NL US SE JP CA"), |rng| pick(rng, "DEU FRA GBR USA")],
    ),
    ("language lang locale", &[|rng| pick(rng, "en de fr es ja sv"), |rng| pick(rng, "eng deu fra")]),
    (
        "phone telephone tel fax telefax mobile phne mob phonenumber",
        &[
            |rng| format!("+1-202-555-01{:02}", below(rng, 100)),
            |rng| format!("+1-20255501{:02}", below(rng, 100)),
            |rng| format!("20255501{:02}", below(rng, 100)),
        ],
    ),
    (
        "amount amt price total sum cost fee balance salary",
        &[|rng| format!("{}.{:02}", 1 + below(rng, 999), below(rng, 100)), |rng| (1 + below(rng, 999)).to_string()],
    ),
    ("quantity qty count", &[|rng| (1 + below(rng, 20)).to_string()]),
    ("percent percentage pct rate", &[|rng| pick(rng, "5 7 10 19 20 25"), |rng| pick(rng, "0.05 0.1 0.25")]),
    ("unitcode unit uom", &[|rng| pick(rng, "EA KGM MTR LTR HUR")]),
    ("latitude lat", &[|rng| format!("{}.{:04}", below(rng, 60), below(rng, 10_000))]),
    ("longitude lon lng", &[|rng| format!("{}.{:04}", below(rng, 120), below(rng, 10_000))]),
    ("zip zipcode postcode postalcode postalzone pstcd", &[|rng| (10_000 + below(rng, 89_999)).to_string()]),
    (
        "street streetname strtnm address addressline adrline",
        &[|rng| format!("{} {} Street", 1 + below(rng, 99), title(rng))],
    ),
    ("city cityname town twnnm", &[|rng| format!("{}ton", title(rng))]),
    (
        "company organization organisation publisher supplier vendor customer",
        &[|rng| format!("Example {} Ltd", title(rng))],
    ),
    ("firstname givenname givennames forename middlename", &[|rng| pick(rng, "Sample Test Demo")]),
    ("lastname familyname surname", &[|rng| pick(rng, "Person User Customer")]),
    ("author person", &[|rng| format!("Sample Person {}", 1 + below(rng, 99))]),
    ("name nm label", &[|rng| format!("Example {}", title(rng))]),
    ("title subject heading", &[|rng| format!("The {} {}", title(rng), title(rng))]),
    ("description desc comment note remark summary", &[|rng| format!("A note on the {} {}.", word(rng), word(rng))]),
    ("mime mimetype mimecode mediatype contenttype", &[|rng| pick(rng, "text/plain application/pdf image/png")]),
    ("file filename", &[|rng| format!("{}.txt", word(rng))]),
    ("encoding charset characterset", &[|_| "UTF-8".to_owned()]),
    ("color colour", &[|rng| format!("#{:06X}", below(rng, 1 << 24))]),
    ("version", &[|rng| format!("{}.{}", 1 + below(rng, 4), below(rng, 10))]),
    ("year", &[|rng| (2020 + below(rng, 10)).to_string()]),
    ("month", &[|rng| (1 + below(rng, 12)).to_string()]),
    ("day", &[|rng| (1 + below(rng, 28)).to_string()]),
    ("timestamp datetime dttm", &[|rng| format!("{}T{:02}:30:00Z", date(rng), below(rng, 24))]),
    ("date dt", &[date]),
    ("number nb no", &[|rng| (1 + below(rng, 9_999)).to_string()]),
    ("id identifier reference ref", &[|rng| format!("ID-{}", 1_000 + below(rng, 9_000))]),
];

/// Words that say less than the one before them, as in `CountryCode`.
const VAGUE: &str = "code cd id identifier number nb no value text type content string";

fn pick(rng: &mut Rng, words: &str) -> String {
    let words = Vec::from_iter(words.split(' '));
    words[below(rng, words.len())].to_owned()
}

fn title(rng: &mut Rng) -> String {
    pascal_case(word(rng))
}

fn date(rng: &mut Rng) -> String {
    format!("{}-{:02}-{:02}", 2020 + below(rng, 10), 1 + below(rng, 12), 1 + below(rng, 28))
}

fn uuid(rng: &mut Rng) -> String {
    let mut digit = |place: char| if place == 'x' { char::from_digit(below(rng, 16) as u32, 16) } else { Some(place) };
    "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx".chars().filter_map(&mut digit).collect()
}

/// British in form, at a bank that does not exist. The check digits are those of ISO 13616.
fn iban(rng: &mut Rng) -> String {
    let account = format!("EXMP000000{:08}", below(rng, 100_000_000));
    let digits = format!("{account}GB00").chars().filter_map(|c| c.to_digit(36)).collect::<Vec<_>>();
    let remainder = digits.into_iter().fold(0, |sum, digit| (sum * if digit < 10 { 10 } else { 100 } + digit) % 97);
    format!("GB{:02}{account}", 98 - remainder)
}

/// The ways to make a value for one of these names, which come most telling first.
pub fn makers(names: &[&str]) -> Vec<Maker> {
    let meaning = |word: &str| {
        MEANINGS.iter().find(|(words, _)| words.split(' ').any(|known| known == word)).map(|found| found.1)
    };
    let mut telling = Vec::new();
    let mut vague = Vec::new();
    for name in names {
        let mut words = words_of(name);
        words.retain(|word| !word.starts_with(|c: char| c.is_ascii_digit()));
        while let Some(last) = words.pop() {
            telling.extend(words.last().and_then(|before| meaning(&format!("{before}{last}"))));
            if VAGUE.split(' ').any(|word| word == last) {
                vague.extend(meaning(&last));
            } else {
                // In `CtryOfBirth` and `country-of-origin`, the first word is the noun.
                let noun = words
                    .iter()
                    .position(|word| word == "of")
                    .filter(|&place| place > 0)
                    .map_or(&last, |place| &words[place - 1]);
                telling.extend(meaning(noun));
                break;
            }
        }
    }
    telling.into_iter().chain(vague).flatten().copied().collect()
}
