kind: discretize
title: A mass on a spring
tags: [euler, word-problem, second-order]
level: 3
params:
  a: {from: 1, to: 4}
  b: {from: 2, to: 9}
  h: [1/2, 1/5, 1/10]
require: [a*h != 2, 1 - a*h + b*h^2 != 0]
given:
  ode: y'' + a*y' + b*y = x
  step: h
statement: |
  A force $x$ drives a damped mass on a spring, whose displacement $y$ obeys $${{ given.ode }}$$
  Let $x[n]$ and $y[n]$ be their values at the times $t = {{ h }}*n$, which are one step of ${{ h }}$ apart.
