//! Ending at once, on a signal or for want of memory, and leaving no temporary file.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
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

/// Whether the process is running the command, and is no Python program that only shares its allocator.
static IS_WATCHING: AtomicBool = AtomicBool::new(false);

/// From now on, a signal or a want of memory ends the process.
pub(crate) fn watch() {
    IS_WATCHING.store(true, Relaxed);
    watch_signals();
}

/// Lets SIGINT and SIGTERM end the command as they would, once the files are removed.
#[cfg(unix)]
fn watch_signals() {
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

/// The same for Ctrl-C, with the status that Windows gives.
#[cfg(windows)]
fn watch_signals() {
    let _ = ctrlc::set_handler(|| {
        let noted = unfinished();
        remove_files(noted.as_deref());
        std::process::exit(0xC000_013A_u32.cast_signed())
    });
}

/// The system's allocator, but in the command a failure is an error with status 1 where it would be an abort.
pub struct Allocator;

#[inline]
fn or_end(memory: *mut u8) -> *mut u8 {
    if memory.is_null() && IS_WATCHING.load(Relaxed) { end_without_memory() } else { memory }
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
