//! What a comparison has found.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::text::Diagnostic;

/// How the new schema stands to the old.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Relation {
    Equivalent,
    Wider,
    Narrower,
    Incomparable,
    /// It hangs on something that cannot be decided.
    Undecided,
}

/// What must hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// Old documents are valid against the new schema.
    #[default]
    Backward,
    /// New documents are valid against the old schema.
    Forward,
    Both,
}

/// What a finding means for the direction that must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Breaking,
    Accepted,
    Compatible,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Declaration {
    pub file: String,
    pub line: u64,
    /// `None` if this schema has no such declaration. The line is then that of the one that would hold it.
    pub text: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub code: String,
    /// The line that accepts it.
    pub key: String,
    #[serde(rename = "words")]
    pub description: String,
    /// Where it is, for a person.
    pub heading: String,
    pub elements: Vec<String>,
    /// Where it is, as keys say it.
    pub paths: Vec<String>,
    /// The old schema accepts something that the new one rejects.
    pub is_breaking: bool,
    /// The new schema accepts something that the old one rejects.
    pub breaks_forward: bool,
    pub is_certain: bool,
    pub is_accepted: bool,
    pub old: Option<Declaration>,
    pub new: Option<Declaration>,
    /// A smallest document that shows it, if it goes against the direction that must hold.
    pub witness: Option<String>,
    /// Those of the given documents that it makes invalid.
    pub documents: Vec<String>,
}

#[derive(Serialize)]
pub struct ElementComparison<'c> {
    name: &'c str,
    relation: Relation,
    findings: Vec<&'c Finding>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Comparison {
    pub direction: Direction,
    pub findings: Vec<Finding>,
    /// Where the comparison started, in words.
    pub scope: String,
    /// How many declarations were compared and show no change.
    pub same: usize,
    /// How many of the given documents were valid against the schema that they follow, if any were given.
    pub documents: Option<usize>,
    pub warnings: Vec<Diagnostic>,
}

impl Direction {
    pub fn has_backward(self) -> bool {
        self != Self::Forward
    }

    pub fn has_forward(self) -> bool {
        self != Self::Backward
    }
}

impl Relation {
    fn of<'f>(findings: impl Iterator<Item = &'f Finding> + Clone) -> Self {
        match certainties(findings) {
            [None, None] => Self::Equivalent,
            [None, Some(true)] => Self::Wider,
            [Some(true), None] => Self::Narrower,
            [Some(true), Some(true)] => Self::Incomparable,
            _ => Self::Undecided,
        }
    }
}

/// Backward and then forward: `None` if nothing breaks, or else whether something certainly does.
fn certainties<'f>(findings: impl Iterator<Item = &'f Finding> + Clone) -> [Option<bool>; 2] {
    let certainty =
        |breaks: fn(&&Finding) -> bool| findings.clone().filter(breaks).map(|finding| finding.is_certain).max();
    [certainty(|finding| finding.is_breaking), certainty(|finding| finding.breaks_forward)]
}

impl Standing {
    pub const ALL: [Self; 3] = [Self::Breaking, Self::Accepted, Self::Compatible];

    pub fn title(self) -> &'static str {
        match self {
            Self::Breaking => "Breaking",
            Self::Accepted => "Breaking, but accepted",
            Self::Compatible => "Compatible",
        }
    }
}

impl Comparison {
    pub fn relation(&self) -> Relation {
        Relation::of(self.findings.iter())
    }

    /// The answer to "will my documents still be valid?".
    pub fn headline(&self) -> &'static str {
        match certainties(self.findings.iter()) {
            [None, None] => "Equivalent: both schemas accept the same documents.",
            [None, Some(true)] => "Wider: every old document is still valid.",
            [None, Some(false)] => "Equivalent or wider: every old document is still valid.",
            [Some(true), None] => "Narrower: some old documents are no longer valid.",
            [Some(true), Some(true)] => "Incomparable: some old documents fail, and some new ones are allowed.",
            [Some(true), Some(false)] => "Narrower or incomparable: some old documents are no longer valid.",
            [Some(false), _] => "Undecided: some old documents may no longer be valid.",
        }
    }

    pub fn standing(&self, finding: &Finding) -> Standing {
        let breaks = (finding.is_breaking && self.direction.has_backward())
            || (finding.breaks_forward && self.direction.has_forward());
        match (breaks, finding.is_accepted) {
            (true, false) => Standing::Breaking,
            (true, true) => Standing::Accepted,
            (false, _) => Standing::Compatible,
        }
    }

    /// Whether something that is not accepted goes against the direction that must hold, or may.
    pub fn is_breaking(&self) -> bool {
        self.findings.iter().any(|finding| self.standing(finding) == Standing::Breaking)
    }

    /// The findings of one standing, by their headings.
    pub fn section(&self, standing: Standing) -> IndexMap<&str, Vec<&Finding>> {
        let mut groups = IndexMap::<&str, Vec<&Finding>>::new();
        for finding in self.findings.iter().filter(|finding| self.standing(finding) == standing) {
            groups.entry(&finding.heading).or_default().push(finding);
        }
        groups
    }

    /// The findings by element, those with breaking ones first.
    pub fn elements(&self) -> Vec<ElementComparison<'_>> {
        let mut by_name = std::collections::BTreeMap::<&str, Vec<&Finding>>::new();
        for finding in &self.findings {
            finding.elements.iter().for_each(|name| by_name.entry(name).or_default().push(finding));
        }
        let compared = |(name, findings): (_, Vec<_>)| ElementComparison {
            name,
            relation: Relation::of(findings.iter().copied()),
            findings,
        };
        let mut elements = Vec::from_iter(by_name.into_iter().map(compared));
        elements.sort_by_key(|element| !element.findings.iter().any(|finding| finding.is_breaking));
        elements
    }

    /// Each witness as a file name and its text.
    pub fn witnesses(&self) -> Vec<(String, &str)> {
        let found = self.findings.iter().filter_map(|finding| finding.elements.first().zip(finding.witness.as_deref()));
        let named = |(number, (element, text)): (u32, (&String, _))| {
            let stem = element.chars().take(60).map(|c| if c.is_alphanumeric() { c } else { '-' });
            (format!("{number}-{}.xml", String::from_iter(stem)), text)
        };
        (1..).zip(found).map(named).collect()
    }
}
