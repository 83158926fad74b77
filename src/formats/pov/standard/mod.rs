//! The standard include files, as far as what they name can be drawn. Each is written out from tables of
//! names and numbers when a scene asks for it.

mod colors;
mod finishes;

use finishes::{Finishes, TERMS, Textures};

/// These hold only patterns and shapes that cannot be drawn. Many scenes include them out of habit.
const EMPTY: &str = "arrays chars debug functions rad_def shapes2 shapes3 shapesq skies stars stones stones1 stones2 \
                     stoneold strings woodmaps woods";

/// Returns the text of a standard include file.
pub fn include(name: &str) -> Option<String> {
    let stem = name.strip_suffix(".inc").unwrap_or(name);
    let (needs, text): (&str, String) = match stem {
        "colors" => ("", declare_colors(colors::COLORS) + include_str!("colors.inc")),
        "finish" => ("", declare_finishes(finishes::PLAIN)),
        "golds" => ("", declare_metals(colors::GOLDS, finishes::GOLDS)),
        "metals" => ("golds", declare_metals(colors::METALS, finishes::METALS)),
        "glass" | "glass_old" => {
            let surfaces = declare_finishes(finishes::GLASSES) + &declare_textures(finishes::GLASS_TEXTURES);
            (
                "consts",
                declare_colors(colors::GLASSES) + &surfaces + "#declare I_Glass = interior { ior 1.5 }\n",
            )
        }
        "textures" => {
            let surfaces =
                declare_finishes(finishes::ASSORTED) + &declare_textures(finishes::ASSORTED_TEXTURES);
            ("finish", surfaces + "#declare Glass_Interior = interior { ior 1.5 }\n")
        }
        "consts" => {
            let declare = |(name, value)| format!("#declare {name} = {value};\n");
            ("", entries(colors::INDICES).map(declare).collect::<String>() + include_str!("consts.inc"))
        }
        "math" => ("", include_str!("math.inc").into()),
        "rand" => ("consts", include_str!("rand.inc").into()),
        "transforms" => ("math", include_str!("transforms.inc").into()),
        "shapes" | "shapes_old" => ("consts transforms", include_str!("shapes.inc").into()),
        "stdinc" => ("colors shapes rand", String::new()),
        _ if EMPTY.split(' ').any(|empty| empty == stem) => ("", String::new()),
        _ => return None,
    };
    let includes: String =
        needs.split_whitespace().map(|needed| format!("#include \"{needed}.inc\"\n")).collect();
    // A second `#include` must not undo what the scene has declared since the first.
    Some(format!("#ifndef (_Has_{stem}) #declare _Has_{stem} = true;\n{includes}{text}#end\n"))
}

fn entries(table: &str) -> impl Iterator<Item = (&str, &str)> {
    table.split(", ").filter_map(|entry| entry.split_once(' '))
}

fn color(channels: &str) -> String {
    format!("rgbft <{}>", channels.replace(' ', ", "))
}

fn declare_colors(table: &str) -> String {
    entries(table).map(|(name, channels)| format!("#declare {name} = {};\n", color(channels))).collect()
}

fn declare_finishes(table: Finishes) -> String {
    let declare = |(name, values): &(&str, &str)| {
        let given = TERMS.iter().zip(values.split(' ')).filter(|&(_, value)| value != "-");
        let terms: String = given.map(|(term, value)| format!("{term} {value} ")).collect();
        format!("#declare {name} = finish {{ {terms}}}\n")
    };
    table.iter().map(declare).collect()
}

fn declare_textures(table: Textures) -> String {
    let mut text = String::new();
    for (names, channels, finish) in table {
        let texture = format!("texture {{ pigment {{ {} }} finish {{ {finish} }} }}", color(channels));
        text.extend(names.split(' ').map(|name| match name.starts_with("M_") {
            true => format!("#declare {name} = material {{ {texture} interior {{ ior 1.5 }} }}\n"),
            false => format!("#declare {name} = {texture}\n"),
        }));
    }
    text
}

/// Declares colours such as `P_Brass1`, finishes such as `F_MetalA`, and each pair as in `T_Brass_1A`.
fn declare_metals(colors: &str, finishes: Finishes) -> String {
    let mut text = declare_colors(colors) + &declare_finishes(finishes);
    for (color, _) in entries(colors) {
        let (metal, number) = color["P_".len()..].split_at(color.len() - "P_1".len());
        text.extend(finishes.iter().map(|(finish, _)| {
            let letter = &finish["F_Metal".len()..];
            format!("#declare T_{metal}_{number}{letter} = texture {{ pigment {{ {color} }} finish {{ {finish} }} }}\n")
        }));
    }
    text
}
