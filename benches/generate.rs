//! Writes the benchmark scenes: `generate FOLDER [NAME [COUNT]]`.

mod scenes;

use std::error::Error;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let folder = PathBuf::from(arguments.next().ok_or("usage: generate FOLDER [NAME [COUNT]]")?);
    let (only, count) = (arguments.next(), arguments.next().map(|count| count.parse()).transpose()?);
    let chosen: Vec<_> = scenes::RECIPES
        .iter()
        .filter(|(name, ..)| only.as_deref().is_none_or(|only| only == *name))
        .collect();
    if chosen.is_empty() {
        return Err(format!("the scenes are {}", scenes::RECIPES.map(|(name, ..)| name).join(", ")).into());
    }
    std::fs::create_dir_all(&folder)?;
    for (name, usual, write) in chosen {
        std::fs::write(folder.join(name), write(count.unwrap_or(*usual)))?;
    }
    Ok(())
}
