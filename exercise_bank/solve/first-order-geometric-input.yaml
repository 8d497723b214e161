kind: solve
title: First order, geometric right-hand side
tags: [first-order, initial-values, transform-method]
level: 2
params:
  p: [-2, -1, 2, 3]
  r: [2, 3, 4, 5]
  a: [1, 2, -1]
  c: {from: -2, to: 3, except: [0]}
require: [p != r]
given:
  equation: y[n+1] - p*y[n] = a*(r - p)*r^n
  initial: y[0] = a + c
parts: [transform, solution]
