//! The hints file, which docs/formats.md describes.

use super::{Demand, Hint, NameTest, Owner, Parent, Part, Qualifier};
use crate::jobs::infer::Method;
use crate::schema::Builtin;
use crate::text::{Diagnostic, Position, Source, excerpt, lines, listing, nearest, split_words};
use crate::xml::chars;

const VERSION: u32 = 1;
/// What a saved file starts with.
pub const HEADER: &str = "# Schemant hints, for: schemant infer --hints FILE\nversion 1\n";

const KEYWORDS: [&str; 10] =
    ["optional", "required", "repeats", "single", "type", "enumeration", "no-enumeration", "open", "closed", "model"];

const METHODS: [(&str, Option<Method>); 8] = [
    ("auto", None),
    ("sequence", Some(Method::Sequence)),
    ("choices", Some(Method::Chain)),
    ("shapes", Some(Method::Shapes)),
    ("nested", Some(Method::Nested)),
    ("any-order", Some(Method::Unordered)),
    ("counted", Some(Method::Counted)),
    ("free", Some(Method::Free)),
];

/// These tie a value to the rest of its document, which one hint cannot vouch for.
const UNHINTABLE: [Builtin; 7] = [
    Builtin::Id,
    Builtin::IdRef,
    Builtin::IdRefs,
    Builtin::Entity,
    Builtin::Entities,
    Builtin::Notation,
    Builtin::QName,
];

/// The word for a method in a `model` line.
pub fn method_keyword(method: Method) -> &'static str {
    METHODS.iter().find(|(_, known)| *known == Some(method)).map_or("auto", |(keyword, _)| keyword)
}

/// Returns the hints, and an error for each line that is not one.
pub fn parse(source: &Source) -> (Vec<Hint>, Vec<Diagnostic>) {
    let mut hints = Vec::new();
    let mut errors = Vec::new();
    for (line, text) in (1..).zip(lines(&source.text)) {
        let column = 1 + text.chars().take_while(|c| c.is_whitespace()).count() as u64;
        let error = |fault: Fault| Diagnostic::error(&source.name, Position { line, column }, fault.to_string());
        match parse_line(line, text) {
            Ok(hint) => hints.extend(hint),
            Err(newer @ Fault::Newer(_)) => return (Vec::new(), vec![error(newer)]),
            Err(fault) => errors.push(error(fault)),
        }
    }
    (hints, errors)
}

/// Whether this text, the start of some file, is meant as hints.
pub fn is_hints_file(text: &str) -> bool {
    let first = lines(text).map(|line| parse_line(0, line)).find(|parsed| !matches!(parsed, Ok(None)));
    text.starts_with("# Schemant hints") || matches!(first, Some(Ok(_)))
}

/// Adds lines to some hints, each in the place of any that it overrules. The result has no header.
pub fn with_lines(hints: &str, added: &str) -> String {
    let is_header = |line: &str| line.trim().is_empty() || lines(HEADER).any(|own| own == line.trim());
    let mut all = Vec::from_iter(lines(hints).filter(|line| !is_header(line)));
    for line in lines(added).filter(|line| !is_header(line)) {
        if let Ok(Some(new)) = parse_line(0, line) {
            let is_overruled = |old: Hint| {
                old.owner == new.owner && old.part == new.part && old.demand.aspect() == new.demand.aspect()
            };
            all.retain(|old| !parse_line(0, old).is_ok_and(|old| old.is_some_and(is_overruled)));
        }
        all.push(line);
    }
    all.into_iter().flat_map(|line| [line, "\n"]).collect()
}

/// The hints about structure alone, which quote no value and hold for any.
pub fn without_values(hints: &str) -> String {
    let is_structural =
        |line: &&str| parse_line(0, line).is_ok_and(|hint| hint.is_some_and(|hint| !hint.demand.is_about_values()));
    lines(hints).filter(is_structural).flat_map(|line| [line, "\n"]).collect()
}

/// Why a line is not a hint.
enum Fault {
    OpenQuote,
    Newer(u32),
    Keyword(String),
    /// With the form that the keyword takes.
    Usage(&'static str),
    Name(String),
    LongPath,
    Datatype(String),
    Unhintable(Builtin),
    Method(String),
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Fault::OpenQuote => write!(f, "a quote is not closed"),
            Fault::Newer(version) => write!(f, "these hints are of version {version}, and need a newer Schemant"),
            Fault::Keyword(word) => match nearest(word, KEYWORDS) {
                Some(near) => write!(f, "'{}' is not a hint; did you mean '{near}'?", excerpt(word)),
                None => write!(f, "'{}' is not a hint; expected {}", excerpt(word), listing(KEYWORDS, "or")),
            },
            Fault::Usage(form) => write!(f, "expected {form}"),
            Fault::Name(step) => write!(f, "'{}' is not the name of an element or an attribute", excerpt(step)),
            Fault::LongPath => {
                write!(
                    f,
                    "this path is too long: elements are told apart by their parent alone, so drop its first steps"
                )
            }
            Fault::Datatype(name) => {
                write!(f, "'{}' is not a datatype of XSD 1.0", excerpt(name))?;
                let near = nearest(name, Builtin::ALL.iter().map(|builtin| builtin.name()));
                near.map_or(Ok(()), |near| write!(f, "; did you mean xs:{near}?"))
            }
            Fault::Unhintable(builtin) => {
                write!(f, "xs:{} depends on the rest of a document, so a hint cannot give it", builtin.name())
            }
            Fault::Method(word) => {
                write!(
                    f,
                    "'{}' is not a model; expected {}",
                    excerpt(word),
                    listing(METHODS.map(|known| known.0), "or")
                )
            }
        }
    }
}

/// `None` for a blank line, a comment or the version.
fn parse_line(line: u64, text: &str) -> Result<Option<Hint>, Fault> {
    let text = text.trim();
    if text.is_empty() || text.starts_with('#') {
        return Ok(None);
    }
    crate::starter::leave_to_worker();
    let words = split_words(text).ok_or(Fault::OpenQuote)?;
    let words = Vec::from_iter(words.iter().map(String::as_str));
    let demand = match words[..] {
        ["version", number] if let Ok(version @ 1..) = number.parse() => {
            return if version > VERSION { Err(Fault::Newer(version)) } else { Ok(None) };
        }
        ["optional", _] => Demand::Optional,
        ["required", _] => Demand::Required,
        ["repeats", _] => Demand::Repeats,
        ["single", _] => Demand::Single,
        ["type", _, name] => Demand::Type(datatype(name)?),
        ["enumeration", _, ref values @ ..] => Demand::Enumeration(values.iter().map(|v| chars::collapse(v)).collect()),
        ["no-enumeration", _] => Demand::NoEnumeration,
        ["open", _] => Demand::Open,
        ["closed", _] => Demand::Closed,
        ["model", _, word] => {
            Demand::Model(METHODS.iter().find(|known| known.0 == word).ok_or(Fault::Method(word.to_owned()))?.1)
        }
        _ => return Err(misuse(words.first().copied().unwrap_or_default())),
    };
    let (owner, part) = target(words[1], &demand).map_err(|fault| fault.unwrap_or_else(|| misuse(words[0])))?;
    Ok(Some(Hint { line, text: text.to_owned(), owner, part, demand }))
}

fn misuse(keyword: &str) -> Fault {
    Fault::Usage(match keyword {
        "version" => "'version 1'",
        "optional" | "required" => {
            "a child or an attribute and no more, as in 'optional order/note' or 'required order/@id'"
        }
        "repeats" | "single" => "a child and no more, as in 'repeats order/item'",
        "type" => "an element or an attribute and then a datatype, as in 'type zip xs:string'",
        "enumeration" | "no-enumeration" => "an element or an attribute, as in 'enumeration order/@status'",
        "open" | "closed" => "an element's name alone, as in 'open properties'",
        "model" => "an element and then a model, as in 'model address any-order'",
        other => return Fault::Keyword(other.to_owned()),
    })
}

fn datatype(name: &str) -> Result<Builtin, Fault> {
    let local = name.strip_prefix("xs:").or(name.strip_prefix("xsd:")).unwrap_or(name);
    match Builtin::from_name(local) {
        Some(builtin) if UNHINTABLE.contains(&builtin) => Err(Fault::Unhintable(builtin)),
        Some(builtin) => Ok(builtin),
        None => Err(Fault::Datatype(local.to_owned())),
    }
}

/// Fails with `None` if the path is sound, but not of a kind that the demand can be about.
fn target(path: &str, demand: &Demand) -> Result<(Owner, Part), Option<Fault>> {
    let mut steps = steps(path.strip_prefix("//").unwrap_or(path));
    let is_attribute = steps.last().is_some_and(|step| step.starts_with('@'));
    let part = match demand {
        Demand::Repeats | Demand::Single | Demand::Open | Demand::Closed | Demand::Model(_) if is_attribute => {
            return Err(None);
        }
        Demand::Open | Demand::Closed if steps.len() > 1 => return Err(None),
        _ if is_attribute => Part::Attribute(name_test(&steps.pop().unwrap_or_default()[1..])?),
        Demand::Optional | Demand::Required | Demand::Repeats | Demand::Single => {
            Part::Child(name_test(steps.pop().unwrap_or_default())?)
        }
        _ => Part::Content,
    };
    let owner = match steps[..] {
        [] => Owner { parent: Parent::Any, name: None },
        [""] => return Err(None),
        [name] => Owner { parent: Parent::Any, name: Some(name_test(name)?) },
        ["", name] => Owner { parent: Parent::None, name: Some(name_test(name)?) },
        [parent, name] | ["", parent, name] => {
            Owner { parent: Parent::Named(name_test(parent)?), name: Some(name_test(name)?) }
        }
        _ => return Err(Some(Fault::LongPath)),
    };
    Ok((owner, part))
}

/// Splits at each slash that is not part of a `{namespace}`.
fn steps(path: &str) -> Vec<&str> {
    let mut is_in_braces = false;
    let is_separator = |c: char| {
        is_in_braces = (is_in_braces || c == '{') && c != '}';
        c == '/' && !is_in_braces
    };
    path.split(is_separator).collect()
}

fn name_test(step: &str) -> Result<NameTest, Fault> {
    let (qualifier, local) = match (step.strip_prefix('{').and_then(|rest| rest.split_once('}')), step.split_once(':'))
    {
        (Some((namespace, local)), _) => (Qualifier::Namespace(namespace.to_owned()), local),
        (None, Some((prefix, local))) => (Qualifier::Prefix(prefix.to_owned()), local),
        (None, None) => (Qualifier::AnyNamespace, step),
    };
    if chars::is_ncname(local) {
        Ok(NameTest { qualifier, local: local.to_owned() })
    } else {
        Err(Fault::Name(step.to_owned()))
    }
}
