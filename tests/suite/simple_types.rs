//! Random pairs of simple types with all facets. The JDK judges what `diff` and `generate` say about them.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::judges::{java, try_java};
use crate::support::{Scratch, rounds, xsd};

/// Built-in types that are alike, some of their values in rising order, and patterns for them.
struct Family {
    builtins: &'static str,
    values: &'static str,
    patterns: &'static [&'static str],
    facets: &'static str,
}

const SIZED: &str = "length minLength maxLength maxLength";
const ORDERED: &str = "minInclusive minExclusive maxInclusive maxExclusive";
const DIGITS: &str = "minInclusive minExclusive maxInclusive maxExclusive totalDigits fractionDigits";
const NUMBERS: &[&str] = &["[0-9]+", "-?[0-9]{1,3}", r"[0-9]+\.[0-9]{2}", "[^0].*", ".{1,4}"];
const ZONES: &[&str] = &[".*Z", "[^Z]*", "2.*"];

const FAMILIES: &[Family] = &[
    Family {
        builtins: "string string normalizedString token NMTOKEN Name NCName language",
        values: "a|ab|EUR|a b|1|01|x-y|abcdefgh",
        patterns: &[
            "[A-Z]{3}",
            "[a-z]+",
            r"\d*",
            r"[\p{L} ]{1,20}",
            "(ab)*",
            r"\S+",
            "[a-z]+( [a-z]+)*",
            ".*b",
            r"\c{2,}",
        ],
        facets: "length minLength maxLength maxLength whiteSpace",
    },
    Family { builtins: "decimal", values: "-100|-1.5|0|0.25|1|9.99|10|100|999", patterns: NUMBERS, facets: DIGITS },
    Family {
        builtins: "integer int long byte unsignedByte nonNegativeInteger positiveInteger negativeInteger",
        values: "-100|-1|0|1|2|9|10|100|127",
        patterns: NUMBERS,
        facets: DIGITS,
    },
    Family { builtins: "float double", values: "-1e10|-1.5|0.1|1|10|100|1e10", patterns: NUMBERS, facets: ORDERED },
    Family { builtins: "boolean", values: "", patterns: &["true|false", "0|1", "true|1"], facets: "pattern" },
    Family {
        builtins: "date",
        values: "1900-01-01|1999-12-31|2000-01-01|2000-02-29Z|2030-06-15",
        patterns: ZONES,
        facets: ORDERED,
    },
    Family {
        builtins: "dateTime",
        values: "1970-01-01T00:00:00Z|2000-01-01T00:00:00|2000-01-01T12:00:00Z|2099-12-31T23:59:59",
        patterns: ZONES,
        facets: ORDERED,
    },
    Family { builtins: "time", values: "06:00:00|08:30:00|12:00:00|18:00:00", patterns: ZONES, facets: ORDERED },
    Family { builtins: "gYear", values: "1900|2000|2001|2030", patterns: ZONES, facets: ORDERED },
    Family { builtins: "gYearMonth", values: "1999-12|2000-01|2030-06", patterns: ZONES, facets: ORDERED },
    Family {
        builtins: "duration",
        values: "PT0S|PT1H|P1D|P30D|P1M|P1Y|P10Y",
        patterns: &["P[0-9]+D", "P.*"],
        facets: ORDERED,
    },
    Family { builtins: "hexBinary", values: "00|0A|FF00|0a0b0c", patterns: &["[0-9A-F]*", "0.*"], facets: SIZED },
    Family { builtins: "base64Binary", values: "AA==|AAA=|QUJD", patterns: &["[A-Z]*", r"\S*"], facets: SIZED },
    Family {
        builtins: "anyURI",
        values: "a|urn:x|http://example.org/",
        patterns: &["[a-z]+", "urn:[a-z]+"],
        facets: SIZED,
    },
];

#[derive(Clone)]
enum Simple {
    Builtin(&'static str),
    Restriction(Box<Simple>, Vec<(&'static str, String)>),
    List(Box<Simple>),
    Union(Box<Simple>, Box<Simple>),
}

impl Simple {
    fn markup(&self) -> String {
        let inner = match self {
            Self::Builtin(name) => format!("<xs:restriction base='xs:{name}'/>"),
            Self::Restriction(base, facets) => {
                let facets = facets.iter().map(|(kind, value)| format!("<xs:{kind} value='{value}'/>"));
                format!("<xs:restriction>{}{}</xs:restriction>", base.markup(), String::from_iter(facets))
            }
            Self::List(item) => format!("<xs:list>{}</xs:list>", item.markup()),
            Self::Union(first, second) => format!("<xs:union>{}{}</xs:union>", first.markup(), second.markup()),
        };
        format!("<xs:simpleType>{inner}</xs:simpleType>")
    }
}

fn one_of(words: &'static str, separator: char, rng: &mut ChaCha8Rng) -> &'static str {
    Vec::from_iter(words.split(separator)).choose(rng).unwrap()
}

fn restricted(base: Simple, family: &Family, rng: &mut ChaCha8Rng) -> Simple {
    let mut facets = Vec::new();
    for _ in 0..rng.random_range(1..=2) {
        let kind = match rng.random_range(0..10) {
            0..2 => "pattern",
            2..4 => "enumeration",
            _ => one_of(family.facets, ' ', rng),
        };
        for _ in 0..if kind == "enumeration" { rng.random_range(1..=3) } else { 1 } {
            let value = match kind {
                "pattern" => family.patterns.choose(rng).unwrap(),
                "whiteSpace" => one_of("replace collapse", ' ', rng),
                "maxLength" => one_of("1 2 3 5 20 300", ' ', rng),
                "length" | "minLength" | "totalDigits" | "fractionDigits" => one_of("0 1 2 3 5", ' ', rng),
                _ => one_of(family.values, '|', rng),
            };
            facets.push((kind, value.to_owned()));
        }
    }
    Simple::Restriction(Box::new(base), facets)
}

fn atomic(family: &Family, rng: &mut ChaCha8Rng) -> Simple {
    let builtin = Simple::Builtin(one_of(family.builtins, ' ', rng));
    (0..*[0, 1, 1, 1, 2].choose(rng).unwrap()).fold(builtin, |base, _| restricted(base, family, rng))
}

fn any_type(family: &Family, shape: u32, rng: &mut ChaCha8Rng) -> Simple {
    let own = Box::new(atomic(family, rng));
    let outer = |facets| Family { builtins: "", values: family.values, patterns: &[".{0,12}", "[^a]*"], facets };
    let (whole, facets) = match shape {
        0 => (Simple::List(own), SIZED),
        1 => (Simple::Union(own, Box::new(atomic(FAMILIES.choose(rng).unwrap(), rng))), "enumeration"),
        _ => return *own,
    };
    if rng.random_bool(0.4) { restricted(whole, &outer(facets), rng) } else { whole }
}

fn schema(simple: &Simple) -> String {
    xsd(&format!("<xs:element name='r'>{}</xs:element>", simple.markup()))
}

/// Mostly of one family and shape, since unrelated types are easy to tell apart. Both are legal.
fn draw_pair(scratch: &Scratch, rng: &mut ChaCha8Rng) -> &'static Family {
    let family = FAMILIES[..if rng.random_bool(0.5) { 4 } else { FAMILIES.len() }].choose(rng).unwrap();
    let shape = rng.random_range(0..8);
    for name in ["old.xsd", "new.xsd"] {
        loop {
            let own = if rng.random_bool(0.85) { family } else { FAMILIES[..4].choose(rng).unwrap() };
            let shape = if rng.random_bool(0.8) { shape } else { rng.random_range(0..8) };
            let text = schema(&any_type(own, shape, rng));
            let is_legal = |loaded: schemant::Schema| loaded.check().iter().all(|found| !found.is_error());
            if schemant::Schema::load(name, [(name, text.clone())]).is_ok_and(is_legal)
                && try_java(&scratch.write(name, text), &[]).is_ok()
            {
                break;
            }
        }
    }
    family
}

fn report(scratch: &Scratch, arguments: &str) -> Value {
    serde_json::from_str(&scratch.run(&format!("{arguments} --json")).stdout).unwrap()
}

/// Returns whether the pair was decided, and whether the new type has all of the old one's values.
fn check_pair(seed: u64, faults: &mut Vec<String>) -> (bool, bool) {
    let scratch = Scratch::new();
    let family = draw_pair(&scratch, &mut ChaCha8Rng::seed_from_u64(seed));
    let mut fault = |what: String| {
        faults.push(format!("seed {seed}: {what}\n{}\n{}", scratch.read("old.xsd"), scratch.read("new.xsd")))
    };
    let compared = report(&scratch, "diff old.xsd new.xsd --direction both");
    let findings = compared["findings"].as_array().unwrap();
    let mut documents =
        BTreeSet::from_iter(findings.iter().filter_map(|finding| Some(finding["witness"].as_str()?.to_owned())));
    for value in family.values.split('|').chain(FAMILIES[0].values.split('|')) {
        documents.extend(["", " ", "0", "+"].map(|before| format!("<r>{before}{value}</r>")));
        documents.extend([" ", "0", "Z", ".0", " 1"].map(|after| format!("<r>{value}{after}</r>")));
    }
    let generated = ["old", "new"].map(|side| {
        let made = report(&scratch, &format!("generate --schema {side}.xsd --count 8"));
        Vec::from_iter(
            made["files"].as_array().into_iter().flatten().map(|file| file["text"].as_str().unwrap().to_owned()),
        )
    });
    documents.extend(generated.concat());
    let documents = Vec::from_iter(documents);
    let paths = scratch.write_all("documents", &documents);
    let verdicts = ["old.xsd", "new.xsd"].map(|name| java(&scratch.path(name), &paths));
    let is_valid =
        |side: usize, text: &str| verdicts[side][documents.iter().position(|other| other == text).unwrap()].is_ok();
    for (side, breaks) in ["is_breaking", "breaks_forward"].into_iter().enumerate() {
        let is_only_here = |text: &str| is_valid(side, text) && !is_valid(1 - side, text);
        let own = Vec::from_iter(findings.iter().filter(|finding| finding[breaks] == true));
        for finding in own.iter().filter(|finding| finding["is_certain"] == true) {
            if !finding["witness"].as_str().is_some_and(is_only_here) {
                fault(format!("no real witness for {}", finding["words"]));
            }
        }
        if let Some(refutation) = documents.iter().find(|text| own.is_empty() && is_only_here(text)) {
            fault(format!("{refutation} refutes that {breaks} is false"));
        }
        if let Some(invalid) = generated[side].iter().find(|text| !is_valid(side, text)) {
            fault(format!("{invalid} was generated for side {side}"));
        }
        if let Some(missed) = documents.iter().find(|text| generated[side].is_empty() && is_valid(side, text)) {
            fault(format!("nothing was generated for side {side}, though {missed} is valid"));
        }
    }
    let is_decided = findings.iter().all(|finding| finding["is_certain"] == true);
    if !is_decided {
        eprintln!("undecided, seed {seed}:\n{}\n{}", scratch.read("old.xsd"), scratch.read("new.xsd"));
    }
    (is_decided, findings.iter().all(|finding| finding["is_breaking"] == false))
}

#[test]
fn the_jdk_confirms_verdicts_witnesses_and_values() {
    let mut faults = Vec::new();
    let results = Vec::from_iter((0..rounds(300)).map(|seed| check_pair(seed, &mut faults)));
    let undecided = results.iter().filter(|(is_decided, _)| !is_decided).count();
    let compatible = results.iter().filter(|(_, is_compatible)| *is_compatible).count();
    eprintln!("{} pairs, {compatible} compatible, {undecided} undecided", results.len());
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n\n"));
    assert!(100 * undecided < results.len() && 10 * compatible > results.len());
}
