kind: general_solution
title: Distinct real roots
tags: [second-order, characteristic-equation]
level: 1
params:
  p: {from: 2, to: 7}
  q: {from: -6, to: 5, except: [0]}
require: [p > q, p + q != 0]
given:
  equation: y[n+2] - (p + q)*y[n+1] + p*q*y[n] = 0
parts: [characteristic, roots, general]
