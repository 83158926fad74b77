//! Finds how two images differ.
