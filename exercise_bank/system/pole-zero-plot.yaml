kind: system
title: Reading a pole-zero plot
tags: [figure, poles-and-zeros, stability]
level: 2
params:
  p: [1/2, -1/2]
  q: [3/2, -3/2, 0, -p]
  zero: [1, -1, -2]
  gain: {from: 1, to: 4}
given:
  transfer: gain*(z - zero)/((z - p)*(z - q))
statement: |
  The figure shows every finite pole and zero of a causal system. Each is simple.
  The impulse response starts with $h[0] = 0$ and $h[1] = {{ gain }}$.
figures:
  - {pole_zero: transfer}
parts: [transfer, stable]
solution:
  - |
    **Read the plot.** The zero at ${{ zero }}$ gives the factor $z - {{ zero }}$ above the line, and the poles at ${{ p }}$ and
    ${{ q }}$ give the factors below it. The plot does not show the constant $G$ in front. But for large $z$ the transfer
    function is close to $G/z$, so $G$ is $h[1] = {{ gain }}$.
  - generated
