kind: classify
title: Order and linearity
tags: [classification, nonlinear]
level: 1
params:
  h: [1, 2, 3]
  a: {from: 2, to: 7}
  b: {from: 2, to: 5}
  term:
    - y[n-1]^2
    - n*y[n-1]
    - sqrt(y[n-1])
    - n^2*y[n-1]
    - y[n]*y[n-1]
    - 2^n*y[n-1]
given:
  equation: y[n+h] - a*y[n] + b*term = n^2
parts: [order, linear]
