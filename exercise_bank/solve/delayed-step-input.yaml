kind: solve
title: An input that starts late
tags: [first-order, shift-theorem, transform-method]
level: 3
params:
  p: [2, 3, -2]
  level: [1, 2, -1]
  m: [2, 3]
  s: {from: 1, to: 4}
given:
  equation: y[n+1] - p*y[n] = level*(p - 1)*u[n-m]
  initial: y[0] = s
parts: [transform, solution]
