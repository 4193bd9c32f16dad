use leptos::prelude::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Icon {
    Back,
    Ban,
    Check,
    Close,
    Code,
    Copy,
    Cross,
    Dash,
    Download,
    Expand,
    File,
    Forward,
    Minus,
    Plus,
    Upload,
    Warning,
}

impl Icon {
    fn path(self) -> &'static str {
        match self {
            Icon::Back => "M13 4l-6 6 6 6",
            Icon::Ban => "M10 2a8 8 0 100 16 8 8 0 000-16zM4.5 4.5l11 11",
            Icon::Forward => "M7 4l6 6-6 6",
            Icon::Check => "M4 10.5l4 4 8-9",
            Icon::Close => "M5 5l10 10M15 5L5 15",
            Icon::Code => "M7 5l-5 5 5 5M13 5l5 5-5 5",
            Icon::Copy => "M7 7h10v10H7zM13 7V3H3v10h4",
            Icon::Cross => "M10 2a8 8 0 100 16 8 8 0 000-16zM7 7l6 6M13 7l-6 6",
            Icon::Dash => "M7 10h6",
            Icon::Download => "M10 3v10M6 9l4 4 4-4M3 14v3h14v-3",
            Icon::Expand => "M12 3h5v5M17 3l-5 5M8 17H3v-5M3 17l5-5",
            Icon::File => "M5 2h7l4 4v12H5zM11 2v5h5",
            Icon::Minus => "M4 10h12",
            Icon::Plus => "M4 10h12M10 4v12",
            Icon::Upload => "M10 13V3M6 7l4-4 4 4M3 14v3h14v-3",
            Icon::Warning => "M10 3l8 14H2zM10 8v4M10 14.5v.1",
        }
    }

    pub fn view(self) -> impl IntoView {
        view! { <svg class="icon" viewBox="0 0 20 20" aria-hidden="true"><path d=self.path() /></svg> }
    }
}

#[component]
pub fn IconButton(icon: Icon, #[prop(into)] label: String) -> impl IntoView {
    let title = label.clone();
    view! { <button class="quiet" aria-label=label title=title>{icon.view()}</button> }
}
