//! A tile with a border of one pixel, so that a policy sees an edge at the tile's side from both sides.

use std::sync::LazyLock;

use crate::render::tile::{TILE_PIXELS, TILE_SIZE, Tile, z_order};

const PADDED_SIZE: usize = TILE_SIZE + 2;
const PADDED_PIXELS: usize = PADDED_SIZE * PADDED_SIZE;

/// A value for each pixel of the padded tile, by [`PixelId::index`].
pub type Padded<T> = [T; PADDED_PIXELS];

/// A pixel of the padded tile.
#[derive(Clone, Copy)]
pub struct PixelId(u16);

/// The tile's pixels in Z order, and then the border's but for its corners.
static TRACING_ORDER: LazyLock<Vec<PixelId>> = LazyLock::new(|| {
    let inner = (0..TILE_PIXELS).map(z_order).map(|(x, y)| (x + 1, y + 1));
    let rows = [0, PADDED_SIZE - 1].into_iter().flat_map(|y| (1..=TILE_SIZE).map(move |x| (x, y)));
    let border = rows.clone().chain(rows.map(|(x, y)| (y, x)));
    inner.chain(border).map(|(x, y)| PixelId((y * PADDED_SIZE + x) as u16)).collect()
});

impl PixelId {
    /// Returns the pixel at a column and row of the tile itself.
    #[inline(always)]
    pub fn at(x: usize, y: usize) -> Self {
        Self(((y + 1) * PADDED_SIZE + x + 1) as u16)
    }

    /// Returns the pixel that has an index in the tile's rows of [`TILE_SIZE`].
    #[inline(always)]
    pub fn in_rows(index: usize) -> Self {
        Self::at(index % TILE_SIZE, index / TILE_SIZE)
    }

    /// Lists the pixels of the tile itself, in an order that keeps their rays coherent.
    pub fn inner() -> &'static [Self] {
        &TRACING_ORDER[..TILE_PIXELS]
    }

    /// Lists [`Self::inner`], and then the border's pixels that are beside those.
    pub fn with_border() -> &'static [Self] {
        &TRACING_ORDER
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    /// Returns the pixels to the left, to the right, above and below. This one must not be in the border.
    #[inline(always)]
    pub fn neighbors(self) -> [Self; 4] {
        let (index, row) = (self.0, PADDED_SIZE as u16);
        [Self(index - 1), Self(index + 1), Self(index - row), Self(index + row)]
    }

    /// Returns the column and row from the tile's corner, which are −1 in the left and top borders.
    #[inline(always)]
    pub fn offset(self) -> [i32; 2] {
        let (column, row) = (self.0 % PADDED_SIZE as u16, self.0 / PADDED_SIZE as u16);
        [i32::from(column) - 1, i32::from(row) - 1]
    }

    /// Returns the column and row in the full image, which the pixel may lie outside.
    #[inline(always)]
    pub fn position(self, tile: Tile) -> [i32; 2] {
        let [x, y] = self.offset();
        [tile.x as i32 + x, tile.y as i32 + y]
    }

    #[inline(always)]
    pub fn is_in_image(self, tile: Tile, [width, height]: [u32; 2]) -> bool {
        let [x, y] = self.position(tile);
        (0..width as i32).contains(&x) && (0..height as i32).contains(&y)
    }
}
