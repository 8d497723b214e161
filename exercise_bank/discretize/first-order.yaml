kind: discretize
title: Euler's method for a first-order equation
tags: [euler, first-order]
level: 1
params:
  a: {from: 1, to: 6}
  b: {from: 1, to: 5}
  h: [1/10, 1/5, 1/20]
require: [a*h < 1]
given:
  ode: y' + a*y = b*x
  step: h
