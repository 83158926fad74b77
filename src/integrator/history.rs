//! What a path remembers of the classic surfaces that it has just gone through.

/// A path knows the indices of refraction of this many solids around it.
const MAX_MEDIA: usize = 3;

#[derive(Clone, Copy, Default)]
pub struct PathHistory {
    /// The path has gone unbent through this many surfaces, which cost it no depth.
    pub free_passes: u16,
    /// The path has entered this many more surfaces than it has left.
    entered: u8,
    media_count: u8,
    /// These are the indices of the solids around the path that bend light, the last entered last.
    media: [f32; MAX_MEDIA],
}

impl PathHistory {
    pub fn is_inside(&self) -> bool {
        self.entered > 0
    }

    /// Takes the path through the surface of a solid whose index is `ior`. Returns what it is beyond
    /// that, and the index before the surface over that beyond.
    #[inline(always)]
    pub fn cross(mut self, ior: f32, is_entering: bool) -> (Self, f32) {
        self.entered =
            if is_entering { self.entered.saturating_add(1) } else { self.entered.saturating_sub(1) };
        if ior == 1.0 && self.media_count == 0 { (self, 1.0) } else { self.change_medium(ior, is_entering) }
    }

    #[inline(never)]
    fn change_medium(mut self, ior: f32, is_entering: bool) -> (Self, f32) {
        let (count, before) = (usize::from(self.media_count), self.ior());
        if is_entering {
            if count == MAX_MEDIA {
                self.media.rotate_left(1);
            }
            self.media[count.min(MAX_MEDIA - 1)] = ior;
            self.media_count = MAX_MEDIA.min(count + 1) as u8;
        } else if let Some(left) = self.media[..count].iter().rposition(|&entered| entered == ior) {
            self.media.copy_within(left + 1.., left);
            self.media_count -= 1;
        } else {
            // The path began inside this solid, or entered it before the ones that it is still in.
            return (self, if count == 0 { ior } else { 1.0 });
        }
        (self, before / self.ior())
    }

    fn ior(&self) -> f32 {
        self.media[..usize::from(self.media_count)].last().copied().unwrap_or(1.0)
    }
}
