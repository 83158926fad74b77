//! Lists the leaves of a large union or a mesh that the rays of a packet may meet.

use crate::bvh::{Bvh, Leaf, LeafIntersector, RayLeafPairs, RayLimits, Traversal, Trees};
use crate::math::lanes::Simd;
use crate::rays::{PACKET, Packet, RayBlock};

#[derive(Default)]
pub struct Candidates {
    /// These are the rays to find leaves for.
    pub packet: Packet,
    /// Each leaf has a mask of its rays. A leaf may occur again with other rays.
    pub list: Vec<(Leaf, u64)>,
    /// Most solids have no tree, and do without this memory.
    traversal: Option<Box<Traversal>>,
}

impl Candidates {
    /// Appends what the packet finds in `bvh` to the list, and returns how many entries that is.
    #[inline(never)]
    pub fn find<S: Simd>(&mut self, simd: S, bvh: &Bvh, coherent: bool) -> usize {
        let (traversal, start, tree) =
            (self.traversal.get_or_insert_default(), self.list.len(), [bvh.into()]);
        let trees = Trees::new(&tree);
        let mut collector = Collector { packet: &self.packet, list: &mut self.list };
        simd.vectorize(
            #[inline(always)]
            || traversal.run(simd, &trees, coherent, &mut collector),
        );
        self.list.len() - start
    }
}

/// Lists leaves instead of testing them.
struct Collector<'a> {
    packet: &'a Packet,
    list: &'a mut Vec<(Leaf, u64)>,
}

impl<S: Simd> LeafIntersector<S> for Collector<'_> {
    const ORDERED: bool = false;

    #[inline(always)]
    fn rays(&self) -> &[RayBlock] {
        self.packet
    }

    #[inline(always)]
    fn intersect_packet(&mut self, _: S, leaf: Leaf, _: usize, rays: u64, _: &mut RayLimits) {
        self.list.push((leaf, rays));
    }

    #[inline(always)]
    fn intersect_pairs(&mut self, _: S, pairs: RayLeafPairs, _: &mut RayLimits) {
        let start = self.list.len();
        for pair in pairs.iter() {
            // Neighbouring rays often reach one leaf in the same step, and can then share its test.
            let ray = 1 << (pair.ray % PACKET);
            match self.list[start..].last_mut() {
                Some((leaf, rays)) if *leaf == pair.leaf => *rays |= ray,
                _ => self.list.push((pair.leaf, ray)),
            }
        }
    }
}
