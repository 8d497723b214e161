kind: z_transform
title: A two-sided sequence
tags: [two-sided, region-of-convergence]
level: 3
params:
  a: {from: 1, to: 4}
  b: {from: -3, to: 3, except: [0]}
  p: [1/2, -1/2, 1/3, 1/4]
  q: [2, 3, -2, 4]
given:
  sequence: a*p^n*u[n] + b*q^n*u[-n-1]
  sided: two
parts: [transform, roc]
