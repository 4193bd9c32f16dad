//! The file of findings that a team has accepted. Each line is a finding's key, or the start of one.

use super::report::Finding;
use super::wording::ALL_CODES;
use crate::text::{Code, Diagnostic, Position, Source, lines, nearest, split_words};

pub const HEADER: &str = "version 1";

pub struct Acceptance {
    /// A code, and then perhaps a path and details.
    words: Vec<String>,
    /// Its message is the line as written.
    place: Diagnostic,
}

pub fn read(source: &Source) -> Result<Vec<Acceptance>, Diagnostic> {
    let mut found = Vec::new();
    for (line, text) in (1..).zip(lines(&source.text).map(str::trim)) {
        let error = |message: &str| Diagnostic::error(&source.name, Position { line, column: 1 }, message);
        if text.is_empty() || text.starts_with('#') {
            continue;
        }
        let words = split_words(text).ok_or_else(|| error("a quote is not closed"))?;
        match words[0].as_str() {
            _ if words.join(" ") == HEADER => {}
            "version" => return Err(error("this list of accepted findings needs a newer Schemant")),
            code if ALL_CODES.as_flattened().contains(&code) => found.push(Acceptance { words, place: error(text) }),
            other => {
                let near = nearest(other, ALL_CODES.as_flattened().iter().copied());
                let hint = near.map_or(String::new(), |near| format!("; did you mean '{near}'?"));
                return Err(error(&format!("'{other}' is not the code of a finding{hint}")));
            }
        }
    }
    Ok(found)
}

impl Acceptance {
    fn covers(&self, finding: &Finding) -> bool {
        let key = split_words(&finding.key).unwrap_or_default();
        let details = |words: &[String]| words.get(2..).unwrap_or_default().to_vec();
        self.words[0] == finding.code
            && self.words.get(1).is_none_or(|path| finding.paths.contains(path))
            && (self.words.len() <= 2 || details(&self.words) == details(&key))
    }
}

/// Marks the findings that are accepted, and returns a warning for each line that matches none.
pub fn apply(acceptances: &[Acceptance], findings: &mut [Finding]) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for acceptance in acceptances {
        let covered = findings.iter_mut().filter(|finding| acceptance.covers(finding));
        if covered.map(|finding| finding.is_accepted = true).count() == 0 {
            let message = format!("no finding matches '{}', so this line can go", acceptance.place.message);
            warnings.push(Diagnostic { message, ..acceptance.place.clone() }.into_warning().coded(Code::UnusedHint));
        }
    }
    warnings
}
