//! Ways to use all cores. All forks and joins go through here, so that they can be recorded.

mod arrays;
mod in_order;
mod record;
mod tasks;
#[cfg(test)]
mod tests;

pub use arrays::{concat, extend, map_chunks_mut, map_ranges, tabulate, update};
pub use in_order::{InOrder, map_in_order, try_map_in_order};
pub use record::TaskLog;
pub use tasks::{PerThread, distribute, install, map, map_until, pool, thread_count};
