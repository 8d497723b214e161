kind: system
title: From the equation to the transfer function
tags: [transfer-function, poles-and-zeros]
level: 1
params:
  p: [1/2, 1/4, 3/4]
  q: [-1/2, -1/4, -1]
  b: {from: 1, to: 3}
  zero: [1, 2, -2, -3]
given:
  equation: y[n] - (p + q)*y[n-1] + p*q*y[n-2] = b*x[n] - b*zero*x[n-1]
parts: [transfer, poles, zeros]
