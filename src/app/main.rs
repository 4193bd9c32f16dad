//! The page. It only shows things; the worker does every job.

mod activity;
mod backend;
mod code;
mod deferred;
mod download;
mod examples;
mod explore;
mod files;
mod focus;
mod inspector;
mod intake;
mod keeping;
mod learn;
mod navigation;
mod runner;
mod sharing;
mod shell;
mod tasks;
mod typing;
mod welcome;
mod widgets;
mod workspace;

fn main() {
    std::panic::set_hook(Box::new(|panic| web_sys::console::error_1(&panic.to_string().into())));
    leptos::mount::mount_to_body(shell::Shell);
}
