kind: convolution
title: An echo
tags: [impulse, word-problem]
level: 1
params:
  p: [1/2, 1/3, 1/4, 2/3]
  g: [1/2, 1/4, -1/2]
  m: [2, 3, 4, 5]
given:
  x: p^n*u[n]
  h: delta[n] + g*delta[n-m]
statement: |
  A room returns one echo, so its impulse response is $h[n] = {{ given.h }}$. A sound $x[n] = {{ given.x }}$ is made in
  it, and $y[n] = conv(x[n], h[n])$ is heard.
