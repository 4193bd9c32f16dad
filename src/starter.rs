//! Keeps the page's starter small. It has to arrive before the first schema can show.

/// Marks code that is large and that a first visit seldom needs. The starter gives up here, and the request waits for the
/// whole worker. So the compiler leaves what follows out of the starter. In every other program this does nothing.
#[inline(always)]
pub fn leave_to_worker() {
    if cfg!(all(feature = "starter", target_family = "wasm")) {
        std::process::abort();
    }
}
