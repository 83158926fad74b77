#!/usr/bin/env bash
# Renders every picture in the README and the docs. Takes about three minutes on two cores.
set -euo pipefail
cd "$(dirname "$0")/.."
cargo build --quiet --release
raytrace=${CARGO_TARGET_DIR:-target}/release/raytrace

gallery() { "$raytrace" "scenes/$1.ron" -o "docs/images/$1.jpg" --quality 86 "${@:2}"; }
gallery stage --samples 64
gallery room --size 640x480 --samples 64
gallery drink --size 400x480 --samples 64
gallery molecule --size 560x420 --samples 64
gallery part --size 560x420 --samples 64
gallery hello --size 480x360
gallery shapes --size 800x500 --samples 64
gallery materials --size 800x400 --samples 64

# swatch NAME FIELDS: a small picture of the scene with those top-level fields.
swatch() { "$raytrace" - -o "docs/images/$1.jpg" --quality 86 --size 112x84 --samples 256 <<<"($2)"; }

shape() { swatch "$1" "background: \"white\", objects: [Group(color: \"#3d8fb8\", objects: [$2])]"; }
rod='from: (0, 0, 0), to: (0, 2, 0)'
pair='Box(min: (-1, -1, -1), max: (1, 1, 1)), Sphere(center: (0, 0, 0), radius: 1.3, color: "#f2a71b")'
shape sphere 'Sphere(center: (0, 0, 0), radius: 1)'
shape ellipsoid 'Ellipsoid(center: (0, 0, 0), radii: (2, 1, 1.2))'
shape cylinder "Cylinder($rod, radius: 0.9)"
shape cone "Cone($rod, radius: 1)"
shape capsule 'Capsule(from: (0, 0, 0), to: (2, 1, 0), radius: 0.7)'
shape paraboloid "Paraboloid($rod, radius: 1.2, open: true)"
shape hyperboloid "Hyperboloid($rod, radius: 1, waist: 0.4)"
shape saddle 'Saddle(center: (0, 0, 0), a: 1, b: 1, size: 1)'
shape quadric 'Quadric(xx: 1, yy: -1, zz: 1, constant: 0.05, clip: (min: (-1, -1, -1), max: (1, 1, 1)))'
shape torus 'Torus(center: (0, 0, 0), axis: (0, 1, 0.4), major: 1, minor: 0.35)'
shape box 'Box(min: (0, 0, 0), max: (3, 2, 2))'
shape polyhedron 'Polyhedron(planes: [(0, -1, 0, 0), (1.4, 1, 0, -1), (-1.4, 1, 0, -1), (0, 1, 1.4, -1), (0, 1, -1.4, -1)])'
shape disk 'Disk(center: (0, 0, 0), normal: (0, 1, 1), radius: 1, hole: 0.4)'
shape polygon 'Polygon(vertices: [(0, 0, 0), (2, 0, 0), (2, 2, 0), (1, 0.8, 0), (0, 2, 0)])'
shape mesh 'Mesh(vertices: [(0, 1, 0), (1, 0, 0), (0, 0, 1), (-1, 0, 0), (0, -1, 0)], faces: [[0, 2, 1], [0, 3, 2], [4, 1, 2], [4, 2, 3]])'
shape union "Union(objects: [$pair])"
shape intersection "Intersection(objects: [$pair])"
shape difference "Difference(objects: [$pair])"

floor='Plane(point: (0, 0, 0), normal: (0, 1, 0), material: "floor")'
ball='Sphere(center: (0, 1, 0), radius: 1, material: "it")'
camera='camera: (from: (0, 2.6, 5), at: (0, 0.9, 0), fov: 26), background: "#b8c7dc"'
swatch plane "camera: (from: (0, 2, 5), at: (0, 1.3, 0)), background: \"white\", materials: {\"floor\": Matte(texture: Checker())}, objects: [$floor]"
material() { swatch "$1" "$camera, materials: {\"it\": $2, \"floor\": Matte(texture: Checker(colors: (\"#eee\", \"#99a\")))}, objects: [$floor, $ball]"; }
material matte 'Matte(color: "#e4572e")'
material plastic 'Plastic(color: "#e4572e")'
material metal 'Metal(color: "#ffd166")'
material glass 'Glass()'
material emissive 'Emissive(color: "#ffe29a")'
material phong 'Phong(color: "#1b7f9e", diffuse: 0.7, specular: 0.8, reflect: 0.3)'
material pbr 'Pbr(color: "goldenrod", metallic: Stripes(colors: ("white", "black"), scale: (0, 9)), clearcoat: 1)'
two='colors: ("#fdf3e3", "#1b7f9e")'
material checker "Matte(texture: Checker($two, scale: (12, 6)))"
material stripes "Matte(texture: Stripes($two, scale: (0, 9)))"
material grid "Matte(texture: Grid($two, scale: (16, 8), width: 0.15))"
material gradient 'Matte(texture: Gradient(colors: ["navy", "#e4572e", "yellow"]))'
material image 'Matte(texture: Image(file: "docs/images/stage.jpg", scale: (2, 1)))'
material uv 'Matte(texture: Uv)'
material noise "Matte(texture: Noise($two, scale: 3))"
material marble 'Matte(texture: Marble(scale: 1.5))'
material wood 'Matte(texture: Wood())'
material dents 'Plastic(color: "#e4572e", bump: Dents(scale: 4))'

light() {
    swatch "$1" "camera: (from: (0, 5, 7), at: (0.4, 0.4, 0), fov: 26), ambient: (0.03, 0.03, 0.03), lights: [$2],
        materials: {\"it\": Plastic(), \"floor\": Matte()}, objects: [$floor, $ball]"
}
light point 'Point(position: (-2, 3.5, 1.5), falloff: true, intensity: 10)'
light spot 'Spot(position: (-2, 6, 2), at: (0, 0.4, 0), angle: 16, softness: 0.3)'
light directional 'Directional(direction: (1, -1.3, -0.4))'
light area 'Area(corner: (-5, 5, 0), u: (3, 0, 0), v: (0, 0, 3))'
