//! The two hash tables of a BDD package.
//!
//! Nearly all of its time goes into cache misses. But nodes that are made together are used together, so both
//! tables keep the entries of neighbouring nodes near one another.

use rustc_hash::FxHashMap;

use super::Node;

#[inline]
fn hash([a, b, c]: [u32; 3]) -> u32 {
    let mixed = (u64::from(b) << 32 | u64::from(c)).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ u64::from(a);
    ((mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as u32
}

/// Finds the one node that has given contents. Nodes of one bucket are chained.
pub(super) struct Unique {
    first: Vec<u32>,
    next: Vec<u32>,
    /// The nodes whose chain was full.
    overflow: FxHashMap<[u32; 3], u32>,
}

impl Default for Unique {
    fn default() -> Self {
        Self { first: vec![0; Self::SPREAD], next: vec![0], overflow: FxHashMap::default() }
    }
}

impl Unique {
    /// The buckets over which the parents of one node are spread.
    const SPREAD: usize = 1 << 9;
    /// Chains are mostly shorter than 2. This only guards against a node with millions of parents.
    const LONGEST: usize = 8;

    /// A bucket lies near the place of the node's younger child, which has mostly just been made.
    #[inline]
    fn bucket(Node { level, low, high }: Node) -> usize {
        low.max(high).place() + hash([level, low.0, high.0]) as usize % Self::SPREAD
    }

    /// The node's place in `nodes`, to which it is added if it is new.
    #[inline]
    pub(super) fn place(&mut self, node: Node, nodes: &mut Vec<Node>) -> u32 {
        let (bucket, younger) = (Self::bucket(node), node.low.max(node.high).place() as u32);
        let (mut place, mut passed, new) = (self.first[bucket], 0, nodes.len() as u32);
        // A chain runs from young to old, and no node is older than its children.
        while place > younger {
            if nodes[place as usize] == node {
                return place;
            }
            (place, passed) = (self.next[place as usize], passed + 1);
        }
        if passed < Self::LONGEST {
            self.next.push(std::mem::replace(&mut self.first[bucket], new));
        } else {
            let known = *self.overflow.entry([node.level, node.low.0, node.high.0]).or_insert(new);
            if known != new {
                return known;
            }
            self.next.push(0);
        }
        nodes.push(node);
        self.first.push(0);
        new
    }
}

/// Results of operations, each after its key. A newer one takes the place of an older.
pub(super) struct Computed(Vec<[u32; 4]>);

impl Default for Computed {
    fn default() -> Self {
        Self(vec![[0; 4]; Self::WINDOW as usize])
    }
}

impl Computed {
    /// Steps for each slot. A result is mostly wanted again soon, and a smaller table misses the cache less.
    const SHARE: usize = 4;
    /// So many slots fill a page of memory.
    const WINDOW: u32 = 256;

    /// Keys whose operands are neighbours share a window of the table.
    #[inline]
    fn slot(&self, key @ [operation, a, b]: [u32; 3]) -> usize {
        let window = hash([operation, a / Self::WINDOW, b / Self::WINDOW]);
        window.wrapping_add(hash(key) % Self::WINDOW) as usize & (self.0.len() - 1)
    }

    #[inline]
    pub(super) fn get(&self, key: [u32; 3]) -> Option<u32> {
        let [a, b, c, result] = self.0[self.slot(key)];
        ([a, b, c] == key).then_some(result)
    }

    #[inline]
    pub(super) fn insert(&mut self, key @ [a, b, c]: [u32; 3], result: u32) {
        let at = self.slot(key);
        self.0[at] = [a, b, c, result];
    }

    /// Keeps its size in step with the work that has been done.
    pub(super) fn grow(&mut self, steps: usize) {
        if steps > Self::SHARE * self.0.len() {
            let slots = vec![[0; 4]; 2 * self.0.len()];
            for [a, b, c, result] in std::mem::replace(&mut self.0, slots).into_iter().filter(|entry| *entry != [0; 4])
            {
                self.insert([a, b, c], result);
            }
        }
    }
}
