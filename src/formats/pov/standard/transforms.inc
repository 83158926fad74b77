#macro Matrix_Trans(A, B, C, D)
  transform { matrix <A.x, A.y, A.z, B.x, B.y, B.z, C.x, C.y, C.z, D.x, D.y, D.z> }
#end
#macro Shear_Trans(A, B, C) Matrix_Trans(A, B, C, <0, 0, 0>) #end
#macro Axis_Rotate_Trans(Axis, Angle)
  Shear_Trans(vaxis_rotate(x, Axis, Angle), vaxis_rotate(y, Axis, Angle), vaxis_rotate(z, Axis, Angle))
#end
#macro Axial_Scale_Trans(Axis, Factor)
  #local Gain = vnormalize(Axis) * (Factor - 1);
  #local Unit = vnormalize(Axis);
  Shear_Trans(x + Gain * Unit.x, y + Gain * Unit.y, z + Gain * Unit.z)
#end
#macro Rotate_Around_Trans(Angles, Pivot) transform { translate -Pivot rotate Angles translate Pivot } #end
#macro Reorient_Trans(From, To)
  #local Axis = vcross(vnormalize(From), vnormalize(To));
  #local Turn = VAngleD(From, To);
  #if (vlength(Axis) > 0) Axis_Rotate_Trans(Axis, Turn) #else Axis_Rotate_Trans(VPerp_To_Vector(To), Turn) #end
#end
#macro Point_At_Trans(Direction)
  #local Along = vnormalize(Direction);
  #local Across = VPerp_To_Vector(Along);
  Shear_Trans(Across, Along, vcross(Across, Along))
#end
