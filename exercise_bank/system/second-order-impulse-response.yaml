kind: system
title: Impulse response of a second-order system
tags: [impulse-response, second-order, stability]
level: 2
params:
  p: [1/2, 1/4, 2, 3/2]
  q: [-1/2, -1/4]
  a: {from: 1, to: 3}
  b: {from: -2, to: 2, except: [0]}
require: [a + b != 0]
given:
  equation: y[n] - (p + q)*y[n-1] + p*q*y[n-2] = (a + b)*x[n] - (a*q + b*p)*x[n-1]
parts: [transfer, impulse_response, stable]
