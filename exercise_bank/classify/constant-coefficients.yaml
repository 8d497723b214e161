kind: classify
title: Constant or variable coefficients
tags: [classification, variable-coefficients]
level: 2
params:
  m: [2, 3, 4]
  a: {from: 2, to: 6}
  b: {from: 2, to: 5}
  equation:
    - y[n] - a*y[n-1] + b*y[n-m] = n^2
    - y[n] + a*y[n-m] = n*b^n
    - (y[n] - y[n-m])/a = b*y[n-1]
    - y[n] - a*n*y[n-1] + b*y[n-m] = 0
    - (n + a)*y[n] = y[n-m] + b
    - y[n] + a*y[n-1] = b^n*y[n-m]
given:
  equation: equation
parts: [order, homogeneous, constant_coefficients]
