kind: classify
title: An equation with fractions
tags: [classification, nonlinear]
level: 3
params:
  h: [1, 2]
  m: [1, 2]
  a: {from: 2, to: 6}
  b: {from: 1, to: 5}
  equation:
    - a*y[n+h]/y[n-m] = n + b
    - (y[n+h] - b)/y[n-m] = a*n
    - y[n+h]/(n + b) = a*y[n-m]
    - y[n+h] = (n + b)/(a*y[n-m])
    - y[n+h] = a*y[n-m]/(b + y[n-m])
    - a/y[n+h] + b/y[n-m] = n
given:
  equation: equation
parts: [order, linear]
