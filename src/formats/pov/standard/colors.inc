// A hue is in degrees, from red through green at 120 and blue at 240.
#macro CH2RGB(Hue)
  #local Sixths = (Hue / 360 - floor(Hue / 360)) * 6;
  <max(0, min(1, abs(Sixths - 3) - 1)), max(0, min(1, 2 - abs(Sixths - 2))), max(0, min(1, 2 - abs(Sixths - 4)))>
#end
#macro CHSV2RGB(Given)
  #local C = color Given;
  #local Mixed = (1 + C.green * (CH2RGB(C.red) - 1)) * C.blue;
  <Mixed.x, Mixed.y, Mixed.z, C.filter, C.transmit>
#end
#macro CHSL2RGB(Given)
  #local C = color Given;
  #local Mixed = C.blue + (1 - abs(2 * C.blue - 1)) * C.green * (CH2RGB(C.red) - 0.5);
  <Mixed.x, Mixed.y, Mixed.z, C.filter, C.transmit>
#end
