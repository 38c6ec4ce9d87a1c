//! Ending at once, on a signal or for want of memory, and leaving no temporary file.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::progress::say;

/// The file that will replace the output.
static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

fn unfinished() -> MutexGuard<'static, Option<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes a file, and notes its path before any signal is acted on.
pub(crate) fn track<T>(make: impl FnOnce() -> T, path: fn(&T) -> Option<&Path>) -> T {
    let mut noted = unfinished();
    let made = make();
    *noted = path(&made).map(Into::into);
    made
}

fn remove_files(unfinished: Option<&Path>) {
    let _ = unfinished.map(std::fs::remove_file);
    simplex_io::internal::remove_scratch();
}

/// Lets SIGINT and SIGTERM end the command as they would, once the files are removed.
#[cfg(unix)]
pub(crate) fn watch_signals() {
    use signal_hook::consts::{SIGINT, SIGTERM};

    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else { return };
    std::thread::spawn(move || {
        for signal in &mut signals {
            // The lock is kept, so that no other file is made.
            let noted = unfinished();
            remove_files(noted.as_deref());
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(not(unix))]
pub(crate) fn watch_signals() {}

/// The system's allocator, but a failure is an error with status 1 where it would be an abort.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

#[inline]
fn or_end(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { end_without_memory() } else { memory }
}

#[cold]
fn end_without_memory() -> ! {
    static ENDING: Mutex<()> = Mutex::new(());
    thread_local!(static IS_ENDING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
    // Removing files may itself need memory. Other threads that run out wait for the end.
    if !IS_ENDING.replace(true) {
        std::mem::forget(ENDING.lock());
        say(format_args!("error: there is not enough memory for this job"));
        remove_files(UNFINISHED.try_lock().as_deref().ok().and_then(Option::as_deref));
    }
    std::process::exit(1)
}

// SAFETY: each method hands its arguments to `System` and returns what that gave, or does not return.
// None unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs.
        or_end(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        or_end(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above, and the memory came from `System`.
        or_end(unsafe { System.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above, and the memory came from `System`.
        unsafe { System.dealloc(memory, layout) }
    }
}
