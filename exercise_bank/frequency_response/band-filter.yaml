kind: frequency_response
title: Pass a band, or stop it?
tags: [filters, second-order]
level: 3
params:
  a: [1/4, 1/2, 3/4, 1/3, 2/3]
  s: [1, -1]
  b: {from: 1, to: 4}
given:
  equation: y[n] + a*y[n-2] = b*x[n] + s*b*x[n-2]
parts: [response, magnitude, filter_type]
