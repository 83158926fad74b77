//! Large arrays in huge pages.
//!
//! Rays read a large tree at random, and with 4 KB pages most of those reads also miss the TLB.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::AtomicU32;

use memmap2::MmapMut;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

/// Anything smaller would not fill a huge page.
const MIN_MAPPED_BYTES: usize = 2 << 20;

/// A type that any bytes are a value of.
pub trait Plain: FromBytes + IntoBytes + Immutable + KnownLayout {}

impl<T: FromBytes + IntoBytes + Immutable + KnownLayout> Plain for T {}

/// An array of fixed length.
pub enum Buffer<T> {
    Heap(Box<[T]>),
    Mapped(MmapMut),
}

impl<T: Plain> Buffer<T> {
    /// Makes an array of zeros. A large one takes its pages only as they are written, so the
    /// threads that fill it share that cost.
    pub fn zeroed(len: usize) -> Self {
        let bytes = len * size_of::<T>();
        match (bytes >= MIN_MAPPED_BYTES).then(|| MmapMut::map_anon(bytes)) {
            Some(Ok(map)) => {
                // The system may refuse, which only costs speed.
                #[cfg(target_os = "linux")]
                let _ = map.advise(memmap2::Advice::HugePage);
                Self::Mapped(map)
            }
            _ => Self::Heap((0..len).map(|_| T::new_zeroed()).collect()),
        }
    }
}

/// Lets threads write anywhere in an array at once.
pub fn as_atomic(values: &mut [u32]) -> &[AtomicU32] {
    <[AtomicU32]>::mut_from_bytes(values.as_mut_bytes()).ok().expect("the layouts are the same")
}

impl<T: Plain> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Heap(values) => values,
            Self::Mapped(map) => <[T]>::ref_from_bytes(map).ok().expect("pages are aligned"),
        }
    }
}

impl<T: Plain> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Heap(values) => values,
            Self::Mapped(map) => <[T]>::mut_from_bytes(map).ok().expect("pages are aligned"),
        }
    }
}
