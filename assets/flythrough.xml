<?xml version="1.0" encoding="utf-8"?>
<!-- In over the pads, down the avenue with the traffic, round a block, and up for the view. -->
<CameraPath version="1" interpolation="cubic">
  <KeyFrame time="0">
    <Position>60 215 420</Position>
    <Look>-0.185 -0.15 -0.971</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
  <KeyFrame time="5">
    <Position>12 172 270</Position>
    <Look>-0.121 -0.15 -0.981</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
  <KeyFrame time="10">
    <Position>-4 140 110</Position>
    <Look>0.019 -0.132 -0.991</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
  <KeyFrame time="14">
    <Position>4 108 -60</Position>
    <Look>-0.04 -0.08 -0.996</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
  <KeyFrame time="18.5">
    <Position>0 96 -230</Position>
    <Look>-0.649 -0.065 -0.758</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
  <KeyFrame time="22">
    <Position>-84 100 -290</Position>
    <Look>-0.963 0.091 0.254</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
  <KeyFrame time="26">
    <Position>-188 126 -262</Position>
    <Look>0.38 0.09 0.921</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
  <KeyFrame time="30">
    <Position>-130 160 -192</Position>
    <Look>0.998 0.062 0</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
  <KeyFrame time="35">
    <Position>0 236 -160</Position>
    <Look>0.372 -0.4 0.837</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
  <KeyFrame time="41">
    <Position>96 250 40</Position>
    <Look>-0.861 -0.497 0.11</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
  <KeyFrame time="47">
    <Position>96 200 250</Position>
    <Look>-0.552 -0.177 -0.815</Look>
    <Up>0 1 0</Up>
  </KeyFrame>
</CameraPath>
