kind: z_transform
title: A left-sided sequence
tags: [two-sided, region-of-convergence]
level: 2
params:
  c: {from: -5, to: 5, except: [0]}
  p: [2, 3, 4, -2, -3, 1/2]
given:
  sequence: c*p^n*u[-n-1]
  sided: two
parts: [transform, roc]
