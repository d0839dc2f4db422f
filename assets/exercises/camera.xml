<CameraPath version="1" interpolation="linear">
  <KeyFrame time="0">
    <Position>-2 3 8</Position>
    <Look>0 -0.28 -0.96</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
  <KeyFrame time="2">
    <Position>3 2 4</Position>
    <Look>-0.6 0 -0.8</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
  <KeyFrame time="3.5">
    <Position>3 4 -3</Position>
    <Look>-0.8 -0.6 0</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
  <KeyFrame time="6">
    <Position>0 2 -7</Position>
    <Look>-0.6 0 0.8</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
</CameraPath>
