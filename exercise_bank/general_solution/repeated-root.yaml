kind: general_solution
title: A repeated root
tags: [second-order, repeated-roots]
level: 2
params:
  a: [1, 2, 3, 4, 5]
  b: {from: -6, to: 6, except: [0]}
require: [a = 1 or b/a is not integer, a != 4 or b/2 is not integer]
given:
  equation: a^2*y[n] - 2*a*b*y[n-1] + b^2*y[n-2] = 0
parts: [roots, general]
