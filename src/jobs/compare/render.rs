//! A comparison as text: for a terminal, for a change log, for GitHub's annotations, and as a list to accept.

use std::fmt::Write;

use super::accepted::HEADER;
use super::report::{Comparison, Declaration, Direction, Finding, Standing};
use crate::files::paths::file_name;
use crate::text::{counted, markdown};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Text,
    Markdown,
    GitHub,
    Accepted,
}

impl Comparison {
    pub fn render(&self, layout: Layout) -> String {
        let mut out = String::new();
        // Writing to a string cannot fail.
        _ = match layout {
            Layout::Text => self.write_text(&mut out),
            Layout::Markdown => self.write_markdown(&mut out),
            Layout::GitHub => self.write_annotations(&mut out),
            Layout::Accepted => self.write_accepted(&mut out),
        };
        out
    }

    /// What "breaking" means here, if it is not the usual.
    pub fn direction_in_words(&self) -> Option<&'static str> {
        match self.direction {
            Direction::Backward => None,
            Direction::Forward => {
                Some("A change counts as breaking if it allows documents that the old schema rejects.")
            }
            Direction::Both => Some("A change counts as breaking if the schemas differ on any document."),
        }
    }

    pub fn same_in_words(&self) -> String {
        format!("{}, compared {}.", counted(self.same, "declaration"), self.scope)
    }

    /// How many of the given documents a finding makes invalid.
    pub fn impact(&self, finding: &Finding) -> Option<String> {
        let total = self.documents.filter(|_| self.standing(finding) != Standing::Compatible)?;
        Some(format!("hits {} of {}", finding.documents.len(), counted(total, "document")))
    }

    fn sections(&self) -> impl Iterator<Item = (String, indexmap::IndexMap<&str, Vec<&Finding>>)> {
        let sections = Standing::ALL.into_iter().map(|standing| (standing, self.section(standing)));
        sections.filter(|(_, groups)| !groups.is_empty()).map(|(standing, groups)| {
            (format!("{} ({})", standing.title(), groups.values().map(Vec::len).sum::<usize>()), groups)
        })
    }

    fn write_text(&self, out: &mut String) -> std::fmt::Result {
        [self.headline()].into_iter().chain(self.direction_in_words()).try_for_each(|line| writeln!(out, "{line}"))?;
        for (title, groups) in self.sections() {
            writeln!(out, "\n{title}")?;
            for (heading, findings) in groups {
                writeln!(out, "\n  {heading}")?;
                findings.into_iter().try_for_each(|finding| self.write_finding(out, finding))?;
            }
        }
        writeln!(out, "\nThe same: {}", self.same_in_words())
    }

    fn write_finding(&self, out: &mut String, finding: &Finding) -> std::fmt::Result {
        let mark = match (finding.is_breaking, finding.breaks_forward) {
            (true, _) => '-',
            (false, true) => '+',
            (false, false) => '~',
        };
        writeln!(out, "    {mark} {} [{}]", finding.description, finding.code)?;
        for (label, declaration) in [("old", &finding.old), ("new", &finding.new)] {
            if let Some(Declaration { file, line, text: Some(text) }) = declaration {
                writeln!(out, "        {label} {}:{line}  {text}", file_name(file))?;
            }
        }
        let example = finding.documents.first().map_or(String::new(), |name| format!(", such as {name}"));
        self.impact(finding).iter().try_for_each(|impact| writeln!(out, "        {impact}{example}"))
    }

    fn write_markdown(&self, out: &mut String) -> std::fmt::Result {
        writeln!(out, "**{}**", self.headline())?;
        self.direction_in_words().iter().try_for_each(|line| writeln!(out, "\n{line}"))?;
        let cell = |declaration: &Option<Declaration>| match declaration {
            Some(Declaration { file, line, text: Some(text) }) => {
                format!("{}<br>{}:{line}", markdown::code_in_table(text), markdown::escape(file_name(file)))
            }
            _ => String::new(),
        };
        for (title, groups) in self.sections() {
            writeln!(out, "\n## {title}")?;
            for (heading, findings) in groups {
                writeln!(out, "\n### {}\n\n| Change | Old | New |\n|---|---|---|", markdown::escape(heading))?;
                for finding in findings {
                    let impact = self.impact(finding).map_or(String::new(), |impact| format!(", {impact}"));
                    let change = format!("{}<br>`{}`{impact}", markdown::escape(&finding.description), finding.code);
                    writeln!(out, "| {change} | {} | {} |", cell(&finding.old), cell(&finding.new))?;
                }
            }
        }
        writeln!(out, "\n## The same\n\n{}", markdown::escape(&self.same_in_words()))
    }

    fn write_annotations(&self, out: &mut String) -> std::fmt::Result {
        let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
        for standing in Standing::ALL {
            for finding in self.section(standing).into_values().flatten() {
                let level = if standing == Standing::Breaking { "error" } else { "notice" };
                let place = finding.new.as_ref().map_or(String::new(), |new| {
                    format!("file={},line={},", data(&new.file).replace(':', "%3A").replace(',', "%2C"), new.line)
                });
                let impact = self.impact(finding).map_or(String::new(), |impact| format!(" ({impact})"));
                let message = data(&format!("{}: {}{impact}", finding.heading, finding.description));
                writeln!(out, "::{level} {place}title={}::{message}", finding.code)?;
            }
        }
        writeln!(out, "{}", self.headline())
    }

    fn write_accepted(&self, out: &mut String) -> std::fmt::Result {
        writeln!(out, "{HEADER}")?;
        let breaking = self.findings.iter().filter(|finding| self.standing(finding) != Standing::Compatible);
        let keys = indexmap::IndexSet::<&str>::from_iter(breaking.map(|finding| finding.key.as_str()));
        keys.into_iter().try_for_each(|key| writeln!(out, "{key}"))
    }
}
