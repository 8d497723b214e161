kind: system
title: From the impulse response to the equation
tags: [impulse-response, transfer-function]
level: 2
params:
  p: [1/2, 1/3, 1/4]
  q: [-1/2, -1, 2]
  a: {from: 1, to: 3}
  b: {from: -2, to: 2, except: [0]}
given:
  impulse_response: (a*p^n + b*q^n)*u[n]
parts: [transfer, equation, stable]
