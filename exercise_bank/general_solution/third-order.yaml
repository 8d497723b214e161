kind: general_solution
title: Third order, with a repeated root
tags: [third-order, repeated-roots, characteristic-equation]
level: 3
params:
  p: {from: -3, to: 3, except: [0]}
  q: {from: -4, to: 4, except: [0]}
require: [p != q]
given:
  equation: y[n+3] - (2*p + q)*y[n+2] + (p^2 + 2*p*q)*y[n+1] - p^2*q*y[n] = 0
parts: [roots, general]
