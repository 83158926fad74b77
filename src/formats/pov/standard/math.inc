// Angles in degrees
#macro sind(A) sin(radians(A)) #end
#macro cosd(A) cos(radians(A)) #end
#macro tand(A) tan(radians(A)) #end
#macro asind(A) degrees(asin(A)) #end
#macro acosd(A) degrees(acos(A)) #end
#macro atand(A) degrees(atan(A)) #end
#macro atan2d(A, B) degrees(atan2(A, B)) #end

// Floats
#macro max3(A, B, C) max(A, B, C) #end
#macro min3(A, B, C) min(A, B, C) #end
#macro even(A) (mod(A, 2) = 0) #end
#macro odd(A) (mod(A, 2) != 0) #end
#macro f_sqr(A) (A * A) #end
#macro sgn(A) select(A, -1, 0, 1) #end
#macro clip(A, Low, High) min(High, max(A, Low)) #end
#macro clamp(A, Low, High) (A - (High - Low) * floor((A - Low) / (High - Low))) #end
#macro adj_range(A, Low, High) (Low + A * (High - Low)) #end
#macro adj_range2(A, From, To, Low, High) (Low + (A - From) / (To - From) * (High - Low)) #end

// Vectors
#macro VSqr(A) (A * A) #end
#macro VEq(A, B) (vlength(A - B) = 0) #end
#macro VZero(A) (vlength(A) = 0) #end
#macro VDist(A, B) vlength(A - B) #end
#macro VMin(A) min(A.x, A.y, A.z) #end
#macro VMax(A) max(A.x, A.y, A.z) #end
#macro VWith_Len(A, Length) (vnormalize(A) * Length) #end
#macro VCos_Angle(A, B) vdot(vnormalize(A), vnormalize(B)) #end
#macro VAngle(A, B) acos(VCos_Angle(A, B)) #end
#macro VAngleD(A, B) degrees(VAngle(A, B)) #end
#macro VRotation(A, B, Axis) (VAngle(A, B) * select(vdot(Axis, vcross(A, B)), -1, 1)) #end
#macro VRotationD(A, B, Axis) degrees(VRotation(A, B, Axis)) #end
#macro VProject_Axis(A, Axis) (Axis * vdot(A, Axis) / vdot(Axis, Axis)) #end
#macro VProject_Plane(A, Axis) (A - VProject_Axis(A, Axis)) #end
#macro VPerp_To_Plane(A, B) vnormalize(vcross(A, B)) #end
#macro VPerp_Adjust(A, Axis) vnormalize(VProject_Plane(A, Axis)) #end
#macro VPerp_To_Vector(A)
  #local Least = min(abs(A.x), abs(A.y), abs(A.z));
  vnormalize(vcross(A, (Least = abs(A.x) ? x : Least = abs(A.y) ? y : z)))
#end
