kind: solve
title: First order, homogeneous
tags: [first-order, initial-values, characteristic-equation]
level: 1
params:
  a: [2, 3, 4, 5]
  b: {from: -5, to: 5, except: [0]}
  s: {from: 2, to: 7}
require: [a != b, a != -b]
given:
  equation: a*y[n+1] + b*y[n] = 0
  initial: y[0] = s
method: roots
parts: [solution]
