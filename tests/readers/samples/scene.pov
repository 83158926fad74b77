#version 3.7;
#include "finish.inc"
global_settings { assumed_gamma 2.2 max_trace_level 4 }
camera { location <0, 3, -8> look_at y angle 50 right 1.5 * x }
background { rgb <0.2, 0.3, 0.5> }
fog { distance 60 rgbt <0.5, 0.5, 0.5, 0.2> }
light_source { <-5, 8, -5> rgb 0.8 area_light x, z, 3, 3 jitter }
light_source { <3, 5, -2> rgb <1, 0.8, 0.5> spotlight point_at 0 tightness 5 fade_distance 6 fade_power 2 }
plane { y, 0 pigment { checker rgb 1, rgbt <1, 0, 0, 0.5> rotate 20 * y } }

#declare Colors = array[2] { rgb x, rgbf <0, 1, 0, 0.7> }
#declare Stream = seed(3);
#macro Ball(Index, Count)
  #declare Count = Count + 1;
  sphere { <Index - 2, 0.4, -2 - rand(Stream)>, 0.4
    pigment { #switch (Index) #range (0, 1) Colors[Index] #break #else rgb strlen(str(Count, 0, 1)) / 4 #end }
    finish { Glossy metallic } interior { ior 1.3 }
  }
#end
#declare Made = 0;
#for (I, 0, 3) Ball(I, Made) #end
#while (Made > 3) #declare Made = Made - 1; #end

difference {
  box { -1, 1 } sphere { 0, 1.3 } /* a /* nested */ comment */
  pigment { gradient y color_map { [0 rgb z] [1 rgb 1] } } scale 0.8 translate <-2, 1, 1>
}
intersection { cylinder { 0, 2 * y, 0.5 open } plane { <0, 1, -1>, 1 } pigment { rgb y } }
torus { 1, 0.3 clipped_by { sphere { x, 1 inverse } } no_shadow pigment { rgb 1 } matrix <1, 0, 0, 0, 0, 1, 0, 1, 0, 2, 1, 1> }
mesh2 {
  vertex_vectors { 3, <-1, 2, 2>, <1, 2, 2>, <0, 3, 2> }
  normal_vectors { 3, -z, <1, 0, -1>, -z }
  texture_list { 2, texture { pigment { rgb x } }, texture { pigment { rgbt <0, 0, 1, 0.5> } } }
  face_indices { 1, <0, 1, 2>, 0, 1, 0 }
}
