kind: system
title: Stable, marginal or unstable
tags: [stability, poles-and-zeros]
level: 2
params:
  p: [1/2, -1/2, 1/4, -1/4]
  q: [3/4, -3/4, 1, -1, 3/2, -2]
  c: [2, 3, -3]
given:
  transfer: (z + c)/(z^2 - (p + q)*z + p*q)
parts: [poles, stability]
