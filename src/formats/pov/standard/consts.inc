#declare e = exp(1); #declare o = <0, 0, 0>;
#declare xy = x + y; #declare yz = y + z; #declare xz = x + z;
#declare Plane_Map = 0; #declare Sphere_Map = 1; #declare Cylinder_Map = 2; #declare Torus_Map = 5;
#declare Bi = 2; #declare Norm = 4;
#declare Uniform_Fog = 1; #declare Ground_Fog = 2;
