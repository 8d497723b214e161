kind: frequency_response
title: A smoothing filter in decibels
tags: [filters, decibels, word-problem]
level: 2
params:
  g: [1/2, 1/3, 2/3, 1/4, 3/4, 1/5, 2/5, 3/5, 4/5, 1/10]
  angle: [pi/3, pi/2, 2*pi/3]
given:
  equation: y[n] = (1 - g)*y[n-1] + g*x[n]
  at: angle
statement: |
  A sensor's readings $x[n]$ carry a ripple at $Omega = {{ angle }}$ radians per sample. They are smoothed by the filter
  $${{ given.equation }}$$
parts: [response, gain_at, gain_db_at]
