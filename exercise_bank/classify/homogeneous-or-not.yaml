kind: classify
title: Homogeneous or not
tags: [classification]
level: 1
params:
  h: [1, 2]
  m: [1, 2]
  a: {from: 2, to: 6}
  b: {from: 2, to: 7}
  equation:
    - y[n+h] = a*y[n] - b*y[n-m]
    - y[n+h] - b*n*y[n] = a*y[n-m]
    - a*y[n+h] + y[n] = b*n^2*y[n-m]
    - y[n+h] - a*y[n-m] + b*n = 0
    - a*y[n+h] + b = y[n-m]
    - y[n+h] + b^n - a*y[n-m] = 0
given:
  equation: equation
parts: [order, homogeneous]
