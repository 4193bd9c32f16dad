//! Finding one's way in a schema: its diagram, a search, and its documentation to download.

mod article;
mod diagram;
mod search;

pub use article::{details, introduction};
pub use diagram::SchemaDiagram;
use leptos::prelude::*;
use schemant::frontend::protocol::{DocumentationLayout, Query};
pub use search::Search;

use crate::download::download;
use crate::tasks::Notes;
use crate::widgets::Icon;
use crate::workspace::workspace;

/// The children stand first in its toolbar.
#[component]
pub fn Explorer(children: Children) -> impl IntoView {
    let workspace = workspace();
    let save = move |layout| move |_| download(workspace, Query::Documentation(layout));
    view! {
        <div class="bar toolbar">
            {children()}
            <Search />
            <div class="actions">
                <button title="The documentation as Markdown" on:click=save(DocumentationLayout::Markdown)>"Markdown"</button>
                <button class="primary" title="The documentation as one HTML page" on:click=save(DocumentationLayout::Html)>
                    {Icon::Download.view()}
                    "Download"
                </button>
            </div>
        </div>
        <Notes />
        <SchemaDiagram />
    }
}
