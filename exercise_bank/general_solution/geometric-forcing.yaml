kind: general_solution
title: A geometric right-hand side
tags: [second-order, undetermined-coefficients, characteristic-equation]
level: 2
params:
  p: [1, 2, 3]
  q: [-1, -2, -3]
  r: [2, 3, 4]
  a: [1, 2, -1]
require: [r != p, p + q != 0]
given:
  equation: y[n+2] - (p + q)*y[n+1] + p*q*y[n] = a*(r - p)*(r - q)*r^n
parts: [homogeneous, particular, general]
