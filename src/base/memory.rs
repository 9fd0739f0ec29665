//! How much memory our work has taken, and how much it may take.
//!
//! A failed allocation aborts, so the limit must be met before the system's. Only Linux tells these
//! figures without `unsafe`; elsewhere there is no limit.

use std::fmt::Debug;
use std::fs;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

pub const MEGABYTE: u64 = 1 << 20;

pub trait Gauge: Debug + Send + Sync {
    fn read(&self) -> Option<Usage>;
}

/// Measures from its creation on, since the memory of a library's caller is not ours.
#[derive(Debug)]
pub struct Process {
    resident_at_start: u64,
    most_resident: u64,
    /// `ulimit -d` and `ulimit -v`, which also count what is reserved and never touched.
    most_data: Option<u64>,
    most_mapped: Option<u64>,
}

/// In bytes.
#[derive(Clone, Copy, Debug)]
pub struct Usage {
    pub used: u64,
    pub limit: u64,
}

struct Sizes {
    mapped: u64,
    resident: u64,
    data: u64,
}

impl Process {
    /// Without a limit of the user's, it is most of what the machine has free.
    pub fn from_now(limit: Option<u64>) -> Self {
        Self {
            resident_at_start: sizes().map_or(0, |sizes| sizes.resident),
            most_resident: limit.or_else(|| free().map(usable)).unwrap_or(u64::MAX),
            most_data: getrlimit(Resource::Data).current,
            most_mapped: getrlimit(Resource::As).current,
        }
    }
}

impl Gauge for Process {
    fn read(&self) -> Option<Usage> {
        let Sizes { mapped, resident, data } = sizes()?;
        let used = resident.saturating_sub(self.resident_at_start);
        let ceilings = [(self.most_data, data), (self.most_mapped, mapped)];
        let limits = ceilings.into_iter().filter_map(|(most, taken)| {
            Some(usable(most?.saturating_sub(taken).saturating_add(used)))
        });
        Some(Usage { used, limit: limits.fold(self.most_resident, u64::min) })
    }
}

/// The rest is for what is allocated between two readings.
fn usable(bytes: u64) -> u64 {
    bytes / 4 * 3
}

fn sizes() -> Option<Sizes> {
    let text = fs::read_to_string("/proc/self/statm").ok()?;
    let pages: Vec<u64> = text.split_whitespace().flat_map(str::parse).collect();
    let bytes = |field: usize| pages.get(field)?.checked_mul(rustix::param::page_size() as u64);
    Some(Sizes { mapped: bytes(0)?, resident: bytes(1)?, data: bytes(5)? })
}

/// The least of what the machine has available and what our control groups allow.
fn free() -> Option<u64> {
    let read = |path: &Path| fs::read_to_string(path).unwrap_or_default();
    let number = |text: &str| text.split_whitespace().next()?.parse::<u64>().ok();
    let machine = read("/proc/meminfo".as_ref());
    let available = machine.split_once("MemAvailable:").and_then(|(_, rest)| number(rest));
    let groups = read("/proc/self/cgroup".as_ref());
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or_default();
    let root = Path::new("/sys/fs/cgroup");
    let files = Path::new(own).ancestors().map(|group| root.join(group).join("memory.max"));
    let files = files.chain([root.join("memory/memory.limit_in_bytes")]);
    let kilobytes = available.map(|it| it.saturating_mul(1 << 10));
    files.filter_map(|file| number(&read(&file))).chain(kilobytes).min()
}
