kind: system
title: Impulse and step response
tags: [impulse-response, step-response, first-order]
level: 2
params:
  p: [1/2, -1/2, 1/3, -1/3, 2/3, 1/4, 3/4]
  b: {from: 1, to: 6}
given:
  equation: y[n] = p*y[n-1] + b*x[n]
parts: [transfer, impulse_response, step_response]
