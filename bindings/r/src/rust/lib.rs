//! The engine of the R package, as C functions. All that touches R is in `../engine.c`, so that no R error unwinds Rust.

use rewild::host::Session;
use std::ffi::{CStr, CString, c_char};

#[unsafe(no_mangle)]
pub extern "C" fn rewild_session_new() -> Box<Session> {
    Box::default()
}

#[unsafe(no_mangle)]
pub extern "C" fn rewild_session_free(session: Option<Box<Session>>) {
    drop(session);
}

/// # Safety
/// `request` ends with a zero byte. The reply must go back to `rewild_reply_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rewild_ask(
    session: &Session,
    request: *const c_char,
    is_interrupted: extern "C" fn() -> bool,
) -> *mut c_char {
    // SAFETY: the caller's promise.
    let request = unsafe { CStr::from_ptr(request) }.to_string_lossy();
    CString::new(session.ask(&request, || is_interrupted())).unwrap_or_default().into_raw()
}

/// # Safety
/// `reply` came from `rewild_ask`, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rewild_reply_free(reply: *mut c_char) {
    // SAFETY: the caller's promise.
    drop(unsafe { CString::from_raw(reply) });
}
