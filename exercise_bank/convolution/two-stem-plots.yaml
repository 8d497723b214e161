kind: convolution
title: Convolving two short sequences
tags: [figure, finite-sequence]
level: 1
params:
  a: {from: 1, to: 3}
  b: {from: -2, to: 3, except: [0]}
  c: {from: -2, to: 2, except: [0]}
  g: [1, 2]
  m: [-2, -1, 1, 3]
given:
  x: a*delta[n] + b*delta[n-1] + c*delta[n-2]
  h: g*delta[n] + m*delta[n-1]
statement: |
  The figures show the input $x[n]$ and the impulse response $h[n]$ of a linear time-invariant system. Both are zero at
  every index that is not shown. The output is $y[n] = conv(x[n], h[n])$.
figures:
  - {stem: x, from: -1, to: 4, name: x}
  - {stem: h, from: -1, to: 4, name: h}
parts:
  - name: sequence
    prompt: Find $y[n]$. Write it as a sum of impulses such as $delta[n-1]$.
solution:
  - From the figures, $$x[n] = {{ given.x }}$$ $$h[n] = {{ given.h }}$$
  - generated
