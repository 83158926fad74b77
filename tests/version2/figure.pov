#version 3.7;
#include "colors.inc"
global_settings { assumed_gamma 1 }
camera { location <0, 3, -6> look_at <0, 0.5, 0> angle 50 }
light_source { <4, 6, -5> White }
background { rgb <0.6, 0.7, 0.9> }
#macro Ball(X, Color)
  sphere { <X, 0.6, 0>, 0.6 pigment { Color } finish { phong 0.8 reflection 0.1 } }
#end
#for (I, -1, 1) Ball(1.4 * I, rgb <0.5 + I / 2, 0.3, 0.5 - I / 2>) #end
plane { y, 0 pigment { checker White, Gray50 } }
