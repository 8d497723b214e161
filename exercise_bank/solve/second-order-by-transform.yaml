kind: solve
title: Second order, by the z-transform
tags: [second-order, initial-values, transform-method, shift-theorem]
level: 2
params:
  p: [2, 3, 4]
  q: [-3, -2, -1, 1]
  a: {from: 1, to: 3}
  b: {from: -2, to: 3, except: [0]}
require: [p + q != 0, a + b != 0]
given:
  equation: y[n+2] = (p + q)*y[n+1] - p*q*y[n]
  initial: y[0] = a + b, y[1] = a*p + b*q
parts: [transform, solution]
