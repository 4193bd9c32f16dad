//! The renames and moves that a user states. docs/formats.md has the format.

use std::fmt;

use crate::text::{Diagnostic, Position, Source, lines};
use crate::xml::chars;

const VERSION: u32 = 1;
const FORMS: &str = "expected 'rename PATH NAME', 'move PATH PATH' or 'drop PATH'";

/// Names are local, and an attribute's starts with `@`.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// The end of the path of what it applies to.
    pub from: Vec<String>,
    /// From the parent of that, where `..` leads up. It is empty for what is dropped.
    pub to: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Rules {
    /// Each with the warning to give if it applies to nothing.
    pub list: Vec<(Rule, Diagnostic)>,
}

/// Without any prefix.
pub fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

fn path(text: &str, may_climb: bool) -> Result<Vec<String>, String> {
    let steps = Vec::from_iter(text.split('/'));
    let climb = steps.iter().take_while(|step| may_climb && **step == "..").count();
    let step = |(index, step): (usize, &&str)| match step.strip_prefix('@') {
        _ if index < climb && index + 1 < steps.len() => Ok("..".to_owned()),
        Some(name) if index + 1 == steps.len() && chars::is_qname(name) => Ok(format!("@{}", local(name))),
        None if chars::is_qname(step) => Ok(local(step).to_owned()),
        _ => Err(format!("'{text}' is not a path such as order/note or order/@id")),
    };
    steps.iter().enumerate().map(step).collect()
}

impl Rule {
    fn parse(words: &[&str]) -> Result<Self, String> {
        let (from, mut to) = match words {
            ["drop", from] => (path(from, false)?, Vec::new()),
            ["rename", _, to] if to.contains('/') => return Err(format!("'{to}' is a path, so write 'move'")),
            ["rename" | "move", from, to] => (path(from, false)?, path(to, true)?),
            _ => return Err(FORMS.to_owned()),
        };
        // An attribute that is renamed stays one.
        if words[0] == "rename" && from[from.len() - 1].starts_with('@') && !to[0].starts_with('@') {
            to[0].insert(0, '@');
        }
        Ok(Self { from, to })
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let from = self.from.join("/");
        match &self.to[..] {
            [] => write!(f, "drop {from}"),
            [name] if name.starts_with('@') == from.contains('@') => write!(f, "rename {from} {name}"),
            path => write!(f, "move {from} {}", path.join("/")),
        }
    }
}

impl Rules {
    /// Adds the rules of one text. Where two apply, the later wins.
    pub fn read(&mut self, source: &Source) -> Result<(), Vec<Diagnostic>> {
        let mut errors = Vec::new();
        for (line, text) in (1..).zip(lines(&source.text)) {
            let error = |message: String| Diagnostic::error(&source.name, Position { line, column: 1 }, message);
            match Vec::from_iter(text.split_whitespace().take_while(|word| !word.starts_with('#')))[..] {
                [] => {}
                ["version", number] if number.parse().is_ok_and(|number: u32| number <= VERSION) => {}
                ["version", number] => errors.push(error(format!("rules of version {number} need a newer Schemant"))),
                ref words => match Rule::parse(words) {
                    Ok(rule) => {
                        let unused = error(format!("'{rule}' applies to nothing")).into_warning();
                        self.list.push((rule, unused.coded(crate::text::Code::UnusedHint)));
                    }
                    Err(message) => errors.push(error(message)),
                },
            }
        }
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }
}
