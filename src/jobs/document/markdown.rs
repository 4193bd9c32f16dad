//! Documentation as Markdown, in GitHub's dialect.

use std::fmt::{Result, Write};

use super::article::{Article, Inline, Member};
use super::columns::{Column, columns};
use super::run::Manual;
use crate::text::markdown::{code_in_table, escape, fence};

struct Writer<'w> {
    manual: &'w Manual<'w>,
    out: String,
}

pub fn write(manual: &Manual<'_>) -> String {
    let mut writer = Writer { manual, out: String::new() };
    _ = writer.page();
    writer.out
}

/// At the start of a line, more signs mean something: they begin lists and underline headings.
fn paragraph(text: &str) -> String {
    let text = escape(text);
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let signs: &[char] = if digits > 0 { &['.', ')'] } else { &['-', '+', '='] };
    if text[digits..].starts_with(signs) { format!("{}\\{}", &text[..digits], &text[digits..]) } else { text }
}

fn code_block(text: &str) -> String {
    format!("{0}xml\n{text}\n{0}", fence(text, 3))
}

impl Writer<'_> {
    fn line(&self, line: &[Inline], is_in_table: bool) -> String {
        let inline = |inline: &Inline| match inline {
            Inline::Text(text) => escape(text),
            Inline::Code(text) if text.is_empty() => String::new(),
            Inline::Code(text) if is_in_table => code_in_table(text),
            Inline::Code(text) => code_in_table(text).replace("\\|", "|"),
            Inline::Link { text, label } => self.link(text, label),
        };
        line.iter().map(inline).collect()
    }

    fn link(&self, text: &str, label: &str) -> String {
        format!("[{}](#{})", escape(text), self.manual.anchors[label])
    }

    fn page(&mut self) -> Result {
        let Manual { title, summary, chapters, .. } = self.manual;
        writeln!(self.out, "# {}", escape(title))?;
        summary.iter().try_for_each(|text| writeln!(self.out, "\n{}", paragraph(text)))?;
        for (heading, articles) in chapters {
            let entry = |(_, article): &(_, Article)| {
                self.link(&article.title, &article.label) + &escape(article.distinction())
            };
            let contents = Vec::from_iter(articles.iter().map(entry)).join(",\n");
            writeln!(self.out, "\n## {heading}\n\n{contents}")?;
            articles.iter().try_for_each(|(_, article)| self.article(article))?;
        }
        Ok(())
    }

    fn article(&mut self, article: &Article) -> Result {
        let Article { label, title, kind, documentation, facts, members, used_in, example, source, .. } = article;
        let anchor = &self.manual.anchors[label.as_str()];
        writeln!(self.out, "\n<a id=\"{anchor}\"></a>\n\n### {}{}", escape(title), escape(article.distinction()))?;
        documentation.iter().try_for_each(|text| writeln!(self.out, "\n{}", paragraph(text)))?;
        writeln!(self.out, "\n- **Kind:** {kind}")?;
        let uses = used_in.iter().map(|line| ("Used in", line));
        for (heading, line) in facts.iter().map(|(heading, line)| (heading.as_str(), line)).chain(uses) {
            let line = self.line(line, false);
            writeln!(self.out, "- **{heading}:** {line}")?;
        }
        if let Some(source) = source {
            writeln!(self.out, "- **Source:** {}, line {}", escape(&source.short_path), source.line)?;
        }
        members.iter().try_for_each(|(heading, members)| self.table(heading, members))?;
        example.iter().try_for_each(|example| writeln!(self.out, "\n#### Smallest example\n\n{}", code_block(example)))
    }

    fn table(&mut self, heading: &str, members: &[Member]) -> Result {
        let columns = columns(members);
        let head = Vec::from_iter(columns.iter().map(|column| column.heading)).join(" | ");
        writeln!(self.out, "\n#### {heading}\n\n| {head} |\n|{}", "---|".repeat(columns.len()))?;
        for member in members {
            let cell = |column: &Column| {
                Vec::from_iter((column.lines)(member).iter().map(|line| self.line(line, true))).join("<br>")
            };
            let cells = Vec::from_iter(columns.iter().map(cell)).join(" | ");
            writeln!(self.out, "| {cells} |")?;
        }
        Ok(())
    }
}
