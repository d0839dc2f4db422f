<?xml version="1.0" encoding="utf-8"?>
<CameraPath version="1" interpolation="squad" even-speed="true" eased="true">
  <KeyFrame time="0">
    <Position>0 2 10</Position>
    <Look>0 0 -1</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
  <KeyFrame time="1.25">
    <Position>8 3.5 4</Position>
    <Look>-1 -0.25 -0.5</Look>
    <Up>0.1 1 0</Up>
  </KeyFrame>
  <KeyFrame time="3">
    <Position>-1 6 -9</Position>
    <Look>0 -0.5 1</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
</CameraPath>
