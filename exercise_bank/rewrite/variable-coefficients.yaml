kind: rewrite
title: Shifting an equation with variable coefficients
tags: [shifting, variable-coefficients]
level: 3
params:
  a: {from: 2, to: 6}
  b: {from: 3, to: 7}
  r: [2, 3, 4]
given:
  equation: (n + b)*y[n+2] - a*n*y[n] = r^n
  highest: n
parts: [equation]
