kind: classify
title: Dependent and independent variables
tags: [classification]
level: 1
params:
  h: [1, 2, 3]
  a: {from: 2, to: 9}
  b: {from: 2, to: 9}
  equation:
    - p[k+h] = a*p[k] + b*k
    - v[n+h] - a*v[n-1] = b*n
    - q[k] + a*q[k-h] = b*k^2
    - a*s[n+1] = s[n-h] + b*n
given:
  equation: equation
parts: [dependent, independent, order]
