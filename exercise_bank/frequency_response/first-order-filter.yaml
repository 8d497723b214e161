kind: frequency_response
title: A first-order filter
tags: [filters, first-order]
level: 1
params:
  p: [1/2, -1/2, 1/3, -1/3, 1/4, -1/4, 3/4, -3/4]
  b: {from: 1, to: 5}
given:
  equation: y[n] = p*y[n-1] + b*x[n]
parts: [response, dc_gain, filter_type]
