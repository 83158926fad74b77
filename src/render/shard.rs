//! Splits work among processes that never talk to each other.
//!
//! Every shard computes the whole assignment from the same inputs, and keeps its own part. Items of
//! unknown cost go round robin. Tiles go by longest processing time first: in order of falling cost,
//! each to the shard with the least load so far. Their costs are counts of rays and never timings, and
//! ties are broken by index, so all machines agree and each item goes to exactly one shard.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::sampling::hash;

/// Shard `number` of `count`, numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    number: u32,
    count: u32,
}

impl Shard {
    pub const LIMIT: u32 = 100_000;

    pub fn all(count: u32) -> impl Iterator<Item = Self> {
        (1..=count).map(move |number| Self { number, count })
    }

    pub fn number(self) -> u32 {
        self.number
    }

    pub fn count(self) -> u32 {
        self.count
    }

    /// Yields this shard's items when `all` are assigned round robin.
    pub fn round_robin<T>(self, all: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        all.into_iter().skip(self.number as usize - 1).step_by(self.count as usize)
    }

    /// Returns the shard `steps` after this one, wrapping around.
    pub fn rotated(self, steps: u32) -> Self {
        Self { number: (self.number - 1 + steps % self.count) % self.count + 1, ..self }
    }

    /// Returns the indices of this shard's items when they are assigned by cost, costliest first.
    pub(super) fn assign_by_cost(self, costs: &[u64]) -> Vec<u32> {
        let mut order: Vec<u32> = (0..costs.len() as u32).collect();
        // Items of equal cost are shuffled, so that errors in the estimates are spread too.
        order.sort_by_key(|&index| (Reverse(costs[index as usize]), hash(index)));
        let mut loads: BinaryHeap<_> = (1..=self.count).map(|number| Reverse((0, number))).collect();
        order.retain(|&index| {
            let Reverse((load, number)) = &mut *loads.peek_mut().expect("there is a shard");
            *load += costs[index as usize];
            *number == self.number
        });
        order
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(k, n)| Some((k.parse().ok()?, n.parse().ok()?)));
        match numbers.ok_or("expected K/N, such as 3/16")? {
            (_, count) if !(1..=Self::LIMIT).contains(&count) => {
                Err(format!("N must be from 1 to {}", Self::LIMIT))
            }
            (number, count) if (1..=count).contains(&number) => Ok(Self { number, count }),
            (_, count) => Err(format!("K must be from 1 to {count}")),
        }
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.number, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn assignment_by_cost_is_complete_disjoint_and_balanced() {
        let mut random = fastrand::Rng::with_seed(8);
        for count in [1, 2, 7, 16, 300] {
            let costs: Vec<u64> = (0..256).map(|_| random.u64(1..30).pow(2)).collect();
            let assignments: Vec<_> = Shard::all(count).map(|shard| shard.assign_by_cost(&costs)).collect();
            let mut assigned = assignments.concat();
            assigned.sort_unstable();
            assert_eq!(assigned, (0..256).collect::<Vec<_>>());
            let loads = assignments
                .iter()
                .map(|assignment| assignment.iter().map(|&index| costs[index as usize]).sum::<u64>());
            let ideal_load = (costs.iter().sum::<u64>() / u64::from(count)).max(*costs.iter().max().unwrap());
            assert!(loads.max().unwrap() <= ideal_load + ideal_load / 50, "{count} shards");
        }
    }
}
