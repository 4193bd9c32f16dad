//! Draws XSDs with everything that makes them hard to change, and documents for them, without Schemant's help.
//!
//! Each decision depends only on the seed and on what is being decided. A second version of a schema therefore
//! differs from the first in a few decisions, as a later release would.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

const TYPES: usize = 6;
const XS: &str = "xmlns:xs='http://www.w3.org/2001/XMLSchema'";
/// Each with some of its values.
const SIMPLE: [(&str, &[&str]); 7] = [
    ("xs:string", &["text", "two words"]),
    ("xs:int", &["1", "-20"]),
    ("xs:date", &["2020-01-31"]),
    ("xs:boolean", &["true", "0"]),
    ("Code", &["A", "B"]),
    ("Size", &["1", "5"]),
    ("Key", &["AB-12"]),
];

#[derive(Clone, Copy)]
pub struct Draw {
    pub seed: u64,
    /// 0 for the first version.
    pub version: u64,
}

#[derive(Clone)]
enum Term {
    Simple {
        name: String,
        kind: usize,
    },
    Complex {
        name: String,
        kind: usize,
    },
    /// An element with a type inside it, which has one attribute and one child.
    Anonymous(String),
    Head,
    Imported,
    Wildcard(&'static str),
    Group(usize),
    Choice(Vec<Particle>),
}

#[derive(Clone)]
struct Particle {
    term: Term,
    min: usize,
    repeats: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Own,
    Extends(usize),
    Restricts(usize),
}

impl Draw {
    fn pick(self, subject: &str, options: usize) -> usize {
        let hash = |salt: u64| {
            let mut hasher = DefaultHasher::new();
            (self.seed, salt, subject).hash(&mut hasher);
            hasher.finish() as usize
        };
        let has_drifted = self.version > 0 && hash(self.version) % 8 == 0;
        hash(if has_drifted { self.version + 100 } else { 0 }) % options
    }

    fn origin(self, index: usize) -> Origin {
        let base = self.pick(&format!("base {index}"), index.max(1));
        match self.pick(&format!("origin {index}"), 5) {
            _ if index == 0 => Origin::Own,
            0 => Origin::Own,
            1 if self.origin(base) == Origin::Own => Origin::Restricts(base),
            _ => Origin::Extends(base),
        }
    }

    fn derives(self, index: usize, ancestor: usize) -> bool {
        index == ancestor
            || matches!(self.origin(index), Origin::Extends(base) | Origin::Restricts(base) if self.derives(base, ancestor))
    }

    fn particles(self, owner: &str, is_outermost: bool) -> Vec<Particle> {
        let particle = |place: usize| {
            let name = format!("{owner}{}", ["a", "b", "c", "d"][place]);
            let pick = |what: &str, options| self.pick(&format!("{what} {name}"), options);
            let term = match pick("term", 14) {
                0 | 1 => Term::Complex { name: name.clone(), kind: pick("type", TYPES) },
                2 => Term::Anonymous(name.clone()),
                3 if is_outermost => Term::Head,
                4 if is_outermost => Term::Imported,
                5 if is_outermost => Term::Wildcard(["lax", "skip"][pick("process", 2)]),
                6 if is_outermost => Term::Group(pick("group", 2)),
                7 if is_outermost => Term::Choice(self.particles(&name, false)),
                _ => Term::Simple { name: name.clone(), kind: pick("type", SIMPLE.len()) },
            };
            let may_recur = matches!(term, Term::Complex { .. } | Term::Head);
            Particle { term, min: if may_recur { 0 } else { pick("min", 2) }, repeats: pick("max", 3) == 0 }
        };
        let mut particles = Vec::from_iter((0..=self.pick(&format!("length {owner}"), 3)).map(particle));
        if self.pick(&format!("order {owner}"), 3) == 0 {
            particles.reverse();
        }
        particles
    }

    /// A restriction leaves out some optional particles, and lets none repeat.
    fn own_particles(self, index: usize) -> Vec<Particle> {
        let Origin::Restricts(base) = self.origin(index) else { return self.particles(&format!("t{index}"), true) };
        let all = self.own_particles(base).into_iter().enumerate();
        let kept =
            all.filter(|(place, particle)| particle.min > 0 || self.pick(&format!("keeps {index} {place}"), 2) == 0);
        kept.map(|(_, particle)| Particle { repeats: false, ..particle }).collect()
    }

    /// Each with its simple type, and whether it is required.
    fn own_attributes(self, index: usize) -> Vec<(String, usize, bool)> {
        let count = if matches!(self.origin(index), Origin::Restricts(_)) {
            0
        } else {
            self.pick(&format!("attributes {index}"), 3)
        };
        let attribute =
            |name: String| (name.clone(), self.pick(&format!("type {name}"), SIMPLE.len()), self.pick(&name, 3) == 0);
        (0..count).map(|place| attribute(format!("at{index}{place}"))).collect()
    }

    fn members(self) -> Vec<usize> {
        (0..TYPES)
            .filter(|&index| self.derives(index, 0) && (index == 0 || self.pick(&format!("member {index}"), 2) == 0))
            .collect()
    }

    /// Every annotation has a text of its own, which starts with "note".
    fn note(self, subject: &str) -> String {
        match self.pick(&format!("note {subject}"), 3) {
            0 => format!("<xs:annotation><xs:documentation>note on {subject}.</xs:documentation></xs:annotation>"),
            1 => {
                format!("<xs:annotation><xs:appinfo><o:hint>note for {subject}.</o:hint></xs:appinfo></xs:annotation>")
            }
            _ => String::new(),
        }
    }

    fn write_particles(self, out: &mut String, owner: &str, compositor: &str, occurs: &str, particles: &[Particle]) {
        _ = writeln!(out, "<xs:{compositor}{occurs}>{}", self.note(&format!("the {compositor} of {owner}")));
        for (place, Particle { term, min, repeats }) in particles.iter().enumerate() {
            let occurs = format!(" minOccurs='{min}'{}", if *repeats { " maxOccurs='unbounded'" } else { "" });
            let note = self.note(&format!("particle {place} of {owner}"));
            let (tag, attributes, inside) = match term {
                Term::Simple { name, kind } => {
                    ("element", format!("name='{name}' type='{}'", SIMPLE[*kind].0), String::new())
                }
                Term::Complex { name, kind } => ("element", format!("name='{name}' type='T{kind}'"), String::new()),
                Term::Anonymous(name) => {
                    let content = "<xs:sequence><xs:element name='inner' type='xs:int'/></xs:sequence><xs:attribute name='n' type='Code'/>";
                    (
                        "element",
                        format!("name='{name}'"),
                        format!(
                            "<xs:complexType>{}{content}</xs:complexType>",
                            self.note(&format!("{name} in {owner}"))
                        ),
                    )
                }
                Term::Head => ("element", "ref='head'".to_owned(), String::new()),
                Term::Imported => ("element", "ref='o:part'".to_owned(), String::new()),
                Term::Wildcard(process) => {
                    ("any", format!("namespace='urn:open' processContents='{process}'"), String::new())
                }
                Term::Group(group) => ("group", format!("ref='G{group}'"), String::new()),
                Term::Choice(options) => {
                    self.write_particles(out, &format!("{owner}/{place}"), "choice", &occurs, options);
                    continue;
                }
            };
            _ = writeln!(out, "  <xs:{tag} {attributes}{occurs}>{note}{inside}</xs:{tag}>");
        }
        _ = writeln!(out, "</xs:{compositor}>");
    }

    fn write_type(self, out: &mut String, index: usize) {
        let name = format!("T{index}");
        let derivation = match self.origin(index) {
            Origin::Own => None,
            Origin::Extends(base) => Some(("extension", base)),
            Origin::Restricts(base) => Some(("restriction", base)),
        };
        _ = writeln!(out, "<xs:complexType name='{name}'>{}", self.note(&name));
        derivation.into_iter().for_each(|(how, base)| {
            _ = writeln!(
                out,
                "<xs:complexContent><xs:{how} base='T{base}'>{}",
                self.note(&format!("the base of {name}"))
            )
        });
        self.write_particles(out, &name, "sequence", "", &self.own_particles(index));
        for (attribute, kind, required) in self.own_attributes(index) {
            let usage = if required { " use='required'" } else { "" };
            _ = writeln!(
                out,
                "<xs:attribute name='{attribute}' type='{}'{usage}>{}</xs:attribute>",
                SIMPLE[kind].0,
                self.note(&attribute)
            );
        }
        if self.has_attribute_wildcard(index) {
            _ = writeln!(out, "<xs:anyAttribute namespace='##other' processContents='lax'/>");
        }
        derivation.into_iter().for_each(|(how, _)| _ = writeln!(out, "</xs:{how}></xs:complexContent>"));
        _ = writeln!(out, "</xs:complexType>");
    }

    fn has_attribute_wildcard(self, index: usize) -> bool {
        !matches!(self.origin(index), Origin::Restricts(_)) && self.pick(&format!("anyAttribute {index}"), 5) == 0
    }

    /// The main file, which imports `other.xsd`, and that file.
    pub fn files(self) -> [String; 2] {
        let namespaces = "xmlns='urn:main' xmlns:o='urn:other' elementFormDefault='qualified'";
        let mut out =
            format!("<xs:schema {XS} targetNamespace='urn:main' {namespaces}>\n{}\n", self.note("the schema"));
        out += "<xs:import namespace='urn:other' schemaLocation='other.xsd'/>\n<xs:element name='root'><xs:complexType><xs:sequence>\n";
        (0..TYPES).for_each(|index| {
            _ = writeln!(out, "  <xs:element name='r{index}' type='T{index}' minOccurs='0' maxOccurs='2'/>")
        });
        _ = writeln!(
            out,
            "</xs:sequence></xs:complexType></xs:element>\n<xs:element name='head' type='T0' abstract='true'/>"
        );
        for index in self.members() {
            _ = writeln!(
                out,
                "<xs:element name='m{index}' type='T{index}' substitutionGroup='head'>{}</xs:element>",
                self.note(&format!("m{index}"))
            );
        }
        (0..TYPES).for_each(|index| self.write_type(&mut out, index));
        for group in ["G0", "G1"] {
            _ = writeln!(out, "<xs:group name='{group}'>{}", self.note(group));
            self.write_particles(&mut out, group, "sequence", "", &self.particles(group, false));
            _ = writeln!(out, "</xs:group>");
        }
        let codes = ["A", "B", ["C", "D", "E"][self.pick("code", 3)]];
        let codes =
            codes.map(|code| format!("<xs:enumeration value='{code}'>{}</xs:enumeration>", self.note(code))).concat();
        let most = 5 + self.pick("size", 9);
        for (name, base, facets) in [
            ("Code", "xs:token", codes.as_str()),
            ("ShortCode", "Code", "<xs:enumeration value='A'/>"),
            ("Size", "xs:int", &format!("<xs:maxInclusive value='{most}'/>")),
            ("Key", "xs:string", &format!("<xs:pattern value='[A-Z]{{2}}-[0-9]{{2,{most}}}'/>")),
        ] {
            _ = writeln!(
                out,
                "<xs:simpleType name='{name}'>{}<xs:restriction base='{base}'>{facets}</xs:restriction></xs:simpleType>",
                self.note(name)
            );
        }
        out += "<xs:complexType name='Measure'><xs:simpleContent><xs:extension base='Size'><xs:attribute name='unit'/></xs:extension></xs:simpleContent></xs:complexType>\n";
        let part = format!(
            "<xs:element name='part' type='{}'>{}</xs:element>",
            SIMPLE[self.pick("part", 4)].0,
            self.note("part")
        );
        [
            out + "</xs:schema>\n",
            format!("<xs:schema {XS} targetNamespace='urn:other' xmlns:o='urn:other'>\n{part}\n</xs:schema>\n"),
        ]
    }

    pub fn document(self, rng: &mut ChaCha8Rng) -> String {
        let namespaces = "xmlns='urn:main' xmlns:o='urn:other' xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
        let mut out = format!("<root {namespaces}>");
        for index in 0..TYPES {
            if rng.random_bool(0.5) {
                self.element(&mut out, &format!("r{index}"), index, 0, rng);
            }
        }
        out + "</root>"
    }

    fn element(self, out: &mut String, name: &str, declared: usize, depth: usize, rng: &mut ChaCha8Rng) {
        let named = (0..TYPES)
            .filter(|&index| self.derives(index, declared))
            .collect::<Vec<_>>()
            .choose(rng)
            .copied()
            .filter(|_| rng.random_bool(0.4));
        let base = |&index: &usize| {
            if let Origin::Extends(base) | Origin::Restricts(base) = self.origin(index) { Some(base) } else { None }
        };
        let lineage = Vec::from_iter(std::iter::successors(named.or(Some(declared)), base));
        _ = write!(out, "<{name}{}", named.map(|index| format!(" xsi:type='T{index}'")).unwrap_or_default());
        for (attribute, kind, required) in lineage.iter().flat_map(|&index| self.own_attributes(index)) {
            if required || rng.random_bool(0.5) {
                _ = write!(out, " {attribute}='{}'", SIMPLE[kind].1.choose(rng).unwrap());
            }
        }
        *out += if self.has_attribute_wildcard(lineage[0]) { " o:flag='up'>" } else { ">" };
        let levels = lineage.iter().position(|&index| !matches!(self.origin(index), Origin::Extends(_))).unwrap();
        for &index in lineage[..=levels].iter().rev() {
            self.own_particles(index).iter().for_each(|particle| self.children(out, particle, depth, rng));
        }
        _ = write!(out, "</{name}>");
    }

    fn children(
        self,
        out: &mut String,
        Particle { term, min, repeats }: &Particle,
        depth: usize,
        rng: &mut ChaCha8Rng,
    ) {
        let most = if depth > 1 { *min } else { 1 + usize::from(*repeats) };
        for _ in 0..rng.random_range(*min..=most) {
            match term {
                Term::Simple { name, kind } => {
                    let (named, value) = match SIMPLE[*kind] {
                        ("Code", _) if rng.random_bool(0.3) => (" xsi:type='ShortCode'", &"A"),
                        ("Size", values) if rng.random_bool(0.3) => (" xsi:type='Measure' unit='m'", &values[0]),
                        (_, values) => ("", values.choose(rng).unwrap()),
                    };
                    _ = write!(out, "<{name}{named}>{value}</{name}>");
                }
                Term::Complex { name, kind } => self.element(out, name, *kind, depth + 1, rng),
                Term::Anonymous(name) => _ = write!(out, "<{name} n='B'><inner>1</inner></{name}>"),
                Term::Head => {
                    let member = *self.members().choose(rng).unwrap();
                    self.element(out, &format!("m{member}"), member, depth + 1, rng);
                }
                Term::Imported => _ = write!(out, "<o:part>{}</o:part>", SIMPLE[self.pick("part", 4)].1[0]),
                Term::Wildcard(_) => *out += "<free xmlns='urn:open' any='thing'><within/></free>",
                Term::Group(group) => self
                    .particles(&format!("G{group}"), false)
                    .iter()
                    .for_each(|inner| self.children(out, inner, depth, rng)),
                Term::Choice(options) => self.children(out, options.choose(rng).unwrap(), depth, rng),
            }
        }
    }
}
