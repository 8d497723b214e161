kind: frequency_response
title: Gain and phase at one frequency
tags: [filters, sinusoids, steady-state]
level: 2
params:
  p: [1/2, -1/2, 1/3, -1/3, 3/4, -3/4]
  b: {from: 1, to: 6}
given:
  equation: y[n] = p*y[n-1] + b*x[n]
  at: pi/2
statement: |
  A filter obeys $${{ given.equation }}$$ Its input is the sinusoid $x[n] = cos(pi*n/2)$. Once the transient has died
  away, the output is a sinusoid of the same frequency, changed by the filter's gain and phase there.
parts: [gain_at, phase_at]
