kind: z_transform
title: A step and a ramp
tags: [table, linearity]
level: 1
params:
  a: {from: 2, to: 9}
  b: {from: -7, to: 7, except: [0]}
given:
  sequence: a*n + b
parts: [transform, roc]
