kind: z_transform
title: A sum of two geometric sequences
tags: [table, linearity, region-of-convergence]
level: 1
params:
  a: {from: 1, to: 5}
  b: {from: -4, to: 4, except: [0]}
  p: [2, 3, 4, 5]
  q: [1/2, -1/2, 1/3, -1/3]
given:
  sequence: a*p^n + b*q^n
parts: [transform, roc]
