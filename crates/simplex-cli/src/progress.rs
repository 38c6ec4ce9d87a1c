//! Standard error: notes, and a progress bar for long work on a terminal.

use std::fmt::Arguments;
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(700);
const TICK: Duration = Duration::from_millis(100);

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub(crate) fn say(line: Arguments) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// The state of the work in hand. The bar goes away on drop.
pub(crate) struct Progress {
    bar: ProgressBar,
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub(crate) fn new() -> Self {
        let bar = ProgressBar::hidden();
        let ticker = io::stderr().is_terminal().then(|| {
            let (bar, (stop, stopped)) = (bar.clone(), mpsc::channel());
            let is_running =
                move |wait| stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            let tick = move || {
                if is_running(PATIENCE) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    while is_running(TICK) {
                        bar.tick();
                    }
                }
            };
            (stop, thread::spawn(tick))
        });
        Self { bar, ticker }
    }

    /// Starts a stage, whose size is `total` if that is known.
    pub(crate) fn stage(&self, doing: String, total: Option<u64>) {
        let template = match total {
            Some(_) => "{msg} [{wide_bar}] {percent}% {elapsed}",
            None => "{msg} {spinner} {elapsed}",
        };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        self.bar.set_style(style.progress_chars("=> "));
        self.bar.set_message(doing);
        self.bar.set_length(total.unwrap_or(0));
        self.bar.reset();
    }

    pub(crate) fn set(&self, done: u64) {
        self.bar.set_position(done);
    }

    /// Hides the bar while something else writes to the terminal.
    pub(crate) fn suspend<T>(&self, write: impl FnOnce() -> T) -> T {
        self.bar.suspend(write)
    }

    /// Tells the user of something that was assumed or done for them.
    pub(crate) fn note(&self, note: &str) {
        self.suspend(|| say(format_args!("note: {note}")));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, ticker)) = self.ticker.take() {
            drop(stop);
            let _ = ticker.join();
        }
        self.bar.finish_and_clear();
    }
}
