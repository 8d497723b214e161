kind: frequency_response
title: A filter with linear phase
tags: [filters, phase, finite-sequence]
level: 2
params:
  a: [-3, -2, -1, 1, 2, 3]
  extra: {from: 1, to: 6}
  b: 2*abs(a) + extra
given:
  equation: y[n] = a*x[n] + b*x[n-1] + a*x[n-2]
parts: [magnitude, phase, filter_type]
