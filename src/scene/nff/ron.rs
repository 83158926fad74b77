//! Writes an NFF scene as RON. Numbers are written in full, so the picture stays the same.

use std::collections::HashMap;
use std::fmt::{self, Write};

use super::statement::{Setting, Statement};
use super::{DEPTH, describe, share_of_light};
use crate::error::Error;
use crate::scene::Source;
use crate::scene::schema::{Color, Material, Object};
use crate::scene::words::Words;

pub fn to_ron(source: &Source) -> Result<String, Error> {
    let (mut words, mut settings) = (Words { source, at: 0 }, Vec::new());
    let (mut fills, mut materials, mut objects) = (HashMap::new(), String::new(), String::new());
    let mut style = String::new();
    while !words.ended() {
        match words.nff_statement()? {
            Statement::Object(object) => {
                write_object(&mut objects, &object, &style).expect("a string takes any text")
            }
            Statement::Fill(color, fill) => {
                let next = fills.len() + 1;
                let number = fills.entry(material(&fill)).or_insert_with_key(|text| {
                    materials += &format!("        \"fill{next}\": {text},\n");
                    next
                });
                style = format!(", material: \"fill{number}\", color: {:?}", (color.x, color.y, color.z));
            }
            Statement::Setting(setting) => settings.push((setting, 0)),
            Statement::Ignored => {}
        }
    }
    let mut text = String::from("Scene(\n");
    write_settings(&mut text, settings).expect("a string takes any text");
    Ok(format!("{text}    materials: {{\n{materials}    }},\n    objects: [\n{objects}    ],\n)\n"))
}

/// `name: value` for each that has one.
fn fields<T: fmt::Debug, const N: usize>(fields: [(&str, Option<T>); N]) -> Vec<String> {
    fields.into_iter().filter_map(|(name, value)| Some(format!("{name}: {:?}", value?))).collect()
}

fn write_settings(text: &mut String, settings: Vec<(Setting, usize)>) -> fmt::Result {
    let (mut lights, share) = (String::new(), share_of_light(&settings));
    for (setting, _) in &settings {
        if let Setting::Light(position, color) = setting {
            let glow = color.map_or(format!("intensity: {share:?}"), |color| format!("color: {color:?}"));
            writeln!(lights, "        Point(position: {position:?}, {glow}),")?;
        }
    }
    let scene = describe(settings).0;
    let (camera, image) = (&scene.camera, &scene.image);
    let view = [
        fields([("from", camera.from), ("at", camera.at), ("up", camera.up)]),
        fields([("fov", camera.fov)]),
    ];
    writeln!(text, "    image: (width: {}, height: {}),", image.width, image.height)?;
    writeln!(text, "    render: (depth: {DEPTH}),")?;
    writeln!(text, "    camera: ({}),", view.concat().join(", "))?;
    if let Some(Color::Linear(color)) = scene.background {
        writeln!(text, "    background: {color:?},")?;
    }
    if lights.is_empty() { Ok(()) } else { writeln!(text, "    lights: [\n{lights}    ],") }
}

fn material(fill: &Material) -> String {
    let Material::Phong { diffuse, specular, shininess, reflect, transmit, ior, .. } = *fill else {
        unreachable!("every fill is Phong")
    };
    let terms = fields([
        ("diffuse", diffuse),
        ("specular", specular),
        ("shininess", shininess),
        ("reflect", reflect),
        ("transmit", transmit),
        ("ior", ior),
    ]);
    format!("Phong({})", terms.join(", "))
}

fn write_object(text: &mut String, object: &Object, style: &str) -> fmt::Result {
    write!(text, "        {object}(")?;
    match object {
        Object::Sphere { center, radius, .. } => write!(text, "center: {center:?}, radius: {radius:?}"),
        Object::Cone { from, to, radius, top_radius, .. } => {
            write!(
                text,
                "from: {from:?}, to: {to:?}, radius: {radius:?}, top_radius: {top_radius:?}, open: true"
            )
        }
        Object::Polygon { vertices, normals, .. } => {
            text.write_str(&fields([("vertices", Some(vertices)), ("normals", normals.as_ref())]).join(", "))
        }
        _ => unreachable!("NFF has no {object}"),
    }?;
    writeln!(text, "{style}),")
}
