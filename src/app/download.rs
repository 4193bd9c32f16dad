//! Saving a file that the worker makes on request.

use leptos::task::spawn_local;
use schemant::frontend::protocol::{Query, Reply};

use crate::backend;
use crate::widgets::saving::save;
use crate::workspace::Workspace;

pub fn download(workspace: Workspace, query: Query) {
    spawn_local(async move {
        match backend::ask(workspace, query).await {
            Some(Reply::Download(file)) => save(&file.name, &file.bytes),
            Some(Reply::Failed(reason)) => workspace.tell(reason),
            _ => {}
        }
    });
}
