//! The memory that the machine, the container and `ulimit -v` let this process have. Only Linux tells.

use std::sync::LazyLock;

/// The default limit where nothing is known of the machine.
const UNKNOWN: u64 = 4 << 30;

pub(super) const ULIMIT: &str = "`ulimit -v`";

/// The bytes that the process has at one moment.
#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    pub resident: u64,
    /// Its address space, which also has stacks and the unused ends of lists.
    mapped: u64,
}

pub(super) fn usage() -> Usage {
    let stats = memory_stats::memory_stats();
    stats.map_or_else(Usage::default, |own| Usage { resident: own.physical_mem as u64, mapped: own.virtual_mem as u64 })
}

pub(super) struct Machine {
    /// The default limit on resident bytes.
    pub usual: u64,
    /// The highest limit that can be held. Beyond it, the process would be killed before it could refuse.
    pub most: u64,
    /// What sets that, for a message.
    pub bottleneck: &'static str,
    address_space: Option<u64>,
}

/// The first number after `prefix` in a file of the kernel's.
fn figure(file: &str, prefix: &str) -> Option<u64> {
    let text = std::fs::read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(prefix))?.split_whitespace().next()?.parse().ok()
}

impl Machine {
    /// As it was at the first call.
    pub(super) fn get() -> &'static Self {
        static MACHINE: LazyLock<Machine> = LazyLock::new(Machine::measure);
        &MACHINE
    }

    fn measure() -> Self {
        let system = |prefix: &str| figure("/proc/meminfo", prefix).map(|kilobytes| kilobytes * 1024);
        let container = figure("/sys/fs/cgroup/memory.max", "")
            .or_else(|| figure("/sys/fs/cgroup/memory/memory.limit_in_bytes", ""));
        let address_space = figure("/proc/self/limits", "Max address space");
        // A limit is on the whole process, so what a host program holds already comes on top of what is free.
        let free = system("MemAvailable:").map(|free| free + usage().resident);
        // A hash table that grows needs room for itself and for one of twice its size.
        let mappable = address_space.map(|bytes| bytes / 3);
        let usual = [free, container, mappable].into_iter().flatten().min().map_or(UNKNOWN, |bytes| bytes / 4 * 3);
        let installed = system("MemTotal:").map(|total| total + system("SwapTotal:").unwrap_or(0));
        let ceilings = [
            (installed.map(|bytes| bytes / 10 * 9), "the size of the machine"),
            (container.map(|bytes| bytes / 10 * 9), "the size of the container"),
            (mappable, ULIMIT),
        ];
        let lowest = ceilings.into_iter().filter_map(|(bytes, name)| Some((bytes?, name))).min();
        let (most, bottleneck) = lowest.unwrap_or((u64::MAX, "the size of the machine"));
        Self { usual, most, bottleneck, address_space }
    }

    /// Whether the address space has room for `bytes` more, and for any table that the process holds to grow.
    pub(super) fn has_room(&self, usage: Usage, bytes: u64) -> bool {
        /// The allocator maps this much ahead for its threads, and serves small work from that.
        const MAPPED_AHEAD: u64 = 128 << 20;
        let needed = usage.mapped.saturating_add(bytes.max(2 * usage.resident));
        usage.resident.saturating_add(bytes) < MAPPED_AHEAD || self.address_space.is_none_or(|space| needed <= space)
    }
}
