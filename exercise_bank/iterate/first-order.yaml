kind: iterate
title: Iterating a first-order equation
tags: [iteration, first-order]
level: 1
params:
  a: [-3, -2, 2, 3]
  b: {from: -5, to: 5, except: [0]}
  s: {from: 1, to: 4}
require: [a*s + b != s]
given:
  equation: y[n+1] = a*y[n] + b
  initial: y[0] = s
  first: 1
  last: 4
