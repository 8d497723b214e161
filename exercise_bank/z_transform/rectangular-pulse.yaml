kind: z_transform
title: A rectangular pulse
tags: [properties, shift-theorem, finite-sequence, region-of-convergence]
level: 2
params:
  c: {from: 1, to: 5}
  m: [1, 2, 3]
  width: [4, 5, 6]
  stop: m + width
given:
  sequence: c*(u[n-m] - u[n-stop])
parts: [transform, roc]
