//! Seeded random documents, made to collide: few names, several namespaces, awkward values.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use schemant::Format;

use crate::judges::assert_accepts;
use crate::support::{Scratch, infer, rounds};

const VALUES: &[&[&str]] = &[
    &["0", "1", "true", " false "],
    &["1", "-0", "+7", " 12 ", "", "999999999999999999999999"],
    &["1.", ".5", "-0.0", "3", "+.1", "0.00000000000000000000001", "1e999", "-1.E-3", "INF", "NaN"],
    &["2024-02-29", "0001-01-01Z", "9999-12-31+14:00", "1582-10-10-12:00", "2020-01-01-14:00", ""],
    &["2024-02-29T23:59:59.999999999999", "2000-01-01T24:00:00", "1970-01-01T00:00:00Z", " 2001-01-01T00:00:00"],
    &["00:00:00", "23:59:59.5-05:00", "24:00:00", "P1Y2M3DT4H5M6.7S", "-P0D", "PT999999999S"],
    &["http://a.b/c?d=e&amp;f#g", "https://1.2.3.4:65535", "ftp://-/%41", "http://999.9/;", " http://a/", ""],
    &["red", "green", " red", "dark red", "", "é"],
    &["k0", "k1", "k0 k1", "k2"],
    &["", " ", "x", "&lt;", "a&#10;b"],
];

struct Generator {
    rng: ChaCha8Rng,
    names: Vec<&'static str>,
    attributes: Vec<&'static str>,
    values: Vec<&'static str>,
    /// How often in ten an element holds text among its children.
    mixing: u32,
    ids: usize,
}

impl Generator {
    fn new(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut some = |all: &[&'static str], most: usize| {
            let count = rng.random_range(1..=most);
            Vec::from_iter(all.choose_multiple(&mut rng, count).copied())
        };
        let names = some(&["a", "b", "c", "d", "e", "A", "p:a", "q:a", "r:b", "p:c"], 7);
        let attributes = some(&["x", "y", "ref", "id", "p:x", "r:y", "xml:lang"], 3);
        let values = some(VALUES[seed as usize % VALUES.len()], 3);
        Self { mixing: rng.random_range(0..2), rng, names, attributes, values, ids: 0 }
    }

    fn document(&mut self) -> String {
        self.ids = 0;
        self.element(
            3,
            " xmlns:p='urn:p' xmlns:q='urn:p' xmlns:r='urn:r' xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'",
        )
    }

    fn element(&mut self, depth: u32, declarations: &str) -> String {
        let index = self.rng.random_range(0..self.names.len());
        let name = self.names[index];
        let mut tag = format!("{name}{declarations}");
        if self.names.len() == 3 && self.rng.random_ratio(1, 5) {
            tag += [" xmlns='urn:p'", " xmlns=''"].choose(&mut self.rng).unwrap();
        }
        for &attribute in &self.attributes {
            let value = if attribute == "id" {
                format!("k{}", self.ids)
            } else {
                self.values.choose(&mut self.rng).unwrap().to_string()
            };
            if self.rng.random_ratio(3, 4) {
                self.ids += usize::from(attribute == "id");
                tag += &format!(" {attribute}='{value}'");
            }
        }
        let is_leaf = declarations.is_empty() && index % 2 == 1;
        let content = match self.rng.random_range(0..20) {
            0 => return format!("<{tag} xsi:nil='true'/>"),
            _ if is_leaf => self.values.choose(&mut self.rng).unwrap().to_string(),
            _ if depth == 0 => String::new(),
            _ => (0..self.rng.random_range(0..5))
                .map(|_| self.filler().to_owned() + &self.element(depth - 1, ""))
                .collect(),
        };
        format!("<{tag}>{content}</{name}>")
    }

    fn filler(&mut self) -> &'static str {
        let fillers = if self.rng.random_ratio(self.mixing, 10) {
            ["text", "<![CDATA[ ]]>", "&#32;"]
        } else {
            ["", "\n ", "<!--c-->"]
        };
        fillers.choose(&mut self.rng).unwrap()
    }
}

#[test]
fn schemas_accept_their_documents_whatever_the_file_order() {
    for seed in 0..rounds(200) {
        let mut generator = Generator::new(seed);
        let mut documents = Vec::from_iter((0..generator.rng.random_range(1..10)).map(|_| generator.document()));
        let scratch = Scratch::new();
        let paths = scratch.write_all(&format!("seed-{seed}"), &documents);
        for &format in Format::ALL {
            let output = infer(&documents, format);
            assert_accepts(&scratch.save(&output), &paths);
            assert!(!output.diagnostics.iter().any(|note| note.message.contains("failed its check")), "seed {seed}");
            documents.shuffle(&mut generator.rng);
            assert_eq!(infer(&documents, format).files, output.files, "seed {seed}");
        }
    }
}

fn random_hints(generator: &mut Generator) -> String {
    let Generator { rng, names, attributes, .. } = generator;
    let mut hint = || {
        let [parent, name, child] = [(); 3].map(|()| *names.choose(rng).unwrap());
        let owner = if rng.random() { name.to_owned() } else { format!("{parent}/{name}") };
        let attribute = attributes.choose(rng).unwrap();
        let value = if rng.random() { owner.clone() } else { format!("{owner}/@{attribute}") };
        let mut any = |words: &str| Vec::from_iter(words.split(' ')).choose(rng).unwrap().to_string();
        let hints = [
            format!("{} {owner}/{child}", any("optional required repeats single")),
            format!("{} {owner}/{child}", any("required single")),
            format!("{} {owner}/@{attribute}", any("optional required")),
            format!("type {value} {}", any("string boolean token NMTOKEN")),
            format!("{} {value}", any("enumeration no-enumeration")),
            format!("{} {name}", any("open open closed")),
            format!("model {owner} {}", any("sequence choices shapes nested any-order counted free")),
        ];
        format!("{}\n", hints.choose(rng).unwrap())
    };
    (0..8).map(|_| hint()).collect()
}

#[test]
fn no_hint_or_style_makes_a_schema_unsound() {
    for seed in 0..rounds(150) {
        let mut generator = Generator::new(seed);
        let documents = Vec::from_iter((0..generator.rng.random_range(1..8)).map(|_| generator.document()));
        let scratch = Scratch::new();
        let paths = scratch.write_all(&format!("seed-{seed}"), &documents);
        let hints = random_hints(&mut generator);
        scratch.write("h", &hints);
        let style = format!("s.xsd --style {}", crate::styles::STYLES[seed as usize % 3]);
        for target in ["s.dtd", "s.xsd", "s.rng", &style] {
            let ran = scratch.run(&format!("infer seed-{seed} --hints h -o {target}"));
            assert!(
                ran.status < 2 && !ran.stderr.contains("failed its check"),
                "seed {seed}, {target}:\n{hints}{}",
                ran.stderr
            );
            assert_accepts(&scratch.path(&target[..5]), &paths);
        }
    }
}

#[test]
fn evolved_schemas_are_sound_conservative_and_deterministic() {
    for seed in 0..rounds(60) {
        let mut generator = Generator::new(seed);
        let [old, new] = [2, 2].map(|count| Vec::from_iter((0..count).map(|_| generator.document())));
        for format in [Format::Dtd, Format::Xsd] {
            let scratch = Scratch::new();
            let method = ["auto", "illa", "ants"][seed as usize % 3];
            let (schema, out) =
                (scratch.save(&infer(&old, format)), format!("seed-{seed}/schema.{}", format.extension()));
            let documents = [scratch.write_all("old", &old), scratch.write_all("new", &new)].concat();
            let ran = scratch
                .run(&format!("evolve --schema {} new --method {method} --budget 300 -o {out}", schema.display()));
            assert_eq!(ran.status, 0, "seed {seed}: {}", ran.stderr);
            assert_accepts(&scratch.path(&out), &documents);
            crate::real_evolution::assert_evolved_conservatively(&scratch, &schema, &scratch.path(&out), &ran.stderr);
        }
    }
}

#[test]
fn merges_include_their_inputs_and_witnesses_and_mappings_hold() {
    for seed in 0..rounds(40) {
        let scratch = Scratch::new();
        let mut generator = Generator::new(seed);
        let samples = [2, 2].map(|count| Vec::from_iter((0..count).map(|_| generator.document())));
        let documents = scratch.write_all(&format!("seed-{seed}"), &samples.concat());
        for format in [Format::Dtd, Format::Xsd] {
            let [left, right] = [0, 1].map(|side| {
                let save =
                    |file: &schemant::OutputFile| scratch.write(&format!("{seed}-{side}/{}", file.name), &file.text);
                Vec::from_iter(infer(&samples[side], format).files.iter().map(save)).remove(0)
            });
            let both = format!("{} {}", left.display(), right.display());
            let out = format!("all/s.{}", format.extension());
            let ran = scratch.run(&format!("merge {both} -o {out} --mapping merge.json"));
            assert_eq!(ran.status, 0, "seed {seed}: {}", ran.stderr);
            assert_accepts(&scratch.path(&out), &documents);
            [&left, &right]
                .into_iter()
                .for_each(|input| crate::real_evolution::assert_conservative(&scratch, input, &scratch.path(&out)));
            crate::comparison::compared(&scratch, &left, &right);
            scratch.run(&format!("diff {both} --mapping diff.json"));
            ["merge.json", "diff.json"]
                .into_iter()
                .for_each(|name| crate::comparison::assert_mapping_works(&scratch, name));
        }
    }
}
