kind: iterate
title: Smoothing a sensor reading
tags: [iteration, word-problem, filters]
level: 2
params:
  g: [1/2, 1/4, 3/4]
  before: {from: 8, to: 24, step: 4}
  jump: [-32, -16, 16, 32, 48]
  after: before + jump
require: [after != 0]
given:
  equation: y[n] = (1 - g)*y[n-1] + g*x[n]
  initial: y[-1] = before
  input: after
  first: 0
  last: 2
statement: |
  A thermometer smooths its raw readings $x[n]$ and displays $${{ given.equation }}$$
  The display shows ${{ given.initial }}$ when the probe is moved, and from $n = 0$ on every raw reading is
  $x[n] = {{ after }}$.
