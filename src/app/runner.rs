//! Keeps the outcome up to date with the files and settings.

use std::cell::Cell;
use std::sync::Arc;

use leptos::prelude::*;
use leptos::task::spawn_local;
use schemant::frontend::protocol::{Job, Query, Reply};

use crate::backend;
use crate::workspace::{Activity, Workspace};

thread_local! {
    static IS_RUNNING: Cell<bool> = const { Cell::new(false) };
}

pub fn follow(workspace: Workspace) {
    let job = Memo::new(move |_| workspace.job());
    Effect::new(move |before: Option<Job>| {
        let now = job.get();
        // Waiting would keep what has been read, but it may be the very file that was just removed.
        let is_reading = matches!(workspace.activity.get_untracked(), Activity::Working(Some(_)));
        if is_reading && before.is_some_and(|before| now.files.len() < before.files.len()) {
            backend::disconnect();
        }
        run(workspace);
        now
    });
}

/// Changes made during a run are taken up together when it ends.
pub fn run(workspace: Workspace) {
    workspace.activity.update(|activity| {
        if !matches!(activity, Activity::Working(_)) {
            *activity = Activity::Working(None);
        }
    });
    if IS_RUNNING.replace(true) {
        return;
    }
    spawn_local(async move {
        while matches!(workspace.activity.get_untracked(), Activity::Working(_)) {
            let job = untrack(|| workspace.job());
            let is_empty = untrack(|| workspace.is_empty());
            let reply = if is_empty { None } else { backend::ask(workspace, Query::Run).await };
            match reply {
                _ if job != untrack(|| workspace.job()) => {}
                Some(Reply::Outcome(outcome)) => {
                    workspace.outcome.set(Some(Arc::from(outcome)));
                    workspace.activity.set(Activity::Idle);
                }
                Some(Reply::Project(Some(file), project)) => {
                    workspace.substitute(file, Vec::new());
                    crate::sharing::open(workspace, project);
                }
                Some(Reply::Hints(file, hints)) => {
                    workspace.substitute(file, Vec::new());
                    workspace.add_hints(&hints, "Added the hints to your choices.");
                }
                Some(Reply::Failed(reason)) => backend::stop(workspace, &reason),
                _ if is_empty => workspace.activity.set(Activity::Idle),
                _ => {}
            }
        }
        IS_RUNNING.set(false);
    });
}
