kind: z_transform
title: A sampled sinusoid
tags: [table, sinusoids]
level: 2
params:
  c: {from: 2, to: 7}
  angle: [pi/3, 2*pi/3, pi/4, 3*pi/4]
  wave: [cos(angle*n), sin(angle*n)]
given:
  sequence: c*wave
parts: [transform, roc]
