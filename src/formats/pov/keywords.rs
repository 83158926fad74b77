//! The reserved words: those that the reader acts on, and those that it refuses by name.

macro_rules! keywords {
    ($($name:ident)*) => {
        /// A word that the reader acts on. It is written as its name in snake case.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
        pub enum Keyword { $($name,)* }

        impl Keyword {
            pub const ALL: &[Self] = &[$(Self::$name,)*];
            const NAMES: &[&str] = &[$(stringify!($name),)*];
        }
    };
}

// Words of one kind stand together, since the methods below test for ranges of them.
keywords! {
    // Directives
    Break Case Debug Declare Default Else Elseif End Error Fclose Fopen For If Ifdef Ifndef Include Local
    Macro Range Read Render Statistics Switch Undef Version Warning While Write Deprecated Array
    // Constants and functions
    X Y Z T U V Pi True False On Off Yes No ImageWidth ImageHeight Clock ClockDelta ClockOn InitialClock
    FinalClock FrameNumber InitialFrame FinalFrame Abs Acos Acosh Asin Asinh Atan Atan2 Atanh Ceil Cos
    Cosh Degrees Div Exp Floor Int Ln Log Max Min Mod Pow Radians Select Sin Sinh Sqrt Tan Tanh BitwiseAnd
    BitwiseOr BitwiseXor Rand Seed Defined Dimensions DimensionSize FileExists Vdot Vlength Vcross
    Vnormalize Vrotate VaxisRotate Asc Strcmp Strlen Val Chr Concat Str Strlwr Strupr Substr Vstr
    InputFileName
    // Colours
    Color Colour Rgb Rgbf Rgbt Rgbft Srgb Srgbf Srgbt Srgbft Red Green Blue Filter Transmit Gray
    // Objects
    Sphere Cylinder Cone Box Plane Torus Disc Triangle SmoothTriangle Polygon Quadric Mesh Mesh2 Object
    Union Merge Intersection Difference LightSource Open VertexVectors NormalVectors UvVectors TextureList
    FaceIndices NormalIndices UvIndices InsideVector Translate Rotate Scale Matrix Transform Inverse
    ClippedBy BoundedBy NoShadow NoRadiosity Hollow Sturm Hierarchy SplitUnion Photons
    // Textures
    Material Texture Pigment Finish Interior Ior Checker Gradient ColorMap ColourMap Frequency Phase
    RampWave TriangleWave QuickColor QuickColour ImageMap Png Jpeg Ppm Pgm Tga Bmp Exr Hdr Sys Gif Tiff
    MapType Once Interpolate All Gamma Ambient Emission Diffuse Brilliance Phong PhongSize Specular
    Roughness Metallic Reflection Fresnel Falloff Exponent ConserveEnergy Albedo Refraction Crand Caustics
    Dispersion Turbulence
    // Lights
    Spotlight Parallel PointAt Radius Tightness AreaLight Adaptive Jitter Circular Orient Shadowless
    FadeDistance FadePower LooksLike MediaInteraction MediaAttenuation
    // The scene
    Camera Perspective Orthographic Location Right Up Direction Sky Angle LookAt Aperture FocalPoint
    BlurSamples Confidence Variance Background SkySphere Fog FogType Distance GlobalSettings AssumedGamma
    AmbientLight MaxTraceLevel AdcBailout MaxIntersections NoiseGenerator NumberOfWaves IridWavelength
    Charset MmPerUnit
}

impl Keyword {
    /// Tells whether the word is a constant or a function whose value is a number or a vector.
    pub fn is_numeric(self) -> bool {
        (Self::X..=Self::Val).contains(&self) || self == Self::Version
    }

    pub fn is_string(self) -> bool {
        (Self::Chr..=Self::InputFileName).contains(&self)
    }

    pub fn starts_color(self) -> bool {
        (Self::Color..=Self::Transmit).contains(&self)
    }

    pub fn starts_object(self) -> bool {
        (Self::Sphere..=Self::LightSource).contains(&self)
    }

    pub fn starts_transform(self) -> bool {
        (Self::Translate..=Self::Transform).contains(&self)
    }

    pub fn text(self) -> String {
        let mut text = String::with_capacity(24);
        for letter in Self::NAMES[self as usize].chars() {
            text.extend((letter.is_ascii_uppercase() && !text.is_empty()).then_some('_'));
            text.push(letter.to_ascii_lowercase());
        }
        text
    }
}

/// Words for what cannot be drawn, each list with a hint.
pub const REFUSED: &[(&str, &str)] = &[
    (
        "blob isosurface parametric text lathe sor prism sphere_sweep superellipsoid height_field \
         bicubic_patch julia_fractal poly polynomial cubic quartic ovus",
        "a shape of this kind can be drawn once it is exported as a mesh",
    ),
    (
        "agate average boxed bozo brick bumps cells crackle cubic_wave cylindrical density_file dents facets \
         granite hexagon image_pattern julia leopard magnet mandel marble onion pavement pigment_pattern \
         planar poly_wave quilted radial ripples scallop_wave sine_wave slope spherical spiral1 spiral2 \
         spotted square tiles tiling triangular warp waves wood wrinkles aoi octaves omega lambda \
         pigment_map texture_map material_map normal_map slope_map density_map uv_mapping",
        "a pigment can be a colour, a `checker`, a `gradient` with a `color_map`, or an `image_map`",
    ),
    ("radiosity", "for light that bounces, leave it out and render with `raytrace FILE --integrator path`"),
    (
        "normal bump_map media density rainbow irid subsurface light_group interior_texture cutaway_textures \
         double_illuminate no_image no_reflection projected_through area_illumination fade_color fade_colour \
         fog_offset fog_alt turb_depth reflection_exponent fisheye ultra_wide_angle omnimax panoramic \
         mesh_camera bokeh hf_gray_16 function spline trace inside min_extent max_extent vturbulence now \
         datetime",
        "",
    ),
];
