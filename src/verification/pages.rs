//! Huge pages for the threads that start a Z3. Each context fills 16 MiB of tables, and in small pages the faults take
//! longer than most proofs.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static IS_WANTED: AtomicBool = AtomicBool::new(false);

/// It changes how the whole process allocates, so it is for a command to call, and before any other thread is at work.
pub fn prefer_huge_pages() {
    IS_WANTED.store(system::keep_large_blocks(), Relaxed);
}

pub(super) fn prepare_this_thread() {
    if IS_WANTED.load(Relaxed) {
        system::advise();
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu", target_pointer_width = "64"))]
mod system {
    /// The largest threshold that glibc takes.
    const KEPT: libc::c_int = 32 << 20;
    const ADVISED: usize = 30 << 20;
    const HUGE_PAGE: usize = 2 << 20;

    /// Large blocks then come from the thread's own heap, which does not shrink when they are freed.
    pub fn keep_large_blocks() -> bool {
        // SAFETY: both are documented parameters, and no other thread is allocating.
        [libc::M_MMAP_THRESHOLD, libc::M_TOP_PAD]
            .iter()
            .all(|name| unsafe { libc::mallopt(*name, KEPT) } == 1)
    }

    /// The advice stays with the addresses, and so holds for what the thread allocates next.
    pub fn advise() {
        let mut block = Vec::<u8>::new();
        if block.try_reserve_exact(ADVISED).is_ok() {
            let start = block.as_mut_ptr().map_addr(|address| address.next_multiple_of(HUGE_PAGE));
            // SAFETY: the range lies within the block, and this advice changes no contents. It may be refused.
            unsafe { libc::madvise(start.cast(), ADVISED - HUGE_PAGE, libc::MADV_HUGEPAGE) };
        }
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu", target_pointer_width = "64")))]
mod system {
    pub fn keep_large_blocks() -> bool {
        false
    }

    pub fn advise() {}
}
