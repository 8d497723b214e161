kind: sampling
title: Sampling a sinusoid
tags: [sampling, sinusoids]
level: 2
params:
  c: {from: 2, to: 6}
  hertz: [10, 20, 25, 50]
  ratio: [3, 4, 6]
given:
  signal: c*cos(2*hertz*pi*t)
  rate: ratio*hertz
parts: [samples, transform]
