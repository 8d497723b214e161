kind: z_transform
title: Complex translation of a ramp
tags: [properties, complex-translation]
level: 2
params:
  c: {from: 1, to: 6}
  b: {from: 1, to: 4}
  a: [1, 2, 3]
given:
  sequence: (c*n + b)*exp(-a*n)
parts: [transform, roc]
