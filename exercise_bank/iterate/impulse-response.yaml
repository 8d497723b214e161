kind: iterate
title: An impulse response by iteration
tags: [iteration, impulse-response, filters]
level: 2
params:
  a: [-1/2, 1/2, -1/3, 1/3]
  b0: {from: 1, to: 4}
  b1: {from: -3, to: 3, except: [0]}
require: [a*b0 + b1 != 0]
given:
  equation: y[n] = a*y[n-1] + b0*x[n] + b1*x[n-1]
  input: delta[n]
  first: 0
  last: 3
