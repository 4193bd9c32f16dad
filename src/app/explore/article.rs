//! What the schema says about the selected element or type. Every name is a link.

use leptos::prelude::*;
use schemant::frontend::protocol::{Article, Inline, Member, SourceLines};

use crate::code::snippet;
use crate::inspector::section;
use crate::widgets::number;
use crate::workspace::workspace;

/// Longer lines are folded away, such as the hundreds of places where one element is used.
const MOST_INLINE: usize = 40;

fn inlines(line: &[Inline]) -> AnyView {
    let workspace = workspace();
    let inline = |inline: &Inline| match inline.clone() {
        Inline::Text(text) => text.into_any(),
        Inline::Code(text) => view! { <code>{text}</code> }.into_any(),
        Inline::Link { text, label } => {
            view! { <button class="link" on:click=move |_| workspace.element.set(Some(label.clone()))>{text}</button> }
                .into_any()
        }
    };
    line.iter().map(inline).collect_view().into_any()
}

fn line(line: &[Inline]) -> AnyView {
    if line.len() <= MOST_INLINE {
        return inlines(line);
    }
    let shown = MOST_INLINE / 2;
    let is_whole = RwSignal::new(false);
    let hidden = line[shown..].iter().filter(|inline| matches!(inline, Inline::Link { .. })).count();
    let label = if hidden > 0 { format!("… {} more", number(hidden as u64)) } else { "… more".to_owned() };
    let own = line.to_vec();
    let content = move || {
        match is_whole.get() {
        true => inlines(&own),
        false => view! { {inlines(&own[..shown])}" "<button class="link more" on:click=move |_| is_whole.set(true)>{label.clone()}</button> }.into_any(),
    }
    };
    content.into_any()
}

fn member(Member { name, kind, occurs, notes, seen }: &Member) -> AnyView {
    let count = seen.map(|seen| if seen == 0 { "never used".to_owned() } else { format!("{}×", number(seen)) });
    view! {
        <li class:unused=*seen == Some(0)>
            <div><span class="part">{inlines(name)}</span>" "<span class="muted kind">{line(kind)}</span></div>
            <span class="muted occurs">{occurs.clone()}{count.map(|count| format!(" · {count}"))}</span>
            {notes.iter().map(|note| view! { <p>{line(note)}</p> }).collect_view()}
        </li>
    }
    .into_any()
}

pub fn introduction(article: &Article) -> AnyView {
    let title = if article.is_element { format!("<{}>", article.title) } else { article.title.clone() };
    let (first, rest) = article.documentation.split_at(article.documentation.len().min(1));
    let paragraphs = |texts: &[String]| texts.iter().map(|text| view! { <p>{text.clone()}</p> }).collect_view();
    view! {
        <div class="row heading"><h2><code>{title}</code></h2><span class="tag">{article.kind.clone()}</span></div>
        {paragraphs(first)}
        {(!rest.is_empty()).then(|| view! { <details class="further"><summary>"More documentation"</summary>{paragraphs(rest)}</details> })}
    }
    .into_any()
}

fn source(SourceLines { path, short_path, line, text }: SourceLines) -> AnyView {
    let workspace = workspace();
    let place = format!("{short_path}:{line}");
    let code = snippet(&path, &text);
    let place = match untrack(|| workspace.entry(&path)) {
        Some(_) => {
            view! { <button class="link place" on:click=move |_| workspace.open(&path, line, 1)>{place}</button> }
                .into_any()
        }
        None => view! { <span class="place">{place}</span> }.into_any(),
    };
    section("Source", "", view! { {place}{code} }.into_any())
}

/// With `has_controls`, the content and the members are shown already.
pub fn details(article: Article, has_controls: bool) -> AnyView {
    let Article { facts, members, used_in, example, source: lines, .. } = article;
    let facts = Vec::from_iter(facts.iter().filter(|(heading, _)| !has_controls || heading == "Namespace"));
    let fact = |(heading, own): &&(String, Vec<Inline>)| view! { <dt>{heading.clone()}</dt><dd>{line(own)}</dd> };
    let uses = (!used_in.is_empty()).then(|| {
        section(
            "Used in",
            "",
            used_in.iter().map(|own| view! { <p class="uses">{line(own)}</p> }).collect_view().into_any(),
        )
    });
    let list = |(heading, members): &(String, Vec<Member>)| {
        section(heading, "", view! { <ul class="parts">{members.iter().map(member).collect_view()}</ul> }.into_any())
    };
    view! {
        {(!facts.is_empty()).then(|| view! { <dl class="summary">{facts.iter().map(fact).collect_view()}</dl> })}
        {uses}
        {members.iter().filter(|_| !has_controls).map(list).collect_view()}
        {example.map(|text| section("Smallest example", "", snippet("example.xml", &text)))}
        {lines.map(source)}
    }
    .into_any()
}
