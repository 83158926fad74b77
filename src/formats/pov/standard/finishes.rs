//! The names and numbers of the standard finishes, and of the textures that are a colour and a finish.

/// These terms are given for each finish, in this order. `metallic` tints only highlights.
pub const TERMS: [&str; 9] = [
    "ambient",
    "diffuse",
    "brilliance",
    "phong",
    "phong_size",
    "specular",
    "roughness",
    "metallic",
    "reflection",
];

/// A name, and a value for each of [`TERMS`]. A term with none keeps that of the default finish.
pub type Finishes = &'static [(&'static str, &'static str)];

pub const PLAIN: Finishes = &[
    ("Dull", "- - - - - .5 .15"),
    ("Shiny", "- - - - - 1 .001"),
    ("Phong_Dull", "- - - .5 1"),
    ("Phong_Shiny", "- - - 1 200"),
    ("Glossy", "- - - - - 1 .0001 - .13"),
    ("Phong_Glossy", "- - - 1 300 - - - .13"),
    ("Luminous", "1 0"),
    ("Mirror", "0 0 - - - - - - 1"),
];

pub const GOLDS: Finishes = &[
    ("F_MetalA", "<.22,.181,.121> .391 2 - - .2 1/20 1 <.55,.4525,.3025>"),
    ("F_MetalB", "<.2,.1725,.1275> .35 3 - - .3 1/60 1 <.6,.50375,.34625>"),
    ("F_MetalC", "<.18,.162,.13> .306 4 - - .6 1/80 1 <.65,.56,.4>"),
    ("F_MetalD", "<.15,.14125,.12375> .266667 5 - - .7 1/100 1 <.7,.62125,.46375>"),
    ("F_MetalE", "<.12,.1175,.1115> .225333 6 - - .8 1/120 1 <.75,.6875,.5375>"),
];

pub const METALS: Finishes = &[
    ("F_MetalA", ".35 .3 2 - - .8 1/20 1 .1"),
    ("F_MetalB", ".3 .4 3 - - .7 1/60 1 .25"),
    ("F_MetalC", ".25 .5 4 - - .8 1/80 1 .5"),
    ("F_MetalD", ".15 .6 5 - - .8 1/100 1 .65"),
    ("F_MetalE", ".1 .7 6 - - .8 1/120 1 .8"),
];

pub const GLASSES: Finishes = &[
    ("F_Glass1", "0 0 - - - 1 .001 - .1"),
    ("F_Glass2", "0 0 - .3 60 - - - .5"),
    ("F_Glass3", ".1 .1 - 1 400 .8 .003 - .1"),
    ("F_Glass4", ".1 .1 - - - 1 .001 - .25"),
    ("F_Glass5", "0 0 - - - .7 .001 - {.2,1,fresnel}conserve_energy"),
    ("F_Glass6", "0 .1 5 - - .6 .002 - {.1,1,fresnel}conserve_energy"),
    ("F_Glass7", "0 0 - - - .9 .001 - {0,1,fresnel}conserve_energy"),
    ("F_Glass8", "0 .15 4 - - .6 .005 - {.2,1,fresnel}conserve_energy"),
    ("F_Glass9", "0 0 - - - .8 .001 - {.05,1}conserve_energy"),
    ("F_Glass10", "0 .1 - - - .6 .002 - {.05,1}conserve_energy"),
];

/// These are in `textures.inc`. Those with an underscore first have no name there.
pub const ASSORTED: Finishes = &[
    ("Glass_Finish", "0 0 - - - 1 .001 - .1"),
    ("Metal", ".2 .7 6 .75 80 - - 1 .25"),
    ("SilverFinish", ".25 .65 6 1 100 - - 1 .45"),
    ("Metallic_Finish", ".1 .65 1.5 - - .85 .01 1 .45"),
    ("_Glass2", "0 0 - .3 60 - - - .5"),
    ("_Glass3", ".1 .1 - 1 400 .8 .0003 - .1"),
    ("_Bottle", ".1 .1 - - - 1 .001 - .25"),
    ("_Chrome", ".3 .7 8 - - .8 .1 - .15"),
    ("_Polished_Chrome", ".1 .7 6 .8 120 - - - .6"),
    ("_Polished_Brass", ".1 .8 6 .8 120 - - 1 .4"),
    ("_New_Brass", ".35 1 15 .41 5"),
    ("_Soft_Silver", ".2 .35 1.5 - - .85 .01 1 .45"),
];

/// The names of a texture, its red, green, blue and any filter, and its finish.
pub type Textures = &'static [(&'static str, &'static str, &'static str)];

pub const GLASS_TEXTURES: Textures = &[
    ("T_Glass1", "1 1 1 .7", "F_Glass1"),
    ("T_Glass2", "1 1 1 1", "F_Glass2"),
    ("T_Glass3", ".98 .98 .98 .9", "F_Glass3"),
    ("T_Glass4", ".98 1 .99 .75", "F_Glass4"),
    ("T_Old_Glass", ".8 .9 .85 .85", "F_Glass4"),
    ("T_Winebottle_Glass", ".4 .72 .4 .6", "F_Glass4"),
    ("T_Beerbottle_Glass", ".7 .5 .1 .6", "F_Glass4"),
    ("T_Ruby_Glass", ".9 .1 .2 .8", "F_Glass4"),
    ("T_Green_Glass", ".8 1 .95 .9", "F_Glass3"),
    ("T_Dark_Green_Glass", ".1 .7 .8 .8", "F_Glass4"),
    ("T_Yellow_Glass", ".8 .8 .2 .8", "F_Glass4"),
    ("T_Orange_Glass", "1 .5 0 .8", "F_Glass4"),
    ("T_Vicksbottle_Glass", ".1 .15 .5 .9", "F_Glass4"),
];

/// A name that begins with `M_` is that of a material, which is the texture around glass.
pub const ASSORTED_TEXTURES: Textures = &[
    ("Glass M_Glass", "1 1 1 .7", "Glass_Finish"),
    ("Glass2 M_Glass2", "1 1 1 1", "_Glass2"),
    ("Glass3 M_Glass3", ".98 .98 .98 .9", "_Glass3"),
    ("Green_Glass M_Green_Glass", ".8 1 .95 .9", "_Glass3"),
    ("NBglass M_NB_Glass", ".98 1 .99 .75", "_Bottle"),
    ("NBoldglass M_NB_Old_Glass", ".8 .9 .85 .85", "_Bottle"),
    ("NBwinebottle M_NB_Winebottle_Glass", ".4 .72 .4 .6", "_Bottle"),
    ("NBbeerbottle M_NB_Beerbottle_Glass", ".7 .5 .1 .6", "_Bottle"),
    ("Ruby_Glass M_Ruby_Glass", ".9 .1 .2 .8", "_Bottle"),
    ("Dark_Green_Glass M_Dark_Green_Glass", ".1 .7 .8 .8", "_Bottle"),
    ("Yellow_Glass M_Yellow_Glass", ".8 .8 .2 .8", "_Bottle"),
    ("Orange_Glass M_Orange_Glass", "1 .5 0 .8", "_Bottle"),
    ("Vicks_Bottle_Glass M_Vicks_Bottle_Glass", ".1 .15 .5 .9", "_Bottle"),
    ("Chrome_Texture Chrome_Metal", ".658824 .658824 .658824", "_Chrome"),
    ("Brass_Texture Brass_Metal", ".71 .65 .26", "Metal"),
    ("Gold_Texture Gold_Metal", ".85 .85 .1", "Metal"),
    ("Bronze_Texture Bronze_Metal", ".55 .47 .14", "Metal"),
    ("Copper_Texture Copper_Metal", ".72 .45 .2", "Metal"),
    ("Silver_Texture Silver_Metal", ".9 .91 .98", "Metal"),
    ("Polished_Chrome", ".2 .2 .2", "_Polished_Chrome"),
    ("Polished_Brass", ".578 .422 .195", "_Polished_Brass"),
    ("New_Brass", ".7 .56 .37", "_New_Brass"),
    ("Silver1", ".94 .93 .83", "SilverFinish"),
    ("Silver2", ".94 .93 .86", "SilverFinish"),
    ("Silver3", ".94 .93 .9", "SilverFinish"),
    ("Soft_Silver", ".94 .93 .83", "_Soft_Silver"),
    ("New_Penny", ".6 .45 .4", "Metallic_Finish"),
    ("Tinny_Brass", ".7 .56 .37", "Metallic_Finish"),
    ("Gold_Nugget", ".5 .35 .25", "Metallic_Finish"),
    ("Aluminum", ".55 .5 .45", "Metallic_Finish"),
    ("Bright_Bronze", ".36 .28 .2", "Metallic_Finish"),
];
