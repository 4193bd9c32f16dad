//! Typed text takes effect after a pause, or at once when the user turns to something else.

use std::cell::RefCell;

use gloo::timers::callback::Timeout;

const PAUSE_MS: u32 = 300;

type Edit = Box<dyn FnOnce()>;

thread_local! {
    static PENDING: RefCell<Option<Edit>> = RefCell::default();
    static TIMER: RefCell<Option<Timeout>> = RefCell::default();
}

/// Takes the place of the same field's earlier edit. Another field's was flushed when that lost the focus.
pub fn after_a_pause(edit: impl FnOnce() + 'static) {
    PENDING.set(Some(Box::new(edit)));
    TIMER.set(Some(Timeout::new(PAUSE_MS, || _ = flush())));
}

/// Says whether an edit was waiting.
pub fn flush() -> bool {
    PENDING.take().map(|edit| edit()).is_some()
}
