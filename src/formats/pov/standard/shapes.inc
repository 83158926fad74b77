#declare Sphere = sphere { 0, 1 } #declare Ellipsoid = Sphere
#declare Cube = box { -1, 1 } #declare UnitBox = Cube
#declare Plane_YZ = plane { x, 0 } #declare Plane_XZ = plane { y, 0 } #declare Plane_XY = plane { z, 0 }
#declare Disk_X = cylinder { -x, x, 1 } #declare Disk_Y = cylinder { -y, y, 1 } #declare Disk_Z = cylinder { -z, z, 1 }
#declare Cone_X = cone { -x, 1, x, 0 } #declare Cone_Y = cone { -y, 1, y, 0 } #declare Cone_Z = cone { -z, 1, z, 0 }
#declare Cylinder_X = quadric { 1 - x, 0, 0, -1 } #declare QCone_X = quadric { 1 - 2 * x, 0, 0, 0 }
#declare Cylinder_Y = quadric { 1 - y, 0, 0, -1 } #declare QCone_Y = quadric { 1 - 2 * y, 0, 0, 0 }
#declare Cylinder_Z = quadric { 1 - z, 0, 0, -1 } #declare QCone_Z = quadric { 1 - 2 * z, 0, 0, 0 }
#declare Paraboloid_X = quadric { 1 - x, 0, -x, 0 }
#declare Paraboloid_Y = quadric { 1 - y, 0, -y, 0 }
#declare Paraboloid_Z = quadric { 1 - z, 0, -z, 0 }
#declare Hyperboloid = quadric { z - x, 0, y, 0 } #declare Hyperboloid_Y = quadric { 1 - 2 * y, 0, 0, -1 }

#macro Spheroid(Center, Radii) sphere { 0, 1 scale Radii translate Center } #end

// A box's rounded edges and corners, with its faces too if it is filled
#macro _Rounded_Box(A, B, Edge, Merges, Filled)
  #local Half = (B - A + 0 * x) / 2;
  #local Half = <abs(Half.x), abs(Half.y), abs(Half.z)> - Edge;
  #if (Merges) merge #else union #end {
    #for (Index, 0, 7)
      #local Corner = Half * (2 * <mod(Index, 2), mod(div(Index, 2), 2), div(Index, 4)> - 1);
      sphere { Corner, Edge }
      #if (Corner.x > 0) cylinder { Corner, Corner * (1 - 2 * x), Edge } #end
      #if (Corner.y > 0) cylinder { Corner, Corner * (1 - 2 * y), Edge } #end
      #if (Corner.z > 0) cylinder { Corner, Corner * (1 - 2 * z), Edge } #end
    #end
    #if (Filled)
      box { -Half - Edge * x, Half + Edge * x }
      box { -Half - Edge * y, Half + Edge * y }
      box { -Half - Edge * z, Half + Edge * z }
    #end
    translate (A + B) / 2
  }
#end
#macro Round_Box(A, B, Edge, Merges) _Rounded_Box(A, B, Edge, Merges, true) #end
#macro Round_Box_Union(A, B, Edge) Round_Box(A, B, Edge, false) #end
#macro Round_Box_Merge(A, B, Edge) Round_Box(A, B, Edge, true) #end
#macro Wire_Box(A, B, Edge, Merges) _Rounded_Box(A, B, Edge, Merges, false) #end
#macro Wire_Box_Union(A, B, Edge) Wire_Box(A, B, Edge, false) #end
#macro Wire_Box_Merge(A, B, Edge) Wire_Box(A, B, Edge, true) #end

#macro Round_Cylinder(A, B, Radius, Edge, Merges)
  #local Length = vlength(B - A);
  #if (Merges) merge #else union #end {
    cylinder { 0, Length * y, Radius - Edge }
    cylinder { Edge * y, (Length - Edge) * y, Radius }
    torus { Radius - Edge, Edge translate Edge * y }
    torus { Radius - Edge, Edge translate (Length - Edge) * y }
    Point_At_Trans(B - A)
    translate A
  }
#end
#macro Round_Cylinder_Union(A, B, Radius, Edge) Round_Cylinder(A, B, Radius, Edge, false) #end
#macro Round_Cylinder_Merge(A, B, Radius, Edge) Round_Cylinder(A, B, Radius, Edge, true) #end
