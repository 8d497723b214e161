kind: z_transform
title: Poles and zeros of a transform
tags: [poles-and-zeros, linearity]
level: 2
params:
  a: [1, 2, 3]
  b: [1, 2, 3]
  p: [1/2, 1/4, 3/4]
  q: [-1/2, -1/4, -3/4]
require: [a*q + b*p != 0]
given:
  sequence: a*p^n + b*q^n
parts: [transform, poles, zeros]
