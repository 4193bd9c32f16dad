//! Documentation as one HTML file, with no script and nothing to fetch.

use std::fmt::{Result, Write};

use super::article::{Article, Inline, Member};
use super::columns::{Column, columns};
use super::reference::Reference;
use super::run::Manual;
use super::svg;
use crate::validate::Component;

const STYLE: &str = include_str!("manual.css");
/// As many as fit on a sheet of paper. The root has its diagram whatever its height.
const MOST_DIAGRAM_ROWS: usize = 30;
const LONGEST_TITLE: usize = 60;

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

struct Writer<'w> {
    reference: &'w Reference,
    manual: &'w Manual<'w>,
    out: String,
}

pub fn write(reference: &Reference, manual: &Manual<'_>) -> String {
    let mut writer = Writer { reference, manual, out: String::new() };
    _ = writer.page();
    writer.out
}

impl Writer<'_> {
    fn line(&self, line: &[Inline]) -> String {
        let inline = |inline: &Inline| match inline {
            Inline::Text(text) => escape(text),
            Inline::Code(text) => format!("<code>{}</code>", escape(&text.replace(char::is_control, " "))),
            Inline::Link { text, label } => self.link(text, label),
        };
        line.iter().map(inline).collect()
    }

    fn link(&self, text: &str, label: &str) -> String {
        format!("<a href=\"#{}\">{}</a>", self.manual.anchors[label], escape(text))
    }

    fn page(&mut self) -> Result {
        let Manual { title, summary, chapters, .. } = self.manual;
        writeln!(self.out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
        writeln!(self.out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
        writeln!(
            self.out,
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">"
        )?;
        writeln!(self.out, "<title>{}</title>", escape(&title[..title.floor_char_boundary(LONGEST_TITLE)]))?;
        writeln!(
            self.out,
            "<style>\n{STYLE}\n{}</style>\n</head>\n<body>\n<header>\n<h1>{}</h1>",
            svg::STYLE,
            escape(title)
        )?;
        summary.iter().try_for_each(|paragraph| writeln!(self.out, "<p>{}</p>", escape(paragraph)))?;
        writeln!(
            self.out,
            "<p>In a diagram, a dashed box is optional, and a stacked one repeats.</p>\n</header>\n<nav aria-label=\"Contents\">"
        )?;
        for (heading, articles) in chapters {
            writeln!(self.out, "<h2>{heading}</h2>\n<ul>")?;
            for (_, article) in articles {
                let link = self.link(&article.title, &article.label);
                writeln!(self.out, "<li>{link}{}</li>", escape(article.distinction()))?;
            }
            writeln!(self.out, "</ul>")?;
        }
        writeln!(self.out, "</nav>\n<main>")?;
        for (heading, articles) in chapters {
            writeln!(self.out, "<h2>{heading}</h2>")?;
            articles.iter().try_for_each(|(component, article)| self.article(*component, article))?;
        }
        writeln!(self.out, "</main>\n</body>\n</html>")
    }

    fn article(&mut self, component: Component, article: &Article) -> Result {
        let Article { label, title, kind, documentation, facts, members, used_in, example, source, .. } = article;
        let anchor = &self.manual.anchors[label.as_str()];
        writeln!(
            self.out,
            "<section id=\"{anchor}\">\n<h3>{} <small>{kind}{}</small></h3>",
            escape(title),
            escape(article.distinction())
        )?;
        documentation.iter().try_for_each(|paragraph| writeln!(self.out, "<p>{}</p>", escape(paragraph)))?;
        let most_rows = if Some(component) == self.reference.root { usize::MAX } else { MOST_DIAGRAM_ROWS };
        if self.reference.deputy(component).is_none() {
            self.out.extend(self.reference.small_diagram(component, &self.manual.anchors, most_rows));
        }
        let uses = used_in.iter().map(|line| ("Used in", line));
        let rows = facts.iter().map(|(heading, line)| (heading.as_str(), line)).chain(uses);
        let rows =
            String::from_iter(rows.map(|(heading, line)| format!("<dt>{heading}</dt><dd>{}</dd>\n", self.line(line))));
        if !rows.is_empty() {
            writeln!(self.out, "<dl>\n{rows}</dl>")?;
        }
        members.iter().try_for_each(|(heading, members)| self.table(heading, members))?;
        if let Some(example) = example {
            writeln!(self.out, "<h4>Smallest example</h4>\n<pre>{}</pre>", escape(example))?;
        }
        if let Some(source) = source {
            let place = format!("{}, line {}", escape(&source.short_path), source.line);
            writeln!(self.out, "<details><summary>{place}</summary><pre>{}</pre></details>", escape(&source.text))?;
        }
        writeln!(self.out, "</section>")
    }

    fn table(&mut self, heading: &str, members: &[Member]) -> Result {
        let columns = columns(members);
        let head =
            String::from_iter(columns.iter().map(|Column { heading, .. }| format!("<th scope=\"col\">{heading}</th>")));
        writeln!(self.out, "<h4>{heading}</h4>\n<table>\n<thead><tr>{head}</tr></thead>\n<tbody>")?;
        for member in members {
            let cell = |column: &Column| {
                Vec::from_iter((column.lines)(member).iter().map(|line| self.line(line))).join("<br>")
            };
            let cells = String::from_iter(columns.iter().map(|column| format!("<td>{}</td>", cell(column))));
            writeln!(self.out, "<tr{}>{cells}</tr>", if member.seen == Some(0) { " class=\"unused\"" } else { "" })?;
        }
        writeln!(self.out, "</tbody>\n</table>")
    }
}
