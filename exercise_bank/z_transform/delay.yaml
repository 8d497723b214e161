kind: z_transform
title: The shift theorem for a delay
tags: [properties, shift-theorem]
level: 2
params:
  c: {from: 1, to: 5}
  p: [-3, -2, 2, 3, 1/2, 1/3]
  m: [2, 3, 4]
given:
  sequence: c*p^(n-m)*u[n-m]
parts: [transform, roc]
