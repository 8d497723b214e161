kind: sampling
title: Sampling a ramp
tags: [sampling, table]
level: 1
params:
  rate: [10, 20, 50, 100]
  a: [1/2, 2, 3, 4]
  b: {from: 1, to: 4}
given:
  signal: a*rate*t + b
  rate: rate
parts: [samples, transform]
