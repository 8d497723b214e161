kind: inverse_z
title: A region between two poles
tags: [two-sided, region-of-convergence, partial-fractions]
level: 3
params:
  inner: [1/2, 1/3]
  outer: [2, 3]
  s: [1, -1]
  p: s*inner
  a: {from: 1, to: 3}
  b: {from: -3, to: 3, except: [0]}
require: [a + b != 0]
given:
  transform: z*((a + b)*z - (a*outer + b*p))/((z - p)*(z - outer))
  roc: inner < abs(z) < outer
parts: [partial_fractions, sequence]
