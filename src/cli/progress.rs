//! One line on standard error that says what long work is doing. Only a terminal gets it.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};
use std::{env, thread};

use itertools::Itertools;
use terminal_size::terminal_size_of;

const QUIET_AT_FIRST: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);
const ERASE: &str = "\r\x1b[K";

/// There is one terminal, so there is one line.
static LINE: Mutex<Line> = Mutex::new(Line { entries: BTreeMap::new(), next: 0, visible: false });

struct Line {
    entries: BTreeMap<u64, Entry>,
    next: u64,
    visible: bool,
}

struct Entry {
    title: String,
    doing: String,
    start: Instant,
}

fn line() -> MutexGuard<'static, Line> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A piece of work, shown until it is dropped.
pub struct Activity(u64);

impl Activity {
    pub fn begin(title: &str, doing: &str) -> Self {
        static PAINTER: Once = Once::new();
        PAINTER.call_once(start_painter);
        let entry = Entry { title: title.into(), doing: doing.into(), start: Instant::now() };
        let mut line = line();
        let id = line.next;
        line.next += 1;
        line.entries.insert(id, entry);
        Self(id)
    }

    /// Changes what it is said to be doing. After its end, that has no effect.
    pub fn updater(&self) -> impl Fn(&str) + Send + Sync + use<> {
        let id = self.0;
        move |doing| {
            if let Some(entry) = line().entries.get_mut(&id) {
                doing.clone_into(&mut entry.doing);
            }
        }
    }
}

impl Drop for Activity {
    fn drop(&mut self) {
        let mut line = line();
        line.entries.remove(&self.0);
        line.erase();
    }
}

/// Keeps the line out of the way while something else is written.
pub fn hidden<T>(write: impl FnOnce() -> T) -> T {
    let mut line = line();
    line.erase();
    write()
}

fn start_painter() {
    if io::stderr().is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb") {
        let _ = thread::Builder::new().spawn(|| {
            loop {
                thread::sleep(REDRAW);
                line().draw();
            }
        });
    }
}

impl Line {
    fn erase(&mut self) {
        if std::mem::take(&mut self.visible) {
            let _ = io::stderr().write_all(ERASE.as_bytes());
        }
    }

    fn draw(&mut self) {
        let long = self.entries.values().filter(|entry| entry.start.elapsed() >= QUIET_AT_FIRST);
        let describe = |Entry { title, doing, start }: &Entry| {
            format!("{title}: {doing} ({} s)", start.elapsed().as_secs())
        };
        let text = long.map(describe).join("; ");
        if text.is_empty() {
            return;
        }
        // A line that wraps cannot be erased. Characters beyond ASCII may take two columns.
        let mut room = terminal_size_of(io::stderr()).map_or(80, |(width, _)| i32::from(width.0));
        let fits = |character: &char| {
            room -= if character.is_ascii() { 1 } else { 2 };
            room > 0
        };
        let text: String = text.chars().filter(|c| !c.is_control()).take_while(fits).collect();
        let _ = io::stderr().write_all(format!("{ERASE}{text}").as_bytes());
        self.visible = true;
    }
}
