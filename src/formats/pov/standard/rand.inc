#declare RdmA = seed(574647); #declare RdmB = seed(324879); #declare RdmC = seed(296735); #declare RdmD = seed(978452);

#macro SRand(Stream) (2 * rand(Stream) - 1) #end
#macro RRand(Low, High, Stream) (Low + (High - Low) * rand(Stream)) #end
#macro VRand(Stream) <rand(Stream), rand(Stream), rand(Stream)> #end
#macro VRand_In_Box(Low, High, Stream) (Low + (High - Low) * VRand(Stream)) #end
