kind: sampling
title: A sampled tone through a filter
tags: [sampling, filters, partial-fractions]
level: 3
params:
  c: {from: 1, to: 4}
  hertz: [25, 50, 60, 100]
  p: [1/2, 1/3, 1/4, -1/2]
given:
  signal: c*cos(2*hertz*pi*t)
  rate: 2*hertz
  transfer: z/(z - p)
parts: [samples, response_transform, response]
