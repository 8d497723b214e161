kind: system
title: Stability against a parameter
tags: [stability, parameter, first-order]
level: 2
params:
  a: {from: 2, to: 6}
  b: {from: -4, to: 4, except: [0]}
given:
  equation: a*y[n] - (K + b)*y[n-1] = x[n]
parts: [poles, stable_if]
