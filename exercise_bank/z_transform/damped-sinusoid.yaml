kind: z_transform
title: Complex translation of a sinusoid
tags: [properties, complex-translation, sinusoids]
level: 3
params:
  c: {from: 1, to: 4}
  r: [1/2, 1/3, 2, 3]
  angle: [pi/3, 2*pi/3]
  wave: [cos(angle*n), sin(angle*n)]
given:
  sequence: c*r^n*wave
parts: [transform, poles, roc]
