//! The names and numbers of the standard colours. An entry is a name, and then red, green, blue, and any
//! filter and transmit.

/// These are in `colors.inc`.
pub const COLORS: &str = "\
    Red 1 0 0, Green 0 1 0, Blue 0 0 1, Yellow 1 1 0, Cyan 0 1 1, Magenta 1 0 1, Clear 1 1 1 1, \
    White 1 1 1, Black 0 0 0, Gray05 0.05 0.05 0.05, Gray10 0.1 0.1 0.1, Gray15 0.15 0.15 0.15, \
    Gray20 0.2 0.2 0.2, Gray25 0.25 0.25 0.25, Gray30 0.3 0.3 0.3, Gray35 0.35 0.35 0.35, \
    Gray40 0.4 0.4 0.4, Gray45 0.45 0.45 0.45, Gray50 0.5 0.5 0.5, Gray55 0.55 0.55 0.55, \
    Gray60 0.6 0.6 0.6, Gray65 0.65 0.65 0.65, Gray70 0.7 0.7 0.7, Gray75 0.75 0.75 0.75, \
    Gray80 0.8 0.8 0.8, Gray85 0.85 0.85 0.85, Gray90 0.9 0.9 0.9, Gray95 0.95 0.95 0.95, \
    DimGray 0.329412 0.329412 0.329412, DimGrey 0.329412 0.329412 0.329412, \
    Gray 0.752941 0.752941 0.752941, Grey 0.752941 0.752941 0.752941, \
    LightGray 0.658824 0.658824 0.658824, LightGrey 0.658824 0.658824 0.658824, VLightGray 0.8 0.8 0.8, \
    VLightGrey 0.8 0.8 0.8, Aquamarine 0.439216 0.858824 0.576471, BlueViolet 0.62352 0.372549 0.623529, \
    Brown 0.647059 0.164706 0.164706, CadetBlue 0.372549 0.623529 0.623529, Coral 1 0.498039 0, \
    CornflowerBlue 0.258824 0.258824 0.435294, DarkGreen 0.184314 0.309804 0.184314, \
    DarkOliveGreen 0.309804 0.309804 0.184314, DarkOrchid 0.6 0.196078 0.8, \
    DarkSlateBlue 0.119608 0.137255 0.556863, DarkSlateGray 0.184314 0.309804 0.309804, \
    DarkSlateGrey 0.184314 0.309804 0.309804, DarkTurquoise 0.439216 0.576471 0.858824, \
    Firebrick 0.556863 0.137255 0.137255, ForestGreen 0.137255 0.556863 0.137255, \
    Gold 0.8 0.498039 0.196078, Goldenrod 0.858824 0.858824 0.439216, \
    GreenYellow 0.576471 0.858824 0.439216, IndianRed 0.309804 0.184314 0.184314, \
    Khaki 0.623529 0.623529 0.372549, LightBlue 0.74902 0.847059 0.847059, \
    LightSteelBlue 0.560784 0.560784 0.737255, LimeGreen 0.196078 0.8 0.196078, \
    Maroon 0.556863 0.137255 0.419608, MediumAquamarine 0.196078 0.8 0.6, \
    MediumBlue 0.196078 0.196078 0.8, MediumForestGreen 0.419608 0.556863 0.137255, \
    MediumGoldenrod 0.917647 0.917647 0.678431, MediumOrchid 0.576471 0.439216 0.858824, \
    MediumSeaGreen 0.258824 0.435294 0.258824, MediumSlateBlue 0.498039 0 1, \
    MediumSpringGreen 0.498039 1 0, MediumTurquoise 0.439216 0.858824 0.858824, \
    MediumVioletRed 0.858824 0.439216 0.576471, MidnightBlue 0.184314 0.184314 0.309804, \
    Navy 0.137255 0.137255 0.556863, NavyBlue 0.137255 0.137255 0.556863, Orange 1 0.5 0, \
    OrangeRed 1 0.25 0, Orchid 0.858824 0.439216 0.858824, PaleGreen 0.560784 0.737255 0.560784, \
    Pink 0.737255 0.560784 0.560784, Plum 0.917647 0.678431 0.917647, Salmon 0.435294 0.258824 0.258824, \
    SeaGreen 0.137255 0.556863 0.419608, Sienna 0.556863 0.419608 0.137255, SkyBlue 0.196078 0.6 0.8, \
    SlateBlue 0 0.498039 1, SpringGreen 0 1 0.498039, SteelBlue 0.137255 0.419608 0.556863, \
    Tan 0.858824 0.576471 0.439216, Thistle 0.847059 0.74902 0.847059, \
    Turquoise 0.678431 0.917647 0.917647, Violet 0.309804 0.184314 0.309804, VioletRed 0.8 0.196078 0.6, \
    Wheat 0.847059 0.847059 0.74902, YellowGreen 0.6 0.8 0.196078, SummerSky 0.22 0.69 0.87, \
    RichBlue 0.35 0.35 0.67, Brass 0.71 0.65 0.26, Copper 0.72 0.45 0.2, Bronze 0.55 0.47 0.14, \
    Bronze2 0.65 0.49 0.24, Silver 0.9 0.91 0.98, BrightGold 0.85 0.85 0.1, OldGold 0.81 0.71 0.23, \
    Feldspar 0.82 0.57 0.46, Quartz 0.85 0.85 0.95, Mica 0 0 0, NeonPink 1 0.43 0.78, \
    DarkPurple 0.53 0.12 0.47, NeonBlue 0.3 0.3 1, CoolCopper 0.85 0.53 0.1, \
    MandarinOrange 0.89 0.47 0.2, LightWood 0.91 0.76 0.65, MediumWood 0.65 0.5 0.39, \
    DarkWood 0.52 0.37 0.26, SpicyPink 1 0.11 0.68, SemiSweetChoc 0.42 0.26 0.15, \
    BakersChoc 0.36 0.2 0.09, Flesh 0.96 0.8 0.69, NewTan 0.92 0.78 0.62, NewMidnightBlue 0 0 0.61, \
    VeryDarkBrown 0.35 0.16 0.14, DarkBrown 0.36 0.25 0.2, DarkTan 0.59 0.41 0.31, \
    GreenCopper 0.32 0.49 0.46, DkGreenCopper 0.29 0.46 0.43, DustyRose 0.52 0.39 0.39, \
    HuntersGreen 0.13 0.37 0.31, Scarlet 0.55 0.09 0.09, Med_Purple 0.73 0.16 0.96, \
    Light_Purple 0.87 0.58 0.98, Very_Light_Purple 0.94 0.81 0.99";

/// These are in `metals.inc`.
pub const METALS: &str = "\
    P_Brass1 0.3 0.2 0.1, P_Brass2 0.5 0.35 0.25, P_Brass3 0.58 0.42 0.2, P_Brass4 0.65 0.5 0.25, \
    P_Brass5 0.7 0.55 0.4, P_Copper1 0.4 0.2 0.15, P_Copper2 0.5 0.25 0.15, P_Copper3 0.6 0.3 0.15, \
    P_Copper4 0.7 0.25 0.15, P_Copper5 0.65 0.35 0.15, P_Chrome1 0.2 0.2 0.2, P_Chrome2 0.39 0.41 0.43, \
    P_Chrome3 0.5 0.5 0.5, P_Chrome4 0.75 0.75 0.75, P_Chrome5 0.95 0.95 0.95, P_Silver1 0.94 0.93 0.8, \
    P_Silver2 0.94 0.93 0.85, P_Silver3 0.94 0.93 0.9, P_Silver4 0.95 0.91 0.91, \
    P_Silver5 0.91 0.95 0.91";

/// These are in `golds.inc`.
pub const GOLDS: &str = "\
    P_Gold1 1 0.675 0.175, P_Gold2 1 0.725 0.275, P_Gold3 1 0.775 0.375, P_Gold4 1 0.825 0.475, \
    P_Gold5 1 0.875 0.575";

/// These are in `glass.inc`.
pub const GLASSES: &str = "\
    Col_Glass_Old 0.8 0.9 0.85 0.85, Col_Glass_Winebottle 0.4 0.72 0.4 0.6, \
    Col_Glass_Beerbottle 0.7 0.5 0.1 0.6, Col_Glass_Ruby 0.9 0.1 0.2 0.8, Col_Glass_Green 0.8 1 0.95 0.9, \
    Col_Glass_Dark_Green 0.1 0.7 0.8 0.8, Col_Glass_Yellow 0.8 0.8 0.2 0.8, Col_Glass_Orange 1 0.5 0 0.8, \
    Col_Glass_Vicksbottle 0.1 0.15 0.5 0.9, Col_Glass_Clear 1 1 1 1, \
    Col_Glass_General 0.97 0.99 0.98 0.9, Col_Glass_Bluish 0.9 0.94 1 0.8, Col_Winebottle 0.4 0.72 0.4, \
    Col_Beerbottle 0.7 0.5 0.1, Col_Ruby 0.9 0.1 0.2, Col_Green 0.8 1 0.95, Col_Dark_Green 0.1 0.7 0.8, \
    Col_Yellow 0.8 0.8 0.2, Col_Orange 1 0.5 0, Col_Vicksbottle 0.1 0.15 0.5, Col_Red_01 0.85 0.1 0.2, \
    Col_Red_02 0.85 0.35 0.1, Col_Red_03 0.75 0.2 0.25, Col_Red_04 0.5 0.1 0.1, \
    Col_Green_01 0.1 0.85 0.2, Col_Green_02 0.35 0.85 0.1, Col_Green_03 0.2 0.75 0.25, \
    Col_Green_04 0.1 0.5 0.1, Col_Blue_01 0.35 0.42 0.85, Col_Blue_02 0.35 0.65 0.85, \
    Col_Blue_03 0.35 0.4 0.75, Col_Blue_04 0.1 0.1 0.5, Col_Yellow_01 0.85 0.85 0.2, \
    Col_Yellow_02 0.75 0.78 0.1, Col_Yellow_03 0.78 0.75 0.1, Col_Yellow_04 0.5 0.5 0.1, \
    Col_Amethyst_01 0.4392 0.1765 0.3137, Col_Amethyst_02 0.5843 0.3686 0.4941, \
    Col_Amethyst_03 0.698 0.5059 0.6157, Col_Amethyst_04 0.9059 0.7176 0.8471, \
    Col_Amethyst_05 0.8902 0.4549 0.7059, Col_Amethyst_06 0.498 0.2902 0.4235, \
    Col_Apatite_01 0.0549 0.3451 0.4314, Col_Apatite_02 0.2941 0.5765 0.5647, \
    Col_Apatite_03 0.5176 0.7333 0.702, Col_Apatite_04 0.3412 0.5961 0.4118, \
    Col_Apatite_05 0.3647 0.8196 0.7451, Col_Aquamarine_01 0.5333 0.6157 0.6196, \
    Col_Aquamarine_02 0.6627 0.702 0.7255, Col_Aquamarine_03 0.7412 0.8235 0.8431, \
    Col_Aquamarine_04 0.6039 0.7216 0.7882, Col_Aquamarine_05 0.5804 0.7098 0.7765, \
    Col_Aquamarine_06 0.7255 0.851 0.9176, Col_Azurite_01 0.2863 0.3569 0.7216, \
    Col_Azurite_02 0.5333 0.6549 0.9059, Col_Azurite_03 0.302 0.3529 0.6314, \
    Col_Azurite_04 0.1137 0.1569 0.4471, Col_Citrine_01 0.302 0.2314 0.1529, \
    Col_Citrine_02 0.4667 0.3804 0.298, Col_Citrine_03 0.502 0.4118 0.3529, \
    Col_Emerald_01 0.0471 0.4 0.2549, Col_Emerald_02 0.2157 0.6353 0.4902, \
    Col_Emerald_03 0.3216 0.6627 0.5961, Col_Emerald_04 0.1843 0.4549 0.3843, \
    Col_Emerald_05 0.2863 0.6431 0.4431, Col_Emerald_06 0.2353 0.5922 0.3804, \
    Col_Emerald_07 0.4392 0.7725 0.5804, Col_Fluorite_01 0.5098 0.3294 0.4039, \
    Col_Fluorite_02 0.302 0.1569 0.2431, Col_Fluorite_03 0.5098 0.2902 0.2745, \
    Col_Fluorite_04 0.5373 0.3098 0.0902, Col_Fluorite_05 0.702 0.5529 0.7294, \
    Col_Fluorite_06 0.4745 0.2627 0.4824, Col_Fluorite_07 0.2314 0.0784 0.2902, \
    Col_Fluorite_08 0.5804 0.6235 0.6745, Col_Fluorite_09 0.4392 0.4745 0.5333, \
    Col_Gypsum_01 0.902 0.8824 0.7882, Col_Gypsum_02 0.8039 0.8667 0.8157, \
    Col_Gypsum_03 0.7098 0.6863 0.6, Col_Gypsum_04 0.8275 0.8078 0.5765, \
    Col_Gypsum_05 0.8196 0.7373 0.5294, Col_Gypsum_06 0.5961 0.4941 0.302, \
    Col_Ruby_01 0.498 0.0824 0.2275, Col_Ruby_02 0.6235 0.149 0.3137, Col_Ruby_03 0.7412 0.3294 0.4745, \
    Col_Ruby_04 0.8039 0.2039 0.5569, Col_Ruby_05 0.5882 0.1255 0.4784, \
    Col_Sapphire_01 0.2118 0.302 0.498, Col_Sapphire_02 0.0588 0.2 0.5569, \
    Col_Sapphire_03 0.0392 0.2353 0.5686, Col_Topaz_01 0.7333 0.7451 0.698, \
    Col_Topaz_02 0.5922 0.6196 0.5922, Col_Topaz_03 0.5922 0.6157 0.651, \
    Col_Tourmaline_01 0.3725 0.4235 0.2941, Col_Tourmaline_02 0.2745 0.349 0.2235, \
    Col_Tourmaline_03 0.2627 0.2549 0.1451, Col_Tourmaline_04 0.1333 0.4706 0.3412, \
    Col_Tourmaline_05 0.0627 0.298 0.2118, Col_Tourmaline_06 0.0196 0.2706 0.1961, \
    Col_Amber_01 0.3725 0.4235 0.2941, Col_Amber_02 0.8941 0.6863 0.2902, \
    Col_Amber_03 0.7412 0.4235 0.2588, Col_Amber_04 0.7059 0.3961 0.1216, \
    Col_Amber_05 0.5647 0.2392 0.0745, Col_Amber_06 0.8157 0.6549 0.2392, \
    Col_Amber_07 0.9882 0.6941 0.0431, Col_Amber_08 0.8549 0.4706 0.1294, \
    Col_Amber_09 0.5294 0.2431 0.1529";

/// These indices of refraction are in `consts.inc`.
pub const INDICES: &str = "\
    Flint_Glass_Ior 1.71, Crown_Glass_Ior 1.51, Diamond_Ior 2.47, Water_Ior 1.33, Air_Ior 1.000292, \
    Ice_Ior 1.31, Fluorite_Ior 1.434, Plexiglas_Ior 1.5, Gypsum_Ior 1.525, Salt_Ior 1.544, \
    Quartz_Ior 1.55, Citrine_Ior 1.55, Amethyst_Ior 1.55, Beryl_Ior 1.575, Aquamarine_Ior 1.575, \
    Emerald_Ior 1.575, Topaz_Ior 1.62, Apatite_Ior 1.635, Tourmaline_Ior 1.65, Corundum_Ior 1.765, \
    Ruby_Ior 1.765, Sapphire_Ior 1.765, Quartz_Glass_Ior 1.458, Flint_Glass_Heavy_Ior 1.8, \
    Flint_Glass_Medium_Ior 1.63, Flint_Glass_Light_Ior 1.6";
