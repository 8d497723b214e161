kind: solve
title: Second order, distinct roots
tags: [second-order, initial-values]
level: 2
params:
  p: {from: 2, to: 5}
  q: [-3, -2, -1, 1, 2, 3]
  a: {from: 1, to: 3}
  b: {from: -3, to: 3, except: [0]}
require: [p > q, p + q != 0]
given:
  equation: y[n+2] - (p + q)*y[n+1] + p*q*y[n] = 0
  initial: y[0] = a + b, y[1] = a*p + b*q
parts: [roots, solution]
